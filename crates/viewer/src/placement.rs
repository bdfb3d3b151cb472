//! Where a node is, as numbers that can be typed and that a gizmo can change.

use rimlight::glam::{Mat3, Mat4, Quat, Vec3};
use rimlight::{Bounds, Light, LightKind, Node, NodeId, Scene};

/// A node's matrix, taken apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    pub position: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
    /// What is applied before those three, if they cannot give the matrix by themselves.
    shear: Option<Mat4>,
}

impl Placement {
    pub fn of(node: &Node) -> Self {
        let Node { position, rotation, scale, .. } = *node;
        node.matrix.map_or(Self { position, rotation, scale, shear: None }, Self::from_matrix)
    }

    pub fn from_matrix(matrix: Mat4) -> Self {
        let (mut scale, mut rotation, position) = matrix.to_scale_rotation_translation();
        if !rotation.is_finite() || scale.abs().min_element() == 0.0 {
            (scale, rotation) = (Vec3::ONE, Quat::IDENTITY);
        }
        let plain = Self { position, rotation: rotation.normalize(), scale, shear: None };
        let rest = Mat3::from_mat4(plain.matrix()).inverse() * Mat3::from_mat4(matrix);
        Self { shear: (!rest.abs_diff_eq(Mat3::IDENTITY, 1e-4)).then(|| Mat4::from_mat3(rest)), ..plain }
    }

    pub fn matrix(&self) -> Mat4 {
        Mat4::from_scale_rotation_translation(self.scale, self.rotation, self.position) * self.shear.unwrap_or_default()
    }

    pub fn give_to(&self, node: &mut Node) {
        (node.position, node.rotation, node.scale) = (self.position, self.rotation, self.scale);
        node.matrix = self.shear.map(|_| self.matrix());
    }
}

/// The light of a node that is nothing else. Such a node is moved by its light's position and direction.
pub fn lamp(scene: &Scene, id: NodeId) -> Option<Light> {
    scene.node(id)?.light.filter(|_| scene[id].parts.is_empty() && scene.children(id).is_empty())
}

pub fn has_position(kind: LightKind) -> bool {
    matches!(kind, LightKind::Point | LightKind::Spot | LightKind::Rect)
}

/// From the space of a node's position to the world.
pub fn parent_matrix(scene: &Scene, id: NodeId) -> Mat4 {
    scene.parent(id).and_then(|parent| scene.world_matrix(parent)).unwrap_or_default()
}

/// A box in the node's own space around its meshes and those below it, as they are at rest.
pub fn own_bounds(scene: &Scene, id: NodeId) -> Bounds {
    let (mut bounds, mut open) = (Bounds::EMPTY, vec![(id, Mat4::IDENTITY)]);
    let from_world = scene.world_matrix(id).unwrap_or_default().inverse();
    while let Some((id, matrix)) = open.pop() {
        let node = &scene[id];
        // A skin puts its mesh in the world by its joints.
        let joint = node.skin.as_ref().and_then(|skin| skin.joints.first());
        let skinned = joint.and_then(|(joint, bind)| Some(from_world * scene.world_matrix(*joint)? * *bind));
        let instances = if node.instances.is_empty() { &[Mat4::IDENTITY][..] } else { &node.instances };
        for (part, instance) in
            node.parts.iter().flat_map(|part| instances.iter().map(move |instance| (part, instance)))
        {
            bounds = bounds.union(part.mesh.bounds().transformed(&(skinned.unwrap_or(matrix) * *instance)));
        }
        open.extend(scene.children(id).iter().map(|&child| (child, matrix * scene[child].local_matrix())));
    }
    bounds
}

/// The point of its own space that a node turns about: its origin, unless its meshes lie away from that.
pub fn pivot(scene: &Scene, id: NodeId) -> Vec3 {
    if let Some(light) = lamp(scene, id) {
        return light.position;
    }
    let bounds = own_bounds(scene, id);
    let is_near = bounds.is_empty() || bounds.center().length() <= bounds.radius() * 1.1;
    if is_near { Vec3::ZERO } else { bounds.center() }
}

/// To a ten-thousandth or so of `scale`, so that a saved file is not full of digits that mean nothing.
pub fn rounded(value: Vec3, scale: f32) -> Vec3 {
    let steps = 10_f64.powf(4.0 - f64::from(scale).log10().round());
    value.map(|part| ((f64::from(part) * steps).round() / steps) as f32 + 0.0)
}

/// To so many digits.
pub fn shortened(value: f32, digits: usize) -> f32 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

#[test]
fn any_matrix_is_taken_apart_and_put_together_again() {
    let turned = Mat4::from_rotation_translation(Quat::from_rotation_z(0.6), Vec3::new(1.0, 2.0, 3.0));
    let [stretch, mirror, flat] =
        [[3.0, 1.0, 1.0], [-1.0, 2.0, 1.0], [1.0, 0.0, 1.0]].map(|by| Mat4::from_scale(by.into()));
    for (matrix, is_plain) in
        [(turned * stretch, true), (turned * mirror, true), (stretch * turned, false), (flat, false)]
    {
        let mut node = Node::default();
        Placement::from_matrix(matrix).give_to(&mut node);
        assert!(node.local_matrix().abs_diff_eq(matrix, 1e-5), "{matrix}");
        assert_eq!(node.matrix.is_none(), is_plain, "{matrix}");
    }
}
