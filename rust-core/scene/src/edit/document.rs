//! What an edits file holds, and its bytes. `docs/edits-format.md` has the layout.

use super::region::Form;
use super::{ClassSet, Entry, Log, Operation, Region};
use crate::CloudSnapshot;
use crate::snapshot::{DEEPEST_PIECE, Subset};
use glam::DAffine3;
use mote_formats::{Error, ErrorKind, Result};
use mote_store::Bounds;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const MAGIC: &[u8; 8] = b"MOTEEDIT";
const VERSION: u32 = 1;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Document {
    /// The first is the cloud's own.
    pub scans: Vec<SavedScan>,
    /// The frames and class sets of entries, which come in long equal runs.
    contexts: Vec<([f64; 12], ClassSet)>,
    entries: Vec<SavedEntry>,
    /// The first is the cloud itself.
    pub clouds: Vec<SavedCloud>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SavedScan {
    pub fingerprint: u128,
    /// Relative to the edits file where it can be, with forward slashes.
    pub path: String,
}

#[derive(Serialize, Deserialize)]
struct SavedEntry {
    earlier: Option<u32>,
    scan: u32,
    operation: Operation,
    form: Form,
    context: u32,
    /// For a cut or a piece: the bounds of the points taken.
    bounds: Option<[[f64; 3]; 2]>,
    visible: Option<u64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SavedCloud {
    pub scan: u32,
    pub last_entry: Option<u32>,
    pub parent: u32,
    /// From this cloud's scan coordinates to the first cloud's, so that it suits any engine's axes.
    pub placement: [f64; 12],
}

pub(super) fn damaged() -> Error {
    Error::new(
        ErrorKind::Corrupt,
        "the edits file is damaged",
        "Use a backup, or delete it to start again",
    )
}

impl Document {
    pub fn add_log(
        &mut self,
        log: &Log,
        scan: u32,
        saved: &mut FxHashMap<*const Entry, u32>,
    ) -> Option<u32> {
        let unsaved: Vec<&Entry> =
            log.newest_first().take_while(|&e| !saved.contains_key(&(e as *const _))).collect();
        for entry in unsaved.into_iter().rev() {
            let Region { form, frame, classes, bounds } = entry.region.clone();
            let context = (frame.to_cols_array(), classes);
            if self.contexts.last() != Some(&context) {
                self.contexts.push(context);
            }
            saved.insert(entry, self.entries.len() as u32);
            self.entries.push(SavedEntry {
                earlier: entry.earlier.last().map(|earlier| saved[&(earlier as *const _)]),
                scan,
                operation: entry.operation,
                form,
                context: self.contexts.len() as u32 - 1,
                bounds: (!matches!(entry.operation, Operation::Brush(_)))
                    .then(|| [bounds.min.into(), bounds.max.into()]),
                visible: entry.visible.get().copied(),
            });
        }
        log.last().map(|entry| saved[&(entry as *const _)])
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let header = [MAGIC.as_slice(), &VERSION.to_le_bytes()].concat();
        let mut bytes = postcard::to_extend(self, header).map_err(|error| {
            Error::new(ErrorKind::Internal, error.to_string(), "Please report this")
        })?;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let Some(rest) = bytes.strip_prefix(MAGIC) else {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "this is not a Mote edits file",
                "Give a file that saving edits wrote",
            ));
        };
        let (version, rest) = rest.split_first_chunk().ok_or_else(damaged)?;
        let (body, checksum) = rest.split_last_chunk().ok_or_else(damaged)?;
        if crc32fast::hash(&bytes[..bytes.len() - 4]) != u32::from_le_bytes(*checksum) {
            return Err(damaged());
        }
        match u32::from_le_bytes(*version) {
            VERSION => postcard::from_bytes(body).map_err(|_| damaged()),
            later => Err(Error::new(
                ErrorKind::Unsupported,
                format!("the edits file has version {later}"),
                "Update Mote",
            )),
        }
    }

    /// The state of a cloud after each entry, given the unedited cloud of each scan.
    pub fn replay(&self, scans: &[CloudSnapshot]) -> Result<Vec<CloudSnapshot>> {
        let mut states: Vec<CloudSnapshot> = Vec::new();
        for entry in &self.entries {
            let mut state = state_of(scans, &states, entry.scan, entry.earlier)?;
            let &(frame, classes) =
                self.contexts.get(entry.context as usize).ok_or_else(damaged)?;
            let within = state.bounds_for(entry.form == Form::Selection);
            let mut region = Region::from_form(
                entry.form.clone(),
                DAffine3::from_cols_array(&frame),
                classes,
                within,
            )
            .map_err(|_| damaged())?;
            if let Some([min, max]) = entry.bounds {
                region.bounds =
                    Bounds { min: min.into(), max: max.into() }.intersection(state.bounds);
            }
            let bounds = region.bounds;
            let is_piece = entry.operation == Operation::Keep;
            if entry.visible > Some(state.info().points)
                || is_piece && (bounds.is_empty() || state.depth() >= DEEPEST_PIECE)
            {
                return Err(damaged());
            }
            state.log = state.log.then(entry.operation, region).counted(entry.visible);
            if is_piece {
                (state.subset, state.bounds) =
                    (Some(Subset::new(state.subset.take(), state.log.clone())), bounds);
            }
            states.push(state);
        }
        Ok(states)
    }
}

pub(super) fn state_of(
    scans: &[CloudSnapshot],
    states: &[CloudSnapshot],
    scan: u32,
    entry: Option<u32>,
) -> Result<CloudSnapshot> {
    let scan = scans.get(scan as usize).ok_or_else(damaged)?;
    let state = entry.map_or(Some(scan), |entry| states.get(entry as usize));
    state.filter(|state| Arc::ptr_eq(&state.octree, &scan.octree)).cloned().ok_or_else(damaged)
}
