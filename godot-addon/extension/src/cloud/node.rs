//! `MoteCloud3D`'s properties and signals. Its state is in the lifecycle.

use crate::physics::rigid_body;
use crate::roster::Roster;
use crate::{driver, files, math, report, world};
use godot::classes::node::ProcessMode;
use godot::classes::notify::Node3DNotification;
use godot::classes::{
    Engine, FileAccess, Gradient, IVisualInstance3D, RenderingServer, ShaderMaterial,
    VisualInstance3D,
};
use godot::prelude::*;
use mote_runtime::lifecycle::{Body, Key, State, Status};
use mote_runtime::scene::{Cloud, CloudId};
use std::cell::Cell;

pub static IN_WORLD: Roster<MoteCloud3D> = Roster::new();

/// Where a node is, as to Godot's worlds.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Residence {
    /// It has never been in one. It can be queried, as a scene is while it is put together.
    #[default]
    None,
    /// In the scenario of this id.
    In(u64),
    Left,
}

/// What is known of where a node's import options came from.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Provenance {
    #[default]
    Unknown,
    /// `source` is set, and is opened once that is known.
    Awaited,
    /// They mean what they say.
    Current,
}

/// What a saved scene or `duplicate()` gave a piece's node, until that has its points.
#[derive(Clone, Default)]
pub struct SavedPiece {
    /// The cloud whose edits hold the piece, and its place among that cloud's pieces, from 1.
    pub of: NodePath,
    pub index: i32,
    /// For when that cloud is not there: the piece's own `source`, `import_options` and `edits`.
    pub alone: VarDictionary,
}

/// What to give back to a piece when its making is redone.
pub struct Undone {
    pub node: Gd<Node3D>,
    pub visible: bool,
    pub process_mode: ProcessMode,
}

