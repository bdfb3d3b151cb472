//! Edits of the tree: adding, copying, hiding, deleting and changing parents.

use crate::camera;
use crate::document::Document;
use crate::outline::Names;
use crate::placement::{Placement, has_position, own_bounds, rounded, shortened};
use rimlight::glam::{Mat4, Vec2, Vec3};
use rimlight::internal::{PlacedPart, View};
use rimlight::{Bounds, Light, LightKind, Loaded, Material, Mesh, Node, NodeId, Scene, srgb};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// Adds a shape, or with no mesh a group, where it can be seen.
pub fn add_shape(document: &mut Document, name: &str, mesh: Option<Mesh>) {
    let (size, taken) = (shortened(view_height(document) * 0.1, 1), boxes(&document.scene));
    let shape = |mesh| Node::mesh(mesh, Material::pbr(srgb(200, 200, 200), 0.0, 0.5)).with_scale([size; 3]);
    let node = mesh.map(shape).unwrap_or_default().with_name(unused_name(&document.scene, name));
    let id = document.scene.add(node);
    stand(document, id, &taken);
}

/// Adds a model where it can be seen, and returns the power of ten that it was scaled by for that.
pub fn add_model(document: &mut Document, model: Loaded) -> Result<f32, String> {
    let (height, taken) = (view_height(document), boxes(&document.scene));
    let id = document.edit(|editor, scene| editor.add_model(scene, model)).map_err(|error| error.to_string())?;
    let name = std::mem::take(&mut document.scene[id].name);
    document.scene[id].name = unused_name(&document.scene, &name);
    let share = own_bounds(&document.scene, id).size().max_element() / height;
    // A model in other units would be a speck, or swallow the camera.
    let is_misfit = share.is_normal() && share > 0.0 && !(0.02..2.0).contains(&share) && !taken.is_empty();
    let factor = if is_misfit { shortened(10_f32.powf((0.25 / share).log10().round()), 1) } else { 1.0 };
    document.scene[id].scale = Vec3::splat(factor);
    stand(document, id, &taken);
    if taken.is_empty() {
        document.set_camera(camera::framing(&document.scene, document.camera().offset(), document.camera()));
    }
    Ok(factor)
}

/// How much the picture shows at the camera's target, from its top to its bottom.
pub fn view_height(document: &Document) -> f32 {
    camera::height_at_target(&document.camera(), document.scene.settings.size)
}

fn boxes(scene: &Scene) -> Vec<Bounds> {
    scene.placed_parts().iter().map(PlacedPart::bounds).collect()
}

/// Stands a new node on the level of the lowest object, at the free place that is nearest to the camera's target.
fn stand(document: &mut Document, id: NodeId, taken: &[Bounds]) {
    let (camera, node) = (document.camera(), &document.scene[id]);
    let own = own_bounds(&document.scene, id).transformed(&node.local_matrix());
    if let Some(floor) = taken.iter().map(|bounds| bounds.min.y).reduce(f32::min).filter(|_| !own.is_empty()) {
        // What is flat must not lie in the floor.
        let lift = if own.size().y == 0.0 { own.radius() * 0.01 } else { 0.0 };
        let middle = camera.target.with_y(floor + lift) - own.center().with_y(own.min.y);
        let is_free = |shift: &Vec3| !taken.iter().any(|other| is_in_the_way(other, &own, *shift));
        let toward = camera.offset().with_y(0.0).normalize_or(Vec3::Z);
        let places = (0..=6).flat_map(|ring| {
            let reach = ring as f32 * own.size().with_y(0.0).max_element() * 0.6;
            [0.0_f32, 0.6, -0.6, 1.2, -1.2].map(|turn| middle + toward.rotate_y(turn) * reach)
        });
        let position = places.into_iter().find(is_free).unwrap_or(middle);
        document.scene[id].position = rounded(position, own.radius() * 100.0).with_y(shortened(position.y, 5));
    }
    document.selection = Some(id);
    document.edited();
}

/// A box that is far larger is taken for a room or a landscape, which has space in it.
fn is_in_the_way(other: &Bounds, own: &Bounds, shift: Vec3) -> bool {
    let overlap = (own.max + shift).min(other.max) - (own.min + shift).max(other.min);
    overlap.min_element() >= 0.0 && other.size().y > 0.0 && other.radius() < own.radius() * 10.0
}

/// The name as it is, or else with the first number that makes it new.
fn unused_name(scene: &Scene, name: &str) -> String {
    let used: HashSet<&str> = scene.nodes().map(|(_, node)| node.name.as_str()).collect();
    let stem = name.rsplit_once(' ').filter(|(_, number)| number.parse::<u32>().is_ok()).map_or(name, |(stem, _)| stem);
    let mut names = std::iter::once(name.into()).chain((2..).map(|number| format!("{stem} {number}")));
    names.find(|name| !used.contains(name.as_str())).unwrap_or_default()
}

