//! Makes a view's plan: selects, uploads what is missing, and lets the technique draw it.

use super::constants::Constants;
use super::extent::Extent;
use super::refinement::SurfaceBuffer;
use super::table::{self, CloudEntry, DrawEntry, Table};
use super::tags::{Candidate, Tags};
use super::view_state::{Admitted, FrameStats, Place, ViewState};
use super::{BufferId, Command, Plan, Rect, intensity};
use crate::packing::Packing;
use crate::pool::{Key, Pool};
use crate::technique::{self, batching::Batcher, pyramid::Pyramid};
use crate::{Kernel, Picture, RenderSettings, Technique};
use glam::UVec2;
use mote_formats::{Error, Result};
use mote_scene::{Cloud, Draw, LoadedNode, Scene, Selection, Tagging, View};
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};
use std::ops::Range;

/// Which pixels of the picture a plan writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coverage {
    /// All of them.
    #[default]
    Whole,
    /// Those within [`Plan::bounds`]. The rest keep what they held.
    Bounds,
}

/// Plans frames for one executor, and knows what that has on the GPU.
pub struct Planner {
    plan: Plan,
    pool: Pool,
    table: Table,
    batcher: Batcher,
    clouds: Vec<CloudEntry>,
    /// The sizes of the other buffers that are not pages, by id.
    buffer_bytes: [u64; 8],
    surface: SurfaceBuffer,
    /// A hash of what this frame draws: which points, with which masks.
    content: FxHasher,
    largest_buffer: u64,
    cloud_count: usize,
    /// Still set if a fault ended the last plan, whose uploads then never ran.
    is_planning: bool,
}

impl Planner {
    /// A planner for an executor that has no buffers yet, and can bind ones of `largest_buffer` bytes.
    pub fn new(largest_buffer: u64) -> Self {
        let (plan, pool, table, batcher, clouds, buffer_bytes, cloud_count) = Default::default();
        Self {
            plan,
            pool,
            table,
            batcher,
            clouds,
            buffer_bytes,
            surface: SurfaceBuffer::default(),
            content: FxHasher::default(),
            largest_buffer,
            cloud_count,
            is_planning: false,
        }
    }

    /// The bytes of the pages that hold points and masks.
    pub fn page_bytes(&self) -> u64 {
        self.pool.allocated_bytes()
    }

    /// The plan made last.
    pub fn last_plan(&self) -> &Plan {
        &self.plan
    }

    fn check_size(&self, view: &View) -> Result<()> {
        if Picture::buffer_bytes(view.picture_size()) <= self.largest_buffer {
            return Ok(());
        }
        let UVec2 { x, y } = view.picture_size();
        let most = self.largest_buffer / Picture::buffer_bytes(UVec2::ONE);
        Err(Error::invalid(
            format!("a picture of {x}x{y} is too large for this GPU"),
            format!("Use at most {most} pixels"),
        ))
    }

    /// Plans one frame of `view`, with `settings` that have passed their check. It never waits for
    /// the disk. After an error there is no plan to run.
    pub fn plan(
        &mut self,
        scene: &mut Scene,
        view: &View,
        settings: &RenderSettings,
        state: &mut ViewState,
        coverage: Coverage,
    ) -> Result<&Plan> {
        // All that a caller can cause comes before the pool changes, since no plan is run after it.
        scene.choose(view, &state.lod(settings), &mut state.selection)?;
        self.check_size(view)?;
        if self.is_planning {
            *self = Self::new(self.largest_buffer);
        }
        self.is_planning = true;
        self.plan.commands.clear();
        self.plan.data.clear();
        self.upload(scene, settings, state);
        self.add_clouds(scene, view, settings, &state.selection, &mut state.tags)?;
        let (extent, points_resident) = self.add_draws(scene, view, settings, &state.selection)?;
        let uploaded_bytes = self.plan.data.len() as u64 * 4;
        self.draw(view, settings, &extent, coverage, state);

        let is_call =
            |command: &&Command| matches!(command, Command::Dispatch { .. } | Command::Draw { .. });
        let is_drawn = |draw: &&Draw<Admitted>| self.clouds[draw.cloud as usize].is_drawn;
        state.stats = FrameStats {
            points_drawn: self.table.items.iter().map(|item| item.points.len() as u64).sum(),
            nodes_drawn: state.selection.draws.iter().filter(is_drawn).count() as u64,
            points_hidden: state.selection.points_hidden(),
            points_resident,
            draw_calls: self.plan.commands.iter().filter(is_call).count() as u64,
            uploaded_bytes,
            point_bytes: self.pool.used_bytes(),
            gpu_bytes: self.page_bytes()
                + self.buffer_bytes.iter().sum::<u64>()
                + self.surface.bytes()
                + Picture::buffer_bytes(view.picture_size()),
            settled: state.selection.is_settled(),
            refined: state.rest.is_refined() && state.selection.is_settled(),
            ..state.stats
        };
        state.note_plan(&mut self.plan);
        self.is_planning = false;
        Ok(&self.plan)
    }

