//! Brushes, strokes and undo.

use super::events;
use super::node::MoteCloud3D;
use crate::region::{self, Covered, MoteRegion};
use crate::{math, report, stage, world};
use godot::global::Error as Code;
use godot::prelude::*;
use mote_runtime::scene::{Action, Brush, ClassSet, CloudId, Pick, Request, Scene};
use mote_runtime::{Result, World};

fn ball(center: Vector3, radius: f64) -> Result<Covered> {
    Ok((Pick::Shape(region::sphere(center, radius)), ClassSet::ALL))
}

fn paint_of(color: Color, softness: f32) -> Result<Action> {
    // Multiplying a colour takes its alpha beyond 1.
    Action::soft_paint(math::rgb(color), color.a.clamp(0.0, 1.0), softness)
}

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Paints this cloud's points within a ball, at full resolution, loaded or not, and returns how many changed. Pieces are edited on their own. An alpha below 1 blends [param color] with what is there.
    ///
    /// Without [param wait] the effect is the same, but nothing is counted and 0 is returned. Use that for a brush that runs every frame.
    #[func(gd_self)]
    fn paint_sphere(
        this: Gd<Self>,
        center: Vector3,
        radius: f64,
        color: Color,
        #[opt(default = true)] wait: bool,
    ) -> i64 {
        Self::brush(&this, paint_of(color, 0.0), ball(center, radius), wait)
    }

    /// As [method paint_sphere], but hides the points. Rays and colliders follow.
    #[func(gd_self)]
    fn erase_sphere(
        this: Gd<Self>,
        center: Vector3,
        radius: f64,
        #[opt(default = true)] wait: bool,
    ) -> i64 {
        Self::brush(&this, Ok(Action::Erase), ball(center, radius), wait)
    }

    /// As [method paint_sphere], for any region.
    #[func(gd_self)]
    fn paint(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        color: Color,
        #[opt(default = true)] wait: bool,
    ) -> i64 {
        Self::brush(&this, paint_of(color, 0.0), region::covered(region), wait)
    }

    /// As [method paint], with a soft edge. [param softness] is the outer share of a sphere, capsule or box across which the paint fades: 0 gives a hard edge, and 1 fades from the middle.
    ///
    /// Each call adds a coat of paint, except within one stroke: see [method begin_stroke].
    #[func(gd_self)]
    fn soft_paint(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        color: Color,
        #[opt(default = 1.0)] softness: f32,
        #[opt(default = true)] wait: bool,
    ) -> i64 {
        Self::brush(&this, paint_of(color, softness), region::covered(region), wait)
    }

    /// As [method erase_sphere], for any region.
    #[func(gd_self)]
    fn erase(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        #[opt(default = true)] wait: bool,
    ) -> i64 {
        Self::brush(&this, Ok(Action::Erase), region::covered(region), wait)
    }

    /// Takes away paint and erasure, and returns how many points changed.
    #[func(gd_self)]
    fn restore(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        #[opt(default = true)] wait: bool,
    ) -> i64 {
        Self::brush(&this, Ok(Action::Restore), region::covered(region), wait)
    }

    /// Adds points to the selection, which [method MoteRegion.selection] then covers, and returns how many.
    #[func(gd_self)]
    fn select(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        #[opt(default = true)] wait: bool,
    ) -> i64 {
        Self::brush(&this, Ok(Action::Select), region::covered(region), wait)
    }

    /// Takes points out of the selection, and returns how many.
    #[func(gd_self)]
    fn deselect(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        #[opt(default = true)] wait: bool,
    ) -> i64 {
        Self::brush(&this, Ok(Action::Deselect), region::covered(region), wait)
    }

    /// Until [method end_stroke], all edits to this cloud and its pieces are one undo step, and each ball is joined to the one before, so that a fast hand leaves no gaps. Paint that blends does not build up where a stroke overlaps itself.
    #[func(gd_self)]
    fn begin_stroke(this: Gd<Self>) {
        Self::in_history(&this, Scene::begin_stroke);
        events::follow();
    }

    /// Ends the stroke, if there is one.
    #[func(gd_self)]
    fn end_stroke(this: Gd<Self>) {
        Self::in_history(&this, Scene::end_stroke);
        events::follow();
    }

    /// Takes back the last edit or cut, and returns false if there is none. A cloud and its pieces share one history.
    ///
    /// A piece whose making is undone is hidden and its body stopped. [method redo] brings it back, and a new edit frees it.
    ///
    /// Without [param wait], the game does not wait for the shapes of a [MoteStaticBody3D] to follow.
    #[func(gd_self)]
    fn undo(this: Gd<Self>, #[opt(default = true)] wait: bool) -> bool {
        Self::step(&this, Scene::undo, wait)
    }

    /// Makes the last undone step again, and returns false if there is none.
    #[func(gd_self)]
    fn redo(this: Gd<Self>, #[opt(default = true)] wait: bool) -> bool {
        Self::step(&this, Scene::redo, wait)
    }

    /// Repeats a change that [signal edited] gave on another machine, for the same scan. Apply each once, in order. It never waits, and is not announced again.
    #[func(gd_self)]
    fn apply_change(this: Gd<Self>, change: PackedByteArray) -> Code {
        report::status(|| {
            let apply = |world: &World, id| world.lock().apply_change(id, change.as_slice());
            Self::change(Self::required(&this)?, false, apply)
        })
    }

    /// How many steps [method undo] can take back.
    #[func(gd_self)]
    fn get_undo_count(this: Gd<Self>) -> i64 {
        Self::in_history(&this, |scene, id| scene.undo_steps(id)) as i64
    }

    /// How many steps [method redo] can make again.
    #[func(gd_self)]
    fn get_redo_count(this: Gd<Self>) -> i64 {
        Self::in_history(&this, |scene, id| scene.redo_steps(id)) as i64
    }
}

