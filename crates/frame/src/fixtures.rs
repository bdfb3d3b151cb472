//! Finds the meshes that glow around a lamp.
//!
//! glTF has no shadows, so its authors put a light inside the bulb that stands for it. The bulb must not put it out.

use crate::draws::{Draw, DrawList, Role};
use crate::kept::Kept;
use crate::lamp::Lamp;
use crate::materials::{Model, PlannedMaterial, Vertices};
use glam::{Vec2, Vec3};
use rimlight_scene::{ColorSpace, Map, MeshData, PlacedPart, Slot, srgb_to_linear};

/// Fainter than this, `emissive` is a fill light that an author has painted on, as on the walls of a room.
const LEAST_GLOW: f32 = 0.1;
/// Of the six ways along a mesh's axes. A shade is open at both ends.
const LEAST_GLOWING_WAYS: usize = 4;

/// A triangle, and the weights of its corners.
type Spot = ([usize; 3], Vec3);

/// What a point sees of a mesh along each of the six ways, by the mesh's id and the bits of the point.
pub(crate) type Surroundings = Kept<(u64, [u32; 3]), [Option<Spot>; 6]>;

pub(crate) fn mark(list: &mut DrawList, lamps: &[Lamp], kept: &mut Surroundings) {
    let places: Vec<Vec3> =
        lamps.iter().filter(|lamp| lamp.shadows && !lamp.is_sun()).map(|lamp| lamp.light.position).collect();
    for draw in list.draws.iter_mut().filter(|draw| draw.role == Role::Object && draw.cast_shadows) {
        draw.is_fixture = glows_around(draw, &list.materials[draw.material as usize], &places, kept);
    }
}

/// Whether a part glows around any of the places of some lamps.
pub fn is_fixture(part: &PlacedPart, places: &[Vec3]) -> bool {
    let planned = PlannedMaterial::new(part.material, Vertices { have_normals: true, have_alpha: false }, 1.0);
    let draw = Draw::new(Role::Object, part.mesh.clone(), 0, part.world);
    part.mesh.triangles() > 0 && glows_around(&draw, &planned, places, &mut Kept::default())
}

fn glows_around(draw: &Draw, planned: &PlannedMaterial, places: &[Vec3], kept: &mut Surroundings) -> bool {
    let mesh = draw.mesh.data();
    let encloses = |place: &Vec3| {
        let point = draw.world.inverse().transform_point3(*place);
        let spots = kept.get((draw.mesh.id(), point.to_array().map(f32::to_bits)), || seen_from(point, mesh));
        let glowing = spots.iter().flatten().filter(|spot| glow(planned, Some((mesh, spot))) >= LEAST_GLOW);
        glowing.count() >= LEAST_GLOWING_WAYS
    };
    glow(planned, None) >= LEAST_GLOW && places.iter().filter(|&&place| draw.distance_to(place) == 0.0).any(encloses)
}

/// The brightest channel of what a material gives off at a spot, or anywhere.
fn glow(planned: &PlannedMaterial, at: Option<(&MeshData, &Spot)>) -> f32 {
    let is_unlit = planned.model == Model::Unlit;
    let (factor, slot) =
        if is_unlit { (planned.factors.color, Slot::Color) } else { (planned.factors.emissive, Slot::Emissive) };
    let texel = planned.map(slot).zip(at).map_or(Vec3::ONE, |(map, (mesh, spot))| texel_at(map, mesh, spot));
    (factor * texel).max_element() / planned.factors.unlit_gain
}

fn texel_at(map: &Map, mesh: &MeshData, (corners, weights): &Spot) -> Vec3 {
    let uvs = &mesh.uvs[usize::from(map.uv_set.min(1))];
    let uv: Vec2 = (0..3).map(|corner| uvs.get(corners[corner]).copied().unwrap_or_default() * weights[corner]).sum();
    let size = glam::UVec2::from(map.texture.size());
    let texel = (map.transform.transform_point2(uv).fract_gl() * size.as_vec2()).as_uvec2().min(size - 1);
    let [red, green, blue, _] = map.texture.rgba().as_chunks::<4>().0[(texel.y * size.x + texel.x) as usize];
    let stored = Vec3::new(red.into(), green.into(), blue.into()) / 255.0;
    if map.texture.color_space() == ColorSpace::Srgb { stored.map(srgb_to_linear) } else { stored }
}

/// The nearest spot along +X, -X, +Y, -Y, +Z and -Z.
fn seen_from(point: Vec3, mesh: &MeshData) -> [Option<Spot>; 6] {
    let mut nearest = [(f32::INFINITY, None); 6];
    for corners in mesh.indices.as_chunks::<3>().0.iter().map(|triangle| triangle.map(|index| index as usize)) {
        let [a, b, c] = corners.map(|corner| mesh.positions[corner] - point);
        // Seen along an axis, a component of each of these is twice the area between the point and an edge.
        let areas = [b.cross(c), c.cross(a), a.cross(b)];
        for axis in 0..3 {
            let areas = Vec3::from(areas.map(|area| area[axis]));
            if areas.min_element() < 0.0 && areas.max_element() > 0.0 {
                continue;
            }
            let weights = areas / areas.element_sum();
            let along = weights.dot(Vec3::new(a[axis], b[axis], c[axis]));
            let held = &mut nearest[2 * axis + usize::from(along < 0.0)];
            if along.abs() < held.0 {
                *held = (along.abs(), Some((corners, weights)));
            }
        }
    }
    nearest.map(|(_, spot)| spot)
}
