//! The lifecycle's one queue of events.

use super::start::MoteKey;
use crate::geometry::{MoteBounds, MoteTransform, MoteVec3};
use crate::physics::MoteMesh;
use crate::support::prelude::*;
use crate::world::clip::MoteClip;
use crate::world::cloud::MoteCloud;
use crate::world::{MoteWorld, WorldObject};
use mote_runtime::lifecycle::{Event, Label, SavedBody};
use mote_runtime::store::Bounds;
use std::cell::RefCell;
use std::ffi::CString;
use std::sync::Arc;

/// What to show in your engine, and the fields that say how. Ignore a kind that you do not know.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteLifeEventKind {
    /// No event is waiting.
    #[expect(dead_code, reason = "it is what a zeroed event holds")]
    None = 0,
    /// The cloud is usable. Give it a transform and an appearance; until then it is hidden.
    Opened = 1,
    /// A cloud or body has failed: `result` and `text`.
    Failed = 2,
    /// The user should know `text`.
    Warned = 3,
    /// The cloud or one of its pieces was edited. `mote_cloud_apply_change` repeats `bytes` on a peer.
    Edited = 4,
    /// The cloud has a new piece, `cloud`, the `id`th of its family. Make an object for it at
    /// `transform`, with the look of this one and with `clips` that go with it, and adopt it. One
    /// that was loaded has a label too.
    PieceAdded = 5,
    /// Loading has kept the piece. Put it back at `transform`, as its label says.
    PieceRestored = 6,
    /// The object has the piece that it claimed. Give it a transform and an appearance.
    PieceFound = 7,
    /// The piece that it claimed is not there. Open its scan, and store its own edits.
    PieceLost = 8,
    /// The making of the piece was undone. Hide its object, and stop its body.
    Hidden = 9,
    /// The making of the piece was redone.
    Shown = 10,
    /// The piece is gone for good. Free its object.
    Freed = 11,
    /// The part `id` of a static body is now the one mesh in `meshes`, or is gone if there is none.
    /// Bodies that are given one `other` can share one shape. Wake what sleeps in `disturbed`.
    ShapeChanged = 12,
    /// A rigid body has the convex shapes `meshes`, in place of all that it had, and `mass` if that is not 0.
    HullsReady = 13,
    /// The ground under the mover is not ready. Put it back at `position`, with `velocity`.
    Held = 14,
    /// The rigid body must not collide with the body `other`, which it was cut from.
    PassingStarted = 15,
    /// It must again.
    PassingEnded = 16,
}

/// The body that a piece had when it was saved.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteBodyKind {
    None = 0,
    /// With the event's `voxel_size` and `simplify`.
    Static = 1,
    /// With the event's `max_parts` and `density`.
    Rigid = 2,
}

/// Something to show in your engine. What it points to lasts until this thread's next poll.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteLifeEvent {
    pub kind: MoteLifeEventKind,
    pub result: MoteResult,
    /// The object that it is about.
    pub key: MoteKey,
    pub other: u64,
    pub id: u64,
    pub cloud: MoteCloud,
    /// A message, or a label's name. Null if there is neither.
    pub text: *const c_char,
    /// A label's data.
    pub data: *const c_char,
    pub bytes: *const u8,
    pub byte_count: u64,
    /// In the cloud's local space.
    pub meshes: *const MoteMesh,
    /// In the world.
    pub clips: *const MoteClip,
    pub mesh_count: u32,
    pub clip_count: u32,
    pub transform: MoteTransform,
    pub position: MoteVec3,
    pub velocity: MoteVec3,
    /// In the cloud's local space. Its `min` is above its `max` if it is empty.
    pub disturbed: MoteBounds,
    pub mass: f64,
    /// A label's body.
    pub body: MoteBodyKind,
    pub max_parts: u32,
    pub density: f64,
    pub voxel_size: f64,
    pub simplify: f64,
}

/// What the last event points to.
#[derive(Default)]
struct Lent {
    event: Option<Event>,
    texts: Vec<CString>,
    meshes: Vec<MoteMesh>,
    clips: Vec<MoteClip>,
}

thread_local!(static LENT: RefCell<Lent> = RefCell::default());

impl Lent {
    fn text(&mut self, text: &str) -> *const c_char {
        let kept = text::to_c(text);
        let pointer = kept.as_ptr();
        self.texts.push(kept);
        pointer
    }

