//! Breaks a region into Voronoi cells, in one pass over its points.

use super::voronoi::Voronoi;
use super::{Fracture, PlacedShard};
use crate::capture::Identity;
use crate::edit::Region;
use crate::edit::form::Form;
use crate::mend::Mending;
use crate::object::read_evenly;
use crate::staged::{MOST_RETRIES, SceneLock};
use crate::{Access, Block, CloudId, CloudReader, LoadedNode, Mask, Node};
use glam::{DVec3, Vec3};
use mote_formats::{Error, Progress, Result};
use mote_store::Bounds;
use rayon::prelude::*;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

const MOST_SHARDS: u32 = 1024;
/// Each site is the loneliest of so many points. One would give slivers, and many a honeycomb.
const TRIES_FOR_A_SITE: usize = 3;

/// How to shatter.
#[derive(Clone, Copy)]
pub(crate) struct Blow {
    pub count: usize,
    pub seed: u64,
    /// Whether to fill in what the region hid.
    pub mends_behind: bool,
}

pub(crate) fn check_count(count: u32) -> Result<()> {
    if (1..=MOST_SHARDS).contains(&count) {
        return Ok(());
    }
    let cause = format!("nothing can be shattered into {count} pieces");
    Err(Error::invalid(cause, format!("Give a count from 1 to {MOST_SHARDS}")))
}

/// Points of the region, about evenly over its surface: many for each site, if it has as many.
fn spread_points(reader: &CloudReader, region: &Region, count: usize) -> Result<Vec<DVec3>> {
    let finest = reader.snapshot.spacing()?;
    let mut cell = region.bounds.size().max_element() / 32.0;
    loop {
        let is_last = cell < finest;
        let mut points = Vec::new();
        let cell_in = |bounds: &Bounds| {
            bounds.intersects(&region.bounds).then_some(if is_last { 0.0 } else { cell })
        };
        read_evenly(reader, cell_in, |loaded, index| {
            let position = loaded.block.position(index);
            let state = Mask::state(&loaded.mask, index);
            if state.is_visible() && region.covers(position, loaded.block.class(index), state) {
                points.push(position);
            }
        })?;
        if is_last || points.len() >= 8 * count {
            return Ok(points);
        }
        cell /= 3.0;
    }
}

/// Up to `count` of `points`, all different. Since each is a point, no shard is empty.
fn choose_sites(mut points: Vec<Vec3>, count: usize, seed: u64) -> Vec<[f32; 3]> {
    let bits = |point: &Vec3| (*point + 0.0).to_array().map(f32::to_bits);
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    points.sort_by_cached_key(|point| hasher.hash_one((seed, bits(point))));
    points.dedup();
    let tries = (points.len() / count).clamp(1, TRIES_FOR_A_SITE);
    let mut sites: Vec<Vec3> = Vec::new();
    for offered in points.chunks(tries).take(count) {
        let loneliness =
            |point: &&Vec3| sites.iter().map(|site| site.distance_squared(**point).to_bits()).min();
        sites.extend(offered.iter().max_by_key(loneliness));
    }
    sites.into_iter().map(Vec3::into).collect()
}

/// One shard's points in one node.
struct Share {
    shard: usize,
    visible: u64,
    bounds: Bounds,
    block: Arc<Block>,
    is_edited: bool,
}

fn deal(loaded: &LoadedNode, region: &Region, voronoi: &Voronoi, origin: DVec3) -> Vec<Share> {
    let block = &loaded.block;
    let covers_all = region.covers_all(&block.bounds());
    let mut hands = vec![Vec::new(); voronoi.len()];
    for index in 0..block.len() {
        let position = block.position(index);
        let state = Mask::state(&loaded.mask, index);
        if !state.is_cut_out() && (covers_all || region.covers(position, block.class(index), state))
        {
            hands[voronoi.nearest(position - origin)].push(index as u32);
        }
    }
    let share = |(shard, hand): (usize, &Vec<u32>)| {
        let states = || hand.iter().map(|&index| Mask::state(&loaded.mask, index as usize));
        let block = block.part(hand);
        Share {
            shard,
            visible: states().filter(|state| state.is_visible()).count() as u64,
            bounds: block.bounds().intersection(region.bounds),
            is_edited: states().any(|state| !state.is_visible() || state.paint().is_some()),
            block,
        }
    };
    hands.iter().enumerate().filter(|(_, hand)| !hand.is_empty()).map(share).collect()
}

/// A fracture that is ready to commit.
struct Broken {
    fracture: Fracture,
    readers: Vec<CloudReader>,
    visible: u64,
    /// For each site, the index of its shard, unless it has no points.
    shard_of: Vec<Option<usize>>,
}

