//! UTF-8 text, in and out.

use super::pointer;
use mote_runtime::{Error, Result};
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::path::Path;

pub(crate) unsafe fn read<'a>(text: *const c_char, name: &str) -> Result<&'a str> {
    pointer::check(text, name)?;
    let not_utf8 = |_| Error::invalid(format!("`{name}` is not UTF-8"), "Convert it first");
    CStr::from_ptr(text).to_str().map_err(not_utf8)
}

pub(crate) unsafe fn path<'a>(text: *const c_char, name: &str) -> Result<&'a Path> {
    match read(text, name)? {
        "" => Err(Error::invalid(format!("`{name}` is empty"), "Give a path")),
        path => Ok(Path::new(path)),
    }
}

pub(crate) fn to_c(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

thread_local!(static LENT: RefCell<Vec<CString>> = RefCell::default());

/// Keeps `texts` until this thread next lends any.
pub(crate) fn lend<const N: usize>(texts: [&str; N]) -> [*const c_char; N] {
    let keep = |lent: &RefCell<Vec<CString>>| {
        lent.replace(texts.map(to_c).into());
        std::array::from_fn(|index| lent.borrow()[index].as_ptr())
    };
    LENT.try_with(keep).unwrap_or([c"".as_ptr(); N])
}