/// Adds a light that is in view and about as strong as daylight at the camera's target.
pub fn add_light(document: &mut Document, kind: LightKind) {
    let (camera, settings) = (document.camera(), document.scene.settings);
    let count = document.scene.nodes().filter(|(_, node)| node.light.is_some()).count();
    let view = View::new(&camera, settings.size);
    let pixel = view.extent() * Vec2::new([0.3, 0.7, 0.2, 0.8, 0.4, 0.6][count % 6], 0.16);
    let position = rounded(view.point_at(pixel.extend(camera::distance(&camera) * 0.8)), document.scale() * 10.0);
    let mut light = Light::new(kind);
    (light.position, light.angle) = (position, 30.0);
    light.direction = rounded((camera.target - position).normalize_or(Vec3::NEG_Y), 100.0);
    light.size = [shortened(document.scale() * 0.2, 1); 2];
    let strength =
        if kind == LightKind::Ambient { 0.2 } else { full_intensity(kind, position.distance(camera.target)) };
    light.intensity = shortened(strength / settings.exposure.exp2(), 3);
    document.selection = Some(document.scene.add(light));
    document.edited();
}

/// The intensity that lights a surface to 1 from a distance.
pub fn full_intensity(kind: LightKind, distance: f32) -> f32 {
    if has_position(kind) { distance * distance } else { 1.0 }
}

pub fn toggle(document: &mut Document, id: NodeId) {
    document.scene[id].visible ^= true;
    document.edited();
}

pub fn remove(document: &mut Document, id: NodeId) -> Result<(), String> {
    document.editor().check_removable(&document.scene, id)?;
    document.edit(|editor, scene| editor.remove(scene, id));
    Ok(())
}

/// The copy is selected, in the place of the original. It has materials of its own.
pub fn duplicate(document: &mut Document, id: NodeId) {
    let copy = document.edit(|editor, scene| editor.duplicate(scene, id));
    let scene = &mut document.scene;
    if !scene[id].name.is_empty() {
        scene[copy].name = unused_name(scene, &scene[id].name);
    }
    let mut materials = HashMap::new();
    for id in scene.subtree(copy) {
        for part in &mut scene[id].parts {
            let own = || [part.material.clone(), Arc::new(Material::clone(&part.material))];
            // The old one is kept too, so that its address is not used again meanwhile.
            let [_, own] = materials.entry(Arc::as_ptr(&part.material)).or_insert_with(own);
            part.material = own.clone();
        }
    }
    document.selection = Some(copy);
}

/// Moves a node below another, or to the top. It stays where it is in the world.
pub fn set_parent(document: &mut Document, id: NodeId, parent: Option<NodeId>) -> Result<(), String> {
    let scene = &document.scene;
    let Some(world) = scene.world_matrix(id).filter(|_| scene.parent(id) != parent) else { return Ok(()) };
    let refusal = |cause: &str| format!("{:?} cannot go there: {cause}", Names::new(document).name(id));
    let from_world = parent.and_then(|parent| scene.world_matrix(parent)).unwrap_or_default().inverse();
    let local = from_world * world;
    if std::iter::successors(parent, |&above| scene.parent(above)).any(|above| above == id) {
        return Err(refusal("it would be below itself"));
    } else if parent.is_some_and(|parent| !document.editor().can_be_parent(scene, parent)) {
        return Err(refusal("nothing can be below a light or the camera"));
    } else if !local.is_finite() {
        return Err(refusal("that node has no size"));
    }
    let is_only_a_light = !document.editor().can_be_parent(scene, id);
    let scale = from_world.transform_vector3(Vec3::X * document.scale()).length();
    document.scene.set_parent(id, parent).map_err(|error| error.to_string())?;
    let node = &mut document.scene[id];
    match node.light.as_mut().filter(|_| is_only_a_light) {
        Some(light) => {
            light.position = rounded(local.transform_point3(light.position), scale * 0.01);
            [light.direction, light.up] =
                [light.direction, light.up].map(|way| local.transform_vector3(way).normalize_or(way));
            Placement::from_matrix(Mat4::IDENTITY).give_to(node);
        }
        None => {
            let mut placement = Placement::from_matrix(local);
            placement.position = rounded(placement.position, scale * 0.01);
            placement.scale = placement.scale.map(|factor| shortened(factor, 6));
            placement.give_to(node);
        }
    }
    document.edited();
    Ok(())
}
