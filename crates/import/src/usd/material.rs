//! `UsdPreviewSurface`, with the textures, primvars and transforms that feed it.

use super::files::Files;
use super::stage::{Attribute, Prim};
use crate::assembly::{Assembly, Draft, DraftId, MapDraft, Treatment};
use crate::{ImportError, limits};
use glam::{Affine2, Vec2, Vec3, Vec4, Vec4Swizzles};
use rimlight_scene::{AlphaMode, ColorSpace, Material, Slot, Wrap};

const INPUTS: [(&str, Slot); 9] = [
    ("diffuseColor", Slot::Color),
    ("emissiveColor", Slot::Emissive),
    ("metallic", Slot::Metallic),
    ("roughness", Slot::Roughness),
    ("clearcoat", Slot::Clearcoat),
    ("clearcoatRoughness", Slot::ClearcoatRoughness),
    ("opacity", Slot::Opacity),
    ("normal", Slot::Normal),
    ("occlusion", Slot::Occlusion),
];

#[derive(Clone)]
pub struct Look {
    pub id: DraftId,
    /// The primvar that its colour comes from.
    pub color_primvar: Option<String>,
}

/// Where an input gets its value.
#[derive(Default)]
struct Feed<'a> {
    value: Option<Attribute<'a>>,
    /// A shader, and the name of its output.
    shader: Option<(Prim<'a>, String)>,
}

impl<'a> Feed<'a> {
    /// Follows connections through node graphs and a material's own inputs. The outermost value counts.
    fn of(mut prim: Prim<'a>, name: &str) -> Self {
        let (mut feed, mut name) = (Self::default(), name.to_owned());
        for _ in 0..limits::NESTED_REFERENCES.most {
            feed.value = prim.attribute(&name).or(feed.value);
            let targets = prim.targets(&name);
            let Some((path, property)) = targets.first().and_then(|target| target.split_once('.')) else { break };
            let Some(next) = prim.stage.prim(path) else { break };
            (prim, name) = (next, property.to_owned());
            if let Some(output) =
                name.strip_prefix("outputs:").filter(|_| !matches!(prim.kind(), "NodeGraph" | "Material"))
            {
                feed.shader = Some((prim, output.into()));
                break;
            }
        }
        feed
    }

    fn input(shader: Prim<'a>, name: &str) -> Self {
        Self::of(shader, &format!("inputs:{name}"))
    }

    fn vector(&self) -> Option<Vec4> {
        self.value?.vector()
    }

    fn word(&self) -> Option<&'a str> {
        self.value?.held().word()
    }
}

/// MaterialX has the same shaders, with a prefix.
fn id_of(shader: Prim<'_>) -> &str {
    shader.word("info:id").unwrap_or_default().trim_start_matches("ND_")
}

/// `None` if it has no preview surface.
pub fn read(material: Prim, files: &mut Files, assembly: &mut Assembly) -> Result<Option<Look>, ImportError> {
    let outputs =
        ["outputs:surface", "outputs:mtlx:surface"].into_iter().filter_map(|name| Feed::of(material, name).shader);
    let mut shaders = outputs.map(|(shader, _)| shader).chain(material.children());
    let Some(surface) = shaders.find(|shader| id_of(*shader).starts_with("UsdPreviewSurface")) else {
        if material.children().next().is_some() {
            assembly.leave_out("materials that have no UsdPreviewSurface");
        }
        return Ok(None);
    };
    let mut draft = Draft::new(material.name(), Material::pbr([0.18; 3], 0.0, 0.5));
    draft.material.clearcoat_roughness = 0.01;
    draft.guesses_alpha = false;
    let mut reader = Reader { files, assembly, draft, color_primvar: None };
    let number = |name| Feed::input(surface, name).vector().map(|vector| vector.x);
    let is_specular = number("useSpecularWorkflow").is_some_and(|flag| flag != 0.0);
    for (name, slot) in INPUTS.into_iter().filter(|(_, slot)| !(is_specular && *slot == Slot::Metallic)) {
        reader.fill(slot, &Feed::input(surface, name))?;
    }
    reader.draft.material.ior = number("ior").unwrap_or(1.5).max(1.0);
    if is_specular {
        // With this index, the specular colour is the reflectance itself.
        (reader.draft.material.ior, reader.draft.material.specular_color) = (0.0, Vec3::ZERO);
        reader.fill(Slot::SpecularColor, &Feed::input(surface, "specularColor"))?;
    }
    let Reader { mut draft, color_primvar, .. } = reader;
    let threshold = number("opacityThreshold").filter(|threshold| *threshold > 0.0);
    draft.material.alpha_mode = if threshold.is_some() { AlphaMode::Mask } else { AlphaMode::Blend };
    draft.material.alpha_cutoff = threshold.unwrap_or(0.5).min(1.0);
    draft.takes_vertex_colors = color_primvar.is_some();
    if Feed::input(surface, "displacement").shader.is_some() {
        assembly.leave_out("displacement");
    }
    Ok(Some(Look { id: assembly.add_draft(draft), color_primvar }))
}

