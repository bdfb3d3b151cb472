//! The flags of the camera.

use super::values::{self, named, within};
use crate::motion::Motion;
use clap::Args;
use rimlight::glam::{Mat4, Vec3};
use rimlight::internal::{find_camera, room_of};
use rimlight::{Bounds, Camera, Convention, Intrinsics, LensKind, Projection, Scene, SceneError, Viewpoint};

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Camera")]
pub struct CameraFlags {
    /// Look through one of the file's own cameras
    #[arg(long, value_name = "NAME|INDEX", group = "place")]
    camera: Option<String>,
    /// Frame the objects from this side: 0,0,1 is the front and 0,1,0 the top
    #[arg(long, value_name = "X,Y,Z", value_parser = values::direction, allow_hyphen_values = true, group = "place")]
    from: Option<Vec3>,
    /// Where the camera stands
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true, group = "place")]
    camera_position: Option<Vec3>,
    /// The point that it looks at
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    camera_target: Option<Vec3>,
    /// The direction that is up in the picture
    #[arg(long, value_name = "X,Y,Z", value_parser = values::direction, allow_hyphen_values = true)]
    camera_up: Option<Vec3>,
    /// The vertical field of view: under 180, or up to 360 in a fisheye
    #[arg(long, value_name = "DEGREES", value_parser = within(0.01..=360.0), group = "lens")]
    fov: Option<f32>,
    /// A parallel view, as high as fits the objects
    #[arg(long, group = "lens")]
    ortho: bool,
    /// A parallel view of this height
    #[arg(long, value_name = "METRES", value_parser = values::positive, group = "lens")]
    ortho_height: Option<f32>,
    /// A calibrated lens, in pixels; 0,0 is the centre of the top left pixel
    #[arg(long, value_name = "FX,FY,CX,CY", value_parser = values::intrinsics, group = "lens")]
    intrinsics: Option<Intrinsics>,
    /// How the lens bends the view; a panorama sees all directions [default: pinhole]
    #[arg(long = "lens", value_name = "KIND", value_parser = named::<LensKind>(), ignore_case = true)]
    #[arg(conflicts_with_all = ["ortho", "ortho_height"])]
    lens_kind: Option<LensKind>,
    /// OpenCV's coefficients: k1,k2,p1,p2 and then k3 or k3 to k6; of a fisheye, k1 to k4
    #[arg(long, value_name = "K1,K2,..", value_parser = values::distortion, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["ortho", "ortho_height"])]
    distortion: Option<[f32; 8]>,
    /// Cut away what is nearer than this, along the view axis
    #[arg(long, value_name = "METRES", value_parser = within(0.0..=1e30))]
    near: Option<f32>,
    /// Cut away what is farther than this
    #[arg(long, value_name = "METRES", value_parser = values::positive)]
    far: Option<f32>,
    /// The matrix from the camera to the world: 12 or 16 numbers, row by row
    #[arg(long, value_name = "MATRIX", value_parser = values::matrix, allow_hyphen_values = true, group = "place")]
    #[arg(conflicts_with_all = ["camera_target", "camera_up"])]
    pose: Option<Mat4>,
    /// The camera's axes in --pose and in JSON: opencv looks along +Z with +Y down, opengl along -Z with +Y up
    #[arg(long, value_name = "NAME", default_value = "opencv", value_parser = named::<Convention>(), ignore_case = true)]
    pub convention: Convention,
}

impl CameraFlags {
    pub fn apply(&self, scene: &mut Scene, motion: &Motion) -> Result<(), String> {
        if let Some(choice) = &self.camera {
            scene.camera = find_camera(scene, &choice.as_str().into())?.into();
        }
        let placed = self.from.or(self.camera_position).or(self.camera_target).or(self.camera_up).is_some();
        let frames_motion = scene.camera == Viewpoint::Framed && motion.frames() > 1;
        let is_cut = self.near.or(self.far).is_some();
        let is_bent = self.lens_kind.is_some() || self.distortion.is_some();
        if placed || frames_motion || is_cut || is_bent || self.pose.is_some() || self.ortho || self.lens().is_some() {
            scene.camera = self.camera(scene, motion).map_err(|error| error.to_string())?.into();
        }
        Ok(())
    }

    fn lens(&self) -> Option<Projection> {
        let is_fisheye = self.lens_kind == Some(LensKind::Fisheye) && self.intrinsics.is_none();
        let perspective = self.fov.or(is_fisheye.then_some(180.0)).map(|fov| Projection::Perspective { fov });
        let orthographic = self.ortho_height.map(|height| Projection::Orthographic { height });
        perspective.or(orthographic).or(self.intrinsics.map(Projection::Calibrated))
    }

    fn camera(&self, scene: &Scene, motion: &Motion) -> Result<Camera, SceneError> {
        let (own, framed) = (scene.resolved_camera()?, scene.camera == Viewpoint::Framed);
        let mut camera = match (self.pose, self.camera_position) {
            (Some(pose), _) if framed => Camera::from_pose(pose, self.convention)?,
            (Some(pose), _) => Camera::from_pose(pose, self.convention)?.with_projection(own.projection),
            (_, Some(position)) if framed => Camera::look_at(position, middle(scene)),
            _ if framed || self.from.is_some() => {
                motion.framing(scene, self.from.unwrap_or(own.offset()), self.lens().unwrap_or(own.projection))
            }
            _ => own,
        };
        camera.position = self.camera_position.unwrap_or(camera.position);
        camera.target = self.camera_target.unwrap_or(camera.target);
        camera.up = self.camera_up.unwrap_or(camera.up);
        camera.projection = self.lens().unwrap_or(camera.projection);
        if self.ortho {
            let fitted = motion.framing(scene, camera.offset(), Projection::Orthographic { height: 1.0 });
            let is_placed = self.pose.is_some() || self.camera_position.or(self.camera_target).is_some();
            if (framed || self.from.is_some()) && !is_placed {
                camera = fitted;
                camera.up = self.camera_up.unwrap_or(camera.up);
            }
            camera.projection = fitted.projection;
        }
        (camera.near, camera.far) = (self.near.or(camera.near), self.far.or(camera.far));
        let is_parallel = matches!(camera.projection, Projection::Orthographic { .. });
        camera.lens = self.lens_kind.unwrap_or(if is_parallel { LensKind::Pinhole } else { own.lens });
        // The file's coefficients are for its own kind of lens.
        let keeps_lens = camera.lens == own.lens && !is_parallel;
        camera.distortion = self.distortion.unwrap_or(if keeps_lens { own.distortion } else { [0.0; 8] });
        Ok(camera)
    }
}

fn middle(scene: &Scene) -> Vec3 {
    let rooms = room_of(&scene.placed_parts()).into_iter().filter(|room| !room.is_empty());
    rooms.reduce(Bounds::union).map_or(Vec3::ZERO, |bounds| bounds.center())
}
