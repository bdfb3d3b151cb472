//! Known answers for the scene's data.

mod animation;
mod deform;
mod framing;
mod meshes;
mod normals;
mod tangents;
mod textures;
mod tree;
mod untidy;

use glam::Vec3;

#[track_caller]
fn assert_near(actual: Vec3, expected: impl Into<Vec3>) {
    let expected = expected.into();
    assert!(actual.abs_diff_eq(expected, 1e-4), "{actual} is not {expected}");
}
