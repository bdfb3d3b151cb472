//! The flags of the camera.

use super::values::{self, named, within};
use crate::motion::Motion;
use clap::Args;
use rimlight::glam::{Mat4, Vec3};
use rimlight::internal::{find_camera, room_of};
use rimlight::{Bounds, Camera, Convention, Intrinsics, Projection, Scene, SceneError, Viewpoint};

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
    /// The vertical field of view
    #[arg(long, value_name = "DEGREES", value_parser = within(0.01..=179.0), group = "lens")]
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
        if placed || frames_motion || is_cut || self.pose.is_some() || self.ortho || self.lens().is_some() {
            scene.camera = self.camera(scene, motion).map_err(|error| error.to_string())?.into();
        }
        Ok(())
    }

    fn lens(&self) -> Option<Projection> {
        let perspective = self.fov.map(|fov| Projection::Perspective { fov });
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
        Ok(camera)
    }
}

fn middle(scene: &Scene) -> Vec3 {
    let rooms = room_of(&scene.placed_parts()).into_iter().filter(|room| !room.is_empty());
    rooms.reduce(Bounds::union).map_or(Vec3::ZERO, |bounds| bounds.center())
}
