//! Cells that are kept on disk.

use super::*;
use mote_formats::{Attributes, Error, Result};
use mote_store::{CloudInfo, NodeInfo, NodePoints, NodeSource};
use std::path::PathBuf;
use std::sync::Arc;

/// A cloud whose points must not be read.
struct WithoutPoints(Arc<dyn NodeSource>);

impl NodeSource for WithoutPoints {
    fn info(&self) -> &CloudInfo {
        self.0.info()
    }

    fn root(&self) -> NodeInfo {
        self.0.root()
    }

    fn children(&self, node: &NodeInfo) -> Result<Vec<NodeInfo>> {
        self.0.children(node)
    }

    fn points(&self, _: &NodeInfo, _: Attributes) -> Result<NodePoints> {
        Err(Error::invalid("points were read", "Take the cells from the cache"))
    }
}

fn load(snapshot: CloudSnapshot, cache: &[PathBuf]) -> Vec<Mesh> {
    let colliders = Colliders::with_cache(snapshot, ColliderOptions::default(), None, cache);
    Engine::of(colliders.unwrap()).meshes()
}

#[test]
fn a_second_load_reads_no_points_and_changed_cells_are_never_kept() {
    let mut room = Fixture::generated(Kind::Room, 60_000);
    let folder = tempfile::tempdir().unwrap();
    let cache = [folder.path().join("cache")];
    let plain = room.snapshot();
    let expected = load(plain.clone(), &[]);

    let clipped = room.clip(dvec3(-2.0, 1.0, 0.0), 0.5);
    room.edit(Action::Erase, dvec3(1.5, -0.8, 0.0), 0.5);
    let one_class = room.look(|look, _| look.classes = [2].into_iter().collect());
    let changed = [clipped, room.snapshot(), one_class].map(|one| (load(one.clone(), &[]), one));
    for _ in 0..2 {
        for (meshes, snapshot) in &changed {
            assert!(*meshes != expected && *meshes == load(snapshot.clone(), &cache));
        }
        assert!(load(plain.clone(), &cache) == expected);
    }

    let source = mote_store::open(&room.folder.path().join("cloud.mote")).unwrap();
    let id = room.scene.add(Arc::new(WithoutPoints(source)), None);
    assert!(load(room.scene.cloud(id).unwrap().snapshot().clone(), &cache) == expected);
}

#[test]
fn a_baked_file_is_only_read_and_a_damaged_or_unwritable_one_is_no_error() {
    let snapshot = Fixture::generated(Kind::Room, 30_000).snapshot();
    let options = ColliderOptions::default();
    let folder = tempfile::tempdir().unwrap();
    let [own, shipped] = ["own", "shipped"].map(|name| folder.path().join(name));
    let name = cache_file_name(snapshot.info(), &options);
    let baked = bake(&snapshot, &options, &shipped, &Progress::default()).unwrap();
    assert_eq!(baked, shipped.join(&name));
    let expected = load(snapshot.clone(), &[]);
    assert!(load(snapshot.clone(), &[own.clone(), shipped.clone()]) == expected);
    assert!(std::fs::read(own.join(&name)).unwrap().is_empty());

    let whole = std::fs::read(&baked).unwrap();
    let mut flipped = whole.clone();
    flipped.iter_mut().skip(whole.len() / 2).step_by(997).for_each(|byte| *byte ^= 1);
    for damaged in [flipped, whole[..whole.len() / 2].to_vec(), vec![0xff; 999]] {
        std::fs::write(&baked, damaged).unwrap();
        assert!(load(snapshot.clone(), std::slice::from_ref(&shipped)) == expected);
        let mended = std::fs::read(&baked).unwrap();
        assert!(load(snapshot.clone(), std::slice::from_ref(&shipped)) == expected);
        assert!(std::fs::read(&baked).unwrap() == mended);
    }

    let unwritable = baked.join("below a file");
    assert!(load(snapshot.clone(), std::slice::from_ref(&unwritable)) == expected);
    let error = bake(&snapshot, &options, &unwritable, &Progress::default()).unwrap_err();
    assert!(error.to_string().contains("below a file"), "{error}");
}
