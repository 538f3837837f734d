//! Turns the lifecycle's events into Godot's calls.

use super::node::{MoteCloud3D, SavedPiece};
use super::{carrying, piece_node, placing};
use crate::physics::static_body::MoteStaticBody3D;
use crate::physics::{movers, rigid_body};
use crate::{report, world};
use godot::classes::RigidBody3D;
use godot::global::Error as Code;
use godot::prelude::*;
use mote_runtime::Error;
use mote_runtime::lifecycle::{Event, Key, Lifecycle};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Events that can wait get this much of a frame, or a twentieth of a slow frame.
const LEAST_BUDGET: Duration = Duration::from_millis(1);

thread_local! {
    static FRAME_START: Cell<Option<Instant>> = const { Cell::new(None) };
    static TIME_LEFT: Cell<Duration> = const { Cell::new(LEAST_BUDGET) };
}

fn on_main_thread() -> Option<Lifecycle> {
    world::if_started().filter(|_| godot::sys::is_main_thread())
}

/// Takes in what has finished in the background. Called once a frame, with or without a screen.
pub fn update() {
    let last_frame = FRAME_START.replace(Some(Instant::now())).map(|start| start.elapsed());
    TIME_LEFT.set((last_frame.unwrap_or_default() / 20).clamp(LEAST_BUDGET, 10 * LEAST_BUDGET));
    if let Some(life) = on_main_thread() {
        report::each_frame(|| {
            placing::place_changed();
            life.update();
            Ok(())
        });
        take_some();
    }
}

/// Brings the nodes into line with what a script has just done.
pub fn follow() {
    on_main_thread().inspect(Lifecycle::follow);
    take_urgent();
}

pub fn take_urgent() {
    let Some(life) = on_main_thread() else { return };
    while take_one(&life, false) {}
}

/// Takes one event that could wait, for a script that polls for it and may let no frame pass.
pub fn take_next() {
    if let Some(life) = on_main_thread() {
        life.update();
        take_urgent();
        take_one(&life, true);
    }
}

/// Also takes events that could wait, while the frame has time left.
pub fn take_some() {
    take_urgent();
    let (Some(life), start) = (on_main_thread(), Instant::now()) else { return };
    while take_one(&life, start.elapsed() < TIME_LEFT.get()) {}
    TIME_LEFT.set(TIME_LEFT.get().saturating_sub(start.elapsed()));
}

/// Waits for the shapes that the game must have before its next physics step.
pub fn catch_up() {
    take_urgent();
    report::each_frame(|| Ok(on_main_thread().inspect(Lifecycle::catch_up)));
    take_urgent();
}

/// A change made in `_physics_process` comes after Mote's own turn in that step, but before deferred calls.
pub fn catch_up_soon() {
    static IS_QUEUED: AtomicBool = AtomicBool::new(false);
    defer(&IS_QUEUED, catch_up);
}

/// For a caller that has its node borrowed, or is on another thread.
pub fn take_soon() {
    static IS_QUEUED: AtomicBool = AtomicBool::new(false);
    defer(&IS_QUEUED, take_urgent);
}

fn defer(is_queued: &'static AtomicBool, work: fn()) {
    if !is_queued.swap(true, Relaxed) {
        let run = move |_: &[&Variant]| {
            is_queued.store(false, Relaxed);
            work();
        };
        Callable::from_sync_fn("mote", run).call_deferred(&[]);
    }
}

fn take_one(life: &Lifecycle, has_time: bool) -> bool {
    let taken = report::each_frame(|| Ok(life.poll(has_time).map(|event| show(life, event))));
    taken.flatten().is_some()
}

fn cloud(key: Key) -> Option<Gd<MoteCloud3D>> {
    world::node(key)
}

