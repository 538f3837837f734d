//! Reads every node of a Potree cloud. COPC needs none of this, being a LAZ file as well.

use super::hierarchy::Span;
use super::{Cell, Octree, octants};
use crate::crs::CoordinateSystem;
use crate::read::Reader;
use crate::read::delivery::{Delivery, shortfall};
use crate::read::parallel::in_order;
use crate::{Error, ErrorKind, Result};

impl Octree {
    /// Every node from `top` down, depth first, or why it cannot be found.
    pub(super) fn walk(&self, top: Cell) -> impl Iterator<Item = Result<(Cell, Span)>> {
        let mut stack = vec![top];
        std::iter::from_fn(move || {
            let cell = stack.pop()?;
            Some(self.locate(cell).map(|(span, mask)| {
                stack.extend(octants(mask).rev().map(|octant| cell.child(octant)));
                (cell, span)
            }))
        })
    }
}

impl Reader for Octree {
    fn estimated_points(&self) -> u64 {
        let backed = |(cell, span): (Cell, Span)| {
            let count = u64::from(self.storage.count(cell, span));
            // Potree 1.x has no size in its hierarchy; there the count comes from the file.
            count.min(if self.info.points.is_some() {
                span.bytes.saturating_mul(4)
            } else {
                1 << 20
            })
        };
        self.walk(Cell::default()).flatten().map(backed).sum()
    }

    fn read(&self, out: &mut Delivery) -> Result<()> {
        let system = CoordinateSystem::from_bytes(&self.info.summary.coordinate_system);
        out.report.coordinate_system = system.unwrap_or_default();
        out.leave_out(self.unread.iter().cloned(), false);
        out.has_noise_classes = true;
        out.levels.join(&self.levels);
        let nodes: Vec<_> = self.walk(Cell::default()).collect();
        let (total, mut done) = (nodes.len() as u64, 0);
        let (mut found, mut lost, mut first_fault) = (0, 0, None::<Error>);
        let decode = |node: Result<(Cell, Span)>| {
            let claimed = node.as_ref().map_or(0, |(_, span)| span.points);
            Ok((node.and_then(|(cell, span)| self.block(cell, span)), claimed))
        };
        in_order(nodes.into_iter().map(Ok), decode, |(block, claimed)| {
            match block {
                Ok(block) => {
                    let count = block.batch.len() as u64;
                    found += count;
                    out.push(block, count)?;
                }
                Err(error) if error.kind() == ErrorKind::Corrupt => {
                    lost += u64::from(claimed.max(1));
                    first_fault.get_or_insert(error);
                }
                Err(error) => return Err(error),
            }
            done += 1;
            out.advance(done, total)
        })?;
        let promised = self.info.points.unwrap_or(found + lost);
        if let Some(fault) = first_fault {
            let file = fault.path().filter(|path| *path != self.path);
            let file = file.map_or(String::new(), |path| format!("{}: ", path.display()));
            out.damaged(format!("{}; {file}{}", shortfall(promised, found), fault.cause()))?;
        } else if found != promised {
            // The converter counts its input, and may have dropped duplicates since.
            out.warn(format!("the description says {promised} points, and the nodes hold {found}"));
        }
        Ok(())
    }
}
