//! Keeps the library in memory, since idle worker threads outlive `mote_shutdown`. On other systems
//! the linker or the loader sees to that.

use std::ffi::c_void;
use std::sync::Once;

pub(crate) fn keep_loaded() {
    /// `GET_MODULE_HANDLE_EX_FLAG_PIN` and `GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS`.
    const PIN_BY_ADDRESS: u32 = 1 | 4;
    static PINNED: Once = Once::new();
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetModuleHandleExW(flags: u32, address: *const c_void, module: *mut *mut c_void) -> i32;
    }
    PINNED.call_once(|| {
        let mut module = std::ptr::null_mut();
        // SAFETY: the address is in this library, and `module` can be written.
        unsafe { GetModuleHandleExW(PIN_BY_ADDRESS, (&raw const PINNED).cast(), &raw mut module) };
    });
}
