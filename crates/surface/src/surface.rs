//! What a mesh and its material say at a point.

use crate::hit::Hit;
use crate::maps::{Fetches, Reader};
use crate::packing::MaterialMaps;
use crate::placement::Placement;
use glam::Vec3;
use rimlight_frame::{Draw, Factors, Model, Plan, PlannedMaterial};
use rimlight_scene::{MeshData, Slot};
use rimlight_shading::iridescence::film_f0;
use rimlight_shading::pbr::Inputs;
use rimlight_simd::{outlined, prelude::*};

/// What a batch of hits is on: one mesh with one material.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// Any of the draws in the batch.
    pub draw: &'a Draw,
    pub planned: &'a PlannedMaterial,
    maps: &'a MaterialMaps<'a>,
    uses_occlusion_map: bool,
}

impl<'a> Subject<'a> {
    /// `maps` has an entry for each of the plan's materials.
    #[inline(always)]
    pub fn new(plan: &'a Plan, maps: &'a [MaterialMaps<'a>], draw: u32) -> Self {
        let draw = &plan.draws[draw as usize];
        let material = draw.material as usize;
        Self {
            draw,
            planned: &plan.materials[material],
            maps: &maps[material],
            uses_occlusion_map: plan.terms.occlusion,
        }
    }

    #[inline(always)]
    pub fn mesh(&self) -> &'a MeshData {
        self.draw.mesh.data()
    }

    /// Whether its material is the same all over, and has no layers.
    #[inline(always)]
    pub fn is_bare(&self) -> bool {
        self.maps.sources.is_empty() && self.mesh().colors.is_empty() && !self.planned.features.any()
    }
}

pub struct Surface<'a, S: Simd> {
    pub draw: &'a Draw,
    pub planned: &'a PlannedMaterial,
    /// As the placement measures it.
    pub offset: V3<S>,
    pub view: V3<S>,
    /// The triangle's normal, the interpolated one, and that with the normal map.
    pub face: V3<S>,
    pub smooth: V3<S>,
    pub normal: V3<S>,
    /// `|dN/dx|^2 + |dN/dy|^2` of `smooth`.
    pub turn_squared: F<S>,
    /// How far, along `smooth`, the surface that the normals describe lies above the triangle; 0 where it is hollow.
    pub bulge: F<S>,
    pub color: V3<S>,
    /// 1 unless it is masked or blended. See [`PlannedMaterial::coverage_map`].
    pub opacity: F<S>,
    pub emissive: V3<S>,
    pub occlusion: F<S>,
    pub metallic: F<S>,
    pub roughness: F<S>,
    pub specular: F<S>,
    pub specular_color: V3<S>,
}

pub struct Layers<S: Simd> {
    pub clearcoat: F<S>,
    pub clearcoat_roughness: F<S>,
    pub clearcoat_normal: V3<S>,
    pub sheen_color: V3<S>,
    pub sheen_roughness: F<S>,
    pub transmission: F<S>,
    pub diffuse_transmission: F<S>,
    pub diffuse_transmission_color: V3<S>,
    /// In metres.
    pub thickness: F<S>,
    pub anisotropy: F<S>,
    /// The way that highlights stretch, and the way across it.
    pub along: V3<S>,
    pub across: V3<S>,
    pub iridescence: F<S>,
    pub film_thickness: F<S>,
}

#[derive(Clone, Copy)]
struct TangentFrame<S: Simd> {
    tangent: V3<S>,
    bitangent: V3<S>,
    normal: V3<S>,
}

