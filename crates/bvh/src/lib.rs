//! An inner crate of rimlight, with no stable interface: finds what rays meet.
//!
//! Each mesh is in one tree, in its own space, however many instances it has, and a [`Hierarchy`] is a tree over
//! the instances. Both are eight wide, so that one ray meets eight boxes or eight triangles at once. A [`Caster`] walks
//! hundreds of rays through them in turns, which leaves no branch to mispredict. Rays that lie close together go as packets.

// Kernels index several arrays of vectors by one counter, and iterator adapters are not always inlined into them.
#![allow(clippy::needless_range_loop)]

mod aabb;
mod build;
mod cache;
mod caster;
mod flat;
mod hierarchy;
mod lanes;
mod mesh_tree;
mod models;
mod node;
mod packed;
mod packet;
mod ray;
mod triangles;
mod walk;

pub use cache::TreeCache;
pub use caster::{Caster, Query};
pub use flat::{Quad, Quads, TopLevel};
pub use hierarchy::Hierarchy;
pub use mesh_tree::MeshTree;
pub use models::Instance;
pub use ray::{Hit, Ray, SKIPS_BACKS};
