//! Applies brushes to a cloud.

use super::history::Change;
use super::peers::Message;
use super::{Action, Brush, ClassSet, Kinds, Log, Mask, Operation, Region, Shape};
use crate::staged::{MOST_RETRIES, SceneLock};
use crate::work::Work;
use crate::{Access, Cloud, CloudId, CloudReader, Scene};
use mote_formats::{Error, Result};

/// What an edit does to a cloud's points.
#[derive(Default)]
struct Effect {
    changed: u64,
    /// The change in the number that are visible.
    visible: i64,
}

fn effect_of(reader: &CloudReader, operation: Operation, region: &Region) -> Result<Effect> {
    let mut effect = Effect::default();
    let mut add = |points: u64, before: super::PointState| {
        let after = before.after(operation);
        let is_blended = operation.kind().meets(Kinds::SOFT) && before.is_visible();
        effect.changed += points * u64::from(after != before || is_blended);
        effect.visible +=
            points as i64 * (i64::from(after.is_visible()) - i64::from(before.is_visible()));
    };
    reader.snapshot.walk(|node, bounds| {
        if !region.bounds.intersects(&bounds) {
            return Ok(false);
        }
        if region.covers_all(&node.info.bounds)
            && let Some((points, before)) = reader.snapshot.uniform_subtree(node)
        {
            add(points, before);
            return Ok(false);
        }
        let Some(loaded) = reader.node(node, Access::Full)? else { return Ok(true) };
        let block = &loaded.block;
        let near = block.indices_near(&region.bounds, &mut Work::unlimited());
        for index in near.into_iter().flatten().map(|index| index as usize) {
            let before = Mask::state(&loaded.mask, index);
            if region.covers(block.position(index), block.class(index), before) {
                add(1, before);
            }
        }
        Ok(true)
    })?;
    Ok(effect)
}

/// As [`Scene::edit`].
pub fn edit(scene: &mut impl SceneLock, id: CloudId, brush: &Brush) -> Result<u64> {
    let Some(region) = scene.with(|scene| scene.sweep(id, brush))? else { return Ok(0) };
    edit_region(scene, id, brush.action, &region)
}

/// As [`edit`], for a region that is fixed to the scan already.
pub(crate) fn edit_region(
    scene: &mut impl SceneLock,
    id: CloudId,
    action: Action,
    region: &Region,
) -> Result<u64> {
    if action.is_clear() {
        return Ok(0);
    }
    let mut retries = 0;
    loop {
        let reader = scene.with(|scene| scene.present_cloud(id).map(|it| it.reader.share()))?;
        let region = reader.snapshot.refit(region)?;
        let effect = effect_of(&reader, Operation::Brush(action), &region);
        scene.with(|scene| scene.evict(u64::MAX));
        let Effect { changed, visible } = effect?;
        if changed == 0 {
            return Ok(0);
        }
        let committed = scene.with(|scene| -> Result<_> {
            let now = scene.present_cloud(id)?.snapshot();
            let is_unchanged = now.log == reader.snapshot.log;
            if !is_unchanged && retries < MOST_RETRIES {
                return Ok(None);
            }
            let known = now.known_point_count().filter(|_| is_unchanged);
            let count = known.map(|count| count.saturating_add_signed(visible));
            let region = now.refit(&region)?;
            let operation = scene.operation_of(id, action);
            scene.commit(id, operation, region, count);
            Ok(Some(scene.clouds[id].reader.share()))
        })?;
        if let Some(reader) = committed {
            reader.catch_up(&region.bounds);
            return Ok(changed);
        }
        retries += 1;
    }
}

impl Scene {
    /// Applies `brush` to every point of `id` that it covers, loaded or not, and returns how many
    /// changed. This may read the disk, to count them. A brush that changes none is no undo step.
    pub fn edit(&mut self, id: CloudId, brush: &Brush) -> Result<u64> {
        edit(self, id, brush)
    }

