//! The shapes of one surface, which every unedited instance of a scan shares.

use super::options::StaticOptions;
use crate::lifecycle::clouds::Host;
use crate::lifecycle::event::CollisionShape;
use crate::{Error, Result};
use glam::DAffine3;
use mote_scene::collider::{ColliderEvent, Colliders, Winding};
use mote_scene::{Cloud, CloudSnapshot};
use mote_store::Bounds;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(super) struct Surface {
    pub colliders: Colliders,
    pub parts: FxHashMap<u64, Arc<CollisionShape>>,
    /// The parts that have changed while it was shared, in order, for each user to read at its own pace.
    pub changed: Vec<u64>,
    snapshot: CloudSnapshot,
    options: StaticOptions,
    scan_to_local: DAffine3,
    winding: Winding,
}

impl Surface {
    pub fn new(
        cloud: &Cloud,
        snapshot: &CloudSnapshot,
        options: StaticOptions,
        host: &Host,
    ) -> Result<Self> {
        let building = options.for_scan(cloud.info().scale);
        let nowhere = options.streamed.then_some([].as_slice());
        // Points from memory may differ each time, and their files would only pile up.
        let folders = if cloud.path().is_some() { &host.collider_folders[..] } else { &[] };
        let colliders = Colliders::with_cache(snapshot.clone(), building, nowhere, folders)?;
        if options.waits && !options.streamed {
            colliders.use_every_core();
        }
        Ok(Self {
            colliders,
            parts: FxHashMap::default(),
            changed: Vec::new(),
            snapshot: snapshot.clone(),
            options,
            scan_to_local: *cloud.scan_to_local(),
            winding: host.winding,
        })
    }

    /// Whether [`new`](Self::new) would build just this again.
    pub fn suits(&self, cloud: &Cloud, snapshot: &CloudSnapshot, options: &StaticOptions) -> bool {
        !options.streamed
            && self.options.builds_the_same(options)
            && std::ptr::eq(self.snapshot.info(), snapshot.info())
            && self.snapshot.shows_the_same(snapshot)
            && self.scan_to_local == *cloud.scan_to_local()
    }

    pub fn update(&mut self, snapshot: &CloudSnapshot) {
        self.snapshot = snapshot.clone();
        self.colliders.update(snapshot);
    }

    /// Takes in one finished part, and returns whether there was one.
    pub fn take_part(&mut self) -> Result<bool, Error> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        match self.colliders.poll() {
            Some(ColliderEvent::Added(built) | ColliderEvent::Replaced(built)) => {
                let shape = CollisionShape {
                    id: NEXT_ID.fetch_add(1, Relaxed),
                    mesh: built.mesh.for_engine(&self.scan_to_local, self.winding),
                    bounds: Bounds::of(built.mesh.vertices).transformed(&self.scan_to_local),
                };
                self.parts.insert(built.id, Arc::new(shape));
                self.changed.push(built.id);
            }
            Some(ColliderEvent::Removed(part)) => {
                self.parts.remove(&part);
                self.changed.push(part);
            }
            Some(ColliderEvent::Failed(error)) => return Err(error),
            Some(_) => {}
            None => return Ok(false),
        }
        Ok(true)
    }
}
