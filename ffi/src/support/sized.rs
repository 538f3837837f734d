//! Structs that grow at the end, so that the caller's may be shorter or longer than this library's.
//!
//! None has hidden padding, and each is a multiple of 8 bytes, so a size never splits a field.

use super::pointer;
use mote_runtime::{Error, ErrorKind, Result};
use std::marker::PhantomData;

/// Far above any struct, so that a size that was never set is refused before it is used.
const LARGEST: u32 = 4096;

/// A struct that Mote reads.
///
/// # Safety
/// It must be `repr(C)`, start with `size: u32`, and be valid whatever its bytes are.
pub(crate) unsafe trait Input: Copy {
    /// Its `size` is left to [`give`].
    fn defaults() -> Self;

    /// Its `reserved` field, if it has one. That is refused unless zero, so it can be given a meaning.
    fn reserved(&self) -> u32 {
        0
    }
}

fn check_size<T>(size: u32, name: &str, remedy: &str) -> Result<usize> {
    const { assert!(size_of::<T>().is_multiple_of(8)) };
    if (8..=LARGEST).contains(&size) && size.is_multiple_of(8) {
        return Ok(size as usize);
    }
    Err(Error::invalid(format!("the size of `{name}` is {size}"), remedy))
}

unsafe fn size_field<T: Input>(input: *const T, name: &str) -> Result<usize> {
    let size = pointer::read(input.cast::<u32>(), name)?;
    check_size::<T>(size, name, "Fill the struct with its mote_default_ function first")
}

/// Reads a struct. The fields that the caller's lacks are taken from `base`.
pub(crate) unsafe fn read_over<T: Input>(input: *const T, name: &str, mut base: T) -> Result<T> {
    let size = size_field(input, name)?;
    let given = std::slice::from_raw_parts(input.cast::<u8>(), size);
    let (known, unknown) = given.split_at(given.len().min(size_of::<T>()));
    (&raw mut base).cast::<u8>().copy_from_nonoverlapping(known.as_ptr(), known.len());
    if base.reserved() != 0 || unknown.iter().any(|&byte| byte != 0) {
        let cause = format!("`{name}` sets fields that this version of Mote does not have");
        return Err(Error::new(ErrorKind::Unsupported, cause, "Update the Mote library"));
    }
    Ok(base)
}

pub(crate) unsafe fn read<T: Input>(input: *const T, name: &str) -> Result<T> {
    read_over(input, name, T::defaults())
}

pub(crate) unsafe fn read_or_defaults<T: Input>(input: *const T, name: &str) -> Result<T> {
    if input.is_null() { Ok(T::defaults()) } else { read(input, name) }
}

/// Reads an array, whose stride is the size in its first struct.
pub(crate) unsafe fn read_all<T: Input>(first: *const T, count: u32, name: &str) -> Result<Vec<T>> {
    let stride = if count == 0 { 0 } else { size_field(first, name)? };
    let read_one = |index| match first.byte_add(index * stride) {
        item if size_field(item, name)? == stride => read(item, name),
        _ => Err(Error::invalid(format!("the `{name}` differ in size"), "Fill each one first")),
    };
    (0..count as usize).map(read_one).collect()
}

/// Writes a struct that the caller may pass back, with the caller's size in it.
pub(crate) unsafe fn give<T: Input>(to: *mut T, size: u32, name: &str, value: T) -> Result<()> {
    Output::new(to, size, name)?.set(value);
    to.cast::<u32>().write(size);
    Ok(())
}

/// Changes a caller's struct in place.
pub(crate) unsafe fn change<T: Input>(
    place: *mut T,
    name: &str,
    change: impl FnOnce(&mut T),
) -> Result<()> {
    let mut value = read(place, name)?;
    change(&mut value);
    give(place, size_field(place, name)? as u32, name, value)
}

/// Writes as many of `items` as fit, `size` bytes apart. The array may be null if its capacity is zero.
pub(crate) unsafe fn fill<T: Copy>(
    first: *mut T,
    size: u32,
    capacity: u32,
    name: &str,
    items: impl Iterator<Item = T>,
) -> Result<()> {
    if capacity > 0 {
        // A bad array is refused even when there is nothing to put in it.
        Output::new(first, size, name)?;
    }
    for (index, item) in (0..capacity as usize).zip(items) {
        Output::new(first.byte_add(index * size as usize), size, name)?.set(item);
    }
    Ok(())
}

/// A caller's room for a struct. It is zeroed at once, and so holds nothing stale after a failure.
pub(crate) struct Output<'a, T>(&'a mut [u8], PhantomData<T>);

impl<T: Copy> Output<'_, T> {
    pub unsafe fn new(to: *mut T, size: u32, name: &str) -> Result<Self> {
        pointer::check(to.cast::<u8>(), name)?;
        let size = check_size::<T>(size, name, "Pass sizeof the struct")?;
        to.cast::<u8>().write_bytes(0, size);
        Ok(Self(std::slice::from_raw_parts_mut(to.cast(), size), PhantomData))
    }

    pub unsafe fn optional(to: *mut T, size: u32, name: &str) -> Result<Self> {
        if to.is_null() { Ok(Self(&mut [], PhantomData)) } else { Self::new(to, size, name) }
    }

    pub fn set(self, value: T) {
        let count = self.0.len().min(size_of::<T>());
        // SAFETY: both have `count` bytes.
        unsafe { self.0.as_mut_ptr().copy_from_nonoverlapping((&raw const value).cast(), count) };
    }
}