impl MoteCloud3D {
    pub(super) fn brush(
        this: &Gd<Self>,
        action: Result<Action>,
        covered: Result<Covered>,
        wait: bool,
    ) -> i64 {
        report::or_empty(|| {
            let action = action?;
            let (pick, classes) = covered?;
            let changes_shape = matches!(action, Action::Erase | Action::Restore);
            let Pick::Shape(shape) = pick else {
                let request = Request::Edit(action, pick, classes);
                return Ok(Self::submit(this, request, wait, changes_shape)?.changed);
            };
            let brush = Brush::new(action, shape).with_classes(classes);
            Self::change(Self::required(this)?, wait && changes_shape, |world, id| match wait {
                true => world.edit(id, &brush),
                false => world.lock().edit_uncounted(id, &brush).map(|()| 0),
            })
        }) as i64
    }

    fn in_history<T: Default>(
        this: &Gd<Self>,
        work: impl FnOnce(&mut Scene, CloudId) -> Result<T>,
    ) -> T {
        let Some(id) = Self::id_of(this) else { return T::default() };
        report::or_empty(|| world::with_scene(|scene| work(scene, id)))
    }

    fn step(this: &Gd<Self>, step: fn(&mut Scene, CloudId) -> Result<bool>, wait: bool) -> bool {
        let Some(id) = Self::id_of(this) else { return false };
        report::or_empty(|| Self::change(id, wait, |world, id| step(&mut world.lock(), id)))
    }

    /// Makes a change to the history of `id`, and brings nodes and bodies into line with it.
    pub(super) fn change<T>(
        id: CloudId,
        bodies_wait: bool,
        change: impl FnOnce(&World, CloudId) -> Result<T>,
    ) -> Result<T> {
        let life = world::lifecycle()?;
        let result = change(life.world(), id)?;
        if bodies_wait {
            life.expect_shapes();
            events::catch_up_soon();
        }
        stage::note_change();
        events::follow();
        Ok(result)
    }
}
