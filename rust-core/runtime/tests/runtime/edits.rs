//! Random sequences of edits, against a model that keeps every point's state in a plain list.

use crate::support::*;
use glam::{DAffine3, DQuat, DVec3};
use mote_runtime::World;
use mote_runtime::scene::{Access, Action, Brush, CaptureMode, ClassSet, CloudId, Scene, Shape};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

#[derive(Clone, Copy, Default, PartialEq, Debug)]
struct State {
    paint: Option<[u8; 3]>,
    erased: bool,
    selected: bool,
}

#[derive(Clone)]
struct ModelCloud {
    id: CloudId,
    points: Vec<(usize, State)>,
}

#[derive(Clone, Debug)]
enum Step {
    Edit { action: Action, shape: Blob, class: Option<u8>, waits: bool },
    Capture { shape: Blob, mode: CaptureMode, waits: bool },
    Paste,
    Move(f64),
    Undo,
    Redo,
    Evict,
    Compact,
    SaveAndLoad,
}

/// A shape around one of the cloud's points.
#[derive(Clone, Copy, Debug)]
struct Blob {
    kind: u8,
    around: usize,
    size: f64,
}

impl Blob {
    fn shape(self, center: DVec3) -> Shape {
        let transform =
            DAffine3::from_rotation_translation(DQuat::from_rotation_z(self.size * 7.0), center);
        match self.kind {
            0..=2 => Shape::Sphere { center, radius: self.size },
            3..=5 => {
                Shape::Box { transform, half_size: DVec3::new(self.size, self.size * 0.6, 1.3) }
            }
            6 | 7 => Shape::Capsule {
                from: center,
                to: center + DVec3::new(2.0, 1.0, 0.1),
                radius: self.size * 0.3,
            },
            8 => Shape::Selection,
            _ => Shape::Everything,
        }
    }
}

