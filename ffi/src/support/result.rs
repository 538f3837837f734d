//! Error codes, and each thread's last message.

use super::text;
use mote_runtime::{Error, ErrorKind, Result, guarded};
use std::cell::RefCell;
use std::ffi::{CString, c_char};

/// How a call ended. Later versions may add codes: treat any but `MOTE_RESULT_OK` as a failure.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MoteResult {
    /// It worked.
    Ok = 0,
    /// A pointer is null, a value is out of range, or a handle is null or of another kind.
    InvalidArgument = 1,
    /// A handle names something that has been destroyed.
    StaleHandle = 2,
    /// A file does not exist.
    NotFound = 3,
    /// The operating system refused a read or a write.
    Io = 4,
    /// A file or feature is of a kind that Mote does not handle.
    Unsupported = 5,
    /// A file is truncated or damaged.
    Corrupt = 6,
    /// A file can be read in more than one way, and a reader option must settle it.
    Ambiguous = 7,
    /// The job was cancelled.
    Cancelled = 8,
    /// There is no usable GPU, or it failed.
    Gpu = 9,
    /// Memory ran out.
    OutOfMemory = 10,
    /// A fault in Mote itself.
    Internal = 11,
}

impl MoteResult {
    pub(crate) fn of(error: &Error) -> Self {
        match error.kind() {
            ErrorKind::InvalidArgument => Self::InvalidArgument,
            ErrorKind::StaleHandle => Self::StaleHandle,
            ErrorKind::NotFound => Self::NotFound,
            ErrorKind::Io => Self::Io,
            ErrorKind::Unsupported => Self::Unsupported,
            ErrorKind::Corrupt => Self::Corrupt,
            ErrorKind::Ambiguous => Self::Ambiguous,
            ErrorKind::Cancelled => Self::Cancelled,
            ErrorKind::Gpu => Self::Gpu,
            ErrorKind::OutOfMemory => Self::OutOfMemory,
            _ => Self::Internal,
        }
    }
}

thread_local!(static MESSAGE: RefCell<CString> = RefCell::default());

/// Runs the body of an exported function, so that neither an error nor a panic leaves it.
pub(crate) fn call(body: impl FnOnce() -> Result<()>) -> MoteResult {
    #[cfg(windows)]
    super::resident::keep_loaded();
    let Err(error) = guarded(body) else { return MoteResult::Ok };
    // A thread that is ending has nowhere to keep the message.
    let _ = MESSAGE.try_with(|message| message.replace(text::to_c(&error.to_string())));
    MoteResult::of(&error)
}

pub(crate) fn last_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[test]
fn a_panic_becomes_a_code_and_a_message() {
    let payload = Box::new("on purpose");
    assert_eq!(call(|| std::panic::resume_unwind(payload)), MoteResult::Internal);
    assert!(MESSAGE.with_borrow(|message| message.to_string_lossy().contains("on purpose")));
}
