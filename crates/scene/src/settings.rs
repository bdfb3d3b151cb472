//! How a scene becomes a picture.

use crate::{Focus, WhiteBalance};
use glam::Vec3;

/// How linear light is brought into the range of a screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ToneMap {
    /// Khronos PBR Neutral: true colours up to the highlights.
    #[default]
    Neutral,
    /// AgX: a filmic curve that turns bright colours to white.
    Agx,
    /// A fit of the ACES curve: strong contrast.
    Aces,
    /// Clips at 1.
    None,
}

/// How far light is followed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// The rasteriser: light stops at the first surface. For every frame, on any machine.
    #[default]
    Fast,
    /// Bounced light, reflections and glass from few rays, whose results are shared.
    High,
    /// An unbiased path tracer, for final pictures.
    Exact,
}

/// Switches for the terms of the lighting; all are on by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Terms {
    /// Ambient lights, and the ambient term of other lights.
    pub ambient: bool,
    /// Diffuse reflection of lights and the environment.
    pub diffuse: bool,
    /// Highlights and reflections.
    pub specular: bool,
    /// Light from the environment; the skybox stays.
    pub environment: bool,
    /// All cast shadows.
    pub shadows: bool,
    /// Contact occlusion and occlusion maps.
    pub occlusion: bool,
    /// In the traced qualities, the diffuse reflection of light that comes from other surfaces.
    pub bounce: bool,
    /// In the traced qualities, other surfaces as they show in reflections.
    pub reflections: bool,
}

impl Default for Terms {
    fn default() -> Self {
        Self {
            ambient: true,
            diffuse: true,
            specular: true,
            environment: true,
            shadows: true,
            occlusion: true,
            bounce: true,
            reflections: true,
        }
    }
}

/// What the picture shows. All but `Lit` skip exposure and the tone map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Show {
    /// The lit scene.
    #[default]
    Lit,
    /// World normals, from -1..1 to levels 0..255.
    Normals,
    /// The base colour.
    BaseColor,
    /// Roughness as a grey level.
    Roughness,
    /// Metallic as a grey level.
    Metallic,
    /// The greatest N.L of the lights that reach a point, as a grey level.
    NDotL,
}

/// Which arrays a frame gets besides its 8-bit colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Passes {
    /// Linear RGBA after exposure and before the tone map, premultiplied.
    pub linear: bool,
    /// Metres along the view axis; 0 on the background.
    pub depth: bool,
    /// World normals, normal maps included; 0 on the background.
    pub normal: bool,
    /// Linear base colour; 0 on the background.
    pub albedo: bool,
    /// An integer for each object that is shown, counted anew in each frame; 0 on the background.
    pub id: bool,
    /// The [label](crate::Node::label) of each object; 0 where there is none.
    pub label: bool,
    /// Points of the world; 0 on the background.
    pub position: bool,
    /// The same points in the axes of the node that has the label, or else the mesh.
    pub object_position: bool,
    /// The index of each triangle among those of its node.
    pub triangle: bool,
    /// How many pixels each point moves on its way to [`Scene::flow_to`](crate::Scene::flow_to).
    pub flow: bool,
    /// Each object's boxes and masks.
    pub annotations: bool,
}

/// The picture's size, quality and exposure.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Width and height in pixels.
    pub size: [u32; 2],
    /// How far light is followed.
    pub quality: Quality,
    /// Paths in a pixel, for [`Quality::Exact`]: 1 to [`MAX_SAMPLES`](Self::MAX_SAMPLES).
    pub samples: u32,
    /// Whether [`Quality::Exact`] filters its noise away.
    pub denoise: bool,
    /// Picks the random numbers of the traced qualities.
    pub seed: u32,
    /// Coverage samples in a pixel: 1, 4 or 16. With 16 a pixel is also shaded four times, which smooths highlights.
    pub aa: u32,
    /// The tone map.
    pub tone_map: ToneMap,
    /// In stops.
    pub exposure: f32,
    /// The stops of `exposure` that were metered for the lights. Unlit colours follow only the rest.
    pub metered_exposure: f32,
    /// Computed contact occlusion with one bounce of light. A material's occlusion map always applies.
    pub ambient_occlusion: bool,
    /// Terms of the lighting to leave out.
    pub terms: Terms,
    /// The lit scene, or one of its inputs alone.
    pub show: Show,
    /// Draws a marker for each light.
    pub show_lights: bool,
    /// Further arrays to make.
    pub passes: Passes,
    /// The aperture, as on a camera whose picture is 24 mm high. `None` is a pinhole, to which all is sharp.
    pub f_stop: Option<f32>,
    /// What is sharp at an `f_stop`. `None` is the camera's target.
    pub focus: Option<Focus>,
    /// The share of all light that is spread into a glow, from 0 to 1.
    pub bloom: f32,
    /// The light that is to look white.
    pub white_balance: Option<WhiteBalance>,
    /// The width in pixels of lines over every edge of the triangles; 0 draws none.
    pub wireframe: f32,
    /// The width in pixels of lines over silhouettes, borders and creases; 0 draws none.
    pub outline: f32,
    /// Faces that turn by more than this many degrees meet in a crease. 180 leaves creases out.
    pub outline_angle: f32,
    /// The linear colour of the wireframe and the outlines, which exposure does not change.
    pub wire_color: Vec3,
    /// The width of points in pixels. `None` is 3, and more in a picture over 720 high.
    pub point_size: Option<f32>,
    /// The width of lines in pixels. `None` is 1.5, and more in a picture over 720 high.
    pub line_width: Option<f32>,
}

impl Settings {
    /// The longest side of a picture.
    pub const MAX_SIDE: u32 = 16_384;
    /// The most paths in a pixel.
    pub const MAX_SAMPLES: u32 = 1 << 20;
    /// The most pixels across a point, a line, a wire or an outline.
    pub const MAX_STROKE: f32 = 256.0;
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            size: [1280, 720],
            quality: Quality::Fast,
            samples: 256,
            denoise: true,
            seed: 0,
            aa: 4,
            tone_map: ToneMap::Neutral,
            exposure: 0.0,
            metered_exposure: 0.0,
            ambient_occlusion: true,
            terms: Terms::default(),
            show: Show::Lit,
            show_lights: false,
            passes: Passes::default(),
            f_stop: None,
            focus: None,
            bloom: 0.0,
            white_balance: None,
            wireframe: 0.0,
            outline: 0.0,
            outline_angle: 40.0,
            wire_color: Vec3::ZERO,
            point_size: None,
            line_width: None,
        }
    }
}
