//! Objects, lassos and breaking: work that starts with a search.

use super::cloud::MoteCloud;
use super::edit::{MoteAction, read_action};
use super::region::{MoteRegion, read_pick};
use crate::geometry::{MoteColor, MoteVec3};
use crate::job::MoteJob;
use crate::support::prelude::*;
use mote_runtime::lifecycle::Label;
use mote_runtime::scene::{CaptureMode, NoObject, Pick, Request};

/// What a request does. Each is one undo step, or none if it changes nothing.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteRequestKind {
    /// Applies `action` to the region.
    Edit = 0,
    /// Moves the region's points to a piece.
    Cut = 1,
    /// Copies them to a piece.
    Copy = 2,
    /// Cuts out an object region, fills in what it hid, and closes the piece.
    CutAndMend = 3,
    /// Changes nothing, and gives places on an object region, for a highlight.
    Find = 4,
    /// Breaks the region into `count` irregular pieces with closed faces.
    Shatter = 5,
    /// Makes a piece of each part that the latest erasures and cuts have left without support.
    /// It needs no region.
    DetachLooseParts = 6,
}

/// Something to do to a cloud.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteRequest {
    pub size: u32,
    pub kind: MaybeUninit<MoteRequestKind>,
    pub action: MaybeUninit<MoteAction>,
    /// For painting. Only soft paint reads its alpha.
    pub color: MoteColor,
    /// How many pieces to shatter into: from 1 to 1024.
    pub count: u32,
    /// Has each new piece announced to the lifecycle's host with a rigid body of one hull.
    pub gives_bodies: MoteBool,
    /// The same seed shatters the same points in the same way.
    pub seed: u64,
    /// Of those bodies, or 0 for the host's usual mass.
    pub density: f64,
    /// As a brush's.
    pub softness: f64,
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteRequest {
    fn defaults() -> Self {
        Self {
            size: 0,
            kind: MaybeUninit::new(MoteRequestKind::Edit),
            action: MaybeUninit::new(MoteAction::Select),
            color: [u8::MAX; 3].into(),
            count: 16,
            gives_bodies: 0,
            seed: 0,
            density: 0.0,
            softness: 0.0,
        }
    }
}

/// Why there is no object at a place.
#[repr(u32)]
#[derive(Clone, Copy, Default)]
pub enum MoteNoObject {
    /// There is one, or none was looked for.
    #[default]
    None = 0,
    /// There are no points near the place.
    Nothing = 1,
    /// The place is on the ground.
    Ground = 2,
    /// It is on a wall.
    Wall = 3,
    /// It is on a ceiling.
    Ceiling = 4,
}

impl From<Option<NoObject>> for MoteNoObject {
    fn from(why: Option<NoObject>) -> Self {
        match why {
            None => Self::None,
            Some(NoObject::Ground) => Self::Ground,
            Some(NoObject::Wall) => Self::Wall,
            Some(NoObject::Ceiling) => Self::Ceiling,
            Some(_) => Self::Nothing,
        }
    }
}

/// What a request did.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteOutcome {
    /// How many points an edit changed.
    pub changed: u64,
    /// For `mote_job_get_pieces`.
    pub piece_count: u32,
    /// For `mote_job_get_places`.
    pub place_count: u32,
    pub no_object: MoteNoObject,
    pub reserved: u32,
    /// The same in a few words for the user, or empty.
    pub reason: *const c_char,
}

