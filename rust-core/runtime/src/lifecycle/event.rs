//! What a host is told.

use super::label::Label;
use crate::Error;
use glam::{DAffine3, DVec3};
use mote_scene::collider::EngineMesh;
use mote_scene::{Clip, CloudId};
use mote_store::Bounds;
use std::sync::Arc;

/// The host's own name for one of its objects: a cloud, a body, or a thing that moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(pub u64);

/// One part of a static body's surface, in its cloud's local space.
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub struct CollisionShape {
    /// Instances of one scan are given the same id, so that they can share the engine's shape.
    pub id: u64,
    /// The triangles.
    pub mesh: EngineMesh,
    /// Holds them.
    pub bounds: Bounds,
}

/// Something that the host must show in its engine.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// A scan has become usable. Give its cloud a place and a look.
    Opened {
        /// The cloud.
        key: Key,
    },
    /// A scan cannot be opened, or a part of it cannot be read, or a body cannot be made.
    Failed {
        /// The cloud or body.
        key: Key,
        /// The file, the cause and the remedy.
        error: Error,
    },
    /// The user should know something.
    Warned {
        /// The cloud or body.
        key: Key,
        /// What to say.
        message: String,
    },
    /// A cloud or one of its pieces has been edited here.
    Edited {
        /// The first cloud of the family.
        key: Key,
        /// What `Scene::apply_change` repeats on a peer.
        change: Vec<u8>,
    },
    /// There is a new piece. Make an object for it, and [`adopt`](super::Lifecycle::adopt) it.
    PieceAdded {
        /// The piece.
        cloud: CloudId,
        /// The cloud that it came from, whose look it takes.
        parent: Key,
        /// How many pieces its family has had before it, plus one, for naming it.
        number: usize,
        /// Where it is in the world.
        transform: DAffine3,
        /// The clips that hide part of it, in the world. They go with it when it moves.
        clips: Vec<Clip>,
        /// What was saved with it, if it was loaded.
        label: Option<Label>,
    },
    /// Loading has kept a piece. Put its object back as it was when it was saved.
    PieceRestored {
        /// The piece.
        key: Key,
        /// Where it is in the world.
        transform: DAffine3,
        /// What was saved with it.
        label: Option<Label>,
    },
    /// An object has the piece that it [claimed](super::Lifecycle::claim). Give it a place and a look.
    PieceFound {
        /// The piece.
        key: Key,
    },
    /// The piece that an object claimed is not there. Open its scan, with its own edits.
    PieceLost {
        /// The object.
        key: Key,
    },
    /// The making of a piece has been undone. Hide its object, and stop its body.
    Hidden {
        /// The piece.
        key: Key,
    },
    /// The making of a piece has been redone.
    Shown {
        /// The piece.
        key: Key,
    },
    /// A piece is gone for good. Free its object.
    Freed {
        /// The piece.
        key: Key,
    },
    /// A part of a static body has been added, replaced or removed.
    ShapeChanged {
        /// The body.
        key: Key,
        /// Names the part within the body.
        part: u64,
        /// What it is now, or none if it is gone.
        shape: Option<Arc<CollisionShape>>,
        /// Where the part was, in local space. Wake what sleeps there.
        disturbed: Option<Bounds>,
    },
    /// A rigid body has new convex shapes, in place of all that it had.
    HullsReady {
        /// The body.
        key: Key,
        /// In its cloud's local space. There are none if no point is left.
        hulls: Vec<EngineMesh>,
        /// Its mass, if it has a density.
        mass: Option<f64>,
    },
    /// The ground under a mover is not ready. Put the mover back here, for this step.
    Held {
        /// The mover.
        key: Key,
        /// Where it waits, in the world.
        position: DVec3,
        /// The speed that it will go on with.
        velocity: DVec3,
    },
    /// A piece starts or stops passing through the body that it was cut from, whose shapes still
    /// have the piece in them.
    Passing {
        /// The piece's body.
        key: Key,
        /// The body that it was cut from.
        through: Key,
        /// Whether the two must not collide.
        passes: bool,
    },
}

impl Event {
    /// The object that the event is about, if it has one yet.
    pub fn key(&self) -> Option<Key> {
        match *self {
            Self::PieceAdded { .. } => None,
            Self::Opened { key }
            | Self::Failed { key, .. }
            | Self::Warned { key, .. }
            | Self::Edited { key, .. }
            | Self::PieceRestored { key, .. }
            | Self::PieceFound { key }
            | Self::PieceLost { key }
            | Self::Hidden { key }
            | Self::Shown { key }
            | Self::Freed { key }
            | Self::ShapeChanged { key, .. }
            | Self::HullsReady { key, .. }
            | Self::Held { key, .. }
            | Self::Passing { key, .. } => Some(key),
        }
    }
}
