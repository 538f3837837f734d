//! Objects and breaking: calls that start with a search.

use super::events;
use super::job::{MoteJob, Started};
use super::node::MoteCloud3D;
use super::piece_node::AWAITED_BY;
use crate::region::{self, MoteRegion};
use crate::{math, report, world};
use godot::prelude::*;
use mote_runtime::lifecycle::Label;
use mote_runtime::scene::{Action, ClassSet, NoObject, Outcome, Pick, Request};
use mote_runtime::{Result, Task};

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Cuts out the object at a global [param position], fills in the floor and wall that it hid, and returns it as a piece. On the ground or a wall it returns null, and [method get_no_object_reason] says why.
    ///
    /// Without [param wait] it returns at once, with a node that has no points yet. That emits [signal opened] when it is the object. If there is none, it emits [signal failed] and frees itself.
    #[func(gd_self)]
    fn cut_object(
        this: Gd<Self>,
        position: Vector3,
        #[opt(default = true)] wait: bool,
    ) -> Option<Gd<MoteCloud3D>> {
        let request = Request::CutObject { place: math::point(position), mends: true };
        report::or_empty(|| Self::piece_from(&this, request, wait))
    }

    /// Why this cloud's last search for an object found none, such as "that is a wall, not an object". Empty if it found one.
    #[func]
    fn get_no_object_reason(&self) -> GString {
        self.no_object.map_or("", NoObject::reason).into()
    }

    /// Starts to look for the object at a global [param position], and changes nothing. [method MoteJob.get_positions] then gives places all over it, for a highlight.
    #[func(gd_self)]
    fn find_object(this: Gd<Self>, position: Vector3) -> Gd<MoteJob> {
        Self::start(&this, Ok(Request::FindObject(math::point(position))), None)
    }

    /// Starts to break a region into [param count] irregular pieces with closed faces, from 1 to 1024, as one undo step. Each gets a rigid body. [method MoteJob.get_pieces] gives them.
    ///
    /// The same [param seed] breaks the same points in the same way.
    #[func(gd_self)]
    fn shatter(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        count: i32,
        #[opt(default = 0)] seed: i64,
    ) -> Gd<MoteJob> {
        let request = region::covered(region).map(|(pick, classes)| Request::Shatter {
            pick,
            classes,
            count: count.max(0) as u32,
            seed: seed as u64,
        });
        Self::start(&this, request, Some(Self::rigid_label(&this)))
    }

    /// Starts to find the parts that the latest erasures and cuts have left without support. Each becomes a piece with a rigid body. [method MoteJob.get_pieces] gives them.
    #[func(gd_self)]
    fn detach_loose_parts(this: Gd<Self>) -> Gd<MoteJob> {
        Self::start(&this, Ok(Request::DetachLooseParts), Some(Self::rigid_label(&this)))
    }

    /// Adds the points within [param distance] of the selection to it, and returns how many.
    #[func(gd_self)]
    fn grow_selection(this: Gd<Self>, distance: f64, #[opt(default = true)] wait: bool) -> i64 {
        let request = Request::Edit(Action::Select, Pick::NearSelected(distance), ClassSet::ALL);
        report::or_empty(|| Self::submit(&this, request, wait, false)).changed as i64
    }

    /// Takes the points within [param distance] of one that is not selected out of the selection, and returns how many.
    #[func(gd_self)]
    fn shrink_selection(this: Gd<Self>, distance: f64, #[opt(default = true)] wait: bool) -> i64 {
        let request =
            Request::Edit(Action::Deselect, Pick::NearUnselected(distance), ClassSet::ALL);
        report::or_empty(|| Self::submit(&this, request, wait, false)).changed as i64
    }
}

impl MoteCloud3D {
    /// Carries out `request`. Without `wait` that happens in the background, and the outcome is empty.
    pub(super) fn submit(
        this: &Gd<Self>,
        request: Request,
        wait: bool,
        changes_shape: bool,
    ) -> Result<Outcome> {
        if wait {
            return Self::perform(this, request, changes_shape);
        }
        Self::start(this, Ok(request), None);
        Ok(Outcome::default())
    }

    /// The piece that `request` makes or, without `wait`, a node that is yet to get it.
    pub(super) fn piece_from(
        this: &Gd<Self>,
        request: Request,
        wait: bool,
    ) -> Result<Option<Gd<Self>>> {
        match wait {
            true => Ok(Self::perform(this, request, true)?.pieces.pop().and_then(Self::of)),
            false => Self::await_piece(this.clone(), request).map(Some),
        }
    }

    fn perform(this: &Gd<Self>, request: Request, changes_shape: bool) -> Result<Outcome> {
        let outcome = Self::change(Self::required(this)?, changes_shape, |world, id| {
            world.perform(id, request)
        })?;
        this.clone().bind_mut().no_object = outcome.no_object;
        Ok(outcome)
    }

    fn task(this: &Gd<Self>, request: Request, label: Option<Label>) -> Result<Task> {
        let id = Self::required(this)?;
        world::get()?.start_labelled(id, request, label)
    }

    fn start(this: &Gd<Self>, request: Result<Request>, label: Option<Label>) -> Gd<MoteJob> {
        MoteJob::start(|| Self::task(this, request?, label).map(Started::Request))
    }

    fn rigid_label(this: &Gd<Self>) -> Label {
        Label::of_rigid_piece(this.get("mass_density").try_to().unwrap_or(0.0))
    }

    /// A child of `this` that will be given the piece that `request` makes.
    fn await_piece(mut this: Gd<Self>, request: Request) -> Result<Gd<Self>> {
        let node = Self::new_alloc();
        let mut label = Label::default();
        label.data = format!("{AWAITED_BY}{}", node.instance_id().to_i64());
        let task = Self::task(&this, request, Some(label)).inspect_err(|_| node.clone().free())?;
        this.add_child(&node);
        let mut job = MoteJob::start(|| Ok(Started::Request(task)));
        let (job_id, node_id) = (job.instance_id(), node.instance_id());
        let finish = move |_: &[&Variant]| {
            if let (Ok(job), Ok(node)) =
                (Gd::try_from_instance_id(job_id), Gd::try_from_instance_id(node_id))
            {
                Self::announce_object(node, job);
            }
        };
        job.call("connect", vslice!["finished", Callable::from_fn("mote", finish)]);
        Ok(node)
    }

    fn announce_object(mut node: Gd<Self>, mut job: Gd<MoteJob>) {
        events::take_urgent();
        if Self::id_of(&node).is_some() {
            node.emit_signal("opened", &[]);
            return;
        }
        let error = job.bind_mut().get_error_message();
        let reasons = [error, job.bind_mut().get_no_object_reason()];
        let reason = reasons.into_iter().find(|reason| !reason.is_empty());
        let reason = reason.unwrap_or_else(|| NoObject::Nothing.reason().into());
        node.emit_signal("failed", vslice![reason]);
        node.queue_free();
    }
}
