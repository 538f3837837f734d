//! UnityPIC's dynamic batching: a node also draws the points that its ancestors have in its cube, so
//! that each draw needs one point size.

use crate::packing::Packing;
use crate::plan::Plan;
use crate::plan::table::DrawEntry;
use crate::pool::{Key, Pool};
use glam::DVec3;
use mote_scene::{Block, Draw, Frustum, LoadedNode, Mask};
use mote_store::Bounds;
use rustc_hash::FxHashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::ops::Range;
use std::sync::Arc;

const FRAMES_TO_KEEP: u64 = 120;

/// A point of a node, or of the ancestor so many levels up.
#[derive(Clone, Copy)]
struct Member {
    levels_up: u8,
    index: u32,
}

/// A node's own and inherited points, sorted by octant.
struct AugmentedList {
    members: Vec<Member>,
    starts: [u32; 9],
    bounds: [Bounds; 8],
    last_used: u64,
}

impl AugmentedList {
    fn octant(&self, octant: u8) -> Range<u32> {
        self.starts[usize::from(octant)]..self.starts[usize::from(octant) + 1]
    }

    fn occupancy(&self) -> u8 {
        mask_of(|octant| !self.octant(octant).is_empty())
    }
}

fn mask_of(test: impl Fn(u8) -> bool) -> u8 {
    (0..8).map(|octant| u8::from(test(octant)) << octant).sum()
}

#[derive(Default)]
pub(crate) struct Batcher {
    /// This frame's nodes in the order of their draws, each with the index of its parent.
    nodes: Vec<(LoadedNode, Option<usize>)>,
    /// By the uid of the whole chain, since clouds that share a block may differ in its ancestors.
    lists: FxHashMap<u64, AugmentedList>,
    /// The frame in which each block was last drawn.
    seen: FxHashMap<u64, u64>,
    frame: u64,
}

impl Batcher {
    pub fn begin_frame(&mut self) {
        self.frame += 1;
        self.lists.retain(|_, list| list.last_used + FRAMES_TO_KEEP > self.frame);
        self.seen.retain(|_, frame| *frame + FRAMES_TO_KEEP > self.frame);
    }

    pub fn knows(&self, block: &Block) -> bool {
        self.seen.contains_key(&block.uid())
    }

    pub fn add(&mut self, loaded: &LoadedNode) -> usize {
        self.seen.insert(loaded.block.uid(), self.frame);
        self.nodes.push((loaded.clone(), None));
        self.nodes.len() - 1
    }

    /// Lets go of the masks, so that edits need not copy them.
    pub fn end_frame(&mut self) {
        self.nodes.clear();
    }