struct Reader<'a, 'b, 'c> {
    files: &'a mut Files<'b>,
    assembly: &'a mut Assembly<'c>,
    draft: Draft,
    color_primvar: Option<String>,
}

impl Reader<'_, '_, '_> {
    fn fill(&mut self, slot: Slot, feed: &Feed) -> Result<(), ImportError> {
        // A constant normal or occlusion is not the strength of a map.
        let mut set = |value: Option<Vec4>| {
            if let Some(value) = value.filter(|_| !matches!(slot, Slot::Normal | Slot::Occlusion)) {
                self.draft.set(slot, value.truncate());
            }
        };
        set(feed.vector());
        let Some((shader, output)) = &feed.shader else { return Ok(()) };
        let channel = ["r", "g", "b", "a"].iter().position(|name| name == output);
        let fallback = Feed::input(*shader, "fallback").vector();
        set(fallback.map(|value| channel.map_or(value, |channel| Vec4::splat(value[channel]))));
        match id_of(*shader) {
            id if id.starts_with("UsdUVTexture") || id.starts_with("image_") => self.add_map(slot, *shader, channel)?,
            id if id.starts_with("UsdPrimvarReader") && slot == Slot::Color => {
                self.color_primvar = Feed::input(*shader, "varname").word().map(String::from);
                self.draft.set(slot, Vec3::ONE);
            }
            id if id.starts_with("UsdPrimvarReader") => {}
            id => self.assembly.leave_out(format!("the shader {id:?}")),
        }
        Ok(())
    }

    fn add_map(&mut self, slot: Slot, shader: Prim, channel: Option<usize>) -> Result<(), ImportError> {
        let input = |name| Feed::input(shader, name);
        let Some((file, name)) = input("file").value.zip(input("file").word()).filter(|(_, name)| !name.is_empty())
        else {
            return Ok(());
        };
        if name.contains("<UDIM>") {
            self.assembly.leave_out("UDIM tiles other than 1001");
        }
        let mut map = MapDraft::new(slot, self.files.picture(file.layer, &name.replace("<UDIM>", "1001"))?);
        map.channel = channel.map(|channel| channel as u8);
        map.space = match input("sourceColorSpace").word() {
            Some("raw") => ColorSpace::Linear,
            Some("sRGB") if slot != Slot::Normal => ColorSpace::Srgb,
            _ => map.space,
        };
        map.wrap = ["wrapS", "wrapT"].map(|name| match input(name).word() {
            Some("clamp" | "black") => Wrap::Clamp,
            Some("mirror") => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
        rescale(&mut map, input("scale").vector().unwrap_or(Vec4::ONE), input("bias").vector().unwrap_or(Vec4::ZERO));
        place(&mut map, shader);
        self.draft.add_map(map);
        Ok(())
    }
}

/// A scale alone is the map's factor. With a bias, the picture itself has to change.
fn rescale(map: &mut MapDraft, scale: Vec4, bias: Vec4) {
    let pick = |vector: Vec4| match map.channel {
        None if map.slot.is_vector() => vector.xyz(),
        channel => Vec3::splat(vector[channel.unwrap_or(0).into()]),
    };
    if map.slot == Slot::Normal {
        // The usual scale of 2 and bias of -1 are what we do to every normal map. Others flip or weaken an axis.
        let is_usual = scale.xy() == Vec2::splat(2.0) || bias == Vec4::ZERO;
        if !is_usual {
            map.treatment = Treatment::Remap { scale: scale / 2.0, bias: (bias + 1.0) / 2.0 };
        }
    } else if pick(bias) == Vec3::ZERO && (map.slot.is_color() || pick(scale).x <= 1.0) && map.slot != Slot::Occlusion {
        map.factor = pick(scale);
    } else if (pick(scale), pick(bias)) != (Vec3::ONE, Vec3::ZERO) {
        map.treatment = Treatment::Remap { scale, bias };
    }
}

/// Follows a texture's coordinates back through any transforms to their primvar.
fn place(map: &mut MapDraft, texture: Prim) {
    let mut feed = Feed::input(texture, "st");
    for _ in 0..limits::NESTED_REFERENCES.most {
        let Some((shader, _)) = feed.shader else { return };
        let input = |name| Feed::input(shader, name);
        if !id_of(shader).starts_with("UsdTransform2d") {
            map.uv_name = input("varname").word().unwrap_or_default().into();
            return;
        }
        let scale = input("scale").vector().map_or(Vec2::ONE, Vec4Swizzles::xy);
        let degrees = input("rotation").vector().map_or(0.0, |vector| vector.x);
        let shift = input("translation").vector().map_or(Vec2::ZERO, Vec4Swizzles::xy);
        map.transform *= Affine2::from_scale_angle_translation(scale, degrees.to_radians(), shift);
        feed = input("in");
    }
}