fn covers(shape: &Shape, place: DVec3, state: State) -> bool {
    match *shape {
        Shape::Sphere { center, radius } => place.distance(center) <= radius,
        Shape::Box { transform, half_size } => (transform.matrix3.transpose()
            * (place - transform.translation))
            .abs()
            .cmple(half_size)
            .all(),
        Shape::Capsule { from, to, radius } => {
            let t = ((place - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
            place.distance(from + (to - from) * t) <= radius
        }
        Shape::Selection => state.selected,
        _ => true,
    }
}

fn acted(action: Action, state: State) -> State {
    match action {
        Action::Erase => State { erased: true, selected: false, ..state },
        Action::Restore => State { selected: state.selected, ..State::default() },
        Action::Deselect => State { selected: false, ..state },
        _ if state.erased => state,
        Action::Paint(color) => State { paint: Some(color), ..state },
        _ => State { selected: true, ..state },
    }
}

struct Model {
    world: World,
    clouds: Vec<ModelCloud>,
    done: Vec<Vec<ModelCloud>>,
    undone: Vec<Vec<ModelCloud>>,
}

impl Model {
    fn begin_step(&mut self, before: Vec<ModelCloud>) {
        self.done.push(before);
        self.undone.clear();
    }

    fn run(&mut self, which: usize, step: &Step) {
        let (world, before, which) =
            (self.world.clone(), self.clouds.clone(), which % self.clouds.len());
        let mut scene = world.lock();
        let id = self.clouds[which].id;
        let to_world = *scene.cloud(id).unwrap().scan_to_world();
        let place = |index: usize| to_world.transform_point3(HILLS.points[index].0);
        let points = &mut self.clouds[which].points;
        let shape_of = |blob: Blob, points: &[(usize, State)]| {
            blob.shape(points.get(blob.around % points.len().max(1)).map_or(UTM, |p| place(p.0)))
        };
        match *step {
            Step::Edit { action, shape, class, waits } => {
                let brush = Brush::new(action, shape_of(shape, points)).with_classes(
                    class.map_or(ClassSet::ALL, |class| [class].into_iter().collect()),
                );
                let mut changed = 0;
                for (index, state) in points
                    .iter_mut()
                    .filter(|(index, _)| class.is_none_or(|class| index % 3 == usize::from(class)))
                {
                    if covers(&brush.shape, place(*index), *state) {
                        changed +=
                            u64::from(std::mem::replace(state, acted(action, *state)) != *state);
                    }
                }
                if waits || changed == 0 {
                    assert_eq!(scene.edit(id, &brush).unwrap(), changed);
                } else {
                    scene.edit_uncounted(id, &brush).unwrap();
                }
                if changed > 0 {
                    self.begin_step(before);
                }
            }
            Step::Capture { shape: blob, mode, waits } => {
                let shape = shape_of(blob, points);
                let (mut taken, left): (Vec<_>, Vec<_>) =
                    points.iter().partition(|(index, state)| covers(&shape, place(*index), *state));
                let has_points = taken.iter().any(|(_, state): &(usize, State)| !state.erased);
                let capture = if waits { Scene::capture } else { Scene::capture_uncounted };
                let piece = capture(&mut scene, id, &shape, ClassSet::ALL, mode).unwrap();
                assert!(piece.is_some() == has_points || piece.is_some() && !waits);
                if let Some(id) = piece {
                    taken.iter_mut().for_each(|(_, state)| state.selected = false);
                    if mode == CaptureMode::Cut {
                        *points = left;
                    }
                    self.clouds.push(ModelCloud { id, points: taken });
                    self.begin_step(before);
                }
            }
            Step::Paste => {
                let id = scene.paste(id, DAffine3::from_translation(UTM + DVec3::Z * 4.0)).unwrap();
                self.clouds.push(ModelCloud { id, ..before[which].clone() });
                self.begin_step(before);
            }
            Step::Move(by) => {
                let turn = DQuat::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), by);
                let scale = DVec3::new(1.0, 1.0 + by * 0.1, if by > 4.0 { -0.7 } else { 1.0 });
                scene
                    .set_transform(
                        id,
                        DAffine3::from_scale_rotation_translation(scale, turn, UTM + by * 3.0),
                    )
                    .unwrap();
            }
            Step::Undo | Step::Redo => {
                let is_undo = matches!(step, Step::Undo);
                let (from, to) = if is_undo {
                    (&mut self.done, &mut self.undone)
                } else {
                    (&mut self.undone, &mut self.done)
                };
                assert_eq!(
                    if is_undo { scene.undo(id) } else { scene.redo(id) }.unwrap(),
                    !from.is_empty()
                );
                to.extend(from.pop().map(|state| std::mem::replace(&mut self.clouds, state)));
            }
            Step::Evict => {
                scene.set_cpu_memory_bytes(0);
                scene.set_cpu_memory_bytes(if which == 0 { 1 << 30 } else { 1 << 20 });
            }
            Step::Compact => scene.compact_edits(id).unwrap(),
            Step::SaveAndLoad => {
                let placements: Vec<_> = before
                    .iter()
                    .map(|cloud| *scene.cloud(cloud.id).unwrap().scan_to_world())
                    .collect();
                let folder = tempfile::tempdir().unwrap();
                scene.save_edits(id, &folder.path().join("hills.edits")).unwrap();
                drop(scene);
                let root;
                (self.world, root) = HILLS.open();
                let mut scene = self.world.lock();
                let to_local = *scene.cloud(root).unwrap().scan_to_local();
                scene.set_transform(root, placements[0] * to_local.inverse()).unwrap();
                let ids: Vec<_> = std::iter::once(root)
                    .chain(scene.load_edits(root, &folder.path().join("hills.edits")).unwrap())
                    .collect();
                assert_eq!(ids.len(), self.clouds.len());
                for ((cloud, id), placement) in self.clouds.iter_mut().zip(ids).zip(placements) {
                    cloud.id = id;
                    assert!(
                        scene
                            .cloud(id)
                            .unwrap()
                            .scan_to_world()
                            .transform_point3(UTM)
                            .distance(placement.transform_point3(UTM))
                            < 1e-6
                    );
                }
                (self.done, self.undone) = Default::default();
            }
        }
    }

    /// Every cloud has exactly the model's visible points, each once, in the model's colours.
    fn check(&self) {
        let mut scene = self.world.lock();
        let mut found = scene
            .find_points(None, &Shape::Everything, ClassSet::ALL, usize::MAX, Access::Full)
            .unwrap();
        let key = |place: DVec3| ((place - UTM) * 1e4).round().as_ivec3().to_array();
        for cloud in &self.clouds {
            let visible = cloud.points.iter().filter(|(_, state)| !state.erased);
            let mut expected: Vec<_> = visible
                .map(|&(i, state)| {
                    (key(HILLS.points[i].0), state.paint.unwrap_or(HILLS.points[i].1))
                })
                .collect();
            let mut actual: Vec<_> = found
                .extract_if(.., |point| point.cloud == cloud.id)
                .map(|point| (key(point.source_position), point.color))
                .collect();
            expected.sort_unstable();
            actual.sort_unstable();
            assert!(actual == expected, "{} points for {}", actual.len(), expected.len());
            assert_eq!(scene.point_count(cloud.id, Access::Full).unwrap(), expected.len() as u64);
        }
        assert!(found.is_empty(), "points of a piece that should not exist");
    }
}