fn break_up(
    reader: &CloudReader,
    region: &Region,
    sites: Vec<[f32; 3]>,
    progress: &Progress,
) -> Result<Broken> {
    const NODES_AT_ONCE: usize = 32;
    let snapshot = &reader.snapshot;
    let origin = region.bounds.center();
    let voronoi = Voronoi::new(sites, Bounds::around(DVec3::ZERO, region.bounds.size() / 2.0));

    let mut nodes: Vec<Arc<Node>> = Vec::new();
    snapshot.walk(|node, bounds| {
        let is_near = bounds.intersects(&region.bounds);
        nodes.extend(is_near.then(|| node.clone()));
        Ok(is_near)
    })?;
    let mut totals = vec![(0, Bounds::EMPTY); voronoi.len()];
    let mut kept: Vec<Vec<(&Node, Share)>> = totals.iter().map(|_| Vec::new()).collect();
    for (done, batch) in nodes.chunks(NODES_AT_ONCE).enumerate() {
        progress.report((done * NODES_AT_ONCE) as u64, nodes.len() as u64)?;
        let deal_node = |node: &Arc<Node>| -> Result<Vec<Share>> {
            let loaded = reader.node(node, Access::Full)?;
            Ok(loaded.map_or(Vec::new(), |loaded| deal(&loaded, region, &voronoi, origin)))
        };
        let dealt: Vec<_> = batch.par_iter().map(deal_node).collect::<Result<_>>()?;
        for (node, shares) in batch.iter().zip(dealt) {
            for share in shares {
                let (visible, bounds) = &mut totals[share.shard];
                *visible += share.visible;
                *bounds = bounds.union(share.bounds);
                if !snapshot.octree.meter.is_full() {
                    kept[share.shard].push((node, share));
                }
            }
        }
    }

    // Sites are rounded, so of two points that almost coincide one site may get both.
    let is_filled = |shard: &usize| !totals[*shard].1.is_empty();
    let filled: Vec<usize> = (0..totals.len()).filter(is_filled).collect();
    let shards = voronoi.shards();
    let place = |&shard: &usize| PlacedShard {
        identity: Identity::new(),
        shard: shards[shard].clone().into(),
        corners: [totals[shard].1.min.into(), totals[shard].1.max.into()],
    };
    let fracture = Fracture { origin: origin.into(), shards: filled.iter().map(place).collect() };
    let readers = fracture.readers(snapshot, region);
    readers.par_iter().zip(&filled).try_for_each(|(reader, &shard)| {
        let _ = reader.snapshot.log.clone().counted(Some(totals[shard].0));
        kept[shard]
            .iter()
            .try_for_each(|(node, share)| reader.adopt(node, &share.block, share.is_edited))
    })?;
    let visible = totals.iter().map(|total| total.0).sum();
    let shard_of = (0..totals.len()).map(|site| filled.binary_search(&site).ok()).collect();
    Ok(Broken { fracture, readers, visible, shard_of })
}

/// Breaks the region and closes the shards, unless it has no visible point.
fn prepare(
    reader: &CloudReader,
    region: &Region,
    blow: Blow,
    progress: &Progress,
) -> Result<Option<(Broken, Mending)>> {
    if region.bounds.is_empty() {
        return Ok(None);
    }
    let origin = region.bounds.center();
    let points = spread_points(reader, region, blow.count)?;
    let points = points.into_iter().map(|point| (point - origin).as_vec3()).collect();
    let sites = choose_sites(points, blow.count, blow.seed);
    if sites.is_empty() {
        return Ok(None);
    }
    let in_scan: Vec<DVec3> =
        sites.iter().map(|&site| origin + Vec3::from(site).as_dvec3()).collect();
    let (broken, mending) = rayon::join(
        || break_up(reader, region, sites, progress),
        || Mending::of_shards(reader, region, &in_scan, blow.mends_behind),
    );
    progress.check()?;
    Ok(Some((broken?, mending?)))
}

/// Breaks the points of `id` in `region` into `count` pieces, as one undo step.
pub(crate) fn shatter(
    scene: &mut impl SceneLock,
    id: CloudId,
    region: &Region,
    blow: Blow,
    progress: &Progress,
) -> Result<Vec<CloudId>> {
    for _ in 0..=MOST_RETRIES {
        let reader =
            scene.with(|scene| scene.cloud_to_shatter(id).map(|cloud| cloud.reader.share()))?;
        let region = reader.snapshot.refit(region)?;
        let Some((broken, mending)) = prepare(&reader, &region, blow, progress)? else {
            return Ok(Vec::new());
        };
        let Broken { mut fracture, readers, visible, shard_of } = broken;
        let made = scene.with(|scene| -> Result<_> {
            let now = scene.cloud_to_shatter(id)?.snapshot();
            let (readers, visible) = if now.log == reader.snapshot.log {
                (readers, Some(visible))
            } else if region.form == Form::Selection {
                return Ok(None);
            } else {
                // The same cells still divide the region, but their points must be counted again.
                for changed in now.changed_since(&reader.snapshot) {
                    fracture.make_room_for(changed.intersection(region.bounds));
                }
                (fracture.readers(now, &region), None)
            };
            let pieces = scene.in_one_step(id, |scene| {
                let pieces = scene.take_shards(id, &region, &fracture, readers, visible);
                let by_site: Vec<_> =
                    shard_of.iter().map(|shard| Some(pieces[(*shard)?])).collect();
                scene.apply_mending(id, &by_site, &mending).map(|()| pieces)
            })?;
            let changed = pieces.iter().chain([&id]).map(|&id| scene.clouds[id].reader.share());
            Ok(Some((changed.collect::<Vec<_>>(), pieces)))
        })?;
        if let Some((changed, pieces)) = made {
            let catch_up = |reader: &CloudReader| reader.catch_up(&reader.snapshot.bounds());
            changed.par_iter().for_each(catch_up);
            return Ok(pieces);
        }
    }
    Err(Error::invalid(
        "the cloud kept being edited while its selection was being shattered",
        "Wait for the pieces before the next edit, or shatter a shape",
    ))
}
