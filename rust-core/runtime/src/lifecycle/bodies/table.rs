//! The host's bodies, by key.

use super::ground::{Ground, Surfaces};
use super::holding::{Holding, Mover, Reason};
use super::options::Body;
use super::rigid::{Leaving, Rigid};
use crate::Result;
use crate::lifecycle::clouds::{Clouds, State};
use crate::lifecycle::event::{Event, Key};
use glam::DVec3;
use mote_scene::CloudSnapshot;
use mote_scene::collider::{Focus, HullQueue, Mesh};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

/// Under a brush that never rests, a body never settles. A piece leaves it after this long.
const LONGEST_LEAVING: Duration = Duration::from_secs(5);

pub(in crate::lifecycle) struct Bodies {
    grounds: BTreeMap<Key, Ground>,
    rigids: BTreeMap<Key, Rigid>,
    /// The bodies of each cloud.
    of_cloud: FxHashMap<Key, Vec<Key>>,
    /// The rigid bodies that may have work to do.
    unsettled: BTreeSet<Key>,
    surfaces: Surfaces,
    queue: HullQueue,
    holding: Holding,
    /// The movers of the last step.
    movers: Vec<Mover>,
    /// The static body that had the last turn, so that each gets its share of the host's time.
    last_served: Key,
}

impl Bodies {
    pub fn new(up: DVec3) -> Self {
        Self {
            grounds: BTreeMap::new(),
            rigids: BTreeMap::new(),
            of_cloud: FxHashMap::default(),
            unsettled: BTreeSet::new(),
            surfaces: Surfaces::new(),
            queue: HullQueue::default(),
            holding: Holding::new(up),
            movers: Vec::new(),
            last_served: Key(0),
        }
    }

    pub fn set(&mut self, clouds: &mut Clouds, key: Key, cloud: Key, body: Body) {
        let ground = self.grounds.get_mut(&key).filter(|ground| ground.cloud == cloud);
        let rigid = self.rigids.get_mut(&key).filter(|rigid| rigid.cloud == cloud);
        match (body, ground, rigid) {
            (Body::Static(options), Some(ground), _) => ground.set_options(options),
            (Body::Rigid(options), _, Some(rigid)) => rigid.set_options(options),
            _ => self.add(clouds, key, cloud, body),
        }
        if self.rigids.contains_key(&key) {
            self.follow_rigid(clouds, key, false);
        }
    }

    fn add(&mut self, clouds: &mut Clouds, key: Key, cloud: Key, body: Body) {
        self.remove(clouds, key);
        self.of_cloud.entry(cloud).or_default().push(key);
        match body {
            Body::Static(options) => _ = self.grounds.insert(key, Ground::new(cloud, options)),
            Body::Rigid(options) => {
                let mut rigid = Rigid::new(cloud, options, clouds.host.winding);
                let parent = clouds.parent(cloud).filter(|_| !options.has_shapes);
                let mut beneath =
                    parent.iter().flat_map(|parent| self.of_cloud.get(parent)).flatten();
                if let Some(&from) = beneath.find(|&&body| self.is_behind(body)) {
                    rigid.leaving = Some(Leaving { from, since: Instant::now() });
                    clouds.events.push_back(Event::Passing { key, through: from, passes: true });
                }
                self.rigids.insert(key, rigid);
            }
        }
    }

    pub fn remove(&mut self, clouds: &mut Clouds, key: Key) {
        let ground = self.grounds.remove(&key).map(|ground| ground.cloud);
        let Some(cloud) = ground.or(self.rigids.remove(&key).map(|rigid| rigid.cloud)) else {
            return;
        };
        clouds.events.retain(|event| event.key() != Some(key));
        let bodies = self.of_cloud.entry(cloud).or_default();
        bodies.retain(|&body| body != key);
        if bodies.is_empty() {
            self.of_cloud.remove(&cloud);
        }
    }

    /// The first body of a cloud.
    pub fn of(&self, cloud: Key) -> Option<Body> {
        let key = self.of_cloud.get(&cloud)?.first()?;
        let ground = self.grounds.get(key).map(|ground| Body::Static(ground.options));
        ground.or(self.rigids.get(key).map(|rigid| Body::Rigid(rigid.options)))
    }

