//! What an edits file holds, and its bytes. `docs/edits-format.md` has the layout.

use super::log::Stamp;
use super::region::Form;
use super::saved_appearance::SavedAppearance;
use super::{ClassSet, Entry, Log, Operation, Region};
use crate::CloudSnapshot;
use crate::capture::{DEEPEST_PIECE, Identity, Subset};
use glam::DAffine3;
use mote_formats::{Error, ErrorKind, Result};
use mote_store::Bounds;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const MAGIC: &[u8; 8] = b"MOTEEDIT";
const VERSION: u32 = 2;
/// No game makes so many edits, and counting on from here cannot overflow.
const MOST_EDITS: u64 = 1 << 60;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Document {
    /// The first is the cloud's own.
    pub scans: Vec<SavedScan>,
    /// The frames and class sets of entries, which come in long equal runs.
    contexts: Vec<([f64; 12], ClassSet)>,
    entries: Vec<SavedEntry>,
    /// The first is the cloud itself.
    pub clouds: Vec<SavedCloud>,
    /// They follow the rest, from version 2 on.
    #[serde(skip)]
    pub additions: Additions,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Additions {
    /// One for each cloud but the first.
    pub pieces: Vec<SavedPiece>,
    /// The entries that end a shortened log, in order, each with the stamp of the log that it stands for.
    checkpoints: Vec<(u32, Stamp)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct SavedPiece {
    pub identity: Identity,
    pub label: Vec<u8>,
    pub appearance: SavedAppearance,
}

/// Where a log ends in a document.
#[derive(Clone, Copy, Default)]
pub(super) struct SavedLog {
    last_entry: Option<u32>,
    /// Whether brushes have been left out since the start of the last piece, so that the entries
    /// no longer give the log's stamp.
    has_gap: bool,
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
    /// Adds the entries of `log` that are not yet `saved`, and returns the index of its last. Brushes
    /// that no piece wants may be left out.
    pub fn add_log(
        &mut self,
        log: &Log,
        scan: u32,
        is_wanted: impl Fn(&Entry) -> bool,
        saved: &mut FxHashMap<(u32, *const Entry), SavedLog>,
    ) -> Option<u32> {
        let key = |entry: &Entry| (scan, std::ptr::from_ref(entry));
        let unsaved: Vec<&Entry> =
            log.newest_first().take_while(|entry| !saved.contains_key(&key(entry))).collect();
        let start = unsaved.last().map_or(log, |oldest| &oldest.earlier);
        let mut end = start.last().map_or(SavedLog::default(), |entry| saved[&key(entry)]);
        saved.reserve(unsaved.len());
        for entry in unsaved.into_iter().rev() {
            if entry.operation.is_brush() && !entry.is_checkpoint && !is_wanted(entry) {
                end.has_gap = true;
            } else {
                let index = self.entries.len() as u32;
                let is_piece = entry.operation == Operation::Keep;
                if entry.is_checkpoint && !end.has_gap || end.has_gap && is_piece {
                    self.additions.checkpoints.push((index, entry.stamp));
                }
                self.add_entry(entry, scan, end.last_entry);
                end = SavedLog { last_entry: Some(index), has_gap: end.has_gap && !is_piece };
            }
            saved.insert(key(entry), end);
        }
        end.last_entry
    }

    fn add_entry(&mut self, entry: &Entry, scan: u32, earlier: Option<u32>) {
        let Region { form, frame, classes, bounds } = entry.region.clone();
        let context = (frame.to_cols_array(), classes);
        // Bit for bit, since 0 and -0 give different stamps.
        let bits = |context: &([f64; 12], ClassSet)| (context.0.map(f64::to_bits), context.1);
        if self.contexts.last().map(bits) != Some(bits(&context)) {
            self.contexts.push(context);
        }
        let has_own_count = entry.operation.changes_visibility();
        self.entries.push(SavedEntry {
            earlier,
            scan,
            operation: entry.operation,
            form,
            context: self.contexts.len() as u32 - 1,
            bounds: (!entry.operation.is_brush()).then(|| [bounds.min.into(), bounds.max.into()]),
            visible: entry.visible.get().copied().filter(|_| has_own_count || entry.is_checkpoint),
        });
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let header = [MAGIC.as_slice(), &VERSION.to_le_bytes()].concat();
        let mut bytes = postcard::to_extend(&(self, &self.additions), header).map_err(|error| {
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
            1 => postcard::from_bytes(body).map_err(|_| damaged()),
            VERSION => {
                let (document, additions) = postcard::from_bytes(body).map_err(|_| damaged())?;
                Ok(Self { additions, ..document })
            }
            later => Err(Error::new(
                ErrorKind::Unsupported,
                format!("the edits file has version {later}"),
                "Update Mote",
            )),
        }
    }

    /// The state of a cloud after each entry, given the unedited cloud of each scan.
    pub fn replay(&self, scans: &[CloudSnapshot]) -> Result<Vec<CloudSnapshot>> {
        let mut states: Vec<CloudSnapshot> = Vec::with_capacity(self.entries.len());
        let mut checkpoints = self.additions.checkpoints.iter().peekable();
        for (entry, index) in self.entries.iter().zip(0..) {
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
            if let Some([min, max]) = entry.bounds.filter(|_| entry.operation != Operation::Make) {
                region.bounds =
                    Bounds { min: min.into(), max: max.into() }.intersection(state.bounds());
            }
            let bounds = region.bounds;
            let is_piece = entry.operation == Operation::Keep;
            if !entry.operation.suits(&region.form)
                || is_piece && (bounds.is_empty() || state.depth() >= DEEPEST_PIECE)
            {
                return Err(damaged());
            }
            let log = match checkpoints.next_if(|checkpoint| checkpoint.0 == index) {
                None => state.log.then(entry.operation, region),
                Some(&(_, stamp))
                    if (state.log.stamp().edits + 1..MOST_EDITS).contains(&stamp.edits) =>
                {
                    state.log.then_checkpoint(entry.operation, region, stamp)
                }
                Some(_) => return Err(damaged()),
            };
            let is_over = |most: u64| entry.visible > Some(most);
            if is_over(state.info().points) && is_over(state.info().points + log.grafts().points())
            {
                return Err(damaged());
            }
            state.log = log.counted(entry.visible);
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
