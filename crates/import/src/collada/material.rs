//! The common profile: constant, Lambert, Phong and Blinn.

use super::document::{Document, Element};
use crate::assembly::{Assembly, Draft, DraftId, MapDraft, Source, Treatment};
use crate::{plain_model, words};
use glam::{Affine2, Vec2, Vec3, Vec4};
use percent_encoding::percent_decode_str;
use rimlight_scene::{Shading, Slot, Wrap, srgb_to_linear};
use std::collections::HashMap;
use std::sync::Arc;

/// The names that a material's maps have for UV sets, each with the number of the mesh's set that it is bound to.
type Bindings<'a> = Vec<(&'a str, &'a str)>;

pub struct Library<'a, 'b> {
    document: &'b Document<'a>,
    /// SketchUp writes colours as they are on the screen, and others as linear light.
    colors_are_srgb: bool,
    drafts: HashMap<(usize, Bindings<'a>), Option<DraftId>>,
}

impl<'a, 'b> Library<'a, 'b> {
    pub fn new(document: &'b Document<'a>) -> Self {
        let tool = document.root.child("asset").and_then(|asset| asset.find("authoring_tool"));
        Self {
            document,
            colors_are_srgb: tool.is_some_and(|tool| tool.text.contains("SketchUp")),
            drafts: HashMap::new(),
        }
    }

    /// The material that an instance gives to a mesh's symbol.
    pub fn bound(&mut self, instance: &'a Element<'a>, symbol: &str, assembly: &mut Assembly) -> Option<DraftId> {
        let offered = || instance.tree().filter(|element| element.tag.name == "instance_material");
        let named = offered().find(|binding| binding.tag.get("symbol") == Some(symbol));
        let binding = named.or_else(|| offered().next().filter(|_| offered().count() == 1 && symbol.is_empty()));
        let material =
            self.document.get("material", binding.and_then(|binding| binding.tag.get("target")).unwrap_or(symbol))?;
        let inputs = binding.into_iter().flat_map(|binding| binding.all("bind_vertex_input"));
        let sets = inputs.filter_map(|input| Some((input.tag.get("semantic")?, input.tag.get("input_set")?))).collect();
        let (document, colors_are_srgb) = (self.document, self.colors_are_srgb);
        *self.drafts.entry((material.key(), sets)).or_insert_with_key(|(_, sets)| {
            let effect = document.get("effect", material.child("instance_effect")?.tag.get("url")?)?;
            let is_model = |element: &&Element| matches!(element.tag.name, "constant" | "lambert" | "phong" | "blinn");
            let Some(model) = effect.child("profile_COMMON").and_then(|profile| profile.tree().find(is_model)) else {
                assembly.leave_out("effects that have no common profile");
                return None;
            };
            let draft = Draft::new(&material.name(), plain_model::material(&[]));
            let draft = Effect { document, effect, model, sets, colors_are_srgb, assembly, draft }.read();
            Some(assembly.add_draft(draft))
        })
    }
}

struct Effect<'a, 'b, 'c> {
    document: &'b Document<'a>,
    effect: &'a Element<'a>,
    model: &'a Element<'a>,
    sets: &'b Bindings<'a>,
    colors_are_srgb: bool,
    assembly: &'b Assembly<'c>,
    draft: Draft,
}

impl<'a> Effect<'a, '_, '_> {
    fn read(mut self) -> Draft {
        let kind = self.model.tag.name;
        let shininess = self.number("shininess").unwrap_or(20.0);
        let material = &mut self.draft.material;
        material.shading = if kind == "constant" { Shading::Unlit } else { Shading::Phong };
        material.blinn = kind == "blinn";
        // Exporters for 3ds Max and Maya write a gloss from 0 to 1 in place of an exponent.
        material.shininess = if shininess <= 1.0 { shininess * 128.0 } else { shininess };
        material.specular_color = Vec3::ZERO;
        if kind == "lambert" || shininess <= 0.0 {
            (material.specular, material.shininess) = (0.0, 1.0);
        }
        if kind == "constant" {
            // SketchUp's edges are of this kind, and have no emission.
            self.draft.set(Slot::Color, Vec3::ZERO);
            self.fill(Slot::Color, "emission");
        } else {
            self.fill(Slot::Color, "diffuse");
            self.fill(Slot::Emissive, "emission");
            self.fill(Slot::SpecularColor, "specular");
        }
        if let Some(map) = self.effect.find("bump").and_then(|bump| self.map(Slot::Normal, bump)) {
            self.draft.add_map(MapDraft { treatment: Treatment::Bump, ..map });
        }
        self.read_opacity();
        self.draft
    }

