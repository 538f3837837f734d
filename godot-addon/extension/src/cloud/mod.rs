//! `MoteCloud3D`: its properties here, and its methods by subject in the modules.
//!
//! Godot may call back into a node during almost any call on it. So methods take `Gd<Self>`, and
//! borrow the node only for moments.

mod bodies;
mod edits;
mod opening;
mod pieces;
mod placing;
mod queries;
mod saving;

pub use bodies::of_body;
pub use placing::{CASTS_SHADOW, Shown, show_all};
pub use queries::raycast_world;

use crate::roster::Roster;
use crate::{files, math, report, stage, world};
use godot::classes::notify::Node3DNotification;
use godot::classes::{FileAccess, IVisualInstance3D, RenderingServer, VisualInstance3D};
use godot::prelude::*;
use mote_runtime::scene::{Cloud, CloudId};
use parking_lot::Mutex;
use std::collections::BTreeMap;

static IN_WORLD: Roster<MoteCloud3D> = Roster::new();
/// The node of each open cloud and piece.
static NODES: Mutex<BTreeMap<CloudId, InstanceId>> = Mutex::new(BTreeMap::new());

/// A point cloud, or a piece of one, as an ordinary object in the scene.
///
/// It streams at any size, and can be lit, hit by rays, painted, erased, cut and thrown. The centre of the scan's bounds is the node's origin, and the scan's z is up. Arguments and results are in global space.
///
/// Methods with a [code]wait[/code] parameter may read the disk to give an exact answer. With [code]wait = false[/code] they never do.
/// ```gdscript
/// cloud.open("res://room.laz")
/// if not cloud.is_open():
///     await cloud.opened
/// cloud.make_static_body()
/// var hit: Dictionary = cloud.raycast(Vector3.ZERO, Vector3.LEFT)
/// var piece: MoteCloud3D = cloud.cut(MoteRegion.sphere(hit.position, 0.5))
/// piece.make_rigid_body().apply_impulse(Vector3.RIGHT * 4.0)
/// ```
#[derive(GodotClass)]
#[class(tool, init, base = VisualInstance3D)]
pub struct MoteCloud3D {
    base: Base<VisualInstance3D>,

    // Before `source`, so that a scene sets it first.
    /// How a scan that is not a [code].mote[/code] is converted, over what the Import dock says: [code]scale[/code], [code]up[/code] ("z" or "y"), [code]estimate_normals[/code], [code]compress[/code], [code]keep_attributes[/code], [code]layout[/code] ("layered" or "leaves"), [code]depth[/code], [code]subsets[/code], [code]memory_mb[/code], [code]salvage[/code], [code]columns[/code], [code]separator[/code], [code]decimal_mark[/code] and [code]color_depth[/code]. Set it before opening.
    #[export_group(name = "Scan")]
    #[export]
    import_options: VarDictionary,
    /// The scan's file. Setting it calls [method open].
    #[export(file = "*.mote,*.las,*.laz,*.e57,*.ply,*.pcd,*.pts,*.ptx,*.xyz,*.txt,*.csv,*.asc")]
    #[var(set = set_source)]
    source: GString,

    /// Whether the scene's lights and shadows apply. Otherwise the scan shows its own colours.
    #[export_group(name = "Look")]
    #[export]
    lit: bool,
    /// When the cloud casts shadows: one of the [code]SHADOW_[/code] constants.
    #[export(enum = (WhenLit = 0, Always = 1, Never = 2))]
    shadow_mode: i32,
    /// Multiplies the size that closes the gaps between points. 0 draws single pixels.
    #[export(range = (0.0, 8.0, 0.01, or_greater))]
    #[init(val = 1.0)]
    point_size: f32,
    /// Where colour comes from: one of the [code]COLOR_[/code] constants. Paint covers all of them.
    #[export(enum = (Rgb = 0, Intensity = 1, Height = 2, Class = 3, Normal = 4))]
    color_by: i32,
    /// Points of these classes are neither drawn nor found by rays and queries.
    #[export_group(name = "Filter")]
    #[export]
    hidden_classes: PackedInt32Array,
    /// Skips points whose stored normal faces away.
    #[export]
    cull_by_normal: bool,
    /// Whether strays, the points that hang alone off every surface, are drawn, found and collided with.
    #[export]
    show_strays: bool,

