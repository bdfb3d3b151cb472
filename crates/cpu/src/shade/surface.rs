//! What a mesh and its material say at a point.

use super::hit::{Hit, hit};
use super::maps::{Fetches, Reader};
use super::{Batch, Context};
use glam::Mat3;
use rimlight_frame::{Draw, Layer, Model, PlannedMaterial, View};
use rimlight_scene::{AlphaMode, Material, Slot};
use rimlight_simd::{outlined, prelude::*};

pub struct Surface<'a, S: Simd> {
    pub draw: &'a Draw,
    pub planned: &'a PlannedMaterial,
    pub pixel: [F<S>; 2],
    /// From the eye.
    pub offset: V3<S>,
    pub view: V3<S>,
    /// The triangle's normal, the interpolated one, and that with the normal map.
    pub face: V3<S>,
    pub smooth: V3<S>,
    pub normal: V3<S>,
    /// `|dN/dx|^2 + |dN/dy|^2` of `smooth`.
    pub turn_squared: F<S>,
    pub color: V3<S>,
    /// 1 unless it is blended.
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
    fn new(hit: &Hit<S>, draw: &Draw, front: V3<S>, side: F<S>) -> Self {
        let tangents = &draw.mesh.data().tangents;
        let (tangent, handedness) = if tangents.is_empty() {
            (V3::splat(side.simd, glam::Vec3::Y).cross(front), splat(side.simd, 1.0))
        } else {
            let (tangent, handedness) = hit.vec4(tangents);
            (tangent.transform(&Mat3::from_mat4(draw.world)), if draw.mirrored { -handedness } else { handedness })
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
fn base_color<S: Simd>(reader: &mut Reader<S>, hit: &Hit<S>, draw: &Draw, material: &Material) -> (V3<S>, F<S>) {
    let simd = hit.side.simd;
    let (mut color, mut opacity) = (V3::splat(simd, material.color), splat(simd, material.opacity));
    if let Some(texel) = reader.rgb(Slot::Color) {
        color *= texel;
    }
    if let Some(alpha) = reader.alpha() {
        opacity *= alpha;
    }
    if !draw.mesh.data().colors.is_empty() {
        let (tint, alpha) = hit.vec4(&draw.mesh.data().colors);
        (color, opacity) = (color * tint, opacity * alpha);
    }
    if material.alpha_mode != AlphaMode::Opaque {
        opacity *= reader.value(Slot::Opacity, 1.0);
    }
    (color, opacity.saturate())
}

outlined! {
    /// The opacity of a masked or blended draw.
    pub fn opacity<S: Simd>(simd: S, context: &Context, view: &View, batch: &Batch<S>, fetches: &mut Fetches) -> F<S> {
        let draw = &context.plan.draws[batch.draw as usize];
        let material = &context.plan.material_of(batch.draw).material;
        let hit = hit(simd, view, draw, batch);
        let maps = &context.maps[draw.material as usize];
        base_color(&mut Reader::new(maps, draw.mesh.data(), &hit, fetches, true), &hit, draw, material).1
    }
}

outlined! {
    fn layers<S: Simd>(
        simd: S,
        reader: &mut Reader<S>,
        draw: &Draw,
        material: &Material,
        frame: &TangentFrame<S>,
        normal: V3<S>,
    ) -> Layers<S> {
        let (mut anisotropy, mut along) = (splat(simd, material.anisotropy.abs().min(1.0)), frame.tangent);
        if material.anisotropy != 0.0 {
            let (mut x, mut y) = (splat(simd, 1.0), splat(simd, 0.0));
            if let Some(texel) = reader.rgb(Slot::Anisotropy) {
                (x, y, anisotropy) = (texel.x.mul_sub(2.0, 1.0), texel.y.mul_sub(2.0, 1.0), anisotropy * texel.z);
            }
            let (sin, cos) = libm::sincosf(material.anisotropy_rotation.to_radians());
            along = frame.tangent.scale_add(x * cos - y * sin, frame.bitangent * (x * sin + y * cos));
        }
        let across = normal.cross(along).normalize();
        let scale = (0..3).map(|axis| draw.world.col(axis).truncate().length()).sum::<f32>() / 3.0;
        let [thinnest, thickest] = material.iridescence_thickness;
        Layers {
            clearcoat: reader.value(Slot::Clearcoat, material.clearcoat).saturate(),
            clearcoat_roughness: reader.value(Slot::ClearcoatRoughness, material.clearcoat_roughness).saturate(),
            clearcoat_normal: frame.mapped_normal(reader, Slot::ClearcoatNormal, material.clearcoat_normal_scale),
            sheen_color: reader.color(Slot::SheenColor, material.sheen_color),
            sheen_roughness: reader.value(Slot::SheenRoughness, material.sheen_roughness).saturate(),
            transmission: reader.value(Slot::Transmission, material.transmission).saturate(),
            thickness: reader.value(Slot::Thickness, material.thickness * scale),
            anisotropy,
            along: across.cross(normal),
            across,
            iridescence: reader.value(Slot::Iridescence, material.iridescence).saturate(),
            film_thickness: reader.value(Slot::IridescenceThickness, thickest - thinnest) + thinnest,
        }
    }
}

impl<'a, S: Simd> Surface<'a, S> {
    /// With no map but the colour's: enough for the light that a surface sends to its neighbours.
    #[inline(always)]
    pub fn plain(context: &Context<'a>, view: &View, batch: &Batch<S>, fetches: &mut Fetches) -> Self {
        Self::read(context, view, batch, fetches, None)
    }

    /// In the frame's view. `layers` is filled if the material has any.
    #[inline(always)]
    pub fn new(context: &Context<'a>, batch: &Batch<S>, fetches: &mut Fetches, layers: &mut Option<Layers<S>>) -> Self {
        Self::read(context, &context.plan.view, batch, fetches, Some(layers))
    }

    #[inline(always)]
    fn read(
        context: &Context<'a>,
        view: &View,
        batch: &Batch<S>,
        fetches: &mut Fetches,
        extra: Option<&mut Option<Layers<S>>>,
    ) -> Self {
        let detailed = extra.is_some();
        let simd = batch.x.simd;
        let (draw, planned) = (&context.plan.draws[batch.draw as usize], context.plan.material_of(batch.draw));
        let (material, one) = (&*planned.material, splat(simd, 1.0));
        let hit = hit(simd, view, draw, batch);
        let maps = &context.maps[draw.material as usize];
        let mut reader = Reader::new(maps, draw.mesh.data(), &hit, fetches, !detailed);
        let (front, turn_squared) = hit.normal(draw);
        let side = if material.double_sided { hit.side } else { one };
        let is_bumpy = maps.has(Slot::Normal) && !draw.mesh.data().tangents.is_empty();
        let frame = if detailed && (planned.layered || is_bumpy) {
            Some(TangentFrame::new(&hit, draw, front, side))
        } else {
            None
        };
        let (color, opacity) = base_color(&mut reader, &hit, draw, material);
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
            if context.plan.terms.occlusion {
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
            && planned.layered
        {
            *extra = Some(layers(simd, &mut reader, draw, material, frame, normal));
        }
        Self {
            draw,
            planned,
            pixel: [batch.x, batch.y],
            offset: hit.offset,
            view: hit.view,
            face: hit.face,
            smooth: front * side,
            normal,
            turn_squared,
            color,
            opacity: if planned.layer == Layer::Blended { opacity } else { one },
            emissive,
            occlusion,
            metallic,
            roughness,
            specular,
            specular_color,
        }
    }
}
