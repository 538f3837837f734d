//! Capture nodes: pieces cut or copied from a cloud.

use super::events;
use super::node::MoteCloud3D;
use super::piece_node;
use crate::region::{self, Covered, MoteRegion};
use crate::{files, math, report, world};
use godot::prelude::*;
use mote_runtime::scene::{CaptureMode, ClassSet, Pick, Request};
use mote_runtime::{Result, World};

fn boxed(aabb: Aabb) -> Result<Covered> {
    Ok((Pick::Shape(region::aligned_box(aabb)), ClassSet::ALL))
}

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Moves the points within [param aabb] to a new piece: a cloud of its own, added as a child, in place. Returns null, and changes nothing, if there are none.
    ///
    /// Without [param wait], the piece has the same points, but they are not counted: it may turn out empty, and its origin is only near their middle.
    #[func(gd_self)]
    fn cut_box(
        this: Gd<Self>,
        aabb: Aabb,
        #[opt(default = true)] wait: bool,
    ) -> Option<Gd<MoteCloud3D>> {
        Self::capture(&this, boxed(aabb), CaptureMode::Cut, wait)
    }

    /// As [method cut_box], but the points stay in this cloud too. The two share them in memory.
    #[func(gd_self)]
    fn copy_box(
        this: Gd<Self>,
        aabb: Aabb,
        #[opt(default = true)] wait: bool,
    ) -> Option<Gd<MoteCloud3D>> {
        Self::capture(&this, boxed(aabb), CaptureMode::Copy, wait)
    }

    /// As [method cut_box], for any region. For an object or a lasso, [param wait] is as in [method cut_object].
    #[func(gd_self)]
    fn cut(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        #[opt(default = true)] wait: bool,
    ) -> Option<Gd<MoteCloud3D>> {
        Self::capture(&this, region::covered(region), CaptureMode::Cut, wait)
    }

    /// As [method copy_box], for any region.
    #[func(gd_self)]
    fn copy(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        #[opt(default = true)] wait: bool,
    ) -> Option<Gd<MoteCloud3D>> {
        Self::capture(&this, region::covered(region), CaptureMode::Copy, wait)
    }

    /// Makes another piece with this one's points and edits, at the global [param transform]. It is a child of the cloud that this one came from, and costs no memory for points.
    #[func(gd_self)]
    fn paste(this: Gd<Self>, transform: Transform3D) -> Option<Gd<MoteCloud3D>> {
        report::or_empty(|| {
            let paste = |world: &World, id| world.lock().paste(id, math::affine(transform));
            let piece = Self::of(Self::change(Self::required(&this)?, false, paste)?);
            Ok(piece.inspect(|piece| piece_node::copy_look(&this, piece.clone())))
        })
    }

    /// Loads another scan as a piece of this cloud, at the global [param transform]. It must be a [code].mote[/code], or already converted: see [method Mote.prepare].
    #[func(gd_self)]
    fn attach(this: Gd<Self>, path: GString, transform: Transform3D) -> Option<Gd<MoteCloud3D>> {
        report::or_empty(|| {
            let file = files::on_disk(&path);
            let points = files::locate(&path, &VarDictionary::new())?.open(&world::get()?);
            let points = points.map_err(|error| error.in_file(&file))?;
            let attach = |world: &World, id| {
                world.lock().attach(id, points, Some(file), math::affine(transform))
            };
            Ok(Self::of(Self::change(Self::required(&this)?, false, attach)?))
        })
    }

    /// The pieces of this cloud, and theirs, oldest first, wherever their nodes now are.
    #[func(gd_self)]
    fn get_pieces(this: Gd<Self>) -> Array<Gd<MoteCloud3D>> {
        Self::poll(&this);
        events::follow();
        let pieces = world::if_started().map(|life| life.pieces(world::key(&this)));
        pieces.into_iter().flatten().filter_map(world::node).collect()
    }

    /// A number that names this piece among those of its cloud, on every peer and in every saved game. It is zero for a cloud that is no piece.
    #[func(gd_self)]
    fn get_piece_id(this: Gd<Self>) -> i64 {
        report::or_empty(|| {
            let id = Self::required(&this)?;
            world::with_scene(|scene| scene.piece_id(id)).map(u64::cast_signed)
        })
    }

    /// The piece whose [method get_piece_id] is [param piece_id], or null.
    #[func(gd_self)]
    fn find_piece(this: Gd<Self>, piece_id: i64) -> Option<Gd<MoteCloud3D>> {
        report::or_empty(|| {
            let id = Self::required(&this)?;
            events::follow();
            let piece = world::with_scene(|scene| scene.find_piece(id, piece_id.cast_unsigned()))?;
            Ok(piece.and_then(Self::of))
        })
    }

    /// The cloud that this piece was taken from or loaded into, or null.
    #[func(gd_self)]
    fn get_parent_cloud(this: Gd<Self>) -> Option<Gd<MoteCloud3D>> {
        Self::poll(&this);
        world::node(world::if_started()?.parent(world::key(&this))?)
    }
}

impl MoteCloud3D {
    fn capture(
        this: &Gd<Self>,
        covered: Result<Covered>,
        mode: CaptureMode,
        wait: bool,
    ) -> Option<Gd<Self>> {
        report::or_empty(|| {
            let (pick, classes) = covered?;
            let Pick::Shape(shape) = pick else {
                return Self::piece_from(this, Request::Capture(mode, pick, classes), wait);
            };
            let capture = |world: &World, id| match wait {
                true => world.capture(id, &shape, classes, mode),
                false => world.lock().capture_uncounted(id, &shape, classes, mode),
            };
            let changes_shape = mode == CaptureMode::Cut;
            Ok(Self::change(Self::required(this)?, wait && changes_shape, capture)?
                .and_then(Self::of))
        })
    }
}