    fn label(&mut self, label: &Option<Label>, out: &mut MoteLifeEvent) {
        let Some(label) = label else { return };
        out.text = self.text(&label.name);
        out.data = self.text(&label.data);
        match label.body {
            SavedBody::Static { voxel_size, simplify } => {
                out.body = MoteBodyKind::Static;
                out.voxel_size = voxel_size;
                out.simplify = simplify;
            }
            SavedBody::Rigid { max_parts, density } => {
                out.body = MoteBodyKind::Rigid;
                out.max_parts = max_parts;
                out.density = density;
            }
            _ => out.body = MoteBodyKind::None,
        }
    }

    /// None for a kind that C does not have.
    fn describe(&mut self, event: &Event, world: &Arc<WorldObject>) -> Option<MoteLifeEvent> {
        use MoteLifeEventKind as Kind;
        // SAFETY: zero is a value of each of its numbers, pointers and enums.
        let mut out: MoteLifeEvent = unsafe { std::mem::zeroed() };
        out.key = event.key().map_or(0, |key| key.0);
        out.kind = match event {
            Event::Opened { .. } => Kind::Opened,
            Event::Failed { error, .. } => {
                out.result = MoteResult::of(error);
                out.text = self.text(&error.to_string());
                Kind::Failed
            }
            Event::Warned { message, .. } => {
                out.text = self.text(message);
                Kind::Warned
            }
            Event::Edited { change, .. } => {
                out.bytes = change.as_ptr();
                out.byte_count = change.len() as u64;
                Kind::Edited
            }
            Event::PieceAdded { cloud, parent, number, transform, clips, label } => {
                out.key = parent.0;
                out.id = *number as u64;
                out.cloud = world.handle_of(&world.world.lock(), *cloud);
                out.transform = (*transform).into();
                self.clips
                    .extend(clips.iter().map(|clip| MoteClip::of(clip, transform.translation)));
                self.label(label, &mut out);
                Kind::PieceAdded
            }
            Event::PieceRestored { transform, label, .. } => {
                out.transform = (*transform).into();
                self.label(label, &mut out);
                Kind::PieceRestored
            }
            Event::PieceFound { .. } => Kind::PieceFound,
            Event::PieceLost { .. } => Kind::PieceLost,
            Event::Hidden { .. } => Kind::Hidden,
            Event::Shown { .. } => Kind::Shown,
            Event::Freed { .. } => Kind::Freed,
            Event::ShapeChanged { part, shape, disturbed, .. } => {
                out.id = *part;
                out.other = shape.as_ref().map_or(0, |shape| shape.id);
                out.disturbed = disturbed.unwrap_or(Bounds::EMPTY).into();
                self.meshes.extend(shape.iter().map(|shape| MoteMesh::from(&shape.mesh)));
                Kind::ShapeChanged
            }
            Event::HullsReady { hulls, mass, .. } => {
                out.mass = mass.unwrap_or(0.0);
                self.meshes.extend(hulls.iter().map(MoteMesh::from));
                Kind::HullsReady
            }
            Event::Held { position, velocity, .. } => {
                out.position = (*position).into();
                out.velocity = (*velocity).into();
                Kind::Held
            }
            Event::Passing { through, passes, .. } => {
                out.other = through.0;
                if *passes { Kind::PassingStarted } else { Kind::PassingEnded }
            }
            _ => return None,
        };
        out.meshes = self.meshes.as_ptr();
        out.mesh_count = self.meshes.len() as u32;
        out.clips = self.clips.as_ptr();
        out.clip_count = self.clips.len() as u32;
        Some(out)
    }
}

/// Takes the next event that cannot wait. With `has_time`, also one that could: a piece made in the
/// background, or shapes. Give that for a millisecond or two of each frame, and always go on until
/// the kind is `MOTE_LIFE_EVENT_KIND_NONE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_poll(
    world: MoteWorld,
    has_time: MoteBool,
    event: *mut MoteLifeEvent,
    event_size: u32,
) -> MoteResult {
    call(|| {
        let output = Output::new(event, event_size, "event")?;
        let (object, life) = (world.get()?, world.life()?);
        let mut lent = Lent::default();
        while let Some(event) = life.poll(has_time != 0) {
            if let Some(described) = lent.describe(&event, &object) {
                output.set(described);
                lent.event = Some(event);
                break;
            }
        }
        LENT.set(lent);
        Ok(())
    })
}
