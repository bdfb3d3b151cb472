//! The room that things take in a picture. Strays, and what draws nothing, take none.

use crate::{AlphaMode, Bounds, Material, MeshData, PlacedPart, Shading, Topology};
use glam::Vec3;

/// The middle of some things is found from about this many of them.
const SAMPLED: usize = 255;

/// What tells a stray from the rest.
#[derive(Clone, Copy)]
struct Rule {
    /// Strays are at most this share of the whole.
    share: f64,
    /// They lie beyond this many radii of the rest.
    radii: f32,
    /// Whether a thing that is kept keeps those beyond it in turn, as the pieces of a mast do.
    chains: bool,
}

/// A surface's pieces count by their area, and a line's by their length.
const SURFACES: Rule = Rule { share: 0.001, radii: 4.0, chains: true };
/// The noise of a scan thins out with no gap.
const POINTS: Rule = Rule { share: 0.02, radii: 2.5, chains: false };

/// Things at about the same distance from a middle.
#[derive(Clone, Copy)]
struct Shell {
    bounds: Bounds,
    weight: f64,
    nearest: f32,
    farthest: f32,
}

/// The box around the things that are not strays, from each one's box and weight.
fn without_strays(middle: Vec3, things: impl Iterator<Item = (Bounds, f32)>, rule: Rule) -> Bounds {
    // A positive float's top bits are its logarithm, here in quarters of an octave.
    const DROPPED_BITS: u32 = 21;
    let mut shells: Vec<Option<Shell>> = vec![None; 1 << (31 - DROPPED_BITS)];
    for (bounds, weight) in things {
        let nearest = middle.clamp(bounds.min, bounds.max).distance(middle);
        let farthest = (bounds.min - middle).abs().max((bounds.max - middle).abs()).length();
        let empty = Shell { bounds: Bounds::EMPTY, weight: 0.0, nearest, farthest };
        let shell = shells[(nearest.abs().to_bits() >> DROPPED_BITS) as usize].get_or_insert(empty);
        shell.bounds = shell.bounds.union(bounds);
        shell.weight += f64::from(weight);
        shell.nearest = shell.nearest.min(nearest);
        shell.farthest = shell.farthest.max(farthest);
    }
    let mut needed = shells.iter().flatten().map(|shell| shell.weight).sum::<f64>() * (1.0 - rule.share);
    let (mut kept, mut radius) = (Bounds::EMPTY, 0.0_f32);
    for shell in shells.iter().flatten() {
        let is_needed = needed > 0.0 || radius == 0.0 || needed.is_nan();
        if !is_needed && shell.nearest > radius * rule.radii {
            break;
        } else if is_needed || rule.chains {
            radius = radius.max(shell.farthest);
        }
        kept = kept.union(shell.bounds);
        needed -= shell.weight;
    }
    kept
}

/// The value of each axis that has this share of the points below it. There is at least one point.
fn quantile(points: &mut [Vec3], share: f32) -> Vec3 {
    let rank = ((points.len() - 1) as f32 * share).round() as usize;
    Vec3::from([0, 1, 2].map(|axis| points.select_nth_unstable_by(rank, |a, b| a[axis].total_cmp(&b[axis])).1[axis]))
}

/// The box around what a mesh draws, without its strays. `all` is the box around its vertices.
pub(crate) fn of_mesh(data: &MeshData, all: Bounds) -> Bounds {
    let position = |&index: &u32| data.positions[index as usize];
    let weight = |corners: &[u32]| match corners {
        [a, b, c] => (position(b) - position(a)).cross(position(c) - position(a)).length(),
        [a, b] => position(a).distance(position(b)),
        _ => 1.0,
    };
    let pieces = data.indices.chunks_exact(data.topology.corners());
    let sampled = pieces.clone().step_by(pieces.len().div_ceil(SAMPLED).max(1));
    let mut points: Vec<Vec3> = sampled.filter(|corners| weight(corners) > 0.0).flatten().map(position).collect();
    let mut middle = all.center();
    if !points.is_empty() {
        // Most meshes nearly fill their box, and need no closer look.
        let bulk = Bounds { min: quantile(&mut points, 0.03), max: quantile(&mut points, 0.97) };
        if (bulk.min - all.min).max(all.max - bulk.max).max_element() <= bulk.radius() * 0.5 {
            return all;
        }
        middle = quantile(&mut points, 0.5);
    }
    let things = pieces.map(|corners| (Bounds::around(corners.iter().map(position)), weight(corners)));
    let rule = if data.topology == Topology::Points { POINTS } else { SURFACES };
    without_strays(middle, things.filter(|(_, weight)| *weight > 0.0), rule)
}

