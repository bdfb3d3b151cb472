//! The default look of a bare model.

use crate::{Background, Environment, Preset, Result, Scene, Shading, Terms, Viewpoint, srgb, with_threads};
use glam::Vec3;
use once_cell::race::OnceBox;
use rimlight_frame::{Lamp, is_fixture, mean_albedo};

/// What is left of the environment, after exposure, beside a model's own lights at their full strength.
const FILL: f32 = 0.4;
/// The brightly lit parts of a model are those that get more light than this share of it.
const BRIGHT_SHARE: f32 = 0.85;
/// From this albedo on, the lit side of a surface is hard to tell from the usual backdrop.
const WHITE: f32 = 0.62;
/// Light is metered at about this many vertices.
const METERED_POINTS: usize = 512;

/// The studio of the default look. It is baked on the first call, and shared after that.
pub fn studio() -> Result<Environment> {
    static STUDIO: OnceBox<Environment> = OnceBox::new();
    STUDIO.get_or_try_init(|| with_threads(0, Environment::studio).map(Box::new)).cloned()
}

/// Sets a scene up as a catalogue picture: framed, on a shadow-catching ground, before a quiet backdrop.
///
/// `environment` is usually the [`studio`]; another [`Preset`] brings a backdrop of its own. If the scene has lights
/// of its own, the exposure is set for them and the environment is scaled to be their fill.
pub fn apply_default_look(scene: &mut Scene, environment: Option<Environment>) {
    scene.camera = Viewpoint::Framed;
    scene.background = backdrop(environment.as_ref().and_then(|environment| environment.origin().preset()));
    scene.ground = true;
    scene.environment = environment;
    if is_all_white_strokes(scene) {
        scene.background = Background::Color(srgb(58, 61, 66));
    } else if is_mostly_white(scene) && scene.environment.as_ref().is_none_or(is_studio) {
        // Darker than the shaded side of a white surface.
        scene.background = Background::Color(srgb(122, 127, 136));
    }
    let light = metered_light(scene);
    if !light.is_normal() {
        return;
    }
    // Dim lights beside an environment are accents, and are left as they are.
    let white = if scene.environment.is_some() { light.max(1.0) } else { light };
    scene.settings.exposure = 0.0 - libm::log2f(white);
    scene.settings.metered_exposure = scene.settings.exposure;
    if let Some(environment) = &mut scene.environment {
        environment.intensity *= white * (1.0 - (1.0 - FILL) * light.min(1.0));
    }
}

/// What goes behind a bare model in a preset's light, or in any other.
pub fn backdrop(preset: Option<Preset>) -> Background {
    Background::Color(match preset {
        Some(Preset::Tent) => srgb(250, 250, 250),
        Some(Preset::Stage) => srgb(30, 31, 35),
        Some(Preset::Window) => srgb(196, 189, 180),
        // Darker than a lit white surface, so that a white model stands out.
        _ => srgb(228, 230, 233),
    })
}

/// Points and lines with no material are white and unlit, and would vanish before a light backdrop.
fn is_all_white_strokes(scene: &Scene) -> bool {
    let mut parts = scene.nodes().flat_map(|(_, node)| &node.parts).peekable();
    parts.peek().is_some()
        && parts.all(|part| {
            let is_plain = part.mesh.data().colors.is_empty() && part.material.maps().next().is_none();
            part.mesh.triangles() == 0 && is_plain && part.material.color.min_element() > 0.6
        })
}

fn is_studio(environment: &Environment) -> bool {
    *environment.origin() == crate::EnvironmentOrigin::Studio
}