/// A point cloud, or a piece of one, as an ordinary object in the scene.
///
/// It streams at any size, and can be lit, hit by rays, painted, erased, cut and thrown. The scan's centre is the node's origin, unless the import chose its floor, and the scan's z is up. Arguments and results are in global space.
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

    // These two are before `source`, so that a scene sets them first.
    #[var(get = _get_options_version, set = _set_options_version, usage_flags = [STORAGE])]
    _options_version: PhantomVar<i32>,
    /// How a scan that is not a [code].mote[/code] is converted, over what the Import dock says: [code]scale[/code], [code]declared_units[/code], [code]up[/code] ("z", "y", "-y" or "-z"), [code]origin[/code] ("center", "floor" or "bounds"), [code]estimate_normals[/code], [code]compress[/code], [code]mend[/code], [code]keep_attributes[/code], [code]layout[/code] ("layered" or "leaves"), [code]depth[/code], [code]subsets[/code], [code]memory_mb[/code], [code]salvage[/code], [code]columns[/code], [code]separator[/code], [code]decimal_mark[/code] and [code]color_depth[/code]. Set it before opening.
    #[export_group(name = "Scan")]
    #[export]
    pub(super) import_options: VarDictionary,
    /// The scan's file. Setting it calls [method open].
    #[export(
        file = "*.mote,*.las,*.laz,*.e57,*.ply,*.pcd,*.spz,*.pts,*.ptx,*.xyz,*.txt,*.csv,*.asc,*.bin"
    )]
    #[var(set = set_source)]
    pub(super) source: GString,

    /// Whether the scene's lights and shadows apply. Otherwise the scan shows its own colours.
    #[export_group(name = "Look")]
    #[export]
    pub(super) lit: bool,
    /// When the cloud casts shadows: one of the [code]SHADOW_[/code] constants.
    #[export(enum = (WhenLit = 0, Always = 1, Never = 2))]
    pub(super) shadow_mode: i32,
    /// Multiplies the size that closes the gaps between points. 0 draws single pixels.
    #[export(range = (0.0, 8.0, 0.01, or_greater))]
    #[init(val = 1.0)]
    pub(super) point_size: f32,
    /// Where colour comes from: one of the [code]COLOR_[/code] constants. Paint covers all of them.
    #[export(enum = (Rgb = 0, Intensity = 1, Height = 2, Class = 3, Normal = 4))]
    pub(super) color_by: i32,
    /// The colours of heights, intensities or classes, from the low end of [member color_range] to the high end.
    #[export]
    pub(super) color_ramp: Option<Gd<Gradient>>,
    /// The values at the two ends of the ramp: metres above the origin of the whole scan, intensities from 0 to 65,535, or classes. If they are equal, the range fits the scan, or is classes 0 to 18.
    #[export]
    pub(super) color_range: Vector2,
    /// The scan's colours hold its light already. Directional lights only cast shadows on it, and other lights brighten it. This takes the place of [member lit].
    #[export]
    pub(super) baked_light: bool,
    /// The share of [member baked_light] that a shadow takes away.
    #[export(range = (0.0, 1.0, 0.001))]
    #[init(val = 0.7)]
    pub(super) shadow_darkness: f32,
    /// Draws the cloud with a shader of your own, which includes [code]res://addons/mote/shaders/cloud.gdshaderinc[/code].
    #[export]
    pub(super) material_override: Option<Gd<ShaderMaterial>>,
    /// Multiplies the cloud's colours. Its alpha multiplies [member opacity].
    #[export_group(name = "Color")]
    #[export]
    #[init(val = Color::WHITE)]
    pub(super) tint: Color,
    /// Light that the cloud gives off, whatever lights it.
    #[export(color_no_alpha)]
    #[init(val = Color::BLACK)]
    pub(super) emission: Color,
    /// Multiplies [member emission].
    #[export(range = (0.0, 16.0, 0.01, or_greater))]
    #[init(val = 1.0)]
    pub(super) emission_energy: f32,
    /// Each step of 1 doubles the brightness.
    #[export(range = (-4.0, 4.0, 0.01, or_greater, or_less))]
    pub(super) exposure: f32,
    /// 1 changes nothing, and 0 leaves middle grey.
    #[export(range = (0.0, 4.0, 0.01))]
    #[init(val = 1.0)]
    pub(super) contrast: f32,
    /// 1 changes nothing, and 0 leaves greys.
    #[export(range = (0.0, 4.0, 0.01))]
    #[init(val = 1.0)]
    pub(super) saturation: f32,
    /// Below 1, meshes and opaque clouds show through the cloud.
    #[export(range = (0.0, 1.0, 0.001))]
    #[init(val = 1.0)]
    pub(super) opacity: f32,
    /// Takes the cloud away in patches: 0 is whole, and 1 is gone. Rays and bodies still meet it.
    #[export_group(name = "Dissolve")]
    #[export(range = (0.0, 1.0, 0.001))]
    pub(super) dissolve: f32,
    /// Whether [member dissolve] spreads from [member dissolve_origin], behind a glowing rim. Otherwise it is even.
    #[export]
    pub(super) dissolve_spreads: bool,
    /// Where it spreads from, in local space.
    #[export]
    pub(super) dissolve_origin: Vector3,
    /// The size of its patches, or 0 for one that suits the cloud.
    #[export(range = (0.0, 10.0, 0.001, or_greater, suffix = "m"))]
    pub(super) dissolve_grain: f32,
    /// The light that the rim gives off.
    #[export(color_no_alpha)]
    #[init(val = Color::from_rgb(1.0, 0.485, 0.172))]
    pub(super) dissolve_rim_color: Color,
    /// Multiplies [member dissolve_rim_color].
    #[export(range = (0.0, 16.0, 0.01, or_greater))]
    #[init(val = 4.0)]
    pub(super) dissolve_rim_energy: f32,
    /// The width of the rim, or 0 for one that suits the grain.
    #[export(range = (0.0, 10.0, 0.001, or_greater, suffix = "m"))]
    pub(super) dissolve_rim_width: f32,
    /// How far the highest points swing each way, in local space. The lowest stay.
    #[export_group(name = "Sway")]
    #[export]
    pub(super) sway: Vector3,
    /// Swings a second.
    #[export(range = (0.0, 10.0, 0.01, or_greater, or_less, suffix = "Hz"))]
    #[init(val = 0.5)]
    pub(super) sway_frequency: f32,
    /// The distance between gusts, or 0 for the whole cloud to swing at once.
    #[export(range = (0.0, 10.0, 0.001, or_greater, suffix = "m"))]
    pub(super) sway_wavelength: f32,
    /// Added to the swings so far. At 0.25 the cloud leans by [member sway].
    #[export(range = (0.0, 1.0, 0.001, or_greater, or_less))]
    pub(super) sway_phase: f32,
    /// How far a crest of the rings around [member ripple_origin] moves the points, in local space.
    #[export_group(name = "Ripple")]
    #[export]
    pub(super) ripple: Vector3,
    /// Where the rings start, in local space.
    #[export]
    pub(super) ripple_origin: Vector3,
    /// The distance between crests.
    #[export(range = (0.0, 10.0, 0.001, or_greater, suffix = "m"))]
    #[init(val = 1.0)]
    pub(super) ripple_wavelength: f32,
    /// Crests a second.
    #[export(range = (0.0, 10.0, 0.01, or_greater, or_less, suffix = "Hz"))]
    #[init(val = 1.0)]
    pub(super) ripple_frequency: f32,
    /// The distance at which the rings have died away, or 0 for none.
    #[export(range = (0.0, 10.0, 0.001, or_greater, suffix = "m"))]
    pub(super) ripple_radius: f32,
    /// Added to the crests so far.
    #[export(range = (0.0, 1.0, 0.001, or_greater, or_less))]
    pub(super) ripple_phase: f32,
    /// How far the fastest points have flown from [member burst_origin].
    #[export_group(name = "Burst")]
    #[export(range = (0.0, 10.0, 0.001, or_greater, suffix = "m"))]
    pub(super) burst: f32,
    /// What the points fly away from, in local space.
    #[export]
    pub(super) burst_origin: Vector3,
    /// Only points this close to [member burst_origin] fly. With 0, all do.
    #[export(range = (0.0, 10.0, 0.001, or_greater, suffix = "m"))]
    pub(super) burst_radius: f32,
    /// Points of these classes are neither drawn, found by rays and queries, nor collided with.
    #[export_group(name = "Filter")]
    #[export]
    #[var(set = set_hidden_classes)]
    pub(super) hidden_classes: PackedInt32Array,
    /// Skips points whose stored normal faces away.
    #[export]
    pub(super) cull_by_normal: bool,
    /// Whether strays, the points that hang alone off every surface, are drawn, found and collided with.
    #[export]
    #[var(set = set_show_strays)]
    pub(super) show_strays: bool,
    /// Above zero, [method make_rigid_body] gives the body the mass of its volume at this many kilograms a cubic metre, and keeps that up to date. Wood has about 600, and stone 2,500. Pieces inherit it.
    #[export_group(name = "Physics")]
    #[export(range = (0.0, 20000.0, 1.0, or_greater, suffix = "kg/m³"))]
    #[var(set = set_mass_density)]
    pub(super) mass_density: f64,

    // What a saved scene keeps, under names that are not for scripts.
    #[var(get = _get_edits, set = _set_edits, usage_flags = [STORAGE])]
    _edits: PhantomVar<PackedByteArray>,
    #[var(get = _get_piece_of, set = _set_piece_of, usage_flags = [STORAGE])]
    _piece_of: PhantomVar<NodePath>,
    #[var(get = _get_piece_index, set = _set_piece_index, usage_flags = [STORAGE])]
    _piece_index: PhantomVar<i32>,
    #[var(get = _get_piece_alone, set = _set_piece_alone, usage_flags = [STORAGE])]
    _piece_alone: PhantomVar<VarDictionary>,

    pub(super) provenance: Provenance,
    pub(super) saved: SavedPiece,
    pub(super) residence: Residence,
    /// The transform that the world has.
    pub(super) sent: Cell<Transform3D>,
    /// The rigid body that it is in.
    carrier: Option<Key>,
    pub(super) undone: Option<Undone>,
    /// What the last search that was waited for said.
    pub(super) no_object: Option<mote_runtime::scene::NoObject>,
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
    /// Casts shadows while [member lit] is true and [member baked_light] is not.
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

    /// Emitted on the first cloud of a family for each edit, cut, undo and redo of it or its pieces. [method apply_change] repeats [param change] on another machine.
    #[signal]
    fn edited(change: PackedByteArray);

    #[func]
    fn set_hidden_classes(&mut self, classes: PackedInt32Array) {
        self.hidden_classes = classes;
        self.note_change();
    }

    #[func]
    fn set_show_strays(&mut self, shows: bool) {
        self.show_strays = shows;
        self.note_change();
    }

    #[func]
    fn set_mass_density(&mut self, density: f64) {
        self.mass_density = density;
        if self.carrier.is_some() {
            self.follow_carrier();
        }
    }

    #[func]
    fn set_source(&mut self, source: GString) {
        if source.is_empty() {
            self.close();
        } else if source != self.source && !self.await_provenance(&source) {
            self.open(source.clone());
            // A scene keeps naming a file that is missing for now.
            self.source = source;
        }
    }

    // Zero with no scan, so that any other value differs from the default and is saved.
    #[func]
    fn _get_options_version(&self) -> i32 {
        i32::from(!self.source.is_empty())
    }

    #[func]
    fn _set_options_version(&mut self, version: i32) {
        if version > 0 && self.provenance == Provenance::Unknown {
            self.provenance = Provenance::Current;
        }
    }

    #[func]
    fn _get_edits(&self) -> PackedByteArray {
        let Some(life) = world::if_started() else { return PackedByteArray::new() };
        report::or_empty(|| life.stored_edits(self.key())).into()
    }

    #[func]
    fn _set_edits(&mut self, bytes: PackedByteArray) {
        report::or_empty(|| {
            world::lifecycle().map(|life| life.store_edits(self.key(), bytes.to_vec()))
        });
    }

    #[func]
    fn _get_piece_of(&self) -> NodePath {
        self.place_in_family().map_or_else(|| self.saved.of.clone(), |place| place.0)
    }

    #[func]
    fn _set_piece_of(&mut self, cloud: NodePath) {
        self.saved.of = cloud;
    }

    #[func]
    fn _get_piece_index(&self) -> i32 {
        self.place_in_family().map_or(self.saved.index, |place| place.1)
    }

    #[func]
    fn _set_piece_index(&mut self, index: i32) {
        self.saved.index = index;
    }

    #[func]
    fn _get_piece_alone(&self) -> VarDictionary {
        self.piece_alone().unwrap_or_else(|| self.saved.alone.clone())
    }

    #[func]
    fn _set_piece_alone(&mut self, alone: VarDictionary) {
        self.saved.alone = alone;
    }
}

