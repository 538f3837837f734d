//! Opening and closing scans.

use super::{IN_WORLD, MoteCloud3D};
use crate::files::{self, Located};
use crate::roster::Roster;
use crate::{report, stage, world};
use godot::classes::Engine;
use godot::global::Error as Code;
use godot::prelude::*;
use mote_runtime::formats::MemoryPoints;
use mote_runtime::store::UpAxis;
use mote_runtime::{Error, Job, Result, guarded};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

static CONVERTING: Roster<MoteCloud3D> = Roster::new();

pub struct Conversion {
    job: Arc<Job>,
    node: InstanceId,
    /// The output holds points from memory, and is wanted by nothing else.
    is_temporary: bool,
}

impl Drop for Conversion {
    fn drop(&mut self) {
        CONVERTING.remove(self.node);
        if self.is_temporary {
            // A file that is open lives on, nameless, until it is closed.
            let _ = std::fs::remove_file(self.job.output());
        }
    }
}

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Opens a scan, in place of any earlier one with its edits and pieces. A [code].mote[/code] is usable on return. Other scans are converted in the background, once, and [signal opened] follows.
    ///
    /// A file that is missing or unknown is refused at once, and the earlier scan stays. Damage that only converting finds ends in [signal failed], with no scan open.
    #[func]
    pub(super) fn open(&mut self, path: GString) -> Code {
        let opened = guarded(|| {
            if path.is_empty() {
                return Err(Error::invalid("the path is empty", "Give a scan's file"));
            }
            match files::locate(&path, &self.import_options)? {
                Located::Converting(job) => self.convert(job, false, &path),
                located => {
                    let points = located.open()?;
                    self.replace(&path);
                    self.take(points)?;
                }
            }
            Ok(())
        });
        opened.map_or_else(|error| self.fail(&error), |()| Code::OK)
    }

    /// As [method open], from arrays in memory: [code]positions[/code] ([PackedVector3Array], or [PackedFloat64Array] with three numbers a point) and, if wanted, [code]colors[/code] ([PackedColorArray]), [code]normals[/code] ([PackedVector3Array]), [code]intensities[/code] ([PackedInt32Array]) and [code]classes[/code] (that, or [PackedByteArray]). Here y is up, unless [member import_options] says otherwise.
    #[func]
    fn open_points(&mut self, arrays: VarDictionary) -> Code {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let started = guarded(|| {
            let points = MemoryPoints::new(files::options::points(&arrays)?)?;
            let mut options = files::options::parse(&self.import_options)?.build;
            if !self.import_options.contains_key("up") {
                options.up = UpAxis::Y;
            }
            let name = format!("points-{}-{}.mote", std::process::id(), NEXT.fetch_add(1, Relaxed));
            let output = crate::job::output(&files::to_godot(&files::user_cache().join(name)))?;
            let job = Job::import_points(points, &output, &options)?;
            self.convert(Arc::new(job), true, &GString::new());
            Ok(())
        });
        started.map_or_else(|error| self.fail(&error), |()| Code::OK)
    }

    /// Lets go of the scan, with its edits and pieces, and stops any conversion.
    #[func]
    pub(super) fn close(&mut self) {
        self.replace(&GString::new());
    }

    /// Whether there are points to draw, query and edit.
    #[func(gd_self)]
    fn is_open(this: Gd<Self>) -> bool {
        Self::poll(&this);
        this.bind().has_points()
    }

    /// Blocks until the conversion has ended, and returns whether the scan is open.
    #[func(gd_self)]
    fn wait_until_open(this: Gd<Self>) -> bool {
        let _ = this.bind().conversion.as_ref().map(|conversion| conversion.job.wait());
        Self::is_open(this)
    }

    /// How far the conversion is, from 0 to 1. It is 1 when none is running.
    #[func]
    fn get_conversion_progress(&self) -> f32 {
        self.conversion
            .as_ref()
            .map_or(1.0, |conversion| conversion.job.progress().fraction().min(0.999))
    }

    /// Why the last scan or its saved edits could not be opened or read, or empty.
    #[func]
    fn get_error_message(&self) -> GString {
        self.error.clone()
    }

    /// Whether nothing is left to load for the current view: the cloud has been drawn as it is now, from where the cameras are now, with all the detail wanted. It is false during a conversion. With no screen it is true once the scan is open.
    #[func(gd_self)]
    pub(super) fn is_settled(this: Gd<Self>) -> bool {
        let placed = Self::placed_for_drawing(&this);
        let cloud = this.bind();
        match placed {
            Some(id) => stage::is_settled(id, cloud.space.is_some()),
            None => cloud.conversion.is_none(),
        }
    }
}

