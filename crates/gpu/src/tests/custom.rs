//! What users meet when they write a shader.

use super::variants::EVERYTHING;
use crate::shader::{Stage, declared_names};
use rimlight_scene::{CustomShader, Material, Shading};

const WHITE: &str = "fn shade(surface: Surface) -> vec4f { return vec4(1.0); }";
/// Uses all that is documented.
pub const EVERY_NAME: &str = "
    fn shade(s: Surface) -> vec4f {
        let last: Light = light_at(s, light_count(s) - 1u);
        let vectors = s.position + s.color + s.emissive + last.color + last.specular + last.ambient + params.tint;
        let gleam = phong_highlight(s.normal, s.view, last.direction, 9.0, true);
        let numbers = s.uv.x + s.pixel.x + s.opacity + s.metallic + s.occlusion + last.shadow + gleam;
        return vec4(vectors + ambient_light(s) + environment_light(s.view, s.roughness) + shade_pbr(s) + shade_phong(s), numbers);
    }";

fn compile(source: &str, param: &str) -> Result<String, String> {
    let mut material = Material::new(Shading::Custom, [1.0; 3]);
    let mut shader = CustomShader::new("toon.wgsl", source);
    shader.params = vec![(param.into(), vec![0.5; 3])];
    material.shader = Some(shader);
    super::wgsl_of(material, Stage::Picture { samples: 4 }, EVERYTHING).map_err(|error| error.to_string())
}

#[test]
fn a_shader_may_declare_every_name_that_is_not_documented() {
    let whole = compile(EVERY_NAME, "tint").unwrap();
    let is_used = |name: &&str| {
        let mut uses = EVERY_NAME.match_indices(name);
        uses.any(|(at, _)| {
            EVERY_NAME[..at].ends_with([' ', '(']) && EVERY_NAME[at + name.len()..].starts_with([' ', '(', ')', '.'])
        })
    };
    let private: Vec<&str> = declared_names(&whole).into_iter().filter(|name| !is_used(name)).collect();
    assert!(private.len() > 100 && private.contains(&"frame") && private.contains(&"ggx"));
    let own: String = private.iter().map(|name| format!("/* fn {{ */ var<private> {name}: f32;\n")).collect();
    compile(&(own + EVERY_NAME), "tint").unwrap();
}

#[test]
fn errors_point_at_the_users_line() {
    for (body, place) in [
        ("return vec4(colour, 1.0);", "toon.wgsl:3:13: "),
        ("return vec4(params.tnit, 1.0);", "toon.wgsl:3:20: "),
        ("let a = 1.0 return vec4(a);", "toon.wgsl:3:13: "),
        ("return vec4(surface.color * surface.uv, 1.0);", "toon.wgsl:3:13: "),
        ("return vec4(shade_pbr(1.0), 1.0);", "toon.wgsl:3:"),
        ("return vec4(1.0); } @group(2) @binding(0) var own: sampler; fn other() {", "toon.wgsl:3:"),
        ("if true { return vec4(1.0);", "toon.wgsl:4:"),
    ] {
        let source = format!("\u{feff}// é\r\nfn shade(surface: Surface) -> vec4f {{\r\n{body}\r\n}}");
        let error = compile(&source, "tint").unwrap_err();
        assert!(error.starts_with(place), "{error}");
    }
}

#[test]
fn a_missing_or_wrong_entry_says_what_is_wanted() {
    for source in ["", "fn main() {}", "fn shade(surface: Surface) -> vec3f { return surface.color; }"] {
        let error = compile(source, "tint").unwrap_err();
        assert!(error.contains("must declare `fn shade(surface: Surface) -> vec4f`"), "{error}");
    }
}

#[test]
fn a_parameter_that_wgsl_cannot_name_is_refused() {
    for name in ["rim-width", "filter", "2nd", "", "a: f32, b"] {
        let error = compile(WHITE, name).unwrap_err();
        assert!(error.starts_with(&format!("toon.wgsl: the parameter {name:?}")), "{error}");
    }
}