impl<S: Simd> TangentFrame<S> {
    /// The back gets the front's frame, reversed.
    #[inline(always)]
    fn new(hit: &Hit<S>, mesh: &MeshData, placement: &impl Placement<S>, front: V3<S>, side: F<S>) -> Self {
        let tangents = &mesh.tangents;
        let (tangent, handedness) = if tangents.is_empty() {
            (V3::splat(side.simd, Vec3::Y).cross(front), splat(side.simd, 1.0))
        } else {
            let (tangent, handedness) = hit.vec4(tangents);
            (placement.vector(tangent), placement.flipped_if_mirrored(handedness))
        };
        let tangent = tangent.normalize() * side;
        let bitangent = front.cross(tangent) * splat(side.simd, 1.0).copysign(handedness);
        Self { tangent, bitangent, normal: front * side }
    }

    #[inline(always)]
    fn mapped_normal(&self, reader: &mut Reader<S>, slot: Slot, scale: f32) -> V3<S> {
        let Some(texel) = reader.rgb(slot) else { return self.normal };
        let (x, y) = (texel.x.mul_sub(2.0 * scale, scale), texel.y.mul_sub(2.0 * scale, scale));
        let z = texel.z.mul_sub(2.0, 1.0).max(1e-3);
        self.tangent.scale_add(x, self.bitangent.scale_add(y, self.normal * z)).normalize()
    }
}

#[inline(always)]
fn base_color<S: Simd>(reader: &mut Reader<S>, hit: &Hit<S>, subject: &Subject) -> (V3<S>, F<S>) {
    let (simd, material) = (hit.side.simd, &subject.planned.factors);
    let (mut color, mut opacity) = (V3::splat(simd, material.color), splat(simd, material.opacity));
    let coverage_map = subject.planned.coverage_map;
    if let Some(texel) = reader.rgb(Slot::Color) {
        color *= texel;
    }
    if let Some(alpha) = reader.alpha() {
        opacity *= if coverage_map == Some(Slot::Color) { reader.covered(alpha) } else { alpha };
    }
    if !subject.mesh().colors.is_empty() {
        let (tint, alpha) = hit.vec4(&subject.mesh().colors);
        (color, opacity) = (color * tint, opacity * alpha);
    }
    if subject.planned.has_opacity() {
        let value = reader.value(Slot::Opacity, 1.0);
        opacity *= if coverage_map == Some(Slot::Opacity) { reader.covered(value) } else { value };
    }
    (color, opacity.saturate())
}

/// The opacity of a masked or blended material, before any cutoff.
#[inline(always)]
pub fn coverage<S: Simd>(subject: &Subject, hit: &Hit<S>, fetches: &mut Fetches) -> F<S> {
    base_color(&mut Reader::new(subject.maps, subject.mesh(), hit, fetches, true), hit, subject).1
}

/// The light that a material gives off.
#[inline(always)]
pub fn emission<S: Simd>(subject: &Subject, hit: &Hit<S>, fetches: &mut Fetches) -> V3<S> {
    Reader::new(subject.maps, subject.mesh(), hit, fetches, true)
        .color(Slot::Emissive, subject.planned.factors.emissive)
}

