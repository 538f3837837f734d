//! Connects Mote's work to the scene tree's frames and physics steps.

use crate::{cloud, meshes, physics, roster, stage};
use godot::classes::RenderingServer;
use godot::prelude::*;
use std::cell::RefCell;

thread_local! {
    static CONNECTIONS: RefCell<Vec<(InstanceId, &'static str, Callable)>> = const { RefCell::new(Vec::new()) };
}

/// Returns false before there is a scene tree.
pub fn start() -> bool {
    if !CONNECTIONS.with_borrow(Vec::is_empty) {
        return true;
    }
    let Some(tree) = roster::tree() else { return false };
    let each = |work: fn()| Callable::from_fn("mote", move |_| work());
    connect(tree.clone().upcast(), "process_frame", each(process));
    connect(tree.clone().upcast(), "physics_frame", each(cloud::before_step));
    connect(tree.clone().upcast(), "node_added", stage::DECALS.watch(&tree));
    connect(tree.clone().upcast(), "node_added", physics::movers::BODIES.watch(&tree));
    connect(tree.clone().upcast(), "node_added", meshes::SUNS.watch(&tree));
    if stage::start() {
        let server = RenderingServer::singleton();
        connect(server.clone().upcast(), "frame_pre_draw", each(before_draw));
        connect(server.upcast(), "frame_post_draw", each(stage::after_draw));
    }
    true
}

fn connect(mut object: Gd<Object>, signal: &'static str, callable: Callable) {
    // By name: in the editor, the bindings would undo a connection of theirs with a warning.
    object.call("connect", &[signal.to_variant(), callable.to_variant()]);
    CONNECTIONS.with_borrow_mut(|all| all.push((object.instance_id(), signal, callable)));
}

fn process() {
    cloud::update();
    cloud::job::announce();
    // Points that move need another frame, as a cloud that is still loading does.
    stage::process(if cloud::advance_effects() { || false } else { cloud::are_all_settled });
}

fn before_draw() {
    stage::before_draw(&cloud::show_all());
}

pub fn shut_down() {
    for (object, signal, callable) in CONNECTIONS.take() {
        if let Ok(mut object) = Gd::<Object>::try_from_instance_id(object) {
            object.disconnect(signal, &callable);
        }
    }
    stage::shut_down();
}