    pub fn set_focus(&mut self, key: Key, focus: &[Focus]) {
        if let Some(ground) = self.grounds.get_mut(&key) {
            ground.focus = focus.to_vec();
        }
    }

    /// Brings the bodies of the clouds that have changed up to date. With `is_expected`, those that
    /// wait will have their new shapes before the next step.
    pub fn follow(&mut self, clouds: &mut Clouds, is_expected: bool) {
        for cloud in std::mem::take(&mut clouds.touched) {
            for key in self.of_cloud.get(&cloud).cloned().unwrap_or_default() {
                self.follow_ground(clouds, key, is_expected);
                self.follow_rigid(clouds, key, is_expected);
            }
        }
    }

    pub fn follow_ground(&mut self, clouds: &mut Clouds, key: Key, is_expected: bool) {
        let Some(ground) = self.grounds.get_mut(&key) else { return };
        let Some(id) = clouds.state(ground.cloud).cloud() else { return ground.stop() };
        let scene = clouds.world.lock();
        let Ok(cloud) = scene.cloud(id) else { return ground.stop() };
        let followed = ground.follow((id, cloud), is_expected, &mut self.surfaces, &clouds.host);
        drop(scene);
        match followed.and_then(|warning| ground.steer(&self.movers).map(|()| warning)) {
            Ok(None) => {}
            Ok(Some(message)) => clouds.events.push_back(Event::Warned { key, message }),
            Err(error) => clouds.events.push_back(Event::Failed { key, error }),
        }
    }

    fn follow_rigid(&mut self, clouds: &mut Clouds, key: Key, is_expected: bool) {
        let Some(rigid) = self.rigids.get_mut(&key) else { return };
        let Some(id) = clouds.state(rigid.cloud).cloud() else { return rigid.stop() };
        let scene = clouds.world.lock();
        let rough =
            scene.cloud(id).ok().and_then(|cloud| rigid.follow(key, (id, cloud), is_expected));
        clouds.events.extend(rough);
        self.unsettled.insert(key);
    }

    /// Whether [`step`](Self::step) has a use for the movers.
    pub fn needs_movers(&self) -> bool {
        self.grounds.values().any(|ground| ground.options.streamed || !ground.is_settled())
            || self.rigids.values().any(|rigid| rigid.leaving.is_some() || rigid.lacks_shapes())
    }

    /// Steers the static bodies, and holds the movers that have no ground yet.
    pub fn step(&mut self, clouds: &mut Clouds, movers: &[Mover], seconds: f64) {
        let is_sound = |mover: &&Mover| mover.position.is_finite() && mover.velocity.is_finite();
        self.movers = movers.iter().filter(is_sound).copied().collect();
        for key in self.grounds.keys().copied().collect::<Vec<_>>() {
            self.follow_ground(clouds, key, false);
        }
        self.follow_leaving(clouds);
        let with_reason = |mover: &Mover| Some((*mover, self.reason(clouds, mover, seconds)?));
        let held: Vec<_> = self.movers.iter().filter_map(with_reason).collect();
        clouds.events.extend(self.holding.hold(&held, seconds));
    }

    fn follow_leaving(&mut self, clouds: &mut Clouds) {
        let leaving = self.rigids.iter().filter_map(|(&key, rigid)| Some((key, rigid.leaving?)));
        for (key, leaving) in leaving.collect::<Vec<_>>() {
            // The piece's own rough shape may reach further than its points do.
            let is_too_soon = self.is_behind(leaving.from) || self.is_behind(key);
            let passes = is_too_soon && leaving.since.elapsed() < LONGEST_LEAVING;
            if !passes {
                clouds.events.push_back(Event::Passing { key, through: leaving.from, passes });
            }
            self.rigids.entry(key).and_modify(|rigid| rigid.leaving = passes.then_some(leaving));
        }
    }

