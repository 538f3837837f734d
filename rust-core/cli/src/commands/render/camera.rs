//! The camera of `mote render`.

use super::values;
use crate::terminal::wrong_usage;
use glam::{DMat4, DVec3, UVec2};
use mote_runtime::scene::View;
use mote_store::{Bounds, UpAxis};

#[derive(clap::Args)]
#[command(next_help_heading = "Camera, in the scan's own coordinates")]
pub struct CameraFlags {
    /// Where the camera is [default: where it sees the whole cloud]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    eye: Option<DVec3>,
    /// What it looks at [default: the cloud's centre]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    target: Option<DVec3>,
    /// The vertical field of view
    #[arg(long, value_name = "DEG", default_value_t = 60.0, allow_negative_numbers = true)]
    fov: f64,
    /// The picture's width and height
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = values::size)]
    size: UVec2,
    /// Draw without perspective, taking in HEIGHT from top to bottom [default: as at the target]
    #[arg(long, value_name = "HEIGHT", num_args = 0..=1, require_equals = true)]
    orthographic: Option<Option<f64>>,
    /// Draw two eyes this far apart, side by side, from one selection
    #[arg(long, value_name = "DISTANCE")]
    stereo: Option<f64>,
}

impl CameraFlags {
    /// Exits with status 2 if the flags can make no camera.
    pub fn check(&self) {
        if !(self.fov > 0.0 && self.fov < 180.0) {
            wrong_usage("--fov must be between 0 and 180 degrees.");
        }
        if self.eye.is_some() && self.eye == self.target {
            wrong_usage("--eye and --target are the same place. Move one of them.");
        }
        if [self.orthographic.flatten(), self.stereo]
            .into_iter()
            .flatten()
            .any(|length| !(length > 0.0 && length.is_finite()))
        {
            wrong_usage("--orthographic and --stereo take a length above zero.");
        }
    }

    /// Follows a world that is stretched by `factors`.
    pub fn stretch(&mut self, factors: DVec3) {
        self.eye = self.eye.map(|eye| eye * factors);
        self.target = self.target.map(|target| target * factors);
    }

    /// Frames `framed` unless the flags say otherwise, and sees as far as `bounds` reach.
    pub fn view(&self, framed: Bounds, bounds: Bounds, up: UpAxis) -> View {
        let towards_eye = up.to_z_up().transpose() * DVec3::new(0.45, -1.0, 0.6).normalize();
        let up = up.direction();
        let (fov, target) = (self.fov.to_radians(), self.target.unwrap_or(framed.center()));
        let eye = self.eye.unwrap_or_else(|| {
            target + towards_eye * self.framing_distance(framed, target, towards_eye, up)
        });
        let target = if eye == target { eye - towards_eye } else { target };
        let camera = View::look_at(eye, target, up);
        let far = 1.01
            * bounds
                .corners()
                .into_iter()
                .fold(eye.distance(target), |far, corner| far.max(corner.distance(eye)));
        let near =
            (bounds.distance_to(eye) * 0.01).max(far * 1e-6).min(eye.distance(target) * 0.01);
        let mut view = match self.orthographic {
            None => View::perspective(camera, fov, self.size, near, far),
            Some(height) => View::orthographic(
                camera,
                height.unwrap_or(2.0 * (fov / 2.0).tan() * eye.distance(target)),
                self.size,
                near,
                far,
            ),
        };
        if let Some(distance) = self.stereo {
            let shifted = |side: f64| {
                view.projection * DMat4::from_translation(DVec3::X * side * distance / 2.0)
            };
            (view.projection, view.right_projection) = (shifted(1.0), Some(shifted(-1.0)));
        }
        view
    }

    /// How far from `target` the camera must stand to have every corner in the picture.
    fn framing_distance(
        &self,
        bounds: Bounds,
        target: DVec3,
        towards_eye: DVec3,
        up: DVec3,
    ) -> f64 {
        let to_view = View::look_at(target + towards_eye, target, up).matrix3.transpose();
        let slope = (self.fov.to_radians() / 2.0).tan() * 0.94;
        let aspect = f64::from(self.size.x) / f64::from(self.size.y);
        let needed = bounds.corners().map(|corner| {
            let p = to_view * (corner - target);
            p.z + (p.x.abs() / aspect).max(p.y.abs()) / slope
        });
        Some(needed.into_iter().fold(0.0, f64::max))
            .filter(|&distance| distance > 1e-6)
            .unwrap_or(1.0)
    }
}