/// Whether most of a model, by the sizes of its parts, would be as light as the usual backdrop where it is lit.
fn is_mostly_white(scene: &Scene) -> bool {
    let (mut white, mut all) = (0.0, 0.0);
    for part in scene.placed_parts() {
        let (material, colors) = (part.material, &part.mesh.data().colors);
        let sampled = colors.iter().step_by(colors.len().div_ceil(METERED_POINTS).max(1));
        let tint = sampled.clone().map(|color| color.truncate()).sum::<Vec3>() / sampled.len() as f32;
        let albedo = mean_albedo(material) * if colors.is_empty() { Vec3::ONE } else { tint };
        // Polished metal and glass show what is around them.
        let is_polished = material.shading == Shading::Mirror || (material.metallic > 0.5 && material.roughness < 0.6);
        let size = part.bounds().size().length_squared();
        all += size;
        if albedo.min_element() >= WHITE && !is_polished && material.transmission == 0.0 {
            white += size;
        }
    }
    white > 0.6 * all
}

/// How much of the scene's own light reaches its brightly lit parts; 0 without lights.
fn metered_light(scene: &Scene) -> f32 {
    let (origin, nodes) = scene.placed_near_origin();
    let (mut even, mut lamps) = (0.0, Vec::new());
    for placed in nodes.iter().filter(|placed| placed.visible) {
        let Some(light) = &placed.node.light else { continue };
        match Lamp::new(light, &placed.world, &Terms::default()) {
            Some(lamp) => lamps.push(lamp),
            None => even += light.color.max_element() * light.intensity,
        }
    }
    if lamps.is_empty() {
        return even;
    }
    // What a meter at a point reads when it faces each light in turn. Shadows are left out.
    let reading = |point: Vec3| {
        even + lamps.iter().map(|lamp| lamp.light.color.max_element() * lamp.strength_at(point)).sum::<f32>()
    };
    // A bulb is right beside its lamp, and is meant to burn out.
    let places: Vec<Vec3> = lamps.iter().filter(|lamp| !lamp.is_sun()).map(|lamp| lamp.light.position).collect();
    let points = scene.sample_points_without(METERED_POINTS, origin, |part| is_fixture(part, &places));
    let points = points.iter().step_by(points.len().div_ceil(METERED_POINTS).max(1));
    let mut metered: Vec<f32> = points.map(|&point| reading(point)).collect();
    // A narrow spot lights little of a model, and that part must not burn out.
    metered.retain(|light| light.is_normal());
    metered.sort_by(f32::total_cmp);
    metered.get((metered.len() as f32 * BRIGHT_SHARE) as usize).copied().unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use crate::{Background, Material, Mesh, MeshData, Node, Scene, Topology, apply_default_look};
    use glam::Vec3;

    #[test]
    fn a_white_ball_stands_out_from_its_backdrop_all_round() {
        for grey in [0.3, 0.6, 0.65, 0.8, 1.0] {
            let mut scene = Scene::new();
            scene.add(Node::mesh(Mesh::sphere(), Material::pbr([grey; 3], 0.0, 0.6)));
            apply_default_look(&mut scene, Some(crate::studio().unwrap()));
            (scene.settings.size, scene.settings.passes.id) = ([64; 2], true);
            let frame = crate::Renderer::new().unwrap().render(&scene).unwrap();
            let (ids, level) = (frame.ids().unwrap(), |pixel: usize| frame.color()[4 * pixel + 1]);
            // The second pixel from the outline, in the upper half.
            let is_near_outline = |&at: &usize| ids[at] > 0 && ids[at - 64] > 0 && ids[at - 128] == 0;
            let least = (128..32 * 64).filter(is_near_outline).map(|at| level(at).abs_diff(level(0))).min();
            assert!(least >= Some(10), "{grey}: {least:?}");
        }
    }

    #[test]
    fn only_white_strokes_get_a_dark_backdrop() {
        let is_dark = |topology, grey| {
            let (mut scene, mut data) = (Scene::new(), MeshData::new(Vec3::AXES.to_vec(), Vec::new()));
            data.topology = topology;
            scene.add(Node::mesh(Mesh::new(data).unwrap(), Material::pbr([grey; 3], 0.0, 1.0)));
            apply_default_look(&mut scene, None);
            matches!(scene.background, Background::Color(color) if color.x < 0.1)
        };
        assert!(is_dark(Topology::Points, 1.0));
        assert!(!is_dark(Topology::Points, 0.1) && !is_dark(Topology::Triangles, 1.0));
    }
}