#[godot_api]
impl IVisualInstance3D for MoteCloud3D {
    fn on_notification(&mut self, what: Node3DNotification) {
        match what {
            Node3DNotification::PARENTED => self.open_awaited_under_parent(),
            Node3DNotification::SCENE_INSTANTIATED => self.open_awaited(true),
            Node3DNotification::ENTER_WORLD => {
                self._open_awaited();
                let world = self.base().get_world_3d();
                self.residence = Residence::In(world.map_or(0, |it| it.get_scenario().to_u64()));
                IN_WORLD.add(self.base().instance_id());
                driver::start();
                self.claim_saved_piece();
                self.take_points();
                self.follow_carrier();
            }
            Node3DNotification::EXIT_WORLD => {
                self.residence = Residence::Left;
                IN_WORLD.remove(self.base().instance_id());
                self.withdraw();
            }
            Node3DNotification::LOCAL_TRANSFORM_CHANGED => self.follow_own_move(),
            Node3DNotification::TRANSFORM_CHANGED | Node3DNotification::VISIBILITY_CHANGED => {
                self.note_change();
            }
            Node3DNotification::PREDELETE => {
                self.forget_place();
                if let Some(life) = world::if_started() {
                    self.carrier.into_iter().chain([self.key()]).for_each(|key| life.free(key));
                }
            }
            _ => {}
        }
    }

