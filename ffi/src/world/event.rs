//! What happened in the background.

use super::MoteWorld;
use super::cloud::MoteCloud;
use crate::support::prelude::*;

/// What has happened. Ignore a kind that you do not know.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteEventKind {
    /// No event is waiting.
    #[expect(dead_code, reason = "it is what a zeroed event holds")]
    None = 0,
    /// Part of a cloud's file could not be read, and is not drawn. It comes once for each file.
    ReadFailed = 1,
}

/// Something that happened in the background.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteEvent {
    pub kind: MoteEventKind,
    pub result: MoteResult,
    /// The cloud that it happened to.
    pub cloud: MoteCloud,
    /// The file, the cause and the remedy.
    pub message: *const c_char,
}

/// Takes the oldest event. Call it each frame until the kind is `MOTE_EVENT_KIND_NONE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_world_poll_event(
    world: MoteWorld,
    event: *mut MoteEvent,
    event_size: u32,
) -> MoteResult {
    call(|| {
        let event = Output::new(event, event_size, "event")?;
        let object = world.get()?;
        let mut scene = object.world.lock();
        let mut failures = object.failures.lock();
        failures.extend(scene.take_failures());
        if let Some((id, error)) = failures.pop_front() {
            let [message] = text::lend([&error.to_string()]);
            let (result, cloud) = (MoteResult::of(&error), object.handle_of(&scene, id));
            event.set(MoteEvent { kind: MoteEventKind::ReadFailed, result, cloud, message });
        }
        Ok(())
    })
}
