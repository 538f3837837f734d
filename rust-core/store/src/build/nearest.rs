//! Nearest neighbours in a balanced k-d tree.

use glam::Vec3;

const BUCKET: usize = 12;

#[derive(Clone, Copy)]
struct Item {
    position: Vec3,
    index: u32,
    /// The axis across which this item halves its range.
    axis: u8,
}

/// The middle item of each range splits it; ranges of a bucket or less are unordered.
pub(super) struct KdTree {
    items: Vec<Item>,
}

impl KdTree {
    pub fn new(positions: impl Iterator<Item = Vec3>) -> Self {
        let item = |(position, index)| Item { position, index, axis: 0 };
        let mut items: Vec<_> = positions.zip(0..).map(item).collect();
        arrange(&mut items);
        Self { items }
    }

    /// Every position with its index, near ones together.
    pub fn points(&self) -> impl Iterator<Item = (Vec3, usize)> {
        self.items.iter().map(|item| (item.position, item.index as usize))
    }

    /// Replaces `found` with the `K` positions nearest to `target`, or all if there are fewer.
    pub fn nearest<const K: usize>(&self, target: Vec3, found: &mut Vec<Vec3>) {
        let mut search = Search { items: &self.items, target, best: [u64::MAX; K] };
        search.visit(0, self.items.len());
        found.clear();
        let places = search.best.into_iter().take_while(|&best| best != u64::MAX);
        found.extend(places.map(|best| self.items[best as u32 as usize].position));
    }
}

fn arrange(items: &mut [Item]) {
    if items.len() <= BUCKET {
        return;
    }
    let widen =
        |(min, max): (Vec3, Vec3), item: &Item| (min.min(item.position), max.max(item.position));
    let (min, max) = items.iter().fold((Vec3::INFINITY, Vec3::NEG_INFINITY), widen);
    let axis = (max - min).max_position();
    // The index breaks ties, so that the tree does not depend on the selection algorithm.
    let order = |a: &Item, b: &Item| {
        a.position[axis].total_cmp(&b.position[axis]).then(a.index.cmp(&b.index))
    };
    let (low, middle, high) = items.select_nth_unstable_by(items.len() / 2, order);
    middle.axis = axis as u8;
    arrange(low);
    arrange(high);
}

struct Search<'a, const K: usize> {
    items: &'a [Item],
    target: Vec3,
    /// Rising squared distances in the high half, places in `items` in the low.
    best: [u64; K],
}

impl<const K: usize> Search<'_, K> {
    fn visit(&mut self, start: usize, end: usize) {
        if end - start <= BUCKET {
            return (start..end).for_each(|place| self.offer(place));
        }
        let middle = start + (end - start) / 2;
        let Item { position, axis, .. } = self.items[middle];
        let gap = (self.target - position)[usize::from(axis)];
        let (low, high) = ((start, middle), (middle + 1, end));
        let (near, far) = if gap < 0.0 { (low, high) } else { (high, low) };
        self.visit(near.0, near.1);
        if u64::from((gap * gap).to_bits()) < self.best[K - 1] >> 32 {
            self.offer(middle);
            self.visit(far.0, far.1);
        }
    }

    #[inline]
    fn offer(&mut self, place: usize) {
        let distance = self.items[place].position.distance_squared(self.target);
        let mut offer = u64::from(distance.to_bits()) << 32 | place as u64;
        if offer < self.best[K - 1] {
            for best in &mut self.best {
                (*best, offer) = (offer.min(*best), offer.max(*best));
            }
        }
    }
}