unsafe fn read_request(given: &MoteRequest, region: *const MoteRegion) -> Result<Request> {
    use MoteRequestKind::{Copy, Cut, CutAndMend, DetachLooseParts, Edit, Find, Shatter};
    let object = || match read_pick(region)? {
        (Pick::Object(place), _) => Ok(place),
        _ => Err(Error::invalid("this request is for an object", "Give MOTE_REGION_KIND_OBJECT")),
    };
    let capture =
        |mode| read_pick(region).map(|(pick, classes)| Request::Capture(mode, pick, classes));
    let kinds = [Edit, Cut, Copy, CutAndMend, Find, Shatter, DetachLooseParts];
    Ok(match choice::one_of(given.kind, kinds, "request kind")? {
        Edit => {
            let (pick, classes) = read_pick(region)?;
            Request::Edit(read_action(given.action, given.color, given.softness)?, pick, classes)
        }
        Cut => capture(CaptureMode::Cut)?,
        Copy => capture(CaptureMode::Copy)?,
        CutAndMend => Request::CutObject { place: object()?, mends: true },
        Find => Request::FindObject(object()?),
        Shatter => {
            let (pick, classes) = read_pick(region)?;
            Request::Shatter { pick, classes, count: given.count, seed: given.seed }
        }
        DetachLooseParts => Request::DetachLooseParts,
    })
}

/// Fills `request` with one that selects.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_request(request: *mut MoteRequest, size: u32) -> MoteResult {
    call(|| sized::give(request, size, "request", Input::defaults()))
}

/// Starts a request on another thread, for a region of any kind. It never waits. The region is taken
/// to be on the cloud as that stands now. Freeing the job early cancels it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_start_request(
    cloud: MoteCloud,
    request: *const MoteRequest,
    region: *const MoteRegion,
    job: *mut MoteJob,
) -> MoteResult {
    call(|| {
        let job = pointer::output(job, "job")?;
        let given = sized::read(request, "request")?;
        let request = read_request(&given, region)?;
        let object = cloud.get()?;
        let label = (given.gives_bodies != 0).then(|| Label::of_rigid_piece(given.density));
        let task = object.owner.world.start_labelled(object.id, request, label)?;
        *job = MoteJob::of_task(task, &object.owner);
        Ok(())
    })
}

/// Cuts out the object at `place`, fills in what it hid, and closes the piece. If there is none, the
/// piece is null and `why_not`, which may be null, says why. It may read the disk.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_cut_object(
    cloud: MoteCloud,
    place: MoteVec3,
    piece: *mut MoteCloud,
    why_not: *mut MoteNoObject,
) -> MoteResult {
    call(|| {
        let piece = pointer::output(piece, "piece")?;
        pointer::optional_output(why_not, "why_not", || {
            let object = cloud.get()?;
            let world = &object.owner.world;
            let found = world.cut_object(object.id, place.into())?;
            if let Ok(id) = found {
                *piece = object.owner.handle_of(&world.lock(), id);
            }
            Ok(found.err().into())
        })
    })
}

/// Waits for a request to end, and says what it did.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_job_get_outcome(
    job: MoteJob,
    outcome: *mut MoteOutcome,
    outcome_size: u32,
) -> MoteResult {
    call(|| {
        let output = Output::new(outcome, outcome_size, "outcome")?;
        let object = job.get()?;
        let (outcome, _) = object.outcome()?;
        let [reason] = text::lend([outcome.no_object.map_or("", NoObject::reason)]);
        output.set(MoteOutcome {
            changed: outcome.changed,
            piece_count: outcome.pieces.len() as u32,
            place_count: outcome.places.len() as u32,
            no_object: outcome.no_object.into(),
            reserved: 0,
            reason,
        });
        Ok(())
    })
}

/// Waits for a request to end, and writes up to `capacity` of the pieces that it made.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_job_get_pieces(
    job: MoteJob,
    pieces: *mut MoteCloud,
    capacity: u32,
) -> MoteResult {
    call(|| {
        let object = job.get()?;
        let (outcome, owner) = object.outcome()?;
        owner.list(|_| Ok(outcome.pieces.clone()), pieces, capacity).map(drop)
    })
}

/// Waits for a request to end, and writes up to `capacity` places on the object that it found.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_job_get_places(
    job: MoteJob,
    places: *mut MoteVec3,
    capacity: u32,
) -> MoteResult {
    call(|| {
        let object = job.get()?;
        let found: Vec<MoteVec3> = object.outcome()?.0.places.iter().map(|&at| at.into()).collect();
        pointer::fill(places, capacity.into(), "places", &found)
    })
}
