//! The library as a whole.

use crate::support::prelude::*;
use crate::support::result::last_message;
use mote_runtime::ErrorKind;

/// Grows by one with each release that adds to the ABI. Nothing is ever changed or taken away.
pub const MOTE_ABI_VERSION: u32 = 2;

/// The `MOTE_ABI_VERSION` that the library was built with.
#[unsafe(no_mangle)]
pub extern "C" fn mote_abi_version() -> u32 {
    MOTE_ABI_VERSION
}

/// Pass `MOTE_ABI_VERSION`. It fails if the library is older than your header.
#[unsafe(no_mangle)]
pub extern "C" fn mote_check_version(abi_version: u32) -> MoteResult {
    call(|| {
        if (1..=MOTE_ABI_VERSION).contains(&abi_version) {
            return Ok(());
        }
        let cause = format!(
            "the program needs version {abi_version} of Mote's ABI, and the library has {MOTE_ABI_VERSION}"
        );
        Err(Error::new(ErrorKind::Unsupported, cause, "Update the Mote library"))
    })
}

/// The library's release, such as "1.2.0". The text lasts for ever.
#[unsafe(no_mangle)]
pub extern "C" fn mote_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The file, cause and remedy of this thread's last failed call, or "". It lasts until the next fails.
#[unsafe(no_mangle)]
pub extern "C" fn mote_last_error() -> *const c_char {
    last_message()
}

/// Destroys every object, and waits for the GPU and for cancelled jobs to remove their temporary
/// files. Call it before unloading the library. Mote can be used again afterwards.
#[unsafe(no_mangle)]
pub extern "C" fn mote_shutdown() -> MoteResult {
    call(|| {
        handle::forget_all();
        mote_runtime::finish_jobs();
        Ok(())
    })
}
