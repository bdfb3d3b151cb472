//! Scenes and measures that several tests share.

use crate::harness::{Picture, cpu, matte, stage};
use rimlight::glam::{Vec3, Vec4};
use rimlight::*;

/// The harness's stage, small, and path traced with no denoiser.
pub fn exact(samples: u32) -> Scene {
    let mut scene = stage();
    scene.settings.size = [32; 2];
    (scene.settings.quality, scene.settings.samples, scene.settings.denoise) = (Quality::Exact, samples, false);
    scene
}

pub fn draw(scene: &Scene) -> Picture {
    Picture(cpu().render(scene).unwrap())
}

pub fn in_quality(scene: &Scene, quality: Quality) -> Picture {
    let mut scene = scene.clone();
    scene.settings.quality = quality;
    draw(&scene)
}

pub fn mean(picture: &Picture) -> Vec4 {
    picture.pixels().sum::<Vec4>() / picture.pixels().count() as f32
}

/// Looks down -Z at a spot a millimetre wide, from a direction.
pub fn peer_at(scene: &mut Scene, spot: impl Into<Vec3>, from: impl Into<Vec3>) {
    let spot = spot.into();
    let camera = Camera::look_at(spot + from.into(), spot);
    scene.camera = camera.with_projection(Projection::Orthographic { height: 1e-3 }).into();
    scene.settings.size = [8; 2];
}

pub fn changed(mut material: Material, change: impl FnOnce(&mut Material)) -> Material {
    change(&mut material);
    material
}

pub fn glowing(radiance: f32) -> Material {
    changed(matte(0.0), |it| it.emissive = Vec3::splat(radiance))
}

pub fn glass(thickness: f32) -> Material {
    changed(Material::pbr([1.0; 3], 0.0, 0.0), |it| (it.transmission, it.thickness) = (1.0, thickness))
}

/// The six inward faces of the cube from `-half` to `half`, with no thickness. The last is toward +X.
pub fn walls(material: &Material, half: f32) -> Vec<Node> {
    let faces = [
        (Vec3::NEG_Y, [0.0, 0.0, 0.0]),
        (Vec3::Y, [180.0, 0.0, 0.0]),
        (Vec3::NEG_Z, [90.0, 0.0, 0.0]),
        (Vec3::Z, [-90.0, 0.0, 0.0]),
        (Vec3::NEG_X, [0.0, 0.0, -90.0]),
        (Vec3::X, [0.0, 0.0, 90.0]),
    ];
    // Each reaches past its neighbours, as a floor does under a wall.
    let wall = |(side, turn): (Vec3, [f32; 3])| {
        Node::mesh(Mesh::plane(), material.clone())
            .with_rotation(turn)
            .with_position(side * half)
            .with_scale([half * 1.5; 3])
    };
    faces.map(wall).into()
}

/// A room that is open toward +X, with a ball, a block and a mirror in it, under the sky and its sun.
pub fn furnished_room(scale: f32) -> Scene {
    let mut scene = exact(256);
    let things = [
        Node::mesh(Mesh::sphere(), Material::pbr([0.7, 0.2, 0.1], 0.0, 0.4))
            .with_position([0.2, -0.7, -0.3])
            .with_scale([0.3; 3]),
        Node::mesh(Mesh::cube(), matte(0.5)).with_position([-0.5, -0.6, -0.4]).with_scale([0.2, 0.4, 0.2]),
        Node::mesh(Mesh::cube(), Material::new(Shading::Mirror, [0.9; 3]))
            .with_position([0.0, 0.2, -0.98])
            .with_scale([0.4, 0.3, 0.01]),
    ];
    for mut node in walls(&matte(0.7), 1.0).into_iter().take(5).chain(things) {
        (node.position, node.scale) = (node.position * scale, node.scale * scale);
        scene.add(node);
    }
    scene.environment = Some(Environment::color([0.5, 0.6, 0.8]));
    scene.add(Light::sun([-1.0, -0.7, -0.2]).with_diameter(2.0).with_intensity(1.5));
    let camera = Camera::look_at(Vec3::new(0.3, 0.0, 0.9) * scale, Vec3::new(-0.2, -0.3, -1.0) * scale);
    scene.camera = camera.with_projection(Projection::Perspective { fov: 65.0 }).into();
    scene.settings.size = [120, 80];
    scene
}
