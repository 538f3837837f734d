//! What every function needs to cross the boundary safely.

pub(crate) mod choice;
pub(crate) mod handle;
pub(crate) mod pointer;
#[cfg(windows)]
mod resident;
pub(crate) mod result;
pub(crate) mod sized;
pub(crate) mod text;

/// What nearly every file of functions uses.
pub(crate) mod prelude {
    pub(crate) use super::choice::{self, Choices};
    pub(crate) use super::handle::{self, Handle};
    pub(crate) use super::pointer::{self, MoteBool};
    pub(crate) use super::result::{MoteResult, call};
    pub(crate) use super::sized::{self, Input, Output};
    pub(crate) use super::text;
    pub(crate) use mote_runtime::{Error, Result};
    pub(crate) use std::ffi::c_char;
    pub(crate) use std::mem::MaybeUninit;
}
