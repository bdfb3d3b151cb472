//! A finished picture and its passes.

use crate::{Annotation, Camera, NodeId, Passes, Scene};
use rimlight_frame::Pixels;
use rimlight_survey::Truth;

/// One of the pictures that a draw can give.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pass {
    /// The lit picture.
    #[default]
    Color,
    /// See [`Frame::depth`].
    Depth,
    /// See [`Frame::normal`].
    Normal,
    /// See [`Frame::albedo`].
    Albedo,
    /// See [`Frame::ids`].
    Id,
    /// See [`Frame::labels`].
    Label,
    /// See [`Frame::position`].
    Position,
    /// See [`Frame::object_position`].
    ObjectPosition,
    /// See [`Frame::triangles`].
    Triangle,
    /// See [`Frame::flow`].
    Flow,
}

impl Pass {
    /// Switches on what a frame needs for this pass to be saved in a format.
    #[doc(hidden)]
    pub fn request(self, format: crate::Format, passes: &mut Passes) {
        match self {
            Self::Color => passes.linear |= format == crate::Format::Exr,
            Self::Depth => passes.depth = true,
            Self::Normal => passes.normal = true,
            Self::Albedo => passes.albedo = true,
            Self::Id => passes.id = true,
            Self::Label => passes.label = true,
            Self::Position => passes.position = true,
            Self::ObjectPosition => passes.object_position = true,
            Self::Triangle => passes.triangle = true,
            Self::Flow => passes.flow = true,
        }
    }
}

/// What an id of [`Frame::ids`] stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Object {
    /// From 1 up.
    pub id: u32,
    /// The name of its node, or else of the nearest node above that has one.
    pub name: String,
    /// The names of all the nodes down to its own, joined by `/`, which tell two copies of a model apart.
    pub path: String,
    /// The node that holds its meshes.
    pub node: NodeId,
    /// Its place among the node's instances; 0 if the node has none.
    pub instance: usize,
    /// Its [label](crate::Node::label); 0 if it has none.
    pub label: u32,
}

/// A finished picture. Its arrays run row by row from the top left.
///
/// All but [`color`](Self::color) are there only if the scene's [`Settings::passes`](crate::Settings::passes) asked.
///
/// ```
/// use rimlight::{Camera, Material, Mesh, Node, Renderer, Scene};
///
/// let mut scene = Scene::new();
/// scene.add(Node::mesh(Mesh::cube(), Material::default()).with_name("crate"));
/// scene.camera = Camera::look_at([0.0, 0.0, 5.0], [0.0; 3]).into();
/// scene.settings.size = [33, 33];
/// scene.settings.passes.depth = true;
/// scene.settings.passes.id = true;
///
/// let frame = Renderer::new()?.render(&scene)?;
/// let middle = 16 * 33 + 16;
/// assert!((frame.depth().unwrap()[middle] - 4.0).abs() < 1e-3);
/// assert_eq!(frame.object(frame.ids().unwrap()[middle]).unwrap().name, "crate");
/// # Ok::<(), rimlight::Error>(())
/// ```
#[derive(Clone)]
pub struct Frame {
    pub(crate) pixels: Pixels,
    pub(crate) truth: Truth,
    camera: Camera,
    objects: Vec<Object>,
    pub(crate) warnings: Vec<String>,
}

/// An empty frame, for [`Renderer::render_into`](crate::Renderer::render_into).
impl Default for Frame {
    fn default() -> Self {
        let camera = Camera::look_at(glam::Vec3::Z, glam::Vec3::ZERO);
        Self { pixels: Pixels::default(), truth: Truth::default(), camera, objects: Vec::new(), warnings: Vec::new() }
    }
}