    fn read_opacity(&mut self) {
        let transparent = self.model.child("transparent");
        let mode = transparent.and_then(|input| input.tag.get("opaque")).unwrap_or("A_ONE");
        let color = self.color("transparent").unwrap_or(Vec4::ONE);
        let level =
            if mode.starts_with("RGB") { color.truncate().dot(Vec3::new(0.2127, 0.7152, 0.0721)) } else { color.w };
        let level = level * self.number("transparency").unwrap_or(1.0);
        let opacity = if mode.ends_with("ZERO") { 1.0 - level } else { level };
        // Exporters disagree on which way it runs, and none means a surface that cannot be seen.
        self.draft.set(Slot::Opacity, Vec3::splat(if opacity > 1e-3 { opacity } else { 1.0 }));
        if let Some(mut map) = transparent.and_then(|input| self.map(Slot::Opacity, input)) {
            // The colour map, named again, is there for its alpha whatever the mode says.
            if self.draft.map(Slot::Color).is_some_and(|color| color.source == map.source) {
                map.channel = Some(3);
            }
            self.draft.add_map(map);
        }
    }

    fn parameter(&self, sid: &str) -> Option<&'a Element<'a>> {
        self.effect.tree().find(|element| element.tag.name == "newparam" && element.tag.get("sid") == Some(sid.trim()))
    }

    /// The element with an input's numbers, in place or in a parameter.
    fn value(&self, name: &'static str) -> Option<&'a Element<'a>> {
        let input = self.model.child(name)?;
        let holder = input.child("param").and_then(|param| self.parameter(param.tag.get("ref")?)).unwrap_or(input);
        holder.children.iter().find(|child| child.tag.name == "color" || child.tag.name.starts_with("float"))
    }

    fn number(&self, name: &'static str) -> Option<f32> {
        self.value(name)?.number()
    }

    fn color(&self, name: &'static str) -> Option<Vec4> {
        let mut numbers =
            self.value(name)?.text.split_ascii_whitespace().map_while(words::number).map(|number| number as f32);
        Some(Vec4::new(numbers.next()?, numbers.next()?, numbers.next()?, numbers.next().unwrap_or(1.0)))
    }

    fn fill(&mut self, slot: Slot, name: &'static str) {
        if let Some(color) = self.color(name).map(Vec4::truncate) {
            self.draft.set(slot, if self.colors_are_srgb { color.map(srgb_to_linear) } else { color });
        }
        if let Some(map) = self.model.child(name).and_then(|input| self.map(slot, input)) {
            self.draft.add_map(map);
        }
    }

    /// A texture names a sampler, that a surface, and that an image. Exporters skip any of those steps.
    fn map(&self, slot: Slot, input: &'a Element<'a>) -> Option<MapDraft> {
        let texture = input.child("texture")?;
        let name = texture.tag.get("texture")?;
        let sampler = self.parameter(name);
        let surface = sampler.and_then(|sampler| sampler.find("source")).map(|source| source.text.trim());
        let ids = [
            surface
                .and_then(|sid| self.parameter(sid))
                .or(sampler)
                .and_then(|found| Some(&*found.find("init_from")?.text)),
            sampler.and_then(|sampler| sampler.find("instance_image")?.tag.get("url")),
            surface,
            Some(name),
        ];
        let Some(source) = ids.into_iter().flatten().find_map(|id| self.source(self.document.get("image", id)?)) else {
            self.assembly
                .context
                .warn_of(self.document.error(texture, format!("the texture {name:?} leads to no image")));
            return None;
        };
        let wrap = |name| match sampler.and_then(|sampler| sampler.find(name)).map(|mode| mode.text.trim()) {
            Some("MIRROR") => Wrap::Mirror,
            Some("CLAMP" | "BORDER") => Wrap::Clamp,
            _ => Wrap::Repeat,
        };
        // Maya's placement, which other exporters write too.
        let pair = |names: [&str; 2], usual| {
            Vec2::from(names.map(|name| texture.find(name).and_then(Element::number).unwrap_or(usual)))
        };
        let (scale, offset) = (pair(["repeatU", "repeatV"], 1.0), pair(["offsetU", "offsetV"], 0.0));
        let set = self.sets.iter().find(|(semantic, _)| Some(*semantic) == texture.tag.get("texcoord"));
        Some(MapDraft {
            uv_name: set.map_or("", |(_, set)| set).into(),
            transform: Affine2::from_translation(offset) * Affine2::from_scale(scale),
            wrap: ["wrap_s", "wrap_t"].map(wrap),
            ..MapDraft::new(slot, source)
        })
    }

    fn source(&self, image: &Element) -> Option<Source> {
        let Assembly { path, context, .. } = self.assembly;
        if let Some(embedded) = image.find("hex").or(image.child("data")) {
            let digits: Vec<u8> = embedded.text.chars().filter_map(|digit| Some(digit.to_digit(16)? as u8)).collect();
            let bytes = digits.as_chunks().0.iter().map(|[high, low]| high << 4 | low).collect();
            let mut path = path.as_os_str().to_owned();
            path.push(format!("[{}]", image.tag.get("id")?));
            return Some(Source { path: path.into(), bytes: Some(Arc::new(bytes)) });
        }
        let name = image.find("ref").or(image.child("init_from"))?.text.trim();
        let written = context.find(path, name);
        let unescaped = || context.find(path, &percent_decode_str(name).decode_utf8_lossy());
        (!name.is_empty()).then(|| Source::file(if context.exists(&written) { written } else { unescaped() }))
    }
}
