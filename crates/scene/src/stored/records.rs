//! The scene's structs and enums. Each is listed whole, so one that gains a field or a case fails to compile here.

use super::plain::stored_as;
use super::{Reader, Stored, Writer};
use crate::scene::Entry;
use crate::*;
use glam::Vec3;
use std::sync::Arc;

/// Structs, each with the value that its fields are read into.
macro_rules! records {
    ($($type:ident = $blank:expr => $($field:ident),*;)*) => {$(
        impl Stored for $type {
            fn put(&self, out: &mut Writer) {
                let Self { $($field),* } = self;
                $(
                    out.name(stringify!($field));
                    $field.put(out);
                )*
                out.name("");
            }

            fn take(input: &mut Reader) -> Option<Self> {
                let mut made: Self = $blank;
                loop {
                    match input.name()? {
                        $(stringify!($field) => made.$field = Stored::take(input)?,)*
                        "" => return Some(made),
                        _ => return None,
                    }
                }
            }
        }
    )*};
}
pub(super) use records;

/// Enums, whose cases may hold one value.
macro_rules! cases {
    ($($type:ident: $($case:ident $(($held:ident))? $({ $field:ident })?),*;)*) => {$(
        impl Stored for $type {
            fn put(&self, out: &mut Writer) {
                match self {
                    $(Self::$case $(($held))? $({ $field })? => {
                        out.name(stringify!($case));
                        $($held.put(out);)?
                        $($field.put(out);)?
                    })*
                }
            }

            fn take(input: &mut Reader) -> Option<Self> {
                match input.name()? {
                    $(stringify!($case) => {
                        $(let $held = Stored::take(input)?;)?
                        $(let $field = Stored::take(input)?;)?
                        Some(Self::$case $(($held))? $({ $field })?)
                    })*
                    _ => None,
                }
            }
        }
    )*};
}

fn no_texture() -> Option<Texture> {
    Texture::from_rgba(1, 1, &[0; 4], ColorSpace::Linear).ok()
}

records! {
    Scene = Scene::new() => camera, environment, background, background_picture, ground, settings, clips, flow_to, swept,
        guides, is_draft, entries, free;
    Guide = Guide::default() => from, to, color;
    Entry = Entry::default() => node, parent, children;
    Node = Node::default() => name, position, rotation, scale, matrix, parts, instances, light, camera, camera_limits,
        visible, cast_shadows, receive_shadows, label, morph_weights, skin, remainder;
    Settings = Settings::default() => size, quality, samples, denoise, seed, aa, tone_map, exposure, metered_exposure,
        ambient_occlusion, terms, show, show_lights, passes, f_stop, focus, bloom, white_balance, wireframe, outline,
        outline_angle, wire_color, point_size, line_width;
    Terms = Terms::default() => ambient, diffuse, specular, environment, shadows, occlusion, bounce, reflections;
    Passes = Passes::default() => linear, depth, normal, albedo, id, label, position, object_position, triangle, flow,
        annotations;
    Camera = Camera::look_at(Vec3::Z, Vec3::ZERO) => position, target, up, projection, lens, distortion, near, far,
        remainders;
    CameraLimits = CameraLimits::default() => near, far, aspect, lens, distortion;
    Intrinsics = Intrinsics { fx: 1.0, fy: 1.0, cx: 0.0, cy: 0.0 } => fx, fy, cx, cy;
    Light = Light::new(LightKind::Sun) => kind, color, intensity, specular, ambient, shadows, position, direction,
        attenuation, range, fade, angle, inner_angle, exponent, size, up, radius, diameter, profile;
    Material = Material::default() => name, shading, color, emissive, opacity, alpha_mode, alpha_cutoff, double_sided,
        normal_scale, occlusion_strength, metallic, roughness, ior, specular, specular_color, shininess, specular_tint,
        blinn, clearcoat, clearcoat_roughness, clearcoat_normal_scale, sheen_color, sheen_roughness, transmission,
        diffuse_transmission, diffuse_transmission_color, thickness, attenuation_color, attenuation_distance, dispersion,
        anisotropy, anisotropy_rotation, iridescence, iridescence_ior, iridescence_thickness, shader, maps;
    Map = no_texture()?.into() => texture, channel, uv_set, transform, wrap, filter, min_filter, mip_filter;
    CustomShader = CustomShader::new("", "") => name, source, params;
    BackgroundPicture = no_texture()?.into() => texture, file;
    MeshData = MeshData::new(Vec::new(), Vec::new()) => topology, positions, indices, normals, tangents, uvs, colors,
        crease_angle, influences, morph_targets;
    MorphTarget = MorphTarget::default() => positions, normals, tangents;
    Skin = Skin { joints: Vec::new() } => joints;
    Clip = Clip::default() => name, channels, drivers;
    Channel = Channel { node: NodeId::from_bits(0), property: Property::Position, curve: Curve::constant(&[]) } =>
        node, property, curve;
    Curve = Curve::constant(&[]) => interpolation, times, values;
    Bounds = Bounds::EMPTY => min, max;
}