    /// Whether a body will go into the next step with shapes that are out of date.
    fn is_behind(&self, key: Key) -> bool {
        let ground = self.grounds.get(&key);
        ground.is_some_and(|ground| !ground.must_wait && !ground.is_settled())
            || self.rigids.get(&key).is_some_and(|rigid| !rigid.must_wait && !rigid.is_settled())
    }

    fn reason(&self, clouds: &Clouds, mover: &Mover, seconds: f64) -> Option<Reason> {
        if let Some(rigid) = self.rigids.get(&mover.key) {
            // One that passes through a rigid body can fly on, since that is no floor.
            let passes_ground = rigid.leaving.is_some_and(|it| self.grounds.contains_key(&it.from));
            if passes_ground || rigid.lacks_shapes() {
                return Some(Reason::ShapesAreDue);
            }
        }
        let reason = |ground: &Ground| match clouds.state(ground.cloud) {
            _ if !ground.options.holds_movers || ground.options.space != mover.space => None,
            State::Opening => Some(Reason::ScanIsOpening),
            State::Open(_) if !ground.must_wait && !ground.is_ready_for(mover, seconds) => {
                Some(Reason::ShapesAreDue)
            }
            _ => None,
        };
        self.grounds.values().filter_map(reason).max()
    }

    pub fn is_settled(&self, key: Key) -> bool {
        self.grounds.get(&key).is_some_and(Ground::is_settled)
            || self.rigids.get(&key).is_some_and(Rigid::is_settled)
    }

    pub fn voxel_size(&self, key: Key) -> Option<f64> {
        self.grounds.get(&key)?.voxel_size()
    }

    /// Has a static body give all its shapes at the next poll.
    pub fn insist(&mut self, key: Key) {
        self.grounds.entry(key).and_modify(|ground| ground.must_wait = true);
    }

    /// The rigid bodies that the host must wait for.
    pub fn overdue_rigids(&self) -> Vec<Key> {
        let is_overdue = |key: &&Key| self.rigids.get(key).is_some_and(|rigid| rigid.must_wait);
        self.unsettled.iter().filter(is_overdue).copied().collect()
    }

    /// The hulls that a rigid body lacks, for the caller to make and give to [`take_hulls`](Self::take_hulls).
    pub fn take_hull_work(&mut self, key: Key) -> Option<(CloudSnapshot, u32)> {
        self.rigids.get_mut(&key)?.take_work()
    }

    pub fn take_hulls(&mut self, clouds: &mut Clouds, key: Key, hulls: Result<Vec<Mesh>>) {
        if let Some(event) = self.rigids.get_mut(&key).and_then(|rigid| rigid.take(key, hulls)) {
            // The host need not make the rough shape first.
            if matches!(event, Event::HullsReady { .. }) {
                clouds
                    .events
                    .retain(|it| !matches!(it, Event::HullsReady { key: of, .. } if *of == key));
            }
            clouds.events.push_back(event);
        }
    }

    /// Waits at most `limit` for a static body that the host must wait for, and queues all its
    /// changes if it is ready. Returns false if there is no such body.
    pub fn catch_up(&mut self, clouds: &mut Clouds, limit: Duration) -> bool {
        let Some((&key, ground)) = self.grounds.iter_mut().find(|(_, it)| it.must_wait) else {
            return false;
        };
        if ground.wait(limit) {
            ground.must_wait = false;
            clouds.events.extend(std::iter::from_fn(|| ground.next_change(key)));
        }
        true
    }

    /// The next shapes that are ready, of any body.
    pub fn next_change(&mut self) -> Option<Event> {
        let mut hulls = None;
        self.unsettled.retain(|&key| {
            let Some(rigid) = self.rigids.get_mut(&key) else { return false };
            hulls = hulls.take().or_else(|| rigid.next_change(key, &mut self.queue));
            !rigid.is_settled()
        });
        hulls.or_else(|| {
            let (served, unserved): (Vec<Key>, Vec<Key>) =
                self.grounds.keys().partition(|&&key| key <= self.last_served);
            unserved.into_iter().chain(served).find_map(|key| {
                self.last_served = key;
                self.grounds.get_mut(&key)?.next_change(key)
            })
        })
    }
}