    /// Has the effect of [`edit`](Self::edit), but counts nothing and so never waits for the disk.
    pub fn edit_uncounted(&mut self, id: CloudId, brush: &Brush) -> Result<()> {
        if let Some(region) = self.sweep(id, brush)?.filter(|region| !region.bounds.is_empty()) {
            let operation = self.operation_of(id, brush.action);
            self.commit(id, operation, region, None);
        }
        Ok(())
    }

    /// The region of `brush`, unless it would do nothing. Within a stroke, a sphere is swept from
    /// where the last one was.
    fn sweep(&mut self, id: CloudId, brush: &Brush) -> Result<Option<Region>> {
        let region = self.region(id, &brush.shape, brush.classes)?;
        if brush.action.is_clear() || self.repeats_last_dab(id, brush) {
            return Ok(None);
        }
        let cloud = &self.clouds[id];
        if let Shape::Sphere { center, radius } = brush.shape
            && let Some(stroke) = &mut self.families[cloud.family].history.stroke
            && let Some(last) = stroke.step_to(id, cloud.world_to_scan().transform_point3(center))
        {
            let from = cloud.scan_to_world().transform_point3(last);
            let swept = Shape::Capsule { from, to: center, radius };
            return self.region(id, &swept, brush.classes).map(Some);
        }
        Ok(Some(region))
    }

    /// Adds an entry to the log of `id`, as an undo step, and tells peers. `visible` is the number
    /// of points that it leaves, if that is known.
    pub(crate) fn commit(
        &mut self,
        id: CloudId,
        operation: Operation,
        region: Region,
        visible: Option<u64>,
    ) {
        let cloud = self.clouds[id].identity;
        self.announce(id, || Message::Edit { cloud, operation, region: (&region).into() });
        let change = self.append(id, operation, region, visible);
        self.record(id, vec![change]);
    }

    /// Adds an entry to the log of `id`, and gives the change for its history.
    pub(crate) fn append(
        &mut self,
        id: CloudId,
        operation: Operation,
        region: Region,
        visible: Option<u64>,
    ) -> Change {
        self.compact_when_due(id);
        let snapshot = self.clouds[id].snapshot();
        let before = snapshot.log.clone();
        let after = before.then(operation, region).counted(visible);
        let after = snapshot.without_restored(after);
        // Indexed as it grows, a little at a time, the log never keeps a frame waiting for that.
        if let Some(entry) = after.last() {
            entry.index();
        }
        self.set_log(id, after.clone());
        Change::Edited { cloud: id, before, after }
    }

    pub(crate) fn set_log(&mut self, id: CloudId, log: Log) {
        if self.clouds[id].snapshot().log != log {
            self.note_in_journal(id);
        }
        let has_same_nodes = self.clouds[id].snapshot().log.grafts().is(log.grafts());
        self.clouds[id].set_log(log);
        match self.clouds[id].link {
            _ if has_same_nodes => {}
            Some(_) => self.relink(id),
            None => self.touch(id),
        }
    }

    pub(crate) fn region(&self, id: CloudId, shape: &Shape, classes: ClassSet) -> Result<Region> {
        let cloud = self.present_cloud(id)?;
        Region::new(
            shape,
            classes,
            cloud.scan_to_world(),
            cloud.snapshot().bounds_for(*shape == Shape::Selection),
        )
    }

    pub(crate) fn present_cloud(&self, id: CloudId) -> Result<&Cloud> {
        Some(self.cloud(id)?).filter(|cloud| cloud.present).ok_or_else(|| {
            Error::invalid(
                "the making of this piece has been undone",
                "Redo it first, or use the cloud that it came from",
            )
        })
    }
}

impl crate::CloudSnapshot {
    /// `region` with the bounds that it has in this state of its cloud, whose selection may have grown.
    pub(crate) fn refit(&self, region: &Region) -> Result<Region> {
        let within = self.bounds_for(region.form == super::region::Form::Selection);
        Region::from_form(region.form.clone(), region.frame, region.classes, within)
    }
}
