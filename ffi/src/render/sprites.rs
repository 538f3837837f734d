//! Points as small quads in a host's own render pass, and as triangles in its shadow maps.

use super::MoteFrameStats;
use super::view::{MoteView, read_view};
use crate::geometry::{MoteBounds, MoteTransform};
use crate::support::prelude::*;
use crate::world::cloud::MoteCloud;
use crate::world::{MoteWorld, WorldObject};
use mote_runtime::render::Shading;
use mote_runtime::sprites::{self, Frame, Purpose, SheetChanges, Sprites};
use parking_lot::Mutex;
use std::ffi::CString;
use std::sync::{Arc, LazyLock};

/// The most points in one draw of sprites. Their vertices can be numbered in 16 bits.
pub const MOTE_MOST_SPRITES_A_DRAW: u32 = 16384;
const _: () = assert!(MOTE_MOST_SPRITES_A_DRAW == sprites::MOST_POINTS_A_DRAW);

/// Packs a world's points into textures, called sheets, and lists the draws that show them in your
/// own render pass or shadow maps. All its views share the sheets.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct MoteSprites {
    pub id: u64,
}

pub(crate) struct SpritesObject {
    owner: Arc<WorldObject>,
    sprites: Sprites,
    /// What the last update was for, and what it left for the host to do.
    last: Option<(u64, Purpose)>,
    changes: SheetChanges,
}

impl Handle for MoteSprites {
    type Object = Mutex<SpritesObject>;
    const KIND: &'static str = "set of sprites";

    fn id(self) -> u64 {
        self.id
    }
}

impl SpritesObject {
    fn frame(&self) -> Result<&Frame> {
        let frame = self.last.and_then(|(id, purpose)| self.sprites.frame(id, purpose));
        frame.ok_or_else(|| Error::invalid("there is no frame", "Call mote_sprites_update first"))
    }
}

fn item<'a, T>(items: &'a [T], index: u32, name: &str) -> Result<&'a T> {
    let missing =
        || Error::invalid(format!("there is no {name} {index}"), "Give less than the count");
    items.get(index as usize).ok_or_else(missing)
}

/// What points are drawn for.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteSpritePurpose {
    /// To be seen: four vertices a point, with the indices of `mote_sprite_indices`.
    Points = 0,
    /// To cast shadows: three vertices a point, with no indices. They are a coarse copy of the
    /// clouds that have `casts_shadows`, all around the camera.
    Shadows = 1,
}

const PURPOSES: Choices<MoteSpritePurpose, Purpose> =
    &[(MoteSpritePurpose::Points, Purpose::Points), (MoteSpritePurpose::Shadows, Purpose::Shadows)];

/// What an update leaves for you to do: make the new sheets, free the old, and issue the draws.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteSpriteFrame {
    pub new_sheet_count: u32,
    pub freed_sheet_count: u32,
    pub cloud_count: u32,
    pub draw_count: u32,
    /// The ids of the sheets that nothing draws any more.
    pub freed_sheets: *const u64,
}

/// A texture to make, with four 32-bit floats a texel. It never changes.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteSheet {
    /// Never zero.
    pub id: u64,
    pub width: u32,
    pub height: u32,
    /// In rows from the first.
    pub texels: *const f32,
}

/// What the draws of one cloud share.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteSpriteCloud {
    pub cloud: MoteCloud,
    /// The sheet that `mote_palette_texel` reads, or zero if it will read none.
    pub palette: u64,
    pub layers: u32,
    /// Whether your lights apply.
    pub lit: MoteBool,
    /// Whether its colours hold their light already, so that the sun only casts shadows on it.
    pub baked_light: MoteBool,
    /// Whether the fragment shader must call `mote_keeps_fragment`.
    pub discards: MoteBool,
    /// The shader's `mote_cloud` and `mote_effects`, with four floats a row.
    pub rows: *const f32,
    pub effect_rows: *const f32,
    pub row_count: u32,
    pub effect_row_count: u32,
}

/// One draw call. It needs no vertex buffer.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteSpriteDraw {
    /// The sheet that `mote_point_texel` reads.
    pub sheet: u64,
    /// For `mote_sprites_get_cloud`.
    pub cloud_index: u32,
    pub points: u32,
    /// From the node's space to the world.
    pub transform: MoteTransform,
    /// Holds all that is drawn, in the world.
    pub bounds: MoteBounds,
    /// The shader's `mote_node`, with four floats a row.
    pub rows: *const f32,
    pub row_count: u32,
    /// Zero.
    pub reserved: u32,
}

/// The GLSL functions that turn a vertex's number into its place and colour. The comment at the top
/// of their second half says what to declare before them. The text lives as long as the library.
#[unsafe(no_mangle)]
pub extern "C" fn mote_sprite_shader() -> *const c_char {
    static TEXT: LazyLock<CString> = LazyLock::new(|| text::to_c(sprites::SHADER));
    TEXT.as_ptr()
}

/// Writes as many of the quads' indices as fit: six for each of `MOTE_MOST_SPRITES_A_DRAW` points.
/// Every draw of points uses the start of this one list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_sprite_indices(indices: *mut u16, capacity: u32) -> MoteResult {
    let all = || sprites::quad_indices(MOTE_MOST_SPRITES_A_DRAW).collect::<Vec<_>>();
    call(|| pointer::fill(indices, capacity.into(), "indices", &all()))
}