fn step() -> impl Strategy<Value = Step> {
    let blob = (0..10u8, any::<usize>(), 0.05..4.5).prop_map(|(kind, around, size)| Blob {
        kind,
        around,
        size,
    });
    let paint = (0..2u8).prop_map(|red| Action::Paint([red, 7, 9]));
    let action = prop_oneof![
        paint,
        Just(Action::Erase),
        Just(Action::Restore),
        Just(Action::Select),
        Just(Action::Deselect)
    ];
    let edit = (action, blob.clone(), proptest::option::weighted(0.2, 0..3u8), any::<bool>());
    prop_oneof![
        10 => edit.prop_map(|(action, shape, class, waits)| Step::Edit { action, shape, class, waits }),
        3 => (blob.clone(), any::<bool>()).prop_map(|(shape, waits)| Step::Capture { shape, mode: CaptureMode::Cut, waits }),
        1 => (blob, any::<bool>()).prop_map(|(shape, waits)| Step::Capture { shape, mode: CaptureMode::Copy, waits }),
        2 => Just(Step::Compact),
        1 => Just(Step::Paste),
        2 => (0.0..5.0).prop_map(Step::Move),
        4 => Just(Step::Undo),
        2 => Just(Step::Redo),
        2 => Just(Step::Evict),
        1 => Just(Step::SaveAndLoad),
    ]
}

proptest! {
    #![proptest_config(Config { cases: 16, max_shrink_iters: 60, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_point_is_ever_lost_or_doubled(steps in proptest::collection::vec((0..6usize, step()), 30)) {
        let (world, id) = HILLS.open();
        let points = (0..HILLS.points.len()).map(|index| (index, State::default())).collect();
        let mut model = Model { world, clouds: vec![ModelCloud { id, points }], done: Vec::new(), undone: Vec::new() };
        for chunk in steps.chunks(10) {
            chunk.iter().for_each(|(which, step)| model.run(*which, step));
            model.check();
        }
    }
}

#[test]
fn a_stroke_leaves_no_gap_and_is_one_step() {
    let (world, id) = FLOOR.open();
    let mut scene = world.lock();
    scene.begin_stroke(id).unwrap();
    for x in [2.0, 9.0, 16.0] {
        scene
            .edit_uncounted(
                id,
                &Brush::new(
                    Action::Erase,
                    Shape::Sphere { center: DVec3::new(x, 5.0, 0.0), radius: 0.25 },
                ),
            )
            .unwrap();
    }
    scene.end_stroke(id).unwrap();
    let swept = Shape::Capsule {
        from: DVec3::new(2.0, 5.0, 0.0),
        to: DVec3::new(16.0, 5.0, 0.0),
        radius: 0.25,
    };
    let erased =
        FLOOR.points.iter().filter(|point| covers(&swept, point.0, State::default())).count()
            as u64;
    assert_eq!(scene.point_count(id, Access::Full).unwrap(), 1_000_000 - erased);
    assert_eq!((scene.undo_steps(id).unwrap(), scene.redo_steps(id).unwrap()), (1, 0));
    scene.undo(id).unwrap();
    assert_eq!(scene.point_count(id, Access::Loaded).unwrap(), 1_000_000);
}

#[test]
fn only_changed_ranges_of_a_mask_are_uploaded() {
    let mut rig = Rig::new(FLOOR.open());
    let view = view_of(&camera([5.0, 4.9, 1.0], [5.0, 5.0, 0.0]));
    let mut dab = |color, radius| {
        let brush = Brush::new(
            Action::Paint(color),
            Shape::Sphere { center: DVec3::new(5.2, 5.2, 0.0), radius },
        );
        rig.draw_view(&view);
        rig.world.lock().edit_uncounted(rig.cloud, &brush).unwrap();
        rig.renderer().draw(0, &view).unwrap().uploaded_bytes
    };
    let (whole_masks, second) = (dab([1, 2, 3], 0.5), dab([4, 5, 6], 0.03));
    assert!(second > 0 && second * 20 < whole_masks, "{second} of {whole_masks}");
}

#[test]
fn a_very_long_log_is_applied_and_freed() {
    let (world, id) = HILLS.open();
    let mut scene = world.lock();
    for (position, _) in HILLS.points.iter().take(100_000) {
        scene
            .edit_uncounted(
                id,
                &Brush::new(
                    Action::Paint([1, 1, 255]),
                    Shape::Sphere { center: *position, radius: 1e-6 },
                ),
            )
            .unwrap();
    }
    let hit =
        scene.find_nearest(None, HILLS.points[99_999].0, 1e-3, Access::Full).unwrap().unwrap();
    assert_eq!(hit.color, [1, 1, 255]);
    scene.remove(id).unwrap();
}