    /// Gathers the draws, and uploads the points and masks that they lack.
    fn upload(&mut self, scene: &mut Scene, settings: &RenderSettings, state: &mut ViewState) {
        let Self { plan, pool, batcher, content, .. } = self;
        *content = FxHasher::default();
        let cloud_count = scene.clouds().count();
        pool.begin_frame(
            settings.gpu_memory_bytes,
            std::mem::replace(&mut self.cloud_count, cloud_count) > cloud_count,
            plan,
        );
        batcher.begin_frame();
        let mut allowance = settings.upload_bytes_per_frame.max(1);
        let admit = |loaded: &LoadedNode, cloud: &Cloud| {
            let (block, intensity) = (&loaded.block, loaded.block.intensity_spread());
            (block.uid(), loaded.mask.as_ref().map(|mask| (mask.uid(), mask.version())))
                .hash(content);
            let mut may_upload = || {
                let left = allowance.saturating_sub(block.len() as u64 * 12);
                std::mem::replace(&mut allowance, left) > 0
            };
            if settings.dynamic_batching {
                return (batcher.knows(block) || may_upload()).then(|| Admitted {
                    place: Place::ForBatching(batcher.add(loaded)),
                    intensity,
                });
            }
            let shows_intensity = table::shows_intensity(cloud);
            let by_octant = settings.sorts_by_octant();
            let key = Key::Points { uid: block.uid(), shows_intensity, by_octant };
            let (points, packing) = pool.find(key).or_else(|| {
                let packing = may_upload().then(|| Packing::of_block(block, shows_intensity))?;
                let (address, words) = pool.add(key, packing, block, plan)?;
                packing.write_block(words, block, by_octant);
                Some((address, packing))
            })?;
            let mask = match &loaded.mask {
                Some(mask) => Some(pool.mask(mask, block, by_octant, plan)?),
                None => None,
            };
            let center = block.cube_center();
            let mask_hides = loaded.mask.as_ref().is_some_and(|mask| mask.hides_any());
            let octant_starts = by_octant.then(|| block.octants().starts());
            Some(Admitted {
                place: Place::Uploaded { points, packing, mask, mask_hides, center, octant_starts },
                intensity,
            })
        };
        scene.gather(&mut state.selection, admit);
    }

    /// Starts the table with the clouds that the view draws.
    fn add_clouds(
        &mut self,
        scene: &Scene,
        view: &View,
        settings: &RenderSettings,
        selection: &Selection<Admitted>,
        tags: &mut Tags,
    ) -> Result<()> {
        self.table.clear();
        self.clouds.clear();
        let mut candidates = Vec::new();
        for (index, drawn) in selection.clouds.iter().enumerate() {
            let cloud = scene.cloud(drawn.id)?;
            self.clouds.push(CloudEntry::new(cloud, view));
            if self.clouds[index].is_drawn {
                candidates.push(Candidate { index, id: drawn.id, cloud, points: drawn.points });
            }
        }
        let tagged = tags.assign(self.clouds.len(), &candidates, view, settings);
        for Candidate { index, cloud, .. } in candidates {
            self.table.add_cloud(&mut self.clouds[index], cloud, tagged[index], view, settings);
        }
        intensity::normalise(&mut self.clouds, &selection.draws);
        Ok(())
    }