/// None if the event's node has gone.
fn show(life: &Lifecycle, event: Event) -> Option<()> {
    // In the editor, the scene's own history owns the nodes of pieces.
    let in_game = |key| cloud(key).filter(|_| !MoteCloud3D::is_in_editor());
    match event {
        Event::Opened { key } => cloud(key)?.bind_mut().announce_opening(),
        Event::Failed { key, error } => match cloud(key) {
            Some(mut cloud) => _ = cloud.bind_mut().announce_failure(&error),
            None => _ = report::each_frame(|| Err::<(), _>(error)),
        },
        Event::Warned { message, .. } => godot_warn!("Mote: {message}"),
        Event::Edited { key, change } => {
            cloud(key)?.emit_signal("edited", &[PackedByteArray::from(change).to_variant()]);
        }
        Event::PieceAdded { cloud: piece, parent, number, transform, clips, label } => {
            let mut parent = cloud(parent)?;
            if let Some(mut node) = piece_node::node_awaiting(label.as_ref()) {
                piece_node::prepare(&mut node, piece, &parent, transform, &clips);
                piece_node::name(&mut node, number);
                life.adopt(world::key(&node), piece).ok()?;
                node.bind_mut().take_points();
                return Some(());
            }
            let mut node = piece_node::make(piece, &parent, transform, &clips);
            piece_node::name(&mut node, number);
            let adopted = life.adopt(world::key(&node), piece);
            adopted.inspect_err(|_| node.clone().free()).ok()?;
            parent.add_child_ex(&node).force_readable_name(MoteCloud3D::is_in_editor()).done();
            node.bind_mut().take_points();
            piece_node::restore(node, &label?);
        }
        Event::PieceRestored { key, transform, label } => {
            piece_node::move_to(&cloud(key)?, transform);
            cloud(key)?.bind_mut().take_points();
            piece_node::restore(cloud(key)?, &label?);
        }
        Event::PieceFound { key } => {
            let mut node = cloud(key)?;
            let mut node = node.bind_mut();
            node.saved = SavedPiece::default();
            node.take_points();
            node.refresh_editor();
        }
        Event::PieceLost { key } => cloud(key)?.bind_mut().stand_alone(),
        Event::Hidden { key } => piece_node::hide(in_game(key)?),
        Event::Shown { key } => piece_node::show(in_game(key)?),
        Event::Freed { key } => {
            cloud(key)?.bind_mut().refresh_editor();
            carrying::holder_of(&in_game(key)?).queue_free();
        }
        Event::ShapeChanged { key, part, shape, disturbed } => {
            MoteStaticBody3D::set_part(world::node(key)?, part, shape.as_deref(), disturbed);
        }
        Event::HullsReady { key, hulls, mass } => {
            let mut body = world::node::<RigidBody3D>(key)?;
            let to_body = carrying::of_body(&body.clone().upcast())?.get_transform();
            rigid_body::set_hulls(&mut body, &hulls, to_body);
            // Godot refuses less than a gram.
            body.set_mass((mass? as f32).max(0.001));
        }
        Event::Held { key, position, velocity } => movers::put_back(key, position, velocity)?,
        Event::Passing { key, through, passes } => movers::let_pass(key, through, passes)?,
        _ => {}
    }
    Some(())
}

impl MoteCloud3D {
    /// The signal is deferred, so that a script can wait for it after any call.
    fn announce_opening(&mut self) {
        self.take_points();
        self.refresh_editor();
        let (key, opened) = (self.key(), self.id());
        let announce = move |_: &[&Variant]| {
            // Another scan may have been opened since.
            if let Some(mut cloud) = cloud(key).filter(|cloud| Self::id_of(cloud) == opened) {
                cloud.emit_signal("opened", &[]);
            }
        };
        Callable::from_sync_fn("opened", announce).call_deferred(&[]);
    }

    pub(super) fn announce_failure(&mut self, error: &Error) -> Code {
        let arguments = ["failed".to_variant(), error.to_string().to_variant()];
        self.base_mut().call_deferred("emit_signal", &arguments);
        self.refresh_editor();
        report::error(error)
    }
}
