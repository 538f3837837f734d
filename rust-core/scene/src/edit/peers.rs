//! Small changes that repeat one scene's edits in another. `docs/edits-format.md` has their layout.

use super::history::{Change, Step};
use super::log::hash_edit;
use super::region::Form;
use super::{ClassSet, Log, Operation, Region};
use crate::breaking::Fracture;
use crate::capture::Identity;
use crate::{CaptureMode, CloudId, CloudSnapshot, Scene};
use glam::DAffine3;
use mote_formats::{Error, ErrorKind, Result};
use mote_store::Bounds;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

const VERSION: u8 = 1;

/// `cloud` is the one acted on, and `piece` the one made.
#[derive(Serialize, Deserialize)]
pub(crate) enum Message {
    // The order of the variants is part of a change's layout.
    Edit {
        cloud: Identity,
        operation: Operation,
        region: SentRegion,
    },
    Capture {
        cloud: Identity,
        piece: Identity,
        region: SentRegion,
        bounds: Corners,
        cuts: bool,
    },
    Paste {
        cloud: Identity,
        piece: Identity,
        placement: [f64; 12],
    },
    Attach {
        cloud: Identity,
        piece: Identity,
        placement: [f64; 12],
        fingerprint: u128,
        name: String,
    },
    BeginStroke,
    EndStroke,
    Undo(Vec<Summary>),
    Redo(Vec<Summary>),
    Shatter {
        cloud: Identity,
        region: SentRegion,
        fracture: Fracture,
    },
}

type Corners = [[f64; 3]; 2];

impl Message {
    pub fn capture(cloud: Identity, piece: Identity, region: &Region, mode: CaptureMode) -> Self {
        let bounds = [region.bounds.min.into(), region.bounds.max.into()];
        Self::Capture {
            cloud,
            piece,
            region: region.into(),
            bounds,
            cuts: mode == CaptureMode::Cut,
        }
    }
}

#[derive(Serialize, Deserialize)]
enum SentForm {
    Ball { center: [f64; 3], radius: f64 },
    Other(Form),
}

/// A region, exactly, in few bytes.
#[derive(Serialize, Deserialize)]
pub(crate) struct SentRegion {
    form: SentForm,
    /// Each number has its bytes reversed, which makes 0 and 1 short.
    frame: [u64; 12],
    /// Unless it is all of them.
    classes: Option<ClassSet>,
}

impl From<&Region> for SentRegion {
    fn from(region: &Region) -> Self {
        let form = match region.form {
            Form::Capsule { from, to, radius }
                if from.map(f64::to_bits) == to.map(f64::to_bits) =>
            {
                SentForm::Ball { center: from, radius }
            }
            _ => SentForm::Other(region.form.clone()),
        };
        Self {
            form,
            frame: region.frame.to_cols_array().map(|value| value.to_bits().swap_bytes()),
            classes: Some(region.classes).filter(|&classes| classes != ClassSet::ALL),
        }
    }
}

impl SentRegion {
    fn in_cloud(self, cloud: &CloudSnapshot) -> Result<Region> {
        let form = match self.form {
            SentForm::Ball { center, radius } => Form::Capsule { from: center, to: center, radius },
            SentForm::Other(form) => form,
        };
        let frame = self.frame.map(|bits| f64::from_bits(bits.swap_bytes()));
        let within = cloud.bounds_for(form == Form::Selection);
        let classes = self.classes.unwrap_or(ClassSet::ALL);
        Region::from_form(form, DAffine3::from_cols_array(&frame), classes, within)
            .map_err(|_| damaged())
    }
}

/// Enough of one change of a step to tell that a peer undoes the same one.
#[derive(Serialize, Deserialize)]
pub(crate) struct Summary {
    cloud: Identity,
    /// How many entries it added, or 0 if it made the cloud.
    entries: u64,
    /// The hash of the last of them, and that of the log before them.
    last: u64,
    before: u64,
}

pub(super) fn summary_of(step: &Step) -> Vec<Summary> {
    let summarise = |(cloud, change): &(Identity, Change)| match change {
        Change::Made(_) => Summary { cloud: *cloud, entries: 0, last: 0, before: 0 },
        Change::Edited { before, after, .. } => Summary {
            cloud: *cloud,
            entries: after.stamp().edits - before.stamp().edits,
            last: after.last().map_or(0, |last| hash_edit(0, &last.operation, &last.region)),
            before: before.stamp().hash,
        },
    };
    step.iter().map(summarise).collect()
}

/// Earlier edits may have reached the peers in different orders, so those are not compared.
fn is_same_step(step: &Step, sent: &[Summary]) -> bool {
    let key = |summary: &Summary| (summary.cloud, summary.entries, summary.last);
    summary_of(step).iter().map(key).eq(sent.iter().map(key))
}

fn damaged() -> Error {
    Error::new(ErrorKind::Corrupt, "the change is damaged", "Send it again, whole")
}

