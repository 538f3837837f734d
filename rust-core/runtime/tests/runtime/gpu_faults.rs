//! A GPU that runs out of memory or is lost, made by standing between Mote and a real driver.

use crate::support::*;
use ash::vk::{self, Handle};
use glam::UVec2;
use mote_reference::Camera;
use mote_runtime::render::vulkan::{Device, HostDevice};
use mote_runtime::{ErrorKind, Renderer};
use std::ffi::{CStr, c_char};
use std::mem::transmute;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

static DRIVER: OnceLock<(ash::Entry, ash::Instance, ash::Device)> = OnceLock::new();
static LARGEST_BUFFER: AtomicU64 = AtomicU64::new(u64::MAX);
static IS_LOST: AtomicBool = AtomicBool::new(false);

fn driver() -> &'static (ash::Entry, ash::Instance, ash::Device) {
    DRIVER.get().unwrap()
}

unsafe extern "system" fn create_buffer(
    device: vk::Device,
    info: *const vk::BufferCreateInfo<'_>,
    allocator: *const vk::AllocationCallbacks<'_>,
    buffer: *mut vk::Buffer,
) -> vk::Result {
    // SAFETY: the arguments are the caller's, passed on as they are.
    unsafe {
        match (*info).size > LARGEST_BUFFER.load(Relaxed) {
            true => vk::Result::ERROR_OUT_OF_DEVICE_MEMORY,
            false => (driver().2.fp_v1_0().create_buffer)(device, info, allocator, buffer),
        }
    }
}

unsafe extern "system" fn submit(
    queue: vk::Queue,
    count: u32,
    work: *const vk::SubmitInfo<'_>,
    fence: vk::Fence,
) -> vk::Result {
    match IS_LOST.load(Relaxed) {
        true => vk::Result::ERROR_DEVICE_LOST,
        // SAFETY: the arguments are the caller's, passed on as they are.
        false => unsafe { (driver().2.fp_v1_0().queue_submit)(queue, count, work, fence) },
    }
}

unsafe extern "system" fn device_function(
    device: vk::Device,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: each function is returned under the name whose signature it has.
    unsafe {
        match CStr::from_ptr(name).to_bytes() {
            b"vkCreateBuffer" => {
                transmute::<vk::PFN_vkCreateBuffer, vk::PFN_vkVoidFunction>(create_buffer)
            }
            b"vkQueueSubmit" => transmute::<vk::PFN_vkQueueSubmit, vk::PFN_vkVoidFunction>(submit),
            _ => driver().1.get_device_proc_addr(device, name),
        }
    }
}

unsafe extern "system" fn instance_function(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: each function is returned under the name whose signature it has.
    unsafe {
        match CStr::from_ptr(name).to_bytes() {
            b"vkGetDeviceProcAddr" => {
                transmute::<vk::PFN_vkGetDeviceProcAddr, vk::PFN_vkVoidFunction>(device_function)
            }
            _ => driver().0.get_instance_proc_addr(instance, name),
        }
    }
}

fn faulty_device() -> std::sync::Arc<Device> {
    // SAFETY: the objects are kept in `DRIVER` for the life of the process.
    unsafe {
        let entry = ash::Entry::load().unwrap();
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_1);
        let instance = entry
            .create_instance(
                &vk::InstanceCreateInfo::default().application_info(&application),
                None,
            )
            .unwrap();
        let physical_device = instance.enumerate_physical_devices().unwrap()[0];
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let device = instance
            .create_device(
                physical_device,
                &vk::DeviceCreateInfo::default().queue_create_infos(&queues),
                None,
            )
            .unwrap();
        let (_, instance, device) = DRIVER.get_or_init(|| (entry, instance, device));
        let (instance, device) = (instance.handle().as_raw(), device.handle().as_raw());
        let mut host = HostDevice::new(instance, physical_device.as_raw(), device, 0);
        host.get_instance_proc_addr = instance_function as _;
        Device::adopt(&host).unwrap()
    }
}

#[test]
fn no_memory_lowers_the_budget_and_a_lost_device_is_an_error() {
    let (world, _) = FLOOR.open();
    let device = faulty_device();
    let view = view_of(&Camera { size: UVec2::splat(400), ..over_floor() });
    let roomy = Renderer::on_device(&world, device.clone()).unwrap().settle(0, &view).unwrap();

    LARGEST_BUFFER.store(3 << 20, Relaxed);
    let mut renderer = Renderer::on_device(&world, device).unwrap();
    let tight = renderer.settle(0, &view).unwrap();
    assert!(
        tight.points_drawn > 20_000 && tight.points_drawn < roomy.points_drawn,
        "{tight:?} and {roomy:?}"
    );
    assert!(covered_share(&renderer.read().unwrap()) > 0.8);

    LARGEST_BUFFER.store(0, Relaxed);
    let larger = view_of(&Camera { size: UVec2::splat(500), ..over_floor() });
    assert_eq!(renderer.draw(0, &larger).unwrap_err().kind(), ErrorKind::OutOfMemory);
    LARGEST_BUFFER.store(u64::MAX, Relaxed);
    assert!(renderer.settle(0, &larger).unwrap().points_drawn > 0);

    IS_LOST.store(true, Relaxed);
    for _ in 0..2 {
        assert_eq!(renderer.draw(0, &view).unwrap_err().kind(), ErrorKind::Gpu);
    }
}
