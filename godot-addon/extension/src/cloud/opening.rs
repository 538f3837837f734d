//! Opening and closing scans.

use super::events;
use super::node::{IN_WORLD, MoteCloud3D, Provenance, Residence};
use crate::{clip_box, driver, files, stage, world};
use godot::global::Error as Code;
use godot::prelude::*;
use mote_runtime::formats::MemoryPoints;
use mote_runtime::lifecycle::{Source, State};
use mote_runtime::scene::CloudId;
use mote_runtime::store::UpAxis;
use mote_runtime::{Error, Job, Result, guarded};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Whether every cloud in a world has been drawn as it is now, with all its points.
pub fn are_all_settled() -> bool {
    let has_no_points = |cloud: &Gd<MoteCloud3D>| MoteCloud3D::id_of(cloud).is_none();
    IN_WORLD.nodes().all(|cloud| has_no_points(&cloud) || MoteCloud3D::is_settled(cloud))
}

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Opens a scan, in place of any earlier one with its edits and pieces. A [code].mote[/code] is usable on return. Other scans are converted in the background, once, and [signal opened] follows.
    ///
    /// A file that is missing or unknown is refused at once, and the earlier scan stays. Damage that only converting finds ends in [signal failed], with no scan open.
    #[func]
    pub(super) fn open(&mut self, path: GString) -> Code {
        self.provenance = Provenance::Current;
        let opened = guarded(|| {
            if path.is_empty() {
                return Err(Error::invalid("the path is empty", "Give a scan's file"));
            }
            self.open_source(files::locate(&path, &self.import_options)?, &path)
        });
        opened.map_or_else(|error| self.fail(&error), |()| Code::OK)
    }

    /// As [method open], from arrays in memory: [code]positions[/code] ([PackedVector3Array], or [PackedFloat64Array] with three numbers a point) and, if wanted, [code]colors[/code] ([PackedColorArray]), [code]normals[/code] ([PackedVector3Array]), [code]intensities[/code] ([PackedInt32Array]) and [code]classes[/code] (that, or [PackedByteArray]). Here y is up, unless [member import_options] says otherwise.
    #[func]
    fn open_points(&mut self, arrays: VarDictionary) -> Code {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        self.provenance = Provenance::Current;
        let started = guarded(|| {
            let points = MemoryPoints::new(files::options::points(&arrays)?)?;
            let mut options = files::options::parse(&self.import_options)?.build;
            if !self.import_options.contains_key("up") {
                options.up = UpAxis::Y;
            }
            let name = format!("points-{}-{}.mote", std::process::id(), NEXT.fetch_add(1, Relaxed));
            let output = files::output(&files::to_godot(&files::user_cache().join(name)))?;
            let job = Job::import_points(points, &output, &options)?;
            self.open_source(Source::Temporary(job), &GString::new())
        });
        started.map_or_else(|error| self.fail(&error), |()| Code::OK)
    }

    /// Lets go of the scan, with its edits and pieces, and stops any conversion.
    #[func]
    pub(super) fn close(&mut self) {
        if self.provenance == Provenance::Awaited {
            self.provenance = Provenance::Unknown;
        }
        world::if_started().inspect(|life| life.close(self.key()));
        self.source = GString::new();
        self.refresh_editor();
    }

    /// Whether there are points to draw, query and edit.
    #[func(gd_self)]
    fn is_open(this: Gd<Self>) -> bool {
        Self::poll(&this);
        Self::id_of(&this).is_some()
    }

    /// Blocks until the conversion has ended, and returns whether the scan is open.
    #[func(gd_self)]
    fn wait_until_open(this: Gd<Self>) -> bool {
        Self::poll(&this);
        world::if_started().inspect(|life| life.wait_until_open(world::key(&this)));
        events::take_urgent();
        Self::is_open(this)
    }

    /// How far the conversion is, from 0 to 1. It is 1 when none is running.
    #[func]
    fn get_conversion_progress(&self) -> f32 {
        let status = self.status();
        if status.state == State::Opening { status.progress } else { 1.0 }
    }

    /// Why the last scan or its saved edits could not be opened or read, or empty.
    #[func]
    fn get_error_message(&self) -> GString {
        self.status().error.map(|error| GString::from(&error.to_string())).unwrap_or_default()
    }

    /// Whether nothing is left to load for the current view: the cloud has been drawn as it is now, from where the cameras are now, with all the detail wanted. It is false during a conversion. With no screen it is true once the scan is open.
    #[func(gd_self)]
    pub(super) fn is_settled(this: Gd<Self>) -> bool {
        Self::poll(&this);
        let Some(id) = Self::id_of(&this) else {
            return this.bind().status().state != State::Opening;
        };
        if this.is_inside_tree() {
            let _ = Self::place_for_drawing(&this, id, &clip_box::clips_of(this.instance_id()));
        }
        let is_in_world = matches!(this.bind().residence, Residence::In(_));
        stage::is_settled(id, is_in_world)
    }
}

impl MoteCloud3D {
    fn open_source(&mut self, source: Source, path: &GString) -> Result<()> {
        let life = world::lifecycle()?;
        let scan = (!path.is_empty()).then(|| files::on_disk(path));
        // The editor opens a scan again when it is reimported, and must lose no work over that.
        match Self::is_in_editor() && scan.is_some() && *path == self.source {
            true => life.reopen(self.key(), source, scan)?,
            false => life.open(self.key(), source, scan)?,
        }
        self.source = path.clone();
        self.take_points();
        self.refresh_editor();
        driver::start();
        events::take_soon();
        Ok(())
    }

    fn fail(&mut self, error: &Error) -> Code {
        world::lifecycle().iter().for_each(|life| life.keep_error(self.key(), error.clone()));
        self.announce_failure(error)
    }

    /// Takes in a finished conversion, or finds a saved piece's points.
    pub(super) fn poll(this: &Gd<Self>) {
        if this.bind().provenance == Provenance::Awaited {
            this.clone().bind_mut()._open_awaited();
        }
        if Self::id_of(this).is_none() && godot::sys::is_main_thread() {
            this.bind().claim_saved_piece();
            events::follow();
        }
    }

    /// The cloud as the node is at this moment, if it has points. Another thread gets it as the
    /// main thread last saw it.
    pub fn placed(this: &Gd<Self>) -> Result<Option<CloudId>> {
        Self::poll(this);
        if godot::sys::is_main_thread() {
            this.bind().place_for_call()
        } else {
            Ok(Self::id_of(this))
        }
    }

    /// As [`placed`](Self::placed), for calls that make no sense without points.
    pub(super) fn required(this: &Gd<Self>) -> Result<CloudId> {
        Self::placed(this)?.ok_or_else(|| {
            let remedy = match this.bind().status().state {
                State::Opening => "Wait for its `opened` signal",
                _ => "Call open() first",
            };
            Error::invalid(format!("the cloud \"{}\" has no scan open", this.get_name()), remedy)
        })
    }
}
