//! Enums from a caller, who may pass any number.
//!
//! They arrive as `MaybeUninit<E>`: the header shows the enum, and Rust assumes nothing of its value.

use mote_runtime::{Error, Result};
use std::mem::MaybeUninit;

/// Each value of a C enum, and what it means in the core.
pub(crate) type Choices<C, T> = &'static [(C, T)];

fn number<C>(value: &MaybeUninit<C>) -> u32 {
    const { assert!(size_of::<C>() == 4) };
    // SAFETY: it is four bytes that a caller or this crate has set, and any such are a `u32`.
    unsafe { std::mem::transmute_copy(value) }
}

pub(crate) fn read<C: Copy, T: Copy>(
    value: MaybeUninit<C>,
    choices: &[(C, T)],
    name: &str,
) -> Result<T> {
    let given = number(&value);
    let found = choices.iter().find(|(choice, _)| number(&MaybeUninit::new(*choice)) == given);
    found.map(|(_, meaning)| *meaning).ok_or_else(|| {
        Error::invalid(format!("there is no {name} {given}"), "Use a constant from mote.h")
    })
}

/// As [`read`], for an enum that the core has no twin of.
pub(crate) fn one_of<C: Copy, const N: usize>(
    value: MaybeUninit<C>,
    choices: [C; N],
    name: &str,
) -> Result<C> {
    read(value, &choices.map(|choice| (choice, choice)), name)
}

pub(crate) fn write<C: Copy, T: PartialEq>(value: T, choices: &[(C, T)]) -> MaybeUninit<C> {
    let found = choices.iter().find(|(_, meaning)| *meaning == value);
    MaybeUninit::new(found.unwrap_or(&choices[0]).0)
}
