//! `[camera]`.

use super::field::field;
use super::kind::{AMOUNT, CHOICE, DIRECTION, Key, Keys, Kind, NUMBER, POSITIVE, VECTOR};
use super::parents::Parents;
use super::plain::LENS;
use super::source::{Source, Table};
use crate::{Choice, ImportError};
use glam::Vec3;
use rimlight_scene::{Camera, Intrinsics, LensKind, Node, NodeId, Projection, Scene, Viewpoint};

#[derive(Clone, Debug, Default)]
pub struct CameraKeys {
    pub position: Option<Vec3>,
    pub target: Option<Vec3>,
    pub up: Option<Vec3>,
    pub fov: Option<f32>,
    pub ortho_height: Option<f32>,
    pub fx: Option<f32>,
    pub fy: Option<f32>,
    pub cx: Option<f32>,
    pub cy: Option<f32>,
    pub lens: Option<LensKind>,
    pub distortion: Option<Vec<f32>>,
    pub near: Option<f32>,
    pub far: Option<f32>,
    pub parent: String,
    pub node: Option<Choice>,
}

pub static CAMERA: Keys<CameraKeys> = {
    type Target = CameraKeys;
    Keys::new(
        "camera",
        &[
            field!(position, VECTOR, "Where it stands. Left out, it frames the objects."),
            field!(target, VECTOR, "The point that it looks at."),
            field!(up, DIRECTION, "The direction that is up in the picture."),
            field!(fov, POSITIVE, "The vertical field of view: under 180 degrees, or 360 in a fisheye."),
            field!(ortho_height, POSITIVE, "Makes the view parallel, and this many metres high."),
            field!(fx, POSITIVE, "A calibrated camera's horizontal focal length in pixels."),
            field!(fy, POSITIVE, "Its vertical focal length; `fx` if left out."),
            field!(cx, NUMBER, "Its principal point's column; the picture's centre if left out."),
            field!(cy, NUMBER, "Its principal point's row; the picture's centre if left out."),
            field!(lens, LENS, "How the lens bends the view."),
            field!(
                distortion,
                Kind::List(&NUMBER, 4, 8),
                "OpenCV's: k1, k2, p1, p2 and k3 to k6, or a fisheye's k1 to k4."
            ),
            field!(near, AMOUNT, "What is nearer than this, along the view axis, is cut away."),
            field!(far, POSITIVE, "What is farther than this is cut away."),
            field!(parent, Kind::Text, "The object to which `position`, `target` and `up` are local."),
            field!(node, CHOICE, "A model's own camera, by name or index, in place of the other keys."),
        ],
    )
};

/// The nodes that have a camera, in the order in which `node` counts them.
pub fn cameras(scene: &Scene) -> Vec<NodeId> {
    scene.nodes().filter(|(_, node)| node.camera.is_some()).map(|(id, _)| id).collect()
}

pub fn read(table: Table, scene: &mut Scene, parents: &Parents, source: &Source) -> Result<Viewpoint, ImportError> {
    let mut keys = CameraKeys::default();
    CAMERA.apply(table.keys, &mut keys);
    if let Some(choice) = &keys.node {
        for key in CAMERA.all().map(|key| key.spec.name).filter(|&key| key != "node") {
            table.one_of(&["node", key], source)?;
        }
        let cameras = cameras(scene);
        let found = choice.find("camera", cameras.iter().map(|&id| scene[id].name.as_str()));
        return Ok(cameras[found.map_err(|cause| source.error(table.at("node"), cause))?].into());
    }
    if table.keys.is_empty() {
        return Ok(Viewpoint::Framed);
    }
    let projection = lens(table, &keys, scene.settings.size, source)?;
    let mut camera = match keys.position {
        Some(position) => Camera::look_at(position, Vec3::ZERO),
        None if table.has("parent") => Camera::look_at(Vec3::ZERO, Vec3::NEG_Z),
        None => {
            let usual = scene.resolved_camera().map_err(|error| source.error(table.offset, error))?;
            scene.framed(usual.offset(), projection)
        }
    };
    (camera.projection, camera.lens) = (projection, keys.lens.unwrap_or_default());
    if let Some(coefficients) = &keys.distortion {
        camera = camera.with_distortion(coefficients).map_err(|error| source.error(table.at("distortion"), error))?;
    }
    camera.up = keys.up.unwrap_or(camera.up);
    (camera.near, camera.far) = (keys.near, keys.far);
    if keys.far.is_some_and(|far| far <= keys.near.unwrap_or(0.0)) {
        return Err(source.error(table.at("far"), "`far` must be more than `near`"));
    }
    // A camera at the origin with no target looks down -Z.
    camera.target = keys.target.unwrap_or(if camera.offset() == Vec3::ZERO { Vec3::NEG_Z } else { camera.target });
    if let Some((position, target)) = table.exact_point("position").zip(table.exact_point("target")) {
        camera = camera.placed(position, target);
    }
    if camera.offset() == Vec3::ZERO {
        return Err(source.error(table.at("target"), "`target` is at the camera's position, so it looks nowhere"));
    }
    if !table.has("parent") {
        return Ok(camera.into());
    }
    let mut node = Node::default();
    (_, node.rotation, node.position) = camera.world_from_view().to_scale_rotation_translation();
    node.camera = Some(projection);
    node.camera_limits = (&camera).into();
    let id = scene.add(node);
    parents.link(table, id, scene, source)?;
    Ok(id.into())
}

fn lens(table: Table, keys: &CameraKeys, size: [u32; 2], source: &Source) -> Result<Projection, ImportError> {
    table.one_of(&["fov", "ortho_height", "fx"], source)?;
    let is_fisheye = keys.lens == Some(LensKind::Fisheye);
    if let Some(fov) = keys.fov.filter(|&fov| if is_fisheye { fov > 360.0 } else { fov >= 180.0 }) {
        let range = if is_fisheye { "at most 360" } else { "more than 0 and less than 180" };
        return Err(source.error(table.at("fov"), format!("`fov` must be {range}, not {fov}")));
    }
    if let Some(fx) = keys.fx {
        let [cx, cy] = size.map(|side| (side as f32 - 1.0) / 2.0);
        let (fy, cx, cy) = (keys.fy.unwrap_or(fx), keys.cx.unwrap_or(cx), keys.cy.unwrap_or(cy));
        return Ok(Projection::Calibrated(Intrinsics { fx, fy, cx, cy }));
    }
    if let Some(key) = ["fy", "cx", "cy"].into_iter().find(|key| table.has(key)) {
        return Err(source.error(table.at(key), format!("`{key}` needs `fx`, the focal length in pixels")));
    }
    let parallel = keys.ortho_height.map(|height| Projection::Orthographic { height });
    Ok(parallel
        .or(keys.fov.or(is_fisheye.then_some(180.0)).map(|fov| Projection::Perspective { fov }))
        .unwrap_or_default())
}