impl MoteCloud3D {
    fn replace(&mut self, source: &GString) {
        // The editor opens a scan again when it is reimported, and must lose no work over that.
        let is_reopened = Self::is_in_editor() && !source.is_empty() && *source == self.source;
        let kept = is_reopened.then(|| self.edits_for_scene().ok()).flatten();
        if is_reopened {
            self.set_pieces_aside();
        }
        if let Some(id) = self.id.filter(|_| !self.is_piece) {
            let _ = world::with_scene(|scene| {
                scene.pieces(id)?.into_iter().rev().try_for_each(|piece| scene.remove(piece))
            });
        }
        if self.id.is_some() || self.conversion.is_some() {
            self.saved_edits = kept.unwrap_or_default();
        }
        self.release();
        (self.conversion, self.is_piece) = (None, false);
        (self.source, self.error) = (source.clone(), GString::new());
        self.refresh_editor();
    }

    fn convert(&mut self, job: Arc<Job>, is_temporary: bool, source: &GString) {
        self.replace(source);
        let node = self.base().instance_id();
        self.conversion = Some(Conversion { job, node, is_temporary });
        CONVERTING.add(node);
        stage::start();
    }

    fn take(&mut self, points: Arc<dyn mote_runtime::store::NodeSource>) -> Result<()> {
        let path = (!self.source.is_empty()).then(|| files::on_disk(&self.source));
        self.adopt(world::with_scene(|scene| Ok(scene.add(points, path)))?);
        self.restore_edits();
        self.refresh_editor();
        let (node, opened) = (self.base().instance_id(), self.id);
        let announce = move |_: &[&Variant]| {
            // Another scan may have been opened since.
            let cloud = Gd::<Self>::try_from_instance_id(node).ok();
            if let Some(mut cloud) = cloud.filter(|cloud| cloud.bind().id == opened) {
                cloud.emit_signal("opened", &[]);
            }
        };
        Callable::from_sync_fn("opened", announce).call_deferred(&[]);
        Ok(())
    }

    pub(super) fn fail(&mut self, error: &Error) -> Code {
        self.error = (&error.to_string()).into();
        let arguments = ["failed".to_variant(), self.error.to_variant()];
        self.base_mut().call_deferred("emit_signal", &arguments);
        self.refresh_editor();
        report::error(error)
    }

    pub(super) fn refresh_editor(&mut self) {
        if Engine::singleton().is_editor_hint() {
            self.base_mut().call_deferred("update_configuration_warnings", &[]);
            self.base_mut().call_deferred("update_gizmos", &[]);
        }
    }

    /// Takes in a finished conversion, or finds a saved piece's points.
    pub(super) fn poll(this: &Gd<Self>) {
        let mut this = this.clone();
        this.bind_mut().poll_conversion();
        Self::claim_saved_piece(&this);
        // A scene that has just loaded may be asked about its pieces before their first frame.
        if !this.bind().restored.is_empty() {
            IN_WORLD.nodes().for_each(|node| _ = Self::claim_saved_piece(&node));
        }
    }

    pub(super) fn poll_conversion(&mut self) {
        let Some(Conversion { job, .. }) = &self.conversion else { return };
        let has_ended = job.outcome().is_some();
        job.progress().take_warnings().iter().for_each(|warning| godot_warn!("Mote: {warning}"));
        if has_ended {
            let points = Located::Converting(job.clone()).open();
            self.conversion = None;
            let _ = points.and_then(|points| self.take(points)).map_err(|error| self.fail(&error));
        }
    }
}

/// A scan may be opened before its node is added to the tree.
pub fn poll_outside_tree() {
    CONVERTING.nodes().for_each(|cloud| MoteCloud3D::poll(&cloud));
}
