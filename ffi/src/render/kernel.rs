//! The compute shaders that plans dispatch.

use crate::support::prelude::*;
use mote_runtime::render::Kernel;

/// A compute shader that plans dispatch. Its entry point is `main`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteKernel {
    pub name: *const c_char,
    /// SPIR-V 1.3, which lasts for ever.
    pub spirv: *const u32,
    pub spirv_words: u64,
    /// HLSL for shader model 5.0. Binding N is register N, and the push constants are `b8`.
    pub hlsl: *const c_char,
}

/// How many kernels there are. Plans fit only the kernels of the library that made them.
#[unsafe(no_mangle)]
pub extern "C" fn mote_kernel_count() -> u32 {
    Kernel::ALL.len() as u32
}

/// Gives a kernel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_get_kernel(
    index: u32,
    kernel: *mut MoteKernel,
    kernel_size: u32,
) -> MoteResult {
    call(|| {
        let output = Output::new(kernel, kernel_size, "kernel")?;
        let kernel = Kernel::ALL.get(index as usize).ok_or_else(|| {
            Error::invalid(format!("there is no kernel {index}"), "Stay below mote_kernel_count")
        })?;
        let ([name, hlsl], spirv) = (text::lend([kernel.name(), kernel.hlsl()]), kernel.spirv());
        output.set(MoteKernel {
            name,
            spirv: spirv.as_ptr(),
            spirv_words: spirv.len() as u64,
            hlsl,
        });
        Ok(())
    })
}