fn is_invisible(material: &Material) -> bool {
    material.shading != Shading::Custom
        && match material.alpha_mode {
            AlphaMode::Opaque => false,
            AlphaMode::Mask => material.opacity < material.alpha_cutoff,
            AlphaMode::Blend => material.opacity <= 0.0,
        }
}

/// For each part, the box in the world that it takes. That of a stray, or of a part that draws nothing, is empty.
#[doc(hidden)]
pub fn room_of(parts: &[PlacedPart]) -> Vec<Bounds> {
    let own_room = |part: &PlacedPart| {
        let room = part.mesh.room().transformed(&part.world);
        let is_collapsed = part.mesh.data().topology != Topology::Points && room.min == room.max;
        if is_collapsed || is_invisible(part.material) { Bounds::EMPTY } else { room }
    };
    let mut rooms: Vec<Bounds> = parts.iter().map(own_room).collect();
    let taken = || rooms.iter().filter(|room| !room.is_empty());
    let mut centers: Vec<Vec3> = taken().step_by(rooms.len().div_ceil(SAMPLED).max(1)).map(Bounds::center).collect();
    if centers.len() > 1 && taken().any(|room| room.radius() > 0.0) {
        let largest = taken().max_by(|a, b| a.radius().total_cmp(&b.radius())).map(Bounds::center);
        let middle = largest.filter(|_| centers.len() < 8).unwrap_or_else(|| quantile(&mut centers, 0.5));
        let kept = without_strays(middle, taken().map(|room| (*room, room.size().length_squared())), SURFACES);
        rooms.iter_mut().filter(|room| kept.union(**room) != kept).for_each(|room| *room = Bounds::EMPTY);
    }
    rooms
}

/// Takes the room from floors and walls that dwarf what stands on them.
///
/// A relief or a circuit board is flat too, but has more triangles than what lies on it.
pub(crate) fn drop_backdrops(parts: &[PlacedPart], rooms: &mut [Bounds]) {
    const DWARFS: f32 = 2.5;
    let (mut subject, mut detail) = (Bounds::EMPTY, 0);
    let flat: Vec<bool> = parts.iter().zip(&*rooms).map(|(part, room)| is_flat(part, room)).collect();
    // First what is solid, and then also the flat things of about its size, such as signs and shelves.
    for _ in 0..2 {
        let most = if subject.is_empty() { 0.0 } else { DWARFS * subject.radius() };
        let kept = (0..parts.len()).filter(|&at| !rooms[at].is_empty() && (!flat[at] || rooms[at].radius() <= most));
        detail = kept.clone().map(|at| parts[at].mesh.data().indices.len()).sum();
        subject = kept.map(|at| rooms[at]).fold(Bounds::EMPTY, Bounds::union);
    }
    for ((part, room), is_flat) in parts.iter().zip(rooms).zip(flat) {
        let dwarfs = subject.radius() > 0.0 && room.radius() > DWARFS * subject.radius();
        if is_flat && dwarfs && part.mesh.data().indices.len() <= detail {
            *room = Bounds::EMPTY;
        }
    }
}

/// Whether it is a sheet, and neither a lump nor a pole. One that is turned is thin only along its own axes.
fn is_flat(part: &PlacedPart, room: &Bounds) -> bool {
    let scale = Vec3::from([0, 1, 2].map(|axis| part.world.col(axis).truncate().length()));
    let is_sheet = |size: Vec3| {
        let (least, most) = (size.min_element(), size.max_element());
        least < 0.02 * most && least < 0.2 * (size.element_sum() - least - most)
    };
    !room.is_empty()
        && part.mesh.triangles() > 0
        && (is_sheet(room.size()) || is_sheet(part.mesh.room().size() * scale))
}