    // What a saved scene keeps, under names that are not for scripts.
    #[var(rename = _edits, get = _get_edits, set = _set_edits, usage_flags = [STORAGE])]
    saved_edits: PackedByteArray,
    // For a piece, the cloud whose edits hold it, and its place among that cloud's pieces, from 1.
    #[var(rename = _piece_of, get = _get_piece_of, set = _set_piece_of, usage_flags = [STORAGE])]
    saved_origin: NodePath,
    #[var(rename = _piece_index, get = _get_piece_index, set = _set_piece_index, usage_flags = [STORAGE])]
    saved_index: i32,

    id: Option<CloudId>,
    conversion: Option<opening::Conversion>,
    error: GString,
    is_piece: bool,
    /// The pieces of `saved_edits`, until their nodes have had a frame to claim them.
    restored: Vec<CloudId>,
    /// The scenario's id, while the node is in a world.
    space: Option<u64>,
    has_left_world: bool,
    undone: Option<pieces::Undone>,
    hulls: Option<bodies::PendingHulls>,
}

#[godot_api]
impl MoteCloud3D {
    /// The scan's colour; without one, intensity; without that, height.
    #[constant]
    const COLOR_RGB: i32 = 0;
    /// Return strength, as grey.
    #[constant]
    const COLOR_INTENSITY: i32 = 1;
    /// Height, from blue to red.
    #[constant]
    const COLOR_HEIGHT: i32 = 2;
    /// Class.
    #[constant]
    const COLOR_CLASS: i32 = 3;
    /// The surface's direction.
    #[constant]
    const COLOR_NORMAL: i32 = 4;
    /// Casts shadows while [member lit] is true.
    #[constant]
    const SHADOW_WHEN_LIT: i32 = 0;
    /// Always casts shadows.
    #[constant]
    const SHADOW_ALWAYS: i32 = 1;
    /// Casts no shadows.
    #[constant]
    const SHADOW_NEVER: i32 = 2;

    /// Emitted at the end of the frame in which a scan became usable.
    #[signal]
    fn opened();

    /// Emitted when a scan cannot be opened or converted, or a part of it cannot be read.
    #[signal]
    fn failed(message: GString);

    #[func]
    fn set_source(&mut self, source: GString) {
        if source.is_empty() {
            self.close();
        } else if source != self.source {
            self.open(source.clone());
            // A scene keeps naming a file that is missing for now.
            self.source = source;
        }
    }

    #[func]
    fn _get_edits(&self) -> PackedByteArray {
        report::or_empty(|| self.edits_for_scene())
    }

    #[func]
    fn _set_edits(&mut self, bytes: PackedByteArray) {
        self.saved_edits = bytes;
        self.restore_edits();
    }

    #[func]
    fn _get_piece_of(&self) -> NodePath {
        self.place_in_family().map_or_else(|| self.saved_origin.clone(), |place| place.0)
    }

    #[func]
    fn _set_piece_of(&mut self, cloud: NodePath) {
        self.saved_origin = cloud;
    }

    #[func]
    fn _set_piece_index(&mut self, index: i32) {
        self.saved_index = index;
    }

    #[func]
    fn _get_piece_index(&self) -> i32 {
        self.place_in_family().map_or(self.saved_index, |place| place.1)
    }
}

#[godot_api]
impl IVisualInstance3D for MoteCloud3D {
    fn on_notification(&mut self, what: Node3DNotification) {
        match what {
            Node3DNotification::ENTER_WORLD => {
                let world = self.base().get_world_3d();
                self.space = world.map(|world| world.get_scenario().to_u64());
                self.has_left_world = false;
                IN_WORLD.add(self.base().instance_id());
                stage::start();
            }
            Node3DNotification::EXIT_WORLD => {
                (self.space, self.has_left_world) = (None, true);
                IN_WORLD.remove(self.base().instance_id());
                self.withdraw();
            }
            _ => {}
        }
    }

