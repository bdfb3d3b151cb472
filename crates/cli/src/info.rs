//! The `info` command.

use crate::flags::LoadFlags;
use crate::{Failure, print};
use rimlight::internal::{cameras, escaped};
use rimlight::{Bounds, Loaded, Loader, Scene, Topology};
use serde_json::{Map, Value, json};
use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Info {
    /// A model or a scene file
    input: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    load: LoadFlags,
}

impl Info {
    pub fn run(self) -> Result<(), Failure> {
        let mut options = self.load.options();
        options.control_meshes = true;
        let loaded = Loader::new(options).load_model(&self.input)?;
        loaded.warnings.iter().for_each(print::warning);
        let (counts, bounds) = rimlight::with_threads(0, || (counts(&loaded.scene), tight_bounds(&loaded.scene)))?;
        let bounds = (!bounds.is_empty()).then_some(bounds);
        if self.json { print::line(as_json(&loaded, &counts, bounds)) } else { print_table(&loaded, &counts, bounds) }
    }
}

/// Geometry counts once for each instance; meshes, materials and textures once in all.
fn counts(scene: &Scene) -> [(&'static str, usize); 9] {
    let parts = scene.placed_parts();
    let data = || parts.iter().map(|part| part.mesh.data());
    let primitives = |topology: Topology| {
        data().filter(|data| data.topology == topology).map(|data| data.indices.len() / topology.corners()).sum()
    };
    let own_parts = || scene.nodes().flat_map(|(_, node)| &node.parts);
    let textures = own_parts().flat_map(|part| part.material.maps()).map(|(_, map)| map.texture.id());
    [
        ("triangles", primitives(Topology::Triangles)),
        ("lines", primitives(Topology::Lines)),
        ("points", primitives(Topology::Points)),
        ("vertices", data().map(|data| data.positions.len()).sum()),
        ("nodes", scene.nodes().count()),
        ("meshes", own_parts().map(|part| part.mesh.id()).collect::<HashSet<_>>().len()),
        ("materials", own_parts().map(|part| Arc::as_ptr(&part.material)).collect::<HashSet<_>>().len()),
        ("textures", textures.collect::<HashSet<_>>().len()),
        ("lights", scene.nodes().filter(|(_, node)| node.light.is_some()).count()),
    ]
}

/// The box around the vertices themselves. That around each mesh's own box is too large where a mesh is turned.
fn tight_bounds(scene: &Scene) -> Bounds {
    scene.placed_parts().iter().fold(Bounds::EMPTY, |all, part| {
        if all.union(part.bounds()) == all {
            return all;
        }
        let vertices = part.mesh.data().positions.iter().map(|&position| part.world.transform_point3(position));
        all.union(Bounds::around(vertices))
    })
}

fn as_json(
    Loaded { scene, warnings, variants, .. }: &Loaded,
    counts: &[(&str, usize)],
    bounds: Option<Bounds>,
) -> Value {
    let mut about: Map<String, Value> = counts.iter().map(|&(what, count)| (what.into(), count.into())).collect();
    let corners =
        |all: Bounds| json!({ "min": print::numbers(all.min.to_array()), "max": print::numbers(all.max.to_array()) });
    let clips = scene.clips.iter().map(|clip| json!({ "name": clip.name, "duration": print::number(clip.duration()) }));
    about.insert("bounds".into(), bounds.map(corners).into());
    about.insert("cameras".into(), cameras(scene).map(|(_, name)| json!({ "name": name })).collect());
    about.insert("clips".into(), clips.collect());
    about.insert("variants".into(), variants.iter().map(|name| json!({ "name": name })).collect());
    about.insert("warnings".into(), warnings.clone().into());
    about.into()
}

fn print_table(
    Loaded { scene, variants, .. }: &Loaded,
    counts: &[(&str, usize)],
    bounds: Option<Bounds>,
) -> Result<(), Failure> {
    let shown = counts.iter().filter(|(what, count)| *count > 0 || !matches!(*what, "lines" | "points"));
    print::table(shown.map(|&(what, count)| (what, count.to_string())))?;
    if let Some(bounds) = bounds {
        let [x, y, z] = bounds.size().to_array();
        print::table([
            ("size", format!("{x} x {y} x {z} m")),
            ("bounds", format!("{} to {}", bounds.min, bounds.max)),
        ])?;
    }
    print::table(
        cameras(scene).enumerate().map(|(index, (_, name))| ("camera", format!("{index} {}", escaped(name)))),
    )?;
    print::table(variants.iter().enumerate().map(|(index, name)| ("variant", format!("{index} {}", escaped(name)))))?;
    let clips = scene.clips.iter().enumerate();
    print::table(
        clips.map(|(index, clip)| ("clip", format!("{index} {} ({} s)", escaped(&clip.name), clip.duration()))),
    )
}
