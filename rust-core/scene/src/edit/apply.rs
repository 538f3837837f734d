//! Applies brushes to a cloud.

use super::history::Change;
use super::{Brush, ClassSet, Entry, Log, Mask, Operation, Region, Shape};
use crate::{Access, Cloud, CloudId, CloudReader, Scene};
use mote_formats::{Error, Result};

/// Applies the last entry of `log` to every node that it touches. Returns the points changed and
/// the change in visible points.
fn apply_everywhere(reader: &mut CloudReader, log: &Log, entry: &Entry) -> Result<(u64, i64)> {
    let (mut changed, mut visible) = (0, 0);
    let snapshot = reader.snapshot.clone();
    snapshot.walk(|node, bounds| {
        if !entry.touches(&bounds) {
            return Ok(false);
        }
        if entry.region.covers_all(&node.info.bounds)
            && let Some((points, before)) = snapshot.uniform_subtree(node)
        {
            let after = before.after(entry.operation);
            changed += points * u64::from(after != before);
            visible +=
                points as i64 * (i64::from(after.is_visible()) - i64::from(before.is_visible()));
            return Ok(false);
        }
        reader.with_node(node, Access::Full, |resident| {
            let counts = Mask::apply(&mut resident.loaded.mask, &resident.loaded.block, entry);
            (changed, visible) = (changed + counts.0, visible + counts.1);
            resident.log = log.clone();
        })?;
        Ok(true)
    })?;
    Ok((changed, visible))
}

impl Scene {
    /// Applies `brush` to every point of `id` that it covers, loaded or not, and returns how many
    /// changed. This may read the disk, to count them. A brush that changes none is no undo step.
    pub fn edit(&mut self, id: CloudId, brush: &Brush) -> Result<u64> {
        let Some(log) = self.log_with(id, brush)? else { return Ok(0) };
        let Some(entry) = log.last() else { return Ok(0) };
        let reader = &mut self.clouds[id].reader;
        let known = reader.snapshot.known_point_count();
        let applied = apply_everywhere(reader, &log, entry);
        self.evict(u64::MAX);
        let (changed, visible) = applied?;
        if changed > 0 {
            self.commit(id, log.counted(known.map(|count| count.saturating_add_signed(visible))));
        }
        Ok(changed)
    }

    /// Has the effect of [`edit`](Self::edit), but counts nothing and so never waits for the disk.
    pub fn edit_uncounted(&mut self, id: CloudId, brush: &Brush) -> Result<()> {
        if let Some(log) = self.log_with(id, brush)? {
            self.commit(id, log);
        }
        Ok(())
    }

    /// The log of `id` with `brush` added, unless that misses the cloud. Within a stroke, a sphere
    /// is swept from where the last one was.
    fn log_with(&mut self, id: CloudId, brush: &Brush) -> Result<Option<Log>> {
        let mut region = self.region(id, &brush.shape, brush.classes)?;
        let cloud = &self.clouds[id];
        if let (Shape::Sphere { center, radius }, Some(stroke)) =
            (brush.shape, &mut self.families[cloud.family].history.stroke)
        {
            let here = cloud.world_to_scan().transform_point3(center);
            if let Some(last) = stroke.last_places.insert(id, here) {
                let from = cloud.scan_to_world().transform_point3(last);
                region =
                    self.region(id, &Shape::Capsule { from, to: center, radius }, brush.classes)?;
            }
        }
        let log = &self.clouds[id].snapshot().log;
        Ok((!region.bounds.is_empty()).then(|| log.then(Operation::Brush(brush.action), region)))
    }

    fn commit(&mut self, id: CloudId, after: Log) {
        let before = std::mem::replace(&mut self.clouds[id].reader.snapshot.log, after.clone());
        self.record(id, vec![Change::Edited { cloud: id, before, after }]);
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