fn out_of_step(cause: &str) -> Error {
    Error::invalid(
        format!("the change does not fit this cloud's edits: {cause}"),
        "Apply each change once and in order, or load the sender's edits",
    )
}

fn tag_of(fingerprint: u128) -> [u8; 4] {
    crc32fast::hash(&fingerprint.to_le_bytes()).to_le_bytes()
}

fn encode(message: &Message, fingerprint: u128) -> Vec<u8> {
    // Writing to a vector cannot fail.
    let mut bytes =
        postcard::to_stdvec(&(VERSION, tag_of(fingerprint), message)).unwrap_or_default();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

fn decode(bytes: &[u8], fingerprint: u128) -> Result<Message> {
    let (body, checksum) = bytes.split_last_chunk().ok_or_else(damaged)?;
    if crc32fast::hash(body) != u32::from_le_bytes(*checksum) {
        return Err(damaged());
    }
    let (&[version, ref tag @ ..], message) = body.split_first_chunk::<5>().ok_or_else(damaged)?;
    if version != VERSION {
        let cause = format!("the change has version {version}");
        return Err(Error::new(ErrorKind::Unsupported, cause, "Use the same Mote on every peer"));
    }
    if *tag != tag_of(fingerprint) {
        return Err(Error::invalid(
            "the change was made to a cloud with other points",
            "Apply it to a cloud of the same scan",
        ));
    }
    postcard::from_bytes(message).map_err(|_| damaged())
}

impl Scene {
    /// From now on, keeps each change that is made, for [`take_changes`](Self::take_changes).
    pub fn keep_changes(&mut self) {
        self.changes.get_or_insert_default();
    }

    /// The changes since the last call, oldest first, each with the first cloud of the family that it
    /// was made to: brushes, new pieces, undos, redos, and the starts and ends of strokes. Moving,
    /// freeing and loading are not among them.
    pub fn take_changes(&mut self) -> Vec<(CloudId, Vec<u8>)> {
        self.changes.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Keeps a change to the family of `id` for peers, if changes are kept.
    pub(crate) fn announce(&mut self, id: CloudId, message: impl FnOnce() -> Message) {
        if let Some(changes) = &mut self.changes {
            let family = &self.families[self.clouds[id].family];
            changes.push((family.root, encode(&message(), family.fingerprint)));
        }
    }

    /// Repeats a change that [`take_changes`](Self::take_changes) gave on a peer, in the family of
    /// `id`, which is a cloud of the same scan placed anywhere. The very same points change. It never
    /// waits for the disk, and is not kept as a change itself. On failure nothing changes.
    pub fn apply_change(&mut self, id: CloudId, change: &[u8]) -> Result<()> {
        let cloud = self.cloud(id)?;
        let path = cloud.path.clone();
        let message = decode(change, self.families[cloud.family].fingerprint);
        let kept = self.changes.take();
        let outcome = message.and_then(|message| self.obey(id, message));
        self.changes = kept;
        outcome.map_err(|error| match &path {
            Some(path) => error.in_file(path),
            None => error,
        })
    }

    fn obey(&mut self, id: CloudId, message: Message) -> Result<()> {
        match message {
            Message::Edit { cloud, operation, region } => {
                let cloud = self.present_member(id, cloud)?;
                if matches!(operation, Operation::CutOut | Operation::Keep) {
                    return Err(damaged());
                }
                let region = region.in_cloud(self.clouds[cloud].snapshot())?;
                if !operation.suits(&region.form) {
                    return Err(damaged());
                }
                let grafts = self.clouds[cloud].snapshot().log.grafts();
                if matches!(&region.form, Form::Made(made) if grafts.contains(&made.node)) {
                    return Err(out_of_step("it makes points that are here already"));
                }
                self.commit(cloud, operation, region, None);
            }
            Message::Capture { cloud, piece, region, bounds: [min, max], cuts } => {
                let cloud = self.parent_for(id, cloud, piece)?;
                let snapshot = self.cloud_to_cut(cloud)?.snapshot();
                let mut region = region.in_cloud(snapshot)?;
                if !Operation::Keep.suits(&region.form) {
                    return Err(damaged());
                }
                region.bounds =
                    Bounds { min: min.into(), max: max.into() }.intersection(snapshot.bounds());
                if region.bounds.is_empty() {
                    return Err(out_of_step("it cuts where there are no points"));
                }
                let mode = if cuts { CaptureMode::Cut } else { CaptureMode::Copy };
                self.take_region(cloud, region, None, mode, piece);
            }
            Message::Paste { cloud, piece, placement } => {
                let cloud = self.parent_for(id, cloud, piece)?;
                let transform = self.placed(id, &placement, self.clouds[cloud].scan_to_local());
                self.paste_as(cloud, transform, piece)?;
            }
            Message::Attach { cloud, piece, placement, fingerprint, name } => {
                let cloud = self.parent_for(id, cloud, piece)?;
                let Some(open) =
                    self.clouds.values().find(|it| it.info().fingerprint == fingerprint)
                else {
                    let cause = format!("the change attaches {name}, which is not open here");
                    return Err(Error::invalid(cause, "Open that file first, hidden if need be"));
                };
                let scan_to_local =
                    self.axes.scan_to_local(open.info(), open.info().origin_position());
                let transform = self.placed(id, &placement, &scan_to_local);
                let source = open.snapshot().source().clone();
                self.attach_as(cloud, source, open.path.clone(), transform, piece)?;
            }
            Message::Shatter { cloud, region, fracture } => {
                for placed in &fracture.shards {
                    self.parent_for(id, cloud, placed.identity)?;
                }
                let cloud = self.present_member(id, cloud)?;
                let snapshot = self.cloud_to_shatter(cloud)?.snapshot();
                let region = region.in_cloud(snapshot)?;
                if !Operation::Keep.suits(&region.form) {
                    return Err(damaged());
                }
                if !fracture.fits(&snapshot.bounds()) {
                    return Err(out_of_step("it shatters where there are no points"));
                }
                let readers = fracture.readers(snapshot, &region);
                self.take_shards(cloud, &region, &fracture, readers, None);
            }
            Message::BeginStroke => {
                self.begin_stroke(id)?;
                self.history(id)?.stroke.iter_mut().for_each(|stroke| stroke.is_a_peers = true);
            }
            Message::EndStroke => self.end_stroke(id)?,
            Message::Undo(sent) => self.undo_for_peer(id, &sent)?,
            Message::Redo(sent) => {
                if !self.history(id)?.undone.last().is_some_and(|step| is_same_step(step, &sent)) {
                    return Err(out_of_step("it redoes a step that was not undone here"));
                }
                self.redo(id)?;
            }
        }
        Ok(())
    }

    fn undo_for_peer(&mut self, id: CloudId, sent: &[Summary]) -> Result<()> {
        let unknown = || out_of_step("it undoes a step that is not the last one here");
        match self.history(id)?.done.back() {
            Some(step) if is_same_step(step, sent) => {}
            Some(_) => return Err(unknown()),
            None => {
                let step = self.step_from_logs(id, sent).ok_or_else(unknown)?;
                self.history(id)?.done.push_back(step);
            }
        }
        self.undo(id).map(drop)
    }

    /// A step that was made before this peer loaded the edits, and so is in its logs but not its history.
    fn step_from_logs(&self, id: CloudId, sent: &[Summary]) -> Option<Step> {
        let mut logs: FxHashMap<CloudId, Log> = FxHashMap::default();
        let mut step = Step::new();
        for summary in sent.iter().rev() {
            // A piece that has been freed has nothing to undo.
            let Some(cloud) = self.member(id, summary.cloud) else { continue };
            let snapshot = self.clouds[cloud].snapshot();
            if summary.entries == 0 {
                (summary.cloud != Identity::FIRST).then_some(())?;
                step.push((summary.cloud, Change::Made(cloud)));
                continue;
            }
            let after = logs.remove(&cloud).unwrap_or_else(|| snapshot.log.clone());
            let entries = usize::try_from(summary.entries).ok()?;
            let before = after.prefixes().nth(entries)?.clone();
            let is_own =
                after.newest_first().take(entries).all(|it| it.operation != Operation::Keep);
            (is_own && before.stamp().hash == summary.before).then_some(())?;
            logs.insert(cloud, before.clone());
            step.push((summary.cloud, Change::Edited { cloud, before, after }));
        }
        step.reverse();
        Some(step)
    }

    /// The member of the family of `id` that has `identity`.
    fn member(&self, id: CloudId, identity: Identity) -> Option<CloudId> {
        let members = &self.families[self.clouds[id].family].members;
        members.iter().copied().find(|&member| self.clouds[member].identity == identity)
    }

    fn present_member(&self, id: CloudId, identity: Identity) -> Result<CloudId> {
        let member = self.member(id, identity).filter(|&member| self.clouds[member].present);
        member.ok_or_else(|| out_of_step("it is for a piece that is not here"))
    }

    fn parent_for(&self, id: CloudId, parent: Identity, piece: Identity) -> Result<CloudId> {
        if piece == Identity::FIRST || self.member(id, piece).is_some() {
            return Err(out_of_step("it makes a piece that is here already"));
        }
        self.present_member(id, parent)
    }

    /// The transform of a piece with `placement` in the family of `id`.
    fn placed(&self, id: CloudId, placement: &[f64; 12], scan_to_local: &DAffine3) -> DAffine3 {
        let first = self.families[self.clouds[id].family].scan_to_world;
        first * DAffine3::from_cols_array(placement) * scan_to_local.inverse()
    }
}
