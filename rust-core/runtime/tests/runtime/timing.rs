//! GPU times and deposits in the statistics, and the steering on them. Costs here are simulated.

use crate::support::*;
use glam::UVec2;
use mote_reference::Camera;
use mote_runtime::render::{Coverage, RenderSettings, Technique};
use mote_runtime::scene::View;
use mote_runtime::{Renderer, ViewId, World};
use std::collections::VecDeque;
use std::time::Duration;

const TARGET_MS: f64 = 4.0;
const LATENCY: usize = 3;

/// A host that runs plans, on a GPU that is only a formula.
struct Host {
    planner: Renderer,
    view: View,
    /// The points of a view before any steering.
    all_points: u64,
}

impl Host {
    fn new() -> Self {
        let world: World = FLOOR.open().0;
        let mut settings = RenderSettings::default();
        settings.target_frame_ms = TARGET_MS as f32;
        world.lock().set_settings(settings).unwrap();
        let mut planner = Renderer::planner(&world, 128 << 20).unwrap();
        let view = view_of(&Camera { size: UVec2::splat(600), ..over_floor() });
        while !planner.stats(0).settled {
            planner.plan(0, &view, Coverage::Bounds).unwrap();
            std::thread::sleep(Duration::from_millis(1));
        }
        let all_points = planner.stats(0).points_drawn;
        assert!(all_points > 200_000, "{all_points}");
        Self { planner, view, all_points }
    }

    /// Runs 150 frames, and returns the time of the last. `cost` takes the share of points drawn.
    fn run(&mut self, views: &[ViewId], cost: impl Fn(f64) -> f64) -> f64 {
        let mut in_flight = VecDeque::new();
        for _ in 0..150 {
            for &id in views {
                self.planner.plan(id, &self.view, Coverage::Bounds).unwrap();
                let share = self.planner.stats(id).points_drawn as f64 / self.all_points as f64;
                in_flight.push_back(cost(share));
                if in_flight.len() > LATENCY * views.len() {
                    let time = Duration::from_secs_f64(in_flight.pop_front().unwrap() / 1e3);
                    self.planner.report_gpu_time(id, LATENCY as u32, time);
                }
            }
        }
        views.iter().map(|&id| self.planner.stats(id).gpu_ms()).sum()
    }

    fn points(&self) -> u64 {
        self.planner.stats(0).points_drawn
    }
}

#[test]
fn the_views_of_a_frame_share_the_target_and_recover() {
    let mut host = Host::new();
    let cost = |share: f64| 0.5 + 3.0 * share;
    assert_eq!(host.run(&[0], cost), 3.5);
    let both = host.run(&[0, 1], cost);
    assert!((0.85..1.05).contains(&(both / TARGET_MS)), "{both} ms");
    assert!(host.points() < host.all_points / 2);
    // The second view is not forgotten, but is no longer part of a frame.
    host.run(&[0], cost);
    assert_eq!(host.points(), host.all_points);
}

#[test]
fn points_stay_when_fewer_buy_no_time() {
    let mut host = Host::new();
    host.run(&[0], |_| 3.0 * TARGET_MS);
    assert_eq!(host.points(), host.all_points);
}

#[test]
fn a_slow_game_is_not_taken_for_a_slow_gpu() {
    let mut host = Host::new();
    for _ in 0..30 {
        std::thread::sleep(Duration::from_secs_f64(2.0 * TARGET_MS / 1e3));
        host.planner.plan(0, &host.view, Coverage::Bounds).unwrap();
        assert_eq!(host.points(), host.all_points);
    }
    assert_eq!(host.planner.stats(0).gpu_time, Duration::ZERO);
}

#[test]
fn each_view_has_the_gpus_own_figures() {
    let mut rig = Rig::new(FLOOR.open());
    let (floor, sky) =
        (view_of(&over_floor()), view_of(&camera([0.0, 0.0, 50.0], [1.0, 0.0, 99.0])));
    rig.renderer().settle(0, &floor).unwrap();
    rig.renderer().settle(1, &sky).unwrap();
    rig.renderer().wait().unwrap();
    let stats = rig.renderer().stats(0);
    assert!(stats.gpu_time > Duration::ZERO && stats.deposits > 0, "{stats:?}");
    assert_eq!(rig.renderer().stats(1).deposits, 0);

    rig.set(|s| s.technique = Technique::Points);
    rig.draw_view(&floor);
    let stats = rig.renderer().stats(0);
    assert!(stats.gpu_time > Duration::ZERO && stats.deposits == 0, "{stats:?}");
}
