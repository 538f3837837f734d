//! Checks a whole file.

use super::MoteFile;
use crate::{CloudInfo, NodeInfo, NodeSource, Nodes};
use mote_formats::{Attributes, Progress, Result};
use rayon::prelude::*;
use std::path::Path;

/// Checks every byte of a `.mote` against its checksums, and that every node loads.
pub fn verify(path: &Path, progress: &Progress) -> Result<CloudInfo> {
    let file = MoteFile::open(path)?;
    let check = |node: &NodeInfo| {
        file.check_columns(node).map_err(|error| error.in_file(path))?;
        // As drawing loads it, and then what only an export reads.
        file.points(node, Attributes::ALL.with_extra(false))?;
        file.points(node, Attributes::default().with_extra(true)).map(drop)
    };
    let (mut nodes, mut done) = (Nodes::of(&file), 0);
    loop {
        let group = nodes.next_group()?;
        if group.is_empty() {
            return Ok(file.info().clone());
        }
        group.par_iter().try_for_each(check)?;
        done += group.iter().map(|node| u64::from(node.point_count)).sum::<u64>();
        progress.report(done, file.info().points)?;
    }
}
