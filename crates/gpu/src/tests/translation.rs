//! Translates a shader as wgpu does for Direct3D 12 and for Metal, and looks for what FXC cannot compile.

use naga::back::{hlsl, msl, pipeline_constants::process_overrides};
use naga::valid::{Capabilities, ValidationFlags, Validator};

/// Validates a shader, and returns the HLSL of each of some entry points.
fn translate(wgsl: &str, entry_points: &[&str]) -> Vec<String> {
    let module = naga::front::wgsl::parse_str(wgsl).unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module);
    let info = info.unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl)));
    let translate = |&name: &&str| {
        let stage = module.entry_points.iter().find(|entry| entry.name == name).expect(name).stage;
        let (module, info) = process_overrides(&module, &info, Some((stage, name)), &Default::default()).unwrap();
        let entry_point = Some((stage, name.to_string()));

        // That of macOS 10.14, the first with invariant positions.
        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let pipeline = msl::PipelineOptions { entry_point: entry_point.clone(), ..Default::default() };
        let (_, translated) = msl::write_string(&module, &info, &options, &pipeline).expect(name);
        assert!(matches!(translated.entry_point_names[..], [Ok(_)]), "{name}: {:?}", translated.entry_point_names);

        let options = hlsl::Options { shader_model: hlsl::ShaderModel::V5_1, ..Default::default() };
        let (mut text, pipeline) = (String::new(), hlsl::PipelineOptions { entry_point });
        let translated = hlsl::Writer::new(&mut text, &options, &pipeline).write(&module, &info, None).expect(name);
        assert!(matches!(translated.entry_point_names[..], [Ok(_)]), "{name}: {:?}", translated.entry_point_names);
        text
    };
    entry_points.iter().map(translate).collect()
}

fn last_word(text: &str) -> &str {
    text.rsplit(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap_or_default()
}

/// The lines that store to a part of a vector or a matrix by an index that is known only at run time.
///
/// FXC can do that only by unrolling the loops around it, and fails if it cannot count their turns. Arrays and
/// textures it can index.
fn stores_by_index(hlsl: &str) -> Vec<&str> {
    let targets = || hlsl.lines().map(|line| (line, line.trim().split(" = ").next().unwrap_or_default()));
    let is_number = |index: &str| index.starts_with(|letter: char| letter.is_ascii_digit());
    let declarations = targets().filter_map(|(_, target)| target.split_once('['));
    let declarations = declarations.filter(|(before, size)| before.contains(' ') && is_number(size));
    let textures = hlsl.lines().filter(|line| line.starts_with("RWTexture")).filter_map(|line| line.split_once(" :"));
    let arrays: Vec<&str> = declarations.chain(textures).map(|(before, _)| last_word(before)).collect();
    let is_by_index = |target: &str| {
        let mut indices = target.match_indices('[').map(|(at, _)| (last_word(&target[..at]), &target[at + 1..]));
        indices.any(|(name, index)| !is_number(index) && !arrays.contains(&name))
    };
    targets().filter(|(line, target)| line.contains(" = ") && is_by_index(target)).map(|(line, _)| line).collect()
}

/// Checks the vertex and the fragment shader of a pipeline.
pub fn check(wgsl: &str, (vertex, fragment): (&str, Option<&str>)) {
    for hlsl in translate(wgsl, &[vertex].into_iter().chain(fragment).collect::<Vec<_>>()) {
        assert_eq!(stores_by_index(&hlsl), [""; 0], "in {fragment:?}; `with_component` does the same");
    }
}

#[test]
fn a_store_to_a_vector_by_index_is_found() {
    let count = |store: &str| {
        let wgsl = format!(
            "struct Held {{ list: array<vec4f, 4>, inner: vec4f }}
            @fragment fn main(@builtin(position) clip: vec4f) -> @location(0) vec4f {{
                var vector: vec4f; var matrix: mat4x4f; var list: array<vec4f, 4>; var held: Held;
                for (var index = 0u; index < u32(clip.x); index++) {{ {store}; }}
                return vector + matrix[0] + list[1] + held.inner + held.list[2];
            }}"
        );
        stores_by_index(&translate(&wgsl, &["main"])[0]).len()
    };
    let refused = ["vector[index] = 1.0", "held.inner[index] += 1.0", "matrix[index].x = 1.0", "list[1][index] = 1.0"];
    assert_eq!(refused.map(count), [1; 4]);
    assert_eq!(["vector[1] = clip[index]", "list[index] = clip", "held.list[index].x = 1.0"].map(count), [0; 3]);
}