impl Frame {
    /// What [`triangles`](Self::triangles) has on the background, points and lines.
    pub const NO_TRIANGLE: u32 = rimlight_survey::NO_TRIANGLE;

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.pixels.size
    }

    /// sRGB red, green and blue, and straight alpha: 4 bytes a pixel.
    pub fn color(&self) -> &[u8] {
        &self.pixels.color
    }

    /// Premultiplied linear RGBA, after exposure and before the tone map: 4 numbers a pixel.
    pub fn linear(&self) -> Option<&[f32]> {
        drawn(&self.pixels.linear)
    }

    /// Metres along the view axis, or from the camera if it is a fisheye or a panorama; 0 on the background.
    pub fn depth(&self) -> Option<&[f32]> {
        drawn(&self.pixels.depth)
    }

    /// Unit normals in the world, normal maps included: 3 numbers a pixel, 0 on the background.
    pub fn normal(&self) -> Option<&[f32]> {
        drawn(&self.pixels.normal)
    }

    /// Linear base colour: 3 numbers a pixel, 0 on the background.
    pub fn albedo(&self) -> Option<&[f32]> {
        drawn(&self.pixels.albedo)
    }

    /// The id of the [object](Self::objects) in each pixel, never blended at an edge; 0 on the background.
    ///
    /// Ids count what is shown, so they shift when an object is hidden or removed. [Labels](Self::labels) do not.
    pub fn ids(&self) -> Option<&[u32]> {
        drawn(&self.pixels.id)
    }

    /// The [label](crate::Node::label) in each pixel; 0 where there is none.
    pub fn labels(&self) -> Option<&[u32]> {
        drawn(&self.truth.label)
    }

    /// Points of the world: 3 numbers a pixel, 0 on the background.
    pub fn position(&self) -> Option<&[f32]> {
        drawn(&self.truth.position)
    }

    /// The same points in their objects' own axes, which an [`Annotation::pose`] takes to the world.
    pub fn object_position(&self) -> Option<&[f32]> {
        drawn(&self.truth.object_position)
    }

    /// The index of each pixel's triangle, counted through the parts of its node, or [`Self::NO_TRIANGLE`].
    pub fn triangles(&self) -> Option<&[u32]> {
        drawn(&self.truth.triangle)
    }

    /// How far right and down each pixel's point moves on its way to [`Scene::flow_to`]: 2 numbers a pixel.
    ///
    /// They are NaN where the point is not in that scene, or its lens cannot see it. A point that gets hidden still moves.
    pub fn flow(&self) -> Option<&[f32]> {
        drawn(&self.truth.flow)
    }

    /// The boxes and masks of each object that is in the picture, hidden or not.
    pub fn annotations(&self) -> Option<&[Annotation]> {
        self.truth.annotations.as_deref()
    }

    /// The table of the id pass, in the order of the ids; empty without that pass.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// What an id stands for; `None` for the background.
    pub fn object(&self, id: u32) -> Option<&Object> {
        self.objects.get(id.checked_sub(1)? as usize)
    }

    /// The camera that saw it, also where the scene was framed automatically.
    pub fn camera(&self) -> Camera {
        self.camera
    }

    /// What was not drawn as the scene asked.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Adds those that it does not have yet.
    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        for warning in warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    pub(crate) fn describe(&mut self, scene: &Scene, camera: Camera, objects: &[rimlight_frame::Object]) {
        self.camera = camera;
        self.warnings.clear();
        self.objects.clear();
        if scene.settings.passes.id {
            self.objects.extend(objects.iter().zip(1..).map(|(object, id)| {
                let ancestry = std::iter::successors(Some(object.node), |&node| scene.parent(node));
                let mut names: Vec<&str> = ancestry.map(|node| scene[node].name.as_str()).collect();
                names.retain(|name| !name.is_empty());
                names.reverse();
                let name = names.last().copied().unwrap_or_default().into();
                let label = scene.labelled(object.node).map_or(0, |(_, label)| label);
                Object { id, name, path: names.join("/"), node: object.node, instance: object.instance, label }
            }));
        }
    }
}

/// A frame to encode, from its arrays and each object's name, path, instance and label; `None` if the arrays do not fit.
pub fn restore_frame(pixels: Pixels, truth: Truth, objects: Vec<(String, String, usize, u32)>) -> Option<Frame> {
    let Pixels { size, color, linear, depth, normal, albedo, id, .. } = &pixels;
    let Truth { label, position, object_position, triangle, flow, .. } = &truth;
    let floats = [(linear, 4), (depth, 1), (normal, 3), (albedo, 3), (position, 3), (object_position, 3), (flow, 2)];
    let count = size[0] as usize * size[1] as usize;
    let holds = |length: usize, width: usize| length == 0 || Some(length) == count.checked_mul(width);
    let fits = holds(color.len(), 4)
        && floats.iter().all(|(values, width)| holds(values.len(), *width))
        && [id, label, triangle].iter().all(|values| holds(values.len(), 1));
    let node = NodeId::from_bits(u64::MAX);
    let object = |((name, path, instance, label), id)| Object { id, name, path, node, instance, label };
    let objects = objects.into_iter().zip(1..).map(object).collect();
    fits.then(|| Frame { pixels, truth, objects, ..Frame::default() })
}

impl std::fmt::Debug for Frame {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Frame").field("size", &self.size()).field("warnings", &self.warnings).finish_non_exhaustive()
    }
}

fn drawn<T>(values: &[T]) -> Option<&[T]> {
    (!values.is_empty()).then_some(values)
}
