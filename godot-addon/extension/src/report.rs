//! Tells the user what went wrong.

use godot::global::Error as Code;
use godot::prelude::*;
use mote_runtime::{Error, ErrorKind, Result, guarded};
use parking_lot::Mutex;
use std::collections::VecDeque;

/// Godot's code for `error`.
pub fn code(error: &Error) -> Code {
    match error.kind() {
        ErrorKind::InvalidArgument | ErrorKind::Ambiguous => Code::ERR_INVALID_PARAMETER,
        ErrorKind::StaleHandle => Code::ERR_DOES_NOT_EXIST,
        ErrorKind::NotFound => Code::ERR_FILE_NOT_FOUND,
        ErrorKind::Io => Code::ERR_FILE_CANT_OPEN,
        ErrorKind::Unsupported => Code::ERR_FILE_UNRECOGNIZED,
        ErrorKind::Corrupt => Code::ERR_FILE_CORRUPT,
        ErrorKind::Cancelled => Code::ERR_SKIP,
        ErrorKind::OutOfMemory => Code::ERR_OUT_OF_MEMORY,
        _ => Code::FAILED,
    }
}

/// Prints `error`, and returns its code.
pub fn error(error: &Error) -> Code {
    godot_error!("Mote: {error}");
    code(error)
}

/// Answers a script's call: a failure is printed, and gives an empty result.
pub fn or_empty<T: Default>(call: impl FnOnce() -> Result<T>) -> T {
    guarded(call).inspect_err(|failure| _ = error(failure)).unwrap_or_default()
}

/// Answers a script's call with an error code.
pub fn status(call: impl FnOnce() -> Result<()>) -> Code {
    guarded(call).map_or_else(|failure| error(&failure), |()| Code::OK)
}

/// Runs work that comes round every frame: each distinct failure is printed once.
pub fn each_frame<T>(work: impl FnOnce() -> Result<T>) -> Option<T> {
    let print = |failure: &Error| {
        if is_news(failure.to_string()) {
            error(failure);
        }
    };
    guarded(work).inspect_err(print).ok()
}

/// Prints a warning, once.
pub fn warn_once(text: &str) {
    if is_news(text.to_owned()) {
        godot_warn!("Mote: {text}");
    }
}

fn is_news(text: String) -> bool {
    const REMEMBERED: usize = 64;
    static SAID: Mutex<VecDeque<String>> = Mutex::new(VecDeque::new());
    let mut said = SAID.lock();
    let is_new = !said.contains(&text);
    if is_new {
        said.push_front(text);
        said.truncate(REMEMBERED);
    }
    is_new
}

/// The choice that an enum property's value names.
pub fn choose<T: Copy>(name: &str, value: i32, choices: &[T]) -> Result<T> {
    usize::try_from(value).ok().and_then(|index| choices.get(index).copied()).ok_or_else(|| {
        let remedy = format!("Use one of its constants, from 0 to {}", choices.len() - 1);
        Error::invalid(format!("{name} is {value}"), remedy)
    })
}