    fn get_aabb(&self) -> Aabb {
        let of_cloud = |cloud: &Cloud| match self.show_strays {
            true => cloud.local_bounds(),
            false => cloud.local_bounds_without_strays(),
        };
        let bounds = |id| world::with_scene(|scene| scene.cloud(id).map(of_cloud)).ok();
        self.id.and_then(bounds).map(math::aabb).unwrap_or_default()
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let has_scan = self.has_points() || self.conversion.is_some();
        let is_piece = self.is_piece || self.saved_index > 0;
        let has_compute = RenderingServer::singleton().get_rendering_device().is_some();
        let is_flat = self.base().get_basis().determinant().abs() < 1e-20;
        let warnings = [
            (!self.error.is_empty(), &*self.error.to_string()),
            (
                !has_scan && !is_piece && self.source.is_empty(),
                "Choose a scan in Source, or drag one into the scene.",
            ),
            (
                !has_scan && is_piece,
                "The cloud that this piece was cut from is missing, or has changed.",
            ),
            (
                !self.import_options.is_empty()
                    && FileAccess::file_exists(&format!(
                        "{}.import",
                        files::canonical(&self.source)
                    )),
                "An exported game converts this scan as the Import dock says. Set its options there, not in Import Options.",
            ),
            (is_flat, "A cloud with a scale of zero is not drawn."),
            (
                self.lit && !has_compute && has_scan && !self.has_normals(),
                "The Compatibility renderer lights a scan flatly unless it has normals. Turn on Estimate Normals in the Import dock.",
            ),
        ];
        warnings.into_iter().filter(|warning| warning.0).map(|warning| warning.1.into()).collect()
    }
}

impl MoteCloud3D {
    /// The node of an open cloud or piece.
    pub fn of(id: CloudId) -> Option<Gd<Self>> {
        let node = *NODES.lock().get(&id)?;
        Gd::try_from_instance_id(node).ok()
    }

    fn adopt(&mut self, id: CloudId) {
        self.id = Some(id);
        NODES.lock().insert(id, self.base().instance_id());
        self.withdraw();
    }

    fn release(&mut self) {
        if let Some(id) = self.id.take() {
            NODES.lock().remove(&id);
            // Its id is stale if an edit has replaced the step that made it.
            let _ = world::with_scene(|scene| {
                let unclaimed = self.restored.drain(..).filter(|id| !NODES.lock().contains_key(id));
                unclaimed.for_each(|piece| _ = scene.remove(piece));
                scene.remove(id)
            });
        }
    }

    fn has_points(&self) -> bool {
        self.id.is_some_and(|id| world::with_scene(|scene| scene.cloud(id).map(drop)).is_ok())
    }

    fn has_normals(&self) -> bool {
        let has = |id| world::with_scene(|scene| Ok(scene.cloud(id)?.info().attributes.normal));
        self.id.is_some_and(|id| has(id) == Ok(true))
    }
}

impl Drop for MoteCloud3D {
    fn drop(&mut self) {
        self.release();
    }
}

/// Takes in what has finished in the background. Called once a frame, with or without a screen.
pub fn poll_all() {
    for cloud in IN_WORLD.nodes() {
        MoteCloud3D::poll(&cloud);
        MoteCloud3D::poll_hulls(&cloud);
    }
    IN_WORLD.nodes().for_each(|mut cloud| cloud.bind_mut().drop_unclaimed());
    opening::poll_outside_tree();
    if !NODES.lock().is_empty() {
        for (id, error) in world::with_scene(|scene| Ok(scene.take_failures())).unwrap_or_default()
        {
            MoteCloud3D::of(id).map(|mut cloud| cloud.bind_mut().fail(&error));
        }
    }
}

/// Whether every cloud in a world has been drawn as it is now, with all its points.
pub fn are_all_settled() -> bool {
    IN_WORLD.nodes().all(|cloud| cloud.bind().id.is_none() || MoteCloud3D::is_settled(cloud))
}

/// Stops the thread that makes hulls.
pub use bodies::shut_down;