outlined! {
    fn layers<S: Simd>(
        simd: S,
        reader: &mut Reader<S>,
        material: &Factors,
        scale: F<S>,
        frame: &TangentFrame<S>,
        normal: V3<S>,
    ) -> Layers<S> {
        let (mut anisotropy, mut along) = (splat(simd, material.anisotropy), frame.tangent);
        if material.anisotropy != 0.0 {
            let (mut x, mut y) = (splat(simd, 1.0), splat(simd, 0.0));
            if let Some(texel) = reader.rgb(Slot::Anisotropy) {
                (x, y, anisotropy) = (texel.x.mul_sub(2.0, 1.0), texel.y.mul_sub(2.0, 1.0), anisotropy * texel.z);
            }
            let [cos, sin] = material.anisotropy_turn.to_array();
            along = frame.tangent.scale_add(x * cos - y * sin, frame.bitangent * (x * sin + y * cos));
        }
        let across = normal.cross(along).normalize();
        let [thinnest, thickest] = material.iridescence_thickness.to_array();
        Layers {
            clearcoat: reader.value(Slot::Clearcoat, material.clearcoat).saturate(),
            clearcoat_roughness: reader.value(Slot::ClearcoatRoughness, material.clearcoat_roughness).saturate(),
            clearcoat_normal: frame.mapped_normal(reader, Slot::ClearcoatNormal, material.clearcoat_normal_scale),
            sheen_color: reader.color(Slot::SheenColor, material.sheen_color),
            sheen_roughness: reader.value(Slot::SheenRoughness, material.sheen_roughness).saturate(),
            transmission: reader.value(Slot::Transmission, material.transmission).saturate(),
            diffuse_transmission: reader.value(Slot::DiffuseTransmission, material.diffuse_transmission).saturate(),
            diffuse_transmission_color: reader
                .color(Slot::DiffuseTransmissionColor, material.diffuse_transmission_color),
            thickness: reader.value(Slot::Thickness, material.thickness) * scale,
            anisotropy,
            along: across.cross(normal),
            across,
            iridescence: reader.value(Slot::Iridescence, material.iridescence).saturate(),
            film_thickness: reader.value(Slot::IridescenceThickness, thickest - thinnest) + thinnest,
        }
    }
}

outlined! {
    fn under_film<S: Simd>(simd: S, f0: &V3<S>, n_dot_v: &F<S>, ior: f32, layers: &Layers<S>) -> V3<S> {
        film_f0(*f0, *n_dot_v, ior, layers.film_thickness, layers.iridescence)
    }
}

impl<'a, S: Simd> Surface<'a, S> {
    /// With no map but the colour's: enough for the light that a surface sends to its neighbours.
    #[inline(always)]
    pub fn plain(subject: &Subject<'a>, placement: &impl Placement<S>, hit: &Hit<S>, fetches: &mut Fetches) -> Self {
        let side = if subject.planned.is_double_sided { hit.side } else { splat(hit.side.simd, 1.0) };
        Self::read(subject, placement, hit, side, fetches, None)
    }

    /// `side` is 1 to shade the front and -1 for the back. `layers` is filled if the material has any.
    #[inline(always)]
    pub fn new(
        subject: &Subject<'a>,
        placement: &impl Placement<S>,
        hit: &Hit<S>,
        side: F<S>,
        fetches: &mut Fetches,
        layers: &mut Option<Layers<S>>,
    ) -> Self {
        Self::read(subject, placement, hit, side, fetches, Some(layers))
    }

    /// Of a [bare](Subject::is_bare) subject whose normals are the same all over.
    #[inline(always)]
    pub fn flat(subject: &Subject<'a>, offset: V3<S>, view: V3<S>, face: Vec3, normal: Vec3) -> Self {
        let (Subject { draw, planned, .. }, simd) = (*subject, offset.simd());
        let (material, normal) = (&planned.factors, V3::splat(simd, normal));
        let is_lit = !matches!(planned.model, Model::Unlit | Model::Ground);
        let has_microfacets = is_lit && planned.model != Model::Phong;
        Self {
            draw,
            planned,
            offset,
            view,
            face: V3::splat(simd, face),
            smooth: normal,
            normal,
            turn_squared: splat(simd, 0.0),
            bulge: splat(simd, 0.0),
            color: V3::splat(simd, material.color),
            opacity: splat(simd, if planned.has_opacity() { material.opacity.clamp(0.0, 1.0) } else { 1.0 }),
            emissive: V3::splat(simd, material.emissive),
            occlusion: splat(simd, 1.0),
            metallic: splat(simd, if has_microfacets { material.metallic.clamp(0.0, 1.0) } else { 0.0 }),
            roughness: splat(simd, if has_microfacets { material.roughness.clamp(0.0, 1.0) } else { 1.0 }),
            specular: splat(simd, if is_lit { material.specular } else { 1.0 }),
            specular_color: V3::splat(simd, if is_lit { material.specular_color } else { Vec3::ONE }),
        }
    }

