//! The compute pipelines and their bindings.

use super::buffer::Buffer;
use super::submission::Submission;
use super::{Device, from_hal, gpu_failure};
use crate::Kernel;
use mote_formats::Result;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use wgpu_hal::{CommandEncoder as _, Device as _, vulkan as hal};
use wgpu_types as wgt;

pub(super) const BINDINGS: usize = 8;

/// One of wgpu-hal's objects, with the call that destroys it.
pub(super) struct Owned<T> {
    device: Arc<Device>,
    object: ManuallyDrop<T>,
    destroy: unsafe fn(&hal::Device, T),
}

impl<T> Owned<T> {
    fn new(device: &Arc<Device>, object: T, destroy: unsafe fn(&hal::Device, T)) -> Self {
        Self { device: device.clone(), object: ManuallyDrop::new(object), destroy }
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the field is not used again, and the executor has waited for the GPU.
        unsafe { (self.destroy)(&self.device.hal, ManuallyDrop::take(&mut self.object)) };
    }
}

pub(super) type Bindings = Owned<hal::BindGroup>;

pub(super) struct Compute {
    device: Arc<Device>,
    pipelines: FxHashMap<Kernel, Owned<hal::ComputePipeline>>,
    layout: Owned<hal::PipelineLayout>,
    bindings_layout: Owned<hal::BindGroupLayout>,
}

impl Compute {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let entries: [_; BINDINGS] = std::array::from_fn(|binding| wgt::BindGroupLayoutEntry {
            binding: binding as u32,
            visibility: wgt::ShaderStages::COMPUTE,
            ty: wgt::BindingType::Buffer {
                ty: if binding == 0 {
                    wgt::BufferBindingType::Uniform
                } else {
                    wgt::BufferBindingType::Storage { read_only: binding < 4 }
                },
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        });
        // SAFETY: the descriptions are valid, and match what every kernel declares.
        unsafe {
            let description = wgpu_hal::BindGroupLayoutDescriptor {
                label: None,
                flags: wgpu_hal::BindGroupLayoutFlags::empty(),
                entries: &entries,
            };
            let bindings_layout =
                device.hal.create_bind_group_layout(&description).map_err(from_hal)?;
            let bindings_layout =
                Owned::new(device, bindings_layout, hal::Device::destroy_bind_group_layout);
            let description = wgpu_hal::PipelineLayoutDescriptor {
                label: None,
                flags: wgpu_hal::PipelineLayoutFlags::empty(),
                bind_group_layouts: &[Some(&*bindings_layout.object)],
                immediate_size: 16,
            };
            let layout = device.hal.create_pipeline_layout(&description).map_err(from_hal)?;
            let layout = Owned::new(device, layout, hal::Device::destroy_pipeline_layout);
            Ok(Self {
                device: device.clone(),
                pipelines: FxHashMap::default(),
                layout,
                bindings_layout,
            })
        }
    }

    pub fn bind(&self, buffers: [&Buffer; BINDINGS]) -> Result<Bindings> {
        let whole =
            |buffer: &Buffer| wgt::BufferSize::new(buffer.bytes).unwrap_or(wgt::BufferSize::MIN);
        let buffers = buffers
            .map(|buffer| wgpu_hal::BufferBinding::new_unchecked(&*buffer.hal, 0, whole(buffer)));
        let entries: [_; BINDINGS] = std::array::from_fn(|i| wgpu_hal::BindGroupEntry {
            binding: i as u32,
            resource_index: i as u32,
            count: 1,
        });
        let description = wgpu_hal::BindGroupDescriptor {
            label: None,
            layout: &*self.bindings_layout.object,
            buffers: &buffers,
            samplers: &[],
            textures: &[],
            entries: &entries,
            acceleration_structures: &[],
            external_textures: &[],
        };
        // SAFETY: each binding is the whole of a live buffer that has the usage for it.
        let group = unsafe { self.device.hal.create_bind_group(&description) }.map_err(from_hal)?;
        Ok(Owned::new(&self.device, group, hal::Device::destroy_bind_group))
    }

    pub fn dispatch(
        &mut self,
        submission: &mut Submission,
        kernel: Kernel,
        bindings: &Bindings,
        groups: [u32; 3],
        constants: &[u32; 4],
    ) -> Result<()> {
        let pipeline = match self.pipelines.entry(kernel) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                entry.insert(compile(&self.device, &self.layout.object, kernel)?)
            }
        };
        let encoder = &mut submission.encoder;
        // SAFETY: the encoder is recording, and the pipeline, bindings and constants share one layout.
        unsafe {
            encoder.begin_compute_pass(&wgpu_hal::ComputePassDescriptor {
                label: None,
                timestamp_writes: None,
            });
            encoder.set_compute_pipeline(&pipeline.object);
            encoder.set_bind_group(&self.layout.object, 0, &bindings.object, &[]);
            encoder.set_immediates(&self.layout.object, 0, constants);
            encoder.dispatch_workgroups(groups);
            encoder.end_compute_pass();
        }
        submission.compute_barrier();
        Ok(())
    }
}

fn compile(
    device: &Arc<Device>,
    layout: &hal::PipelineLayout,
    kernel: Kernel,
) -> Result<Owned<hal::ComputePipeline>> {
    let description = wgpu_hal::ShaderModuleDescriptor {
        label: None,
        runtime_checks: wgt::ShaderRuntimeChecks::unchecked(),
    };
    // SAFETY: naga validated the SPIR-V at build time, against the bindings that `layout` has.
    unsafe {
        let module = device
            .hal
            .create_shader_module(&description, wgpu_hal::ShaderInput::SpirV(kernel.spirv()))
            .map_err(gpu_failure)?;
        let module = Owned::new(device, module, hal::Device::destroy_shader_module);
        let stage = wgpu_hal::ProgrammableStage {
            module: &*module.object,
            entry_point: "main",
            constants: &Default::default(),
            zero_initialize_workgroup_memory: false,
        };
        let description =
            wgpu_hal::ComputePipelineDescriptor { label: None, layout, stage, cache: None };
        let pipeline = device.hal.create_compute_pipeline(&description).map_err(gpu_failure)?;
        Ok(Owned::new(device, pipeline, hal::Device::destroy_compute_pipeline))
    }
}
