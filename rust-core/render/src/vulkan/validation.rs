//! Collects what Vulkan's validation layer finds on a device of Mote's own.

use super::standalone::no_vulkan;
use super::vk;
use mote_formats::Result;
use std::ffi::{CStr, c_void};
use std::sync::{Arc, Mutex, PoisonError};

pub(super) const LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";
pub(super) const EXTENSIONS: [&CStr; 2] =
    [ash::ext::debug_utils::NAME, ash::ext::validation_features::NAME];

/// The validation layer's warnings and errors. It outlives its device, to catch leaks at shutdown.
#[derive(Clone, Debug, Default)]
pub struct Findings(Arc<Mutex<Vec<String>>>);

impl Findings {
    /// Removes and returns the messages so far.
    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

pub(super) struct Messenger {
    functions: ash::ext::debug_utils::Instance,
    handle: vk::DebugUtilsMessengerEXT,
    _findings: Findings,
}

impl Messenger {
    /// # Safety
    /// `instance` must have [`EXTENSIONS`], and outlive the result.
    pub unsafe fn new(
        entry: &ash::Entry,
        instance: &ash::Instance,
        findings: &Findings,
    ) -> Result<Self> {
        use vk::{
            DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type,
        };
        let description = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::WARNING | Severity::ERROR)
            .message_type(Type::VALIDATION)
            .pfn_user_callback(Some(record))
            .user_data(Arc::as_ptr(&findings.0).cast_mut().cast());
        let functions = ash::ext::debug_utils::Instance::new(entry, instance);
        // SAFETY: the result holds the findings, so the callback's pointer stays valid.
        let handle = unsafe { functions.create_debug_utils_messenger(&description, None) }
            .map_err(no_vulkan)?;
        Ok(Self { functions, handle, _findings: findings.clone() })
    }
}

impl Drop for Messenger {
    fn drop(&mut self) {
        // SAFETY: the instance is still alive, as `new` requires.
        unsafe { self.functions.destroy_debug_utils_messenger(self.handle, None) };
    }
}

unsafe extern "system" fn record(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    findings: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes valid data, and the pointer that `Messenger::new` gave it.
    let (message, findings) =
        unsafe { ((*data).message_as_c_str(), &*findings.cast::<Mutex<Vec<String>>>()) };
    findings
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .push(message.unwrap_or_default().to_string_lossy().into_owned());
    vk::FALSE
}