    /// Returns what the draws reach, and the points that they have on the GPU.
    fn add_draws(
        &mut self,
        scene: &Scene,
        view: &View,
        settings: &RenderSettings,
        selection: &Selection<Admitted>,
    ) -> Result<(Extent, u64)> {
        let Self { plan, pool, table, batcher, clouds, .. } = self;
        let mut resident = 0;
        let sources = selection.clouds.iter().map(|drawn| scene.cloud(drawn.id));
        let sources = sources.collect::<Result<Vec<_>>>()?;

        for draw in &selection.draws {
            let cloud = &mut clouds[draw.cloud as usize];
            if !cloud.is_drawn {
                continue;
            }
            match draw.resident.place {
                Place::Uploaded { points, packing, mask, mask_hides, center, octant_starts } => {
                    let entry = DrawEntry {
                        points,
                        packing,
                        mask,
                        mask_hides,
                        center,
                        finest: draw.spacing,
                        coarsest: draw.coarsest_spacing,
                        detail: draw.detail,
                        density_before: draw.density_before,
                        density_per_point: draw.density_per_point,
                    };
                    table.add_draw(cloud, &entry, ranges_of(draw, octant_starts), view, settings);
                    resident += u64::from(packing.points);
                }
                Place::ForBatching(node) => {
                    let shows_intensity = table::shows_intensity(sources[draw.cloud as usize]);
                    if let Some((entry, ranges)) =
                        batcher.draw(node, draw, &cloud.frustum, shows_intensity, pool, plan)
                    {
                        table.add_draw(cloud, &entry, ranges, view, settings);
                        resident += u64::from(entry.packing.points);
                    }
                }
            }
        }
        batcher.end_frame();

        let mut extent = Extent::EMPTY;
        for (index, cloud) in clouds.iter().enumerate() {
            if cloud.is_drawn && selection.clouds[index].points > 0 {
                let bounds = sources[index].snapshot().bounds().grown(cloud.reach);
                extent.add(view, &cloud.scan_to_view, &bounds, cloud.widest_radius.into());
            }
        }
        Ok((extent, resident))
    }

