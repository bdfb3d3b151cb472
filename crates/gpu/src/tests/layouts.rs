//! Holds each shared struct against naga's layout of its twin.

use crate::shader::{Lighting, Stage};
use rimlight_frame::Factors;
use rimlight_shading::light::PackedLight;
use rimlight_trace::Contents;
use wgpu::naga;

/// A name, a size, and each member's name and offset.
pub type Layout = (&'static str, usize, &'static [(&'static str, usize)]);

macro_rules! layout {
    ($name:ident: $($member:ident),*) => {
        (stringify!($name), size_of::<$name>(), &[$((stringify!($member), std::mem::offset_of!($name, $member))),*])
    };
}
pub(crate) use layout;

const LIGHT: Layout = layout!(PackedLight: position, kind, axis, inverse_range, color, cone_edge, specular, cone_scale,
    ambient, exponent, attenuation, linear_fade, first_shadow, shadow_count, radius, soft, across, shape, half_size,
    first_share, profile_steps);

const FACTORS: Layout = layout!(Factors: color, opacity, emissive, alpha_cutoff, specular_color, specular, sheen_color,
    sheen_roughness, absorption, thickness, iors, reflectance, diffuse_transmission_color, diffuse_transmission,
    anisotropy_turn, iridescence_thickness, normal_scale,
    occlusion_strength, metallic, roughness, shininess, specular_tint, blinn, clearcoat, clearcoat_roughness,
    clearcoat_normal_scale, transmission, anisotropy, iridescence, iridescence_ior, ior, shadow_density, unlit_gain);

const CONTENTS: Layout = layout!(Contents: top, lamp_tree, glow_tree, sky, ground, eye, draws, backing, media, clip,
    sky_focal, sky_pixel, lens_radius, lens_focus, lens_blur, lamps, few_lamps, many_lamps, ambient_lamps, glowing);

#[test]
fn offsets_and_sizes_match() {
    let wgsl = super::wgsl_of(Default::default(), Stage::Passes, Lighting::default()).unwrap();
    let modules =
        [wgsl, crate::pyramids::wgsl(), super::traced::paths_wgsl(&super::traced::everything())].map(|wgsl| {
            naga::front::wgsl::parse_str(&wgsl).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&wgsl)))
        });
    for &(name, size, members) in
        crate::uniforms::LAYOUTS.iter().chain(crate::trace::LAYOUTS).chain([&LIGHT, &FACTORS, &CONTENTS])
    {
        let twin =
            modules.iter().flat_map(|module| module.types.iter()).find(|(_, twin)| twin.name.as_deref() == Some(name));
        let Some(naga::TypeInner::Struct { members: theirs, span }) = twin.map(|(_, twin)| &twin.inner) else {
            panic!("the shader has no struct {name}");
        };
        let theirs: Vec<_> =
            theirs.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect();
        let ours: Vec<_> = members.iter().copied().filter(|(member, _)| !member.starts_with('_')).collect();
        assert_eq!((name, ours, size), (name, theirs, *span as usize));
    }
}