cases! {
    AlphaMode: Opaque, Mask, Blend;
    Background: Environment, Color(color), Transparent;
    ColorSpace: Srgb, Linear;
    Fade: Smooth, Linear;
    Filter: Linear, Nearest;
    Focus: Distance(distance), Point(point);
    Interpolation: Step, Linear, CubicSpline;
    LensKind: Pinhole, Fisheye, Panorama;
    LightKind: Sun, Point, Spot, Ambient, Rect;
    Projection: Perspective { fov }, Orthographic { height }, Calibrated(intrinsics);
    Property: Position, Rotation, Scale, MorphWeights;
    Quality: Fast, High, Exact;
    Shading: Pbr, Phong, Mirror, Unlit, Custom;
    Show: Lit, Normals, BaseColor, Roughness, Metallic, NDotL;
    Slot: Color, Normal, Occlusion, Emissive, Metallic, Roughness, Opacity, Specular, SpecularColor, Clearcoat,
        ClearcoatRoughness, ClearcoatNormal, SheenColor, SheenRoughness, Transmission, Thickness, Anisotropy, Iridescence,
        IridescenceThickness, DiffuseTransmission, DiffuseTransmissionColor;
    ToneMap: Neutral, Agx, Aces, None;
    Topology: Triangles, Lines, Points;
    Viewpoint: Framed, Camera(camera), Node(node);
    WhiteBalance: Kelvin(kelvin), Color(color);
    Wrap: Repeat, Clamp, Mirror;
}

stored_as! {
    NodeId => u64: |own| own.to_bits(), |bits| Some(NodeId::from_bits(bits));
    Influence => ([u16; 4], [f32; 4]):
        |own| (own.joints, own.weights), |pair| Some(Influence { joints: pair.0, weights: pair.1 });
    Part => (Mesh, Arc<Material>): |own| (own.mesh.clone(), own.material.clone()), |pair| Some(Part::new(pair.0, pair.1));
}

impl Stored for Driver {
    fn put(&self, out: &mut Writer) {
        let Self { node, name, driven, inputs, at_rest } = self;
        out.name(name);
        match *driven {
            Driven::Node(_) => (0, None),
            Driven::Material(part, _) => (part, None),
            Driven::MapTransform(part, slot) => (part, Some(slot)),
        }
        .put(out);
        node.put(out);
        inputs.put(out);
        at_rest.put(out);
    }

    fn take(input: &mut Reader) -> Option<Self> {
        let (name, like) = (input.drivers)(input.name()?)?;
        let (part, slot): (usize, Option<Slot>) = Stored::take(input)?;
        let driven = match like {
            Driven::Node(_) => like,
            Driven::Material(_, set) => Driven::Material(part, set),
            Driven::MapTransform(..) => Driven::MapTransform(part, slot?),
        };
        Some(Self { node: NodeId::take(input)?, name, driven, inputs: Vec::take(input)?, at_rest: Vec::take(input)? })
    }
}