    fn get_aabb(&self) -> Aabb {
        let of_cloud = |cloud: &Cloud| match self.show_strays {
            true => cloud.local_bounds(),
            false => cloud.local_bulk(),
        };
        let bounds = |id| world::with_scene(|scene| scene.cloud(id).map(of_cloud)).ok();
        self.id().and_then(bounds).map(math::aabb).unwrap_or_default()
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let status = self.status();
        let has_scan = status.state != State::Closed;
        let is_piece = status.is_piece || self.saved.index > 0;
        let error = status.error.map(|error| error.to_string());
        let has_compute = RenderingServer::singleton().get_rendering_device().is_some();
        let is_flat = self.base().get_basis().determinant().abs() < 1e-20;
        let warnings = [
            (error.is_some(), error.as_deref().unwrap_or_default()),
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
            (
                self.material_lacks_include(),
                "The shader of Material Override draws nothing unless it includes res://addons/mote/shaders/cloud.gdshaderinc.",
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
        world::node(world::if_started()?.key_of(id)?)
    }

    /// The cloud of a node, if it has points. This does not borrow the node, so any thread may ask.
    pub fn id_of(this: &Gd<Self>) -> Option<CloudId> {
        world::if_started()?.state(world::key(this)).cloud()
    }

    pub(super) fn key(&self) -> Key {
        world::key(&self.to_gd())
    }

    pub(super) fn id(&self) -> Option<CloudId> {
        Self::id_of(&self.to_gd())
    }

    pub(super) fn status(&self) -> Status {
        world::if_started().map(|life| life.status(self.key())).unwrap_or_default()
    }

    fn has_normals(&self) -> bool {
        let has = |id| world::with_scene(|scene| Ok(scene.cloud(id)?.info().attributes.normal));
        self.id().is_some_and(|id| has(id) == Ok(true))
    }

    /// Tells the lifecycle of the rigid body that the node is in, if any.
    pub(super) fn follow_carrier(&mut self) -> Option<()> {
        let body = rigid_body::carrier_of(&self.base());
        let earlier = std::mem::replace(&mut self.carrier, body.as_ref().map(world::key));
        if let Some(earlier) = earlier.filter(|&earlier| Some(earlier) != self.carrier) {
            world::if_started()?.free(earlier);
        }
        let body = body?;
        rigid_body::watch(&body);
        let options = rigid_body::options(&body, self.mass_density);
        world::lifecycle().ok()?.set_body(self.carrier?, self.key(), Body::Rigid(options));
        Some(())
    }

    pub(super) fn is_in_editor() -> bool {
        Engine::singleton().is_editor_hint()
    }

    pub(super) fn refresh_editor(&mut self) {
        if Self::is_in_editor() {
            self.base_mut().call_deferred("update_configuration_warnings", &[]);
            self.base_mut().call_deferred("update_gizmos", &[]);
        }
    }
}
