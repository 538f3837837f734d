//! Level of detail for a host that draws points with meshes of its own.

use super::view::{MoteView, read_view};
use crate::geometry::{MoteColor, MoteTransform, MoteVec3f};
use crate::support::prelude::*;
use crate::world::cloud::MoteCloud;
use crate::world::{MoteWorld, WorldObject};
use glam::DAffine3;
use mote_runtime::meshing::{MeshSource, NodeChooser, WantedNode};
use mote_runtime::store::normal;
use parking_lot::Mutex;
use std::sync::Arc;

/// Chooses and streams the nodes for a view, for meshes of your own: to cast shadows, or to draw
/// where there are no compute shaders.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct MoteChooser {
    pub id: u64,
}

pub(crate) struct ChooserObject {
    owner: Arc<WorldObject>,
    chooser: NodeChooser,
    chosen: Vec<WantedNode>,
}

impl Handle for MoteChooser {
    type Object = Mutex<ChooserObject>;
    const KIND: &'static str = "chooser";

    fn id(self) -> u64 {
        self.id
    }
}

impl ChooserObject {
    fn node(&self, index: u32) -> Result<(&WantedNode, MeshSource)> {
        let wanted = self.chosen.get(index as usize).ok_or_else(|| {
            Error::invalid(format!("there is no chosen node {index}"), "Give less than the count")
        })?;
        Ok((wanted, MeshSource::of(self.owner.world.lock().cloud(wanted.key.0)?)))
    }
}

/// A node that the view wants. Its mesh serves for as long as its cloud, that cloud's appearance,
/// `id`, `edits_id` and `edits_version` stay the same, and `count` is near what it was.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteChosenNode {
    pub cloud: MoteCloud,
    pub id: u64,
    pub edits_id: u64,
    pub edits_version: u64,
    /// From its points' space to the world.
    pub transform: MoteTransform,
    /// The gaps between the points that are drawn. The octant's bits are x, y and z above zero.
    pub spacing: [f32; 8],
    /// The most points that it gives.
    pub count: u64,
}

/// A point of a chosen node, in that node's space.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteNodePoint {
    pub position: MoteVec3f,
    /// As it is drawn, with its paint.
    pub color: MoteColor,
    /// Zero if it has none.
    pub normal: MoteVec3f,
    /// That of its own disc. Draw it at least as wide as its octant's spacing.
    pub radius: f32,
}

/// Makes a chooser for a world.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_chooser_create(
    world: MoteWorld,
    chooser: *mut MoteChooser,
) -> MoteResult {
    call(|| {
        let made = pointer::output(chooser, "chooser")?;
        let (owner, chooser) = (world.get()?, NodeChooser::default());
        made.id = handle::insert(Mutex::new(ChooserObject { owner, chooser, chosen: Vec::new() }));
        Ok(())
    })
}

/// Chooses the nodes for this frame, by the world's settings, and gives how many of them are loaded.
/// The most important come first. `settled` says whether that is all that the view wants.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_chooser_choose(
    chooser: MoteChooser,
    view: *const MoteView,
    count: *mut u32,
    settled: *mut MoteBool,
) -> MoteResult {
    call(|| {
        let count = pointer::output(count, "count")?;
        let settled = pointer::output(settled, "settled")?;
        let (object, (_, view, _)) = (chooser.get()?, read_view(view)?);
        let ChooserObject { owner, chooser, chosen } = &mut *object.lock();
        let mut scene = owner.world.lock();
        let lod = scene.settings().lod;
        *chosen = chooser.choose(&mut scene, &[view], lod)?;
        *count = chosen.len() as u32;
        *settled = chooser.unsettled().next().is_none().into();
        Ok(())
    })
}

/// Describes one of the nodes of the last choice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_chooser_get_node(
    chooser: MoteChooser,
    index: u32,
    node: *mut MoteChosenNode,
    node_size: u32,
) -> MoteResult {
    call(|| {
        let (output, object) = (Output::new(node, node_size, "node")?, chooser.get()?);
        let object = object.lock();
        let (wanted, source) = object.node(index)?;
        let (edits_id, edits_version) = wanted.edit_stamp().unwrap_or_default();
        let middle = DAffine3::from_translation(wanted.node.block.cube_center());
        output.set(MoteChosenNode {
            cloud: object.owner.handle_of(&object.owner.world.lock(), wanted.key.0),
            id: wanted.key.1,
            edits_id,
            edits_version,
            transform: (source.scan_to_world * middle).into(),
            spacing: wanted.spacing,
            count: wanted.count.into(),
        });
        Ok(())
    })
}

/// Gives the points of that node which are drawn: `count` is how many there are, of which up to
/// `capacity` are written. `points` may be null if that is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_chooser_get_points(
    chooser: MoteChooser,
    index: u32,
    points: *mut MoteNodePoint,
    point_size: u32,
    capacity: u32,
    count: *mut u32,
) -> MoteResult {
    call(|| {
        let (count, object) = (pointer::output(count, "count")?, chooser.get()?);
        let object = object.lock();
        let (WantedNode { node, count: wanted, .. }, source) = object.node(index)?;
        let shown = source.shown(node, *wanted);
        let describe = |&index: &usize| MoteNodePoint {
            position: (node.block.position(index) - node.block.cube_center()).as_vec3().into(),
            color: source.color(node, index).into(),
            normal: normal::decode(node.block.surfel(index).normal).into(),
            radius: node.block.surfel(index).radius(),
        };
        sized::fill(points, point_size, capacity, "points", shown.iter().map(describe))?;
        *count = shown.len() as u32;
        Ok(())
    })
}

/// Frees a chooser.
#[unsafe(no_mangle)]
pub extern "C" fn mote_chooser_destroy(chooser: MoteChooser) -> MoteResult {
    call(|| chooser.take().map(drop))
}
