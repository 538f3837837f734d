//! The engine-side executor: runs a plan through `RenderingDevice`, on any graphics API.

use super::device::{self, Binding, Owned};
use super::program::Program;
use super::shaders::{Programs, Shader};
use godot::classes::rendering_device::UniformType;
use godot::prelude::*;
use mote_runtime::render::{BufferId, Command, Kernel, Plan};
use mote_runtime::{Error, ErrorKind, Result};
use std::collections::HashMap;

#[derive(Default)]
pub struct Replay {
    buffers: HashMap<BufferId, Owned>,
    /// By kernel, pages and picture. Emptied whenever a buffer comes or goes.
    sets: HashMap<(Kernel, [BufferId; 2], Rid), Rid>,
}

fn internal(cause: &str) -> Error {
    Error::new(ErrorKind::Internal, cause, "Please report it")
}

impl Replay {
    pub fn run(&mut self, programs: &Programs, plan: &Plan, picture: Rid) -> Result<()> {
        let mut device = device::get()?;
        for command in &plan.commands {
            match *command {
                Command::Create { buffer, bytes, .. } => {
                    self.sets.clear();
                    self.buffers.insert(buffer, Owned::buffer(bytes, buffer == BufferId::UNIFORM)?);
                }
                Command::Destroy { buffer, .. } => {
                    self.sets.clear();
                    self.buffers.remove(&buffer);
                }
                Command::Upload { buffer, first_word, ref data, .. } => {
                    let bytes = device::bytes(&plan.data[data.start as usize..data.end as usize]);
                    device.buffer_update(
                        self.buffer(buffer)?,
                        first_word * 4,
                        bytes.len() as u32,
                        &bytes,
                    );
                }
                Command::Dispatch { kernel, pages, groups, constants, .. } => {
                    let program = programs.get(Shader::Kernel(kernel))?;
                    let set = self.uniform_set(program, kernel, pages, picture)?;
                    program.dispatch(set, &device::bytes(&constants), groups)?;
                }
                _ => return Err(internal("a plan for the engine holds a draw")),
            }
        }
        Ok(())
    }

    /// Frees the buffers, for a planner that starts again.
    pub fn reset(&mut self) {
        self.sets.clear();
        self.buffers.clear();
    }

    /// Forgets what was bound to a picture that is being freed.
    pub fn forget(&mut self, picture: Rid) {
        self.sets.retain(|key, _| key.2 != picture);
    }

    pub fn buffer(&self, id: BufferId) -> Result<Rid> {
        let buffer = self.buffers.get(&id).map(|buffer| buffer.0);
        buffer.ok_or_else(|| internal("a plan names a buffer that was never made"))
    }

    fn uniform_set(
        &mut self,
        program: &Program,
        kernel: Kernel,
        pages: [BufferId; 2],
        picture: Rid,
    ) -> Result<Rid> {
        if let Some(&set) = self.sets.get(&(kernel, pages, picture)) {
            return Ok(set);
        }
        let bind = |id| match id {
            BufferId::UNIFORM => Ok(Binding::of(UniformType::UNIFORM_BUFFER, self.buffer(id)?)),
            BufferId::PICTURE => Ok(Binding::of(UniformType::STORAGE_BUFFER, picture)),
            _ => Ok(Binding::of(UniformType::STORAGE_BUFFER, self.buffer(id)?)),
        };
        let bindings =
            BufferId::bindings(pages).into_iter().map(bind).collect::<Result<Vec<_>>>()?;
        let set = program.uniform_set(&bindings);
        self.sets.insert((kernel, pages, picture), set);
        Ok(set)
    }
}
