//! A caller's pointers to plain values and arrays.

use mote_runtime::{Error, Result};

/// Zero is false, and anything else is true. Mote writes 0 or 1.
pub type MoteBool = u32;

pub(crate) fn check<T>(pointer: *const T, name: &str) -> Result<()> {
    let fault = match pointer {
        _ if pointer.is_null() => "null",
        _ if !pointer.is_aligned() => "not aligned",
        _ => return Ok(()),
    };
    Err(Error::invalid(format!("the pointer `{name}` is {fault}"), "Pass a valid pointer"))
}

pub(crate) unsafe fn read<T>(pointer: *const T, name: &str) -> Result<T> {
    check(pointer, name).map(|()| pointer.read())
}

/// Zeroes an output, so that it is null if the call goes on to fail.
pub(crate) unsafe fn output<'a, T: Default>(pointer: *mut T, name: &str) -> Result<&'a mut T> {
    check(pointer, name)?;
    pointer.write(T::default());
    Ok(&mut *pointer)
}

/// Runs `work`, and stores its result unless `pointer` is null.
pub(crate) unsafe fn optional_output<T: Default>(
    pointer: *mut T,
    name: &str,
    work: impl FnOnce() -> Result<T>,
) -> Result<()> {
    let mut unwanted = T::default();
    let place = if pointer.is_null() { &mut unwanted } else { output(pointer, name)? };
    work().map(|value| *place = value)
}

/// An array, which may be null if it is empty.
pub(crate) unsafe fn array<'a, T>(first: *const T, count: u64, name: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    check(first, name)?;
    if count > (isize::MAX as usize / size_of::<T>()) as u64 {
        return Err(Error::invalid(format!("`{name}` has {count} items"), "Check the count"));
    }
    Ok(std::slice::from_raw_parts(first, count as usize))
}

/// Copies as many of `items` as fit. The array may be null if its capacity is zero.
pub(crate) unsafe fn fill<T: Copy>(
    first: *mut T,
    capacity: u64,
    name: &str,
    items: &[T],
) -> Result<()> {
    if capacity > 0 {
        check(first, name)?;
        first.copy_from_nonoverlapping(items.as_ptr(), capacity.min(items.len() as u64) as usize);
    }
    Ok(())
}
