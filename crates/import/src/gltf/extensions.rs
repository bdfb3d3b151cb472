//! Which extensions are understood.

use super::document::Document;
use super::json::Checked;

const KNOWN: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    // Only metadata.
    "KHR_xmp",
    "KHR_xmp_json_ld",
];

pub fn check(document: &Document) -> Checked<()> {
    for required in document.root.get("extensionsRequired").items()? {
        match required.text()? {
            name @ "KHR_texture_basisu" if !cfg!(feature = "basis") => {
                return Err(document
                    .root
                    .fault(format!("it requires {name}, and this build lacks the `basis` feature")));
            }
            name if KNOWN.contains(&name) => {}
            name => {
                return Err(document.root.fault(format!("it requires the extension {name}, which is not supported")));
            }
        }
    }
    for used in document.root.get("extensionsUsed").items()? {
        if !KNOWN.contains(&used.text()?) {
            document.warn(format!("the extension {} is not supported, and is ignored", used.text()?));
        }
    }
    Ok(())
}