    fn draw(
        &mut self,
        view: &View,
        settings: &RenderSettings,
        extent: &Extent,
        coverage: Coverage,
        state: &mut ViewState,
    ) {
        // Frames on the way to a settled view would only be thrown away.
        let may_refine = settings.refine && state.selection.is_settled();
        let ViewState { rest, tags, .. } = state;
        let bounds =
            if self.table.items.is_empty() { Rect::default() } else { extent.rect(view.size) };
        let needs_surface = self.clouds.iter().any(|cloud| cloud.needs_normals)
            || settings.eye_dome > 0.0
            || settings.lighting.fog_density > 0.0;
        (self.plan.size, self.plan.eyes, self.plan.bounds) =
            (view.size, view.eyes().count() as u32, bounds);
        self.plan.has_lit_pixels =
            self.clouds.iter().any(|cloud| cloud.is_lit) && settings.lighting.lights.is_empty();
        if bounds.is_empty() {
            self.table.items.clear();
        }

        let uploads_end = self.plan.commands.len();
        let written = if coverage == Coverage::Whole {
            Rect { min: UVec2::ZERO, max: view.size }
        } else {
            bounds
        };
        let widest = self.clouds.iter().map(|cloud| cloud.widest_radius).fold(0.0, f32::max);
        let pyramid = Pyramid::new(view, settings, widest);
        technique::draw(
            settings,
            &mut self.table,
            written,
            &pyramid,
            needs_surface,
            &mut self.plan,
        );
        let applies_tags = view.tagging == Tagging::None && !tags.is_empty();
        // Tags that only the host reads stay out of the table, so that a view still rests as they change.
        let reads_tags = applies_tags || !settings.lighting.lights.is_empty();
        let tags_row = if reads_tags { tags.write(&mut self.table.rows) } else { 0 };
        if needs_surface {
            self.plan.over_tiles(Kernel::Shade, bounds, Plan::TILE, [tags_row, 0]);
        }
        let mut work = self.plan.commands.split_off(uploads_end);
        let is_compute = settings.technique == Technique::Compute;
        let can_refine = is_compute && settings.blend && settings.refine && !bounds.is_empty();
        if !can_refine {
            rest.give_up();
        }
        if work.is_empty() {
            return;
        }

        // The table is complete only once the technique has added its batches, but must go first.
        let mut constants =
            Constants::new(view, settings, bounds, extent.depths(), needs_surface, &pyramid);
        let rests = can_refine && rest.observe(may_refine.then(|| self.fingerprint(&constants)));
        let pixels = u64::from(view.picture_size().element_product());
        let cells = u64::from(pyramid.cells());
        let surface_bytes =
            if is_compute { cells * 4 * u64::from(needs_surface) } else { pixels * 8 };
        let resting = rests.then_some((rest, pixels));
        let step =
            self.surface.prepare(surface_bytes, resting, self.largest_buffer, &mut self.plan);
        step.inspect(|&step| constants.refine(step));
        self.upload_frame(&constants, cells);
        self.plan.commands.append(&mut work);
        if step.is_some() {
            self.plan.over_pixels(Kernel::Refine, bounds);
        }
        if applies_tags {
            self.plan.over_tiles(Kernel::Finish, bounds, Plan::TILE, [tags_row, 0]);
        }
    }

    /// A hash of all that the picture depends on.
    fn fingerprint(&self, constants: &Constants) -> u64 {
        let mut hasher = self.content.clone();
        hasher.write(bytemuck::bytes_of(constants));
        hasher.write(bytemuck::cast_slice(&self.table.rows));
        hasher.finish()
    }

    /// Uploads the constants and the table, and makes room for a pyramid of `cells`.
    fn upload_frame(&mut self, constants: &Constants, cells: u64) {
        self.reserve(BufferId::UNIFORM, size_of::<Constants>() as u64);
        self.reserve(
            BufferId::TABLE,
            (self.table.rows.len() as u64 * 16).next_power_of_two().max(1 << 16),
        );
        self.reserve(BufferId::KEYS, cells * 8);
        self.reserve(BufferId::SUMS, cells * 8);
        for (buffer, words) in [
            (BufferId::UNIFORM, bytemuck::cast_slice(std::slice::from_ref(constants))),
            (BufferId::TABLE, self.table.rows.as_flattened()),
        ] {
            if !words.is_empty() {
                self.plan.upload(buffer, 0, words.len()).copy_from_slice(words);
            }
        }
    }

    /// Grows a buffer that all views share.
    fn reserve(&mut self, buffer: BufferId, bytes: u64) {
        let size = &mut self.buffer_bytes[buffer.0 as usize];
        if *size < bytes {
            *size = bytes.next_multiple_of(16);
            self.plan.create(buffer, *size);
        }
    }
}

/// Where the points of `draw` are among those that its node has on the GPU.
fn ranges_of<T>(
    draw: &Draw<T>,
    octant_starts: Option<[u32; 8]>,
) -> impl Iterator<Item = Range<u32>> {
    let mut ranges: [Range<u32>; 8] = Default::default();
    match octant_starts {
        None => ranges[0] = 0..draw.count,
        Some(starts) => {
            let mut last = 0;
            for (octant, (start, count)) in starts.into_iter().zip(draw.octant_counts).enumerate() {
                if ranges[last].end != start {
                    last = octant;
                    ranges[last].start = start;
                }
                ranges[last].end = start + count;
            }
        }
    }
    ranges.into_iter().filter(|range| !range.is_empty())
}
