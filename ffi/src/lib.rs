//! Mote's C ABI, a thin wrapper of `mote-runtime`. `include/mote.h` is generated from this crate.
//!
//! # Safety
//! Every `unsafe fn` here has the one contract that heads the header: a pointer is null, or points
//! to as much memory as its type, size or count says, and text ends with a zero.
#![allow(unsafe_op_in_unsafe_fn, reason = "the contract above covers every pointer from a caller")]

mod support;

// In the order of the header.
mod library;

mod geometry;

mod import;
mod job;

mod world;

mod render;

mod physics;

mod life;

mod unity;

/// cbindgen:ignore
mod layout;