    /// Uploads the node's list if any of it shows, and returns the ranges to draw. Parents come first.
    pub fn draw<T>(
        &mut self,
        node: usize,
        draw: &Draw<T>,
        frustum: &Frustum,
        shows_intensity: bool,
        pool: &mut Pool,
        plan: &mut Plan,
    ) -> Option<(DrawEntry, Vec<Range<u32>>)> {
        self.nodes[node].1 = draw.parent.map(|parent| parent as usize);
        let chain: Vec<&LoadedNode> = std::iter::successors(Some(node), |&i| self.nodes[i].1)
            .map(|i| &self.nodes[i].0)
            .collect();
        let block = &chain[0].block;
        let uid = uid_of(&chain);
        if !self.lists.contains_key(&uid) {
            let parent = self.lists.get(&uid_of(&chain[1..]));
            let inherited = parent.map_or(&[][..], |list| {
                let range = list.octant(draw.octant);
                &list.members[range.start as usize..range.end as usize]
            });
            self.lists.insert(uid, augment(&chain, inherited));
        }
        let list = self.lists.get_mut(&uid)?;
        list.last_used = self.frame;

        let spacing = draw.spacing.into_iter().fold(0.0, f32::max);
        let visibility =
            mask_of(|octant| frustum.sees(&list.bounds[usize::from(octant)].grown(spacing.into())));
        let inheritance = list.occupancy() & !draw.drawn_children;
        let render = visibility & inheritance;
        if render == 0 {
            return None;
        }
        let key = Key::Points { uid, shows_intensity, by_octant: true };
        let (points, packing) =
            pool.find(key).or_else(|| upload(key, list, &chain, shows_intensity, pool, plan))?;
        let mut mask = None;
        if chain.iter().any(|node| node.mask.is_some()) {
            let identify = |part: fn(&Mask) -> u64| {
                chain.iter().map(|node| node.mask.as_deref().map(part)).collect::<Vec<_>>()
            };
            let mask_uid = unique((uid, identify(Mask::uid)));
            let (version, len) =
                (identify(Mask::version).into_iter().flatten().sum(), list.members.len());
            let state = |i: usize| {
                Mask::state(
                    &chain[usize::from(list.members[i].levels_up)].mask,
                    list.members[i].index as usize,
                )
                .0
            };
            mask = Some(pool.versioned(
                Key::Mask { uid: mask_uid, by_octant: true },
                version,
                len,
                block,
                plan,
                |_| std::iter::once(0..len).collect(),
                state,
            )?);
        }
        let entry = DrawEntry {
            points,
            packing,
            mask,
            mask_hides: true,
            center: DVec3::ZERO,
            finest: [spacing; 8],
            coarsest: [spacing; 8],
            detail: 1.0,
            density_before: 0.0,
            density_per_point: 0.0,
        };
        Some((
            entry,
            (0..8)
                .filter(|octant| render >> octant & 1 != 0)
                .map(|octant| list.octant(octant))
                .collect(),
        ))
    }
}

/// Tells a chain of blocks from every other, and from every single block.
fn uid_of(chain: &[&LoadedNode]) -> u64 {
    unique(chain.iter().map(|node| node.block.uid()).collect::<Vec<_>>())
}

fn unique(parts: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(parts) | 1 << 63
}

fn locate<'a>(chain: &[&'a LoadedNode], member: Member) -> (&'a Arc<Block>, usize) {
    (&chain[usize::from(member.levels_up)].block, member.index as usize)
}

/// The paper's algorithm 1.
fn augment(chain: &[&LoadedNode], inherited: &[Member]) -> AugmentedList {
    let own = (0..chain[0].block.len() as u32).map(|index| Member { levels_up: 0, index });
    let mut octants: [Vec<Member>; 8] = Default::default();
    let mut bounds = [Bounds::EMPTY; 8];
    for member in inherited
        .iter()
        .map(|member| Member { levels_up: member.levels_up + 1, ..*member })
        .chain(own)
    {
        let (block, index) = locate(chain, member);
        let position = block.position(index);
        let octant = position.cmpge(chain[0].block.cube_center()).bitmask() as usize;
        octants[octant].push(member);
        bounds[octant] = bounds[octant].union(Bounds::of([position]));
    }
    let starts = std::array::from_fn(|octant| {
        octants[..octant].iter().map(|members| members.len() as u32).sum()
    });
    AugmentedList { members: octants.concat(), starts, bounds, last_used: 0 }
}

fn upload(
    key: Key,
    list: &AugmentedList,
    chain: &[&LoadedNode],
    shows_intensity: bool,
    pool: &mut Pool,
    plan: &mut Plan,
) -> Option<(crate::pool::Address, Packing)> {
    let own = &chain[0].block;
    let bounds = list.bounds.into_iter().fold(Bounds::EMPTY, Bounds::union);
    let step = own.points().grid.step.max(bounds.size() / f64::from(1 << 30));
    let largest_radius = chain.iter().map(|node| node.block.radius_range().1).fold(0.0, f32::max);
    let packing = Packing::new(list.members.len(), bounds, step, shows_intensity, largest_radius);
    let (address, words) = pool.add(key, packing, own, plan)?;
    packing.write(words, |i| {
        let (block, index) = locate(chain, list.members[i]);
        (((block.position(index) - bounds.min) / step).round().as_uvec3(), block, index)
    });
    Some((address, packing))
}
