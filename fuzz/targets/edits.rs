//! The edits file. What loads must also count its points, export, and save again.
#![no_main]

use mote_formats::Result;
use mote_scene::{Action, Axes, Brush, CaptureMode, ClassSet, CloudId, Scene, Shape};
use mote_store::NodeSource;
use std::cell::RefCell;
use std::path::Path;
use std::sync::{Arc, LazyLock};

static CLOUD: LazyLock<Arc<dyn NodeSource>> =
    LazyLock::new(|| mote_store::open(&mote_fuzz::small_cloud(200, &Default::default())).unwrap());

thread_local! {
    static SCENE: RefCell<Scene> = RefCell::new(Scene::new(Axes::ZUp).unwrap());
}

fn with_cloud(work: impl FnOnce(&mut Scene, CloudId) -> Result<()>) -> Result<()> {
    SCENE.with_borrow_mut(|scene| {
        let id = scene.add(CLOUD.clone(), None);
        work(scene, id).and(scene.remove(id).map(drop))
    })
}

fn seeds(scene: &mut Scene, mut id: CloudId) -> Result<()> {
    let (root, classes) = (id, ClassSet::ALL);
    let ball = |radius| Shape::Sphere { center: [0.0; 3].into(), radius };
    let steps = [
        (Action::Paint([9; 3]), ball(3.0)),
        (Action::Select, Shape::Box { transform: Default::default(), half_size: [1.5; 3].into() }),
        (Action::Erase, Shape::Capsule { from: [0.0; 3].into(), to: [1.0; 3].into(), radius: 1.0 }),
        (Action::Restore, Shape::Selection),
    ];
    for (index, (action, shape)) in steps.into_iter().enumerate() {
        scene.edit(id, &Brush::new(action, shape))?;
        mote_fuzz::seed(
            "edits",
            &format!("step-{index}"),
            &scene.edits_to_bytes(root, Path::new("e"))?,
        );
        let mode = if index % 2 == 0 { CaptureMode::Cut } else { CaptureMode::Copy };
        id = scene.capture(id, &ball(4.0), classes, mode)?.unwrap_or(id);
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(init: with_cloud(seeds).unwrap(), |bytes: &[u8]| {
    let _ = with_cloud(|scene, id| {
        let (path, open) = (Path::new("e"), &mut |_: &Path| Ok(CLOUD.clone()));
        let pieces = scene.edits_from_bytes_with(id, bytes, path, open)?;
        let _ = scene.edited_points(id).and_then(|mut points| mote_fuzz::drain(&mut points));
        let _ = scene.edits_to_bytes(id, path);
        for piece in pieces.into_iter().rev() {
            let _ = scene.cloud(piece)?.snapshot().point_count();
            scene.remove(piece)?;
        }
        Ok(())
    });
});
