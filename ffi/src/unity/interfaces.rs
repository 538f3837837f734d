//! The parts of Unity's native plugin interfaces that Mote calls, laid out as Unity lays them out.

use mote_runtime::render::vulkan::vk;
use std::ffi::{c_int, c_void};

type Unused = *const c_void;
pub(super) type DeviceEventCallback = unsafe extern "system" fn(event: c_int);
pub(super) type RenderEventCallback = unsafe extern "system" fn(id: c_int, data: *mut c_void);

pub(super) const GRAPHICS_GUID: [u64; 2] = [0x7CBA_0A9C_A4DD_B544, 0x8C5A_D492_6EB1_7B11];
/// The second version, and then the first, which is a prefix of it.
pub(super) const VULKAN_GUIDS: [[u64; 2]; 2] = [
    [0x3293_34C0_9DCA_4787, 0xB347_DD92_A009_7FFC],
    [0x9535_5348_D4EF_4E11, 0x9789_313D_FCFF_CC87],
];

pub(super) const RENDERER_VULKAN: c_int = 21;
pub(super) const DEVICE_INITIALIZE: c_int = 0;
pub(super) const DEVICE_SHUTDOWN: c_int = 1;
pub(super) const OUTSIDE_RENDER_PASS: c_int = 2;
pub(super) const NO_QUEUE_ACCESS: c_int = 0;
pub(super) const ENSURE_PREVIOUS_FRAME_SUBMISSION: u32 = 1;
pub(super) const ACCESS_WITH_BARRIER: c_int = 1;

/// `IUnityInterfaces`.
#[repr(C)]
pub(super) struct Registry {
    by_struct: [Unused; 2],
    pub get: unsafe extern "system" fn(high: u64, low: u64) -> *const c_void,
}

/// `IUnityGraphics`.
#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct Graphics {
    pub renderer: unsafe extern "system" fn() -> c_int,
    pub register: unsafe extern "system" fn(DeviceEventCallback),
    pub unregister: unsafe extern "system" fn(DeviceEventCallback),
    pub reserve_event_ids: unsafe extern "system" fn(count: c_int) -> c_int,
}

/// `IUnityGraphicsVulkan`, as far as `AccessQueue`.
#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct Vulkan {
    intercept: [usize; 2],
    pub configure_event: unsafe extern "system" fn(id: c_int, config: *const EventConfig),
    pub instance: unsafe extern "system" fn() -> Instance,
    recording_state_and_textures: [usize; 4],
    pub access_buffer: unsafe extern "system" fn(
        native: *mut c_void,
        stages: vk::PipelineStageFlags,
        access: vk::AccessFlags,
        mode: c_int,
        buffer: *mut Buffer,
    ) -> bool,
    ensure_render_pass: [usize; 2],
    pub access_queue:
        unsafe extern "system" fn(RenderEventCallback, id: c_int, data: *mut c_void, flush: bool),
}

/// `UnityVulkanPluginEventConfig`.
#[repr(C)]
pub(super) struct EventConfig {
    pub render_pass: c_int,
    pub queue_access: c_int,
    pub flags: u32,
}

/// `UnityVulkanInstance`.
#[repr(C)]
pub(super) struct Instance {
    pipeline_cache: vk::PipelineCache,
    pub instance: vk::Instance,
    pub physical_device: vk::PhysicalDevice,
    pub device: vk::Device,
    pub queue: vk::Queue,
    pub get_instance_proc_addr: Option<vk::PFN_vkGetInstanceProcAddr>,
    pub queue_family: u32,
    reserved: [Unused; 8],
}

/// `UnityVulkanBuffer`.
#[repr(C)]
#[derive(Default)]
pub(super) struct Buffer {
    /// A `UnityVulkanMemory`.
    memory: [u64; 9],
    pub buffer: vk::Buffer,
    pub bytes: usize,
    pub usage: vk::BufferUsageFlags,
    reserved: [usize; 4],
}