/// Makes a set of sprites for a world. You have none of its sheets yet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_sprites_create(
    world: MoteWorld,
    sprites: *mut MoteSprites,
) -> MoteResult {
    call(|| {
        let made = pointer::output(sprites, "sprites")?;
        let owner = world.get()?;
        let sprites = Sprites::new(&owner.world);
        let changes = SheetChanges::default();
        made.id = handle::insert(Mutex::new(SpritesObject { owner, sprites, last: None, changes }));
        Ok(())
    })
}

/// Chooses what a view draws now, by the world's settings. It waits neither for the disk nor for
/// packing. All pointers in the frame, and in what it leads to, hold until the next update or
/// `mote_sprites_forget_view`. `stats` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_sprites_update(
    sprites: MoteSprites,
    view: *const MoteView,
    purpose: MaybeUninit<MoteSpritePurpose>,
    frame: *mut MoteSpriteFrame,
    frame_size: u32,
    stats: *mut MoteFrameStats,
    stats_size: u32,
) -> MoteResult {
    call(|| {
        let frame_output = Output::new(frame, frame_size, "frame")?;
        let stats_output = Output::optional(stats, stats_size, "stats")?;
        let purpose = choice::read(purpose, PURPOSES, "purpose")?;
        let (id, view, _) = read_view(view)?;
        let object = sprites.get()?;
        let object = &mut *object.lock();
        let settings = object.owner.world.lock().settings().clone();
        object.last = None;
        object.sprites.update(id, purpose, &[view], &settings)?;
        object.last = Some((id, purpose));
        object.changes = object.sprites.take_changes();
        let frame = object.frame()?;
        frame_output.set(MoteSpriteFrame {
            new_sheet_count: object.changes.made.len() as u32,
            freed_sheet_count: object.changes.freed.len() as u32,
            cloud_count: frame.clouds.len() as u32,
            draw_count: frame.draws.len() as u32,
            freed_sheets: object.changes.freed.as_ptr(),
        });
        stats_output.set(frame.stats.into());
        Ok(())
    })
}

/// Gives one of the new sheets of the last update.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_sprites_get_sheet(
    sprites: MoteSprites,
    index: u32,
    sheet: *mut MoteSheet,
    sheet_size: u32,
) -> MoteResult {
    call(|| {
        let output = Output::new(sheet, sheet_size, "sheet")?;
        let object = sprites.get()?;
        let object = object.lock();
        let (id, texels) = item(&object.changes.made, index, "new sheet")?;
        output.set(MoteSheet {
            id: *id,
            width: texels.size.x,
            height: texels.size.y,
            texels: texels.values.as_flattened().as_ptr(),
        });
        Ok(())
    })
}

/// Describes one of the clouds of the last update.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_sprites_get_cloud(
    sprites: MoteSprites,
    index: u32,
    cloud: *mut MoteSpriteCloud,
    cloud_size: u32,
) -> MoteResult {
    call(|| {
        let output = Output::new(cloud, cloud_size, "cloud")?;
        let object = sprites.get()?;
        let object = object.lock();
        let entry = item(&object.frame()?.clouds, index, "cloud")?;
        output.set(MoteSpriteCloud {
            cloud: object.owner.handle_of(&object.owner.world.lock(), entry.id),
            palette: entry.palette.unwrap_or(0),
            layers: entry.layers,
            lit: (entry.shading != Shading::Unlit).into(),
            baked_light: matches!(entry.shading, Shading::Baked { .. }).into(),
            discards: entry.discards.into(),
            rows: entry.rows.as_flattened().as_ptr(),
            effect_rows: entry.effect_rows.as_flattened().as_ptr(),
            row_count: entry.rows.len() as u32,
            effect_row_count: entry.effect_rows.len() as u32,
        });
        Ok(())
    })
}

/// Describes one of the draws of the last update.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_sprites_get_draw(
    sprites: MoteSprites,
    index: u32,
    draw: *mut MoteSpriteDraw,
    draw_size: u32,
) -> MoteResult {
    call(|| {
        let output = Output::new(draw, draw_size, "draw")?;
        let object = sprites.get()?;
        let object = object.lock();
        let draw = item(&object.frame()?.draws, index, "draw")?;
        output.set(MoteSpriteDraw {
            sheet: draw.sheet,
            cloud_index: draw.cloud as u32,
            points: draw.points,
            transform: draw.transform.into(),
            bounds: draw.bounds.transformed(&draw.transform).into(),
            rows: draw.rows.as_flattened().as_ptr(),
            row_count: draw.rows.len() as u32,
            reserved: 0,
        });
        Ok(())
    })
}

/// Forgets what a view drew for a purpose, so that no cloud waits for it to settle. The next update
/// names the sheets that this frees.
#[unsafe(no_mangle)]
pub extern "C" fn mote_sprites_forget_view(
    sprites: MoteSprites,
    view_id: u64,
    purpose: MaybeUninit<MoteSpritePurpose>,
) -> MoteResult {
    call(|| {
        let purpose = choice::read(purpose, PURPOSES, "purpose")?;
        sprites.get()?.lock().sprites.forget(view_id, purpose);
        Ok(())
    })
}

/// Frees a set of sprites. Free all its sheets too.
#[unsafe(no_mangle)]
pub extern "C" fn mote_sprites_destroy(sprites: MoteSprites) -> MoteResult {
    call(|| sprites.take().map(drop))
}
