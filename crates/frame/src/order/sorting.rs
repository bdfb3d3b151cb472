//! Sorts the triangles of draws that overlap.

use super::faces::{Corner, Face, Rect, Relation, Source, pixel_of};
use crate::view::View;
use glam::{Vec2, Vec3};
use rayon::prelude::*;

/// A triangle is large if it spans more than this share of the picture's height.
const LARGE: f32 = 1.0 / 24.0;
/// The largest are held against all others, as many as leave about this many pairs.
const MOST_PAIRS: usize = 1 << 19;
const LARGE_FACES: [usize; 2] = [16, 512];
/// Past this many, triangles that cross are left whole.
const MOST_PIECES: usize = 512;

/// A triangle, or a piece of one.
#[derive(Clone, Copy)]
pub struct Item {
    /// The place of its draw in the group.
    pub source: u32,
    pub triangle: u32,
    /// Its place in [`Sorted::pieces`].
    pub piece: Option<u32>,
}

impl Item {
    /// The `triangle` that stands for all of a draw.
    pub const WHOLE: u32 = u32::MAX;
}

pub struct Sorted {
    /// The plan's draw of each source.
    pub draws: Vec<u32>,
    /// Farthest first.
    pub items: Vec<Item>,
    /// For each corner, the weights of the corners of the whole triangle.
    pub pieces: Vec<[Vec3; 3]>,
}

/// A triangle that may be seen.
struct Seen {
    item: Item,
    middle: Vec3,
    /// In pixels.
    span: f32,
}

fn corners_of(source: &Source, triangle: u32, view: &View) -> [Corner; 3] {
    let (mesh, to_view) = (source.draw.mesh.data(), view.view_from_object(&source.draw.world));
    std::array::from_fn(|corner| {
        let vertex = mesh.indices[3 * triangle as usize + corner] as usize;
        Corner { point: to_view.transform_point3(mesh.positions[vertex]), weights: Vec3::AXES[corner] }
    })
}

fn seen_triangles(source: &Source, place: u32, view: &View) -> Vec<Seen> {
    let (mesh, to_view) = (source.draw.mesh.data(), view.view_from_object(&source.draw.world));
    if source.is_whole {
        let item = Item { source: place, triangle: Item::WHOLE, piece: None };
        return vec![Seen { item, middle: to_view.transform_point3(source.draw.mesh.bounds().center()), span: 0.0 }];
    }
    let placed = |&position: &Vec3| {
        let point = to_view.transform_point3(position);
        (point, pixel_of(view, point))
    };
    let vertices: Vec<(Vec3, Vec2)> = mesh.positions.par_iter().with_min_len(8192).map(placed).collect();
    let seen = |(triangle, corners): (usize, &[u32; 3])| {
        let [(a, first), (b, second), (c, third)] = corners.map(|vertex| vertices[vertex as usize]);
        let facing = (b - a).cross(c - a).dot(if view.perspective { -a } else { Vec3::Z });
        let is_back = if source.draw.mirrored { facing > 0.0 } else { facing < 0.0 };
        if (is_back && !source.shows_back) || a.z.min(b.z).min(c.z) > -view.near {
            return None;
        }
        let rect = Rect::around(view, &[first, second, third]);
        let size = rect.max - rect.min;
        let item = Item { source: place, triangle: triangle as u32, piece: None };
        (size.min_element() >= 0.0).then_some(Seen { item, middle: (a + b + c) / 3.0, span: size.max_element() })
    };
    mesh.indices.as_chunks().0.par_iter().with_min_len(8192).enumerate().filter_map(seen).collect()
}

/// Triangles and pieces with their depths, and which must be drawn before which.
#[derive(Default)]
struct Graph {
    items: Vec<Item>,
    depths: Vec<f32>,
    /// An item, and one that it hides.
    hides: Vec<(u32, u32)>,
}

impl Graph {
    fn add(&mut self, item: Item, depth: f32) -> u32 {
        self.items.push(item);
        self.depths.push(depth);
        self.items.len() as u32 - 1
    }

    /// `relation` is that of `other` to `face`. Of two in one plane, the later in its mesh or the scene is on top.
    fn relate(&mut self, face: u32, other: u32, relation: Relation, group: &[Source]) {
        let place = |item: u32| {
            let Item { source, triangle, .. } = self.items[item as usize];
            (group[source as usize].index, triangle)
        };
        match relation {
            Relation::InFront => self.hides.push((other, face)),
            Relation::Level if place(other) > place(face) => self.hides.push((other, face)),
            Relation::Behind | Relation::Level => self.hides.push((face, other)),
            Relation::Apart | Relation::Crossing => {}
        }
    }