    /// The base colour as the material gives it.
    #[inline(always)]
    pub fn albedo(&self) -> V3<S> {
        self.color / self.planned.factors.unlit_gain
    }

    /// What the physically based model reflects at normal and at grazing incidence, thin film included.
    #[inline(always)]
    pub fn reflectances(&self, layers: Option<&Layers<S>>, n_dot_v: F<S>) -> Inputs<S> {
        let material = &self.planned.factors;
        let strength = self.specular.saturate();
        let mut inputs = Inputs {
            color: self.color,
            metallic: self.metallic,
            metal_f0: self.color,
            dielectric_f0: (self.specular_color * material.reflectance).min(1.0) * strength,
            dielectric_f90: strength,
        };
        if let Some(layers) = layers.filter(|_| self.planned.features.iridescence) {
            for f0 in [&mut inputs.metal_f0, &mut inputs.dielectric_f0] {
                *f0 = under_film(n_dot_v.simd, f0, &n_dot_v, material.iridescence_ior, layers);
            }
        }
        inputs
    }

    #[inline(always)]
    fn read(
        subject: &Subject<'a>,
        placement: &impl Placement<S>,
        hit: &Hit<S>,
        side: F<S>,
        fetches: &mut Fetches,
        extra: Option<&mut Option<Layers<S>>>,
    ) -> Self {
        let Subject { draw, planned, maps, uses_occlusion_map } = *subject;
        let (simd, mesh, material) = (side.simd, subject.mesh(), &planned.factors);
        let (detailed, one) = (extra.is_some(), splat(simd, 1.0));
        let mut reader = Reader::new(maps, mesh, hit, fetches, !detailed);
        let (front, turn_squared, bulge) = hit.curve(mesh, placement);
        let is_bumpy = maps.has(Slot::Normal) && !mesh.tangents.is_empty();
        let frame = if detailed && (planned.features.any() || is_bumpy) {
            Some(TangentFrame::new(hit, mesh, placement, front, side))
        } else {
            None
        };
        let (color, opacity) = base_color(&mut reader, hit, subject);
        let is_lit = detailed && !matches!(planned.model, Model::Unlit | Model::Ground);
        let (mut normal, mut emissive) = (front * side, V3::zero(simd));
        let (mut occlusion, mut metallic, mut roughness) = (one, splat(simd, 0.0), one);
        let (mut specular, mut specular_color) = (one, V3::grey(one));
        if let Some(frame) = &frame
            && is_bumpy
        {
            normal = frame.mapped_normal(&mut reader, Slot::Normal, material.normal_scale);
        }
        if detailed {
            emissive = reader.color(Slot::Emissive, material.emissive);
        }
        if is_lit {
            if uses_occlusion_map {
                let strength = material.occlusion_strength;
                occlusion = (reader.value(Slot::Occlusion, strength) + (1.0 - strength)).saturate();
            }
            if planned.model != Model::Phong {
                metallic = reader.value(Slot::Metallic, material.metallic).saturate();
                roughness = reader.value(Slot::Roughness, material.roughness).saturate();
            }
            specular = reader.value(Slot::Specular, material.specular);
            specular_color = reader.color(Slot::SpecularColor, material.specular_color);
        }
        if let (Some(frame), Some(extra)) = (&frame, extra)
            && planned.features.any()
        {
            *extra = Some(layers(simd, &mut reader, material, placement.scale_along(front), frame, normal));
        }
        Self {
            draw,
            planned,
            offset: hit.offset,
            view: hit.view,
            face: hit.face,
            smooth: front * side,
            normal,
            turn_squared,
            bulge: (bulge * side).max(0.0),
            color,
            opacity: if planned.has_opacity() { opacity } else { one },
            emissive,
            occlusion,
            metallic,
            roughness,
            specular,
            specular_color,
        }
    }
}
