//! Validates a shader with naga.

use wgpu::naga::{self, valid};

/// Checks the vertex and the fragment shader of a pipeline.
pub fn check(wgsl: &str, (vertex, fragment): (&str, Option<&str>)) {
    let module = naga::front::wgsl::parse_str(wgsl).unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl)));
    let mut validator = valid::Validator::new(valid::ValidationFlags::all(), valid::Capabilities::default());
    validator.validate(&module).unwrap_or_else(|error| panic!("{}", error.emit_to_string(wgsl)));
    for name in [vertex].into_iter().chain(fragment) {
        assert!(module.entry_points.iter().any(|entry| entry.name == name), "there is no {name}");
    }
}