    /// Farthest first, except that all that an item hides goes before it. A circle is broken where it is entered.
    fn into_order(mut self) -> Vec<Item> {
        // Numbers from 0 up sort as their bits do.
        let key = |item: u32| u64::from(!self.depths[item as usize].max(0.0).to_bits()) << 32 | u64::from(item);
        let mut by_depth: Vec<u64> = (0..self.items.len() as u32).map(key).collect();
        by_depth.par_sort_unstable();
        self.hides.par_sort_unstable_by_key(|&(item, hidden)| (item, key(hidden)));
        let mut starts = vec![self.hides.len(); self.items.len()];
        for (at, &(item, _)) in self.hides.iter().enumerate().rev() {
            starts[item as usize] = at;
        }

        let (mut order, mut is_met) = (Vec::with_capacity(self.items.len()), vec![false; self.items.len()]);
        let mut waiting = Vec::new();
        let mut meet = |item: u32, waiting: &mut Vec<(u32, usize)>| {
            if !std::mem::replace(&mut is_met[item as usize], true) {
                waiting.push((item, starts[item as usize]));
            }
        };
        for key in by_depth {
            meet(key as u32, &mut waiting);
            while let Some((item, next)) = waiting.pop() {
                match self.hides.get(next).filter(|pair| pair.0 == item) {
                    Some(&(_, hidden)) => {
                        waiting.push((item, next + 1));
                        meet(hidden, &mut waiting);
                    }
                    None => order.push(self.items[item as usize]),
                }
            }
        }
        order
    }
}

/// `most_runs` bounds how often the draw changes.
pub fn sorted(group: &[Source], view: &View, most_runs: usize) -> Sorted {
    let of_each = group.iter().zip(0..).map(|(source, place)| seen_triangles(source, place, view));
    let mut small: Vec<Seen> = of_each.flatten().collect();
    let most_large = (MOST_PAIRS / small.len().max(1)).clamp(LARGE_FACES[0], LARGE_FACES[1]);
    let mut large: Vec<Seen> = small.extract_if(.., |seen| seen.span > LARGE * view.extent().y).collect();
    large.sort_by(|a, b| b.span.total_cmp(&a.span));
    small.extend(large.drain(most_large.min(large.len())..));

    let (mut graph, mut pieces) = (Graph::default(), Vec::new());
    let whole = |&Seen { item, .. }: &Seen| {
        (item, Face::new(view, corners_of(&group[item.source as usize], item.triangle, view)))
    };
    let mut pending: Vec<(Item, Face)> = large.iter().rev().map(whole).collect();
    let mut faces: Vec<Face> = Vec::new();
    while let Some((item, face)) = pending.pop() {
        let (mut relations, may_cut) = (Vec::with_capacity(faces.len()), pieces.len() < MOST_PIECES);
        let crossed = faces.iter().find(|other| {
            let relation = other.relation_of_face(&face);
            relations.push(relation);
            may_cut && relation == Relation::Crossing
        });
        if let Some(crossed) = crossed {
            for part in face.cut_by(crossed, view) {
                pieces.push(part.corners.map(|corner| corner.weights));
                pending.push((Item { piece: Some(pieces.len() as u32 - 1), ..item }, part));
            }
            continue;
        }
        let added = graph.add(item, face.depth());
        relations.into_iter().zip(0..).for_each(|(relation, other)| graph.relate(other, added, relation, group));
        faces.push(face);
    }
    for seen in small {
        let added = graph.add(seen.item, -seen.middle.z);
        let pixel = pixel_of(view, seen.middle);
        for (face, index) in faces.iter().zip(0..) {
            if face.rect.overlaps(&Rect { min: pixel, max: pixel }) {
                graph.relate(index, added, face.relation_of_point(seen.middle), group);
            }
        }
    }

    let mut items = graph.into_order();
    if items.chunk_by(|a, b| a.source == b.source).count() > most_runs {
        // Within each of some slabs of depth, the draws then follow each other.
        let slab = items.len().div_ceil(most_runs / group.len());
        items.chunks_mut(slab).for_each(|slab| slab.sort_by_key(|item| item.source));
    }
    Sorted { draws: group.iter().map(|source| source.index).collect(), items, pieces }
}
