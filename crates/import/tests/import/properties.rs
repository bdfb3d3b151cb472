//! Seeded tests of what must hold for any input.

use crate::folder::{Folder, TRIANGLE, areas, corners};
use crate::saving::saved;
use crate::scene_file::{EVERYTHING, assets};
use crate::{ply, stl};
use glam::{Vec2, Vec3};
use rimlight_import::LoadOptions;
use rimlight_scene::{AlphaMode, Light, Material, Mesh, Node, Scene, Shading};

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % count
    }

    fn fraction(&mut self) -> f32 {
        self.below(1000) as f32 / 1000.0
    }

    fn point(&mut self) -> Vec3 {
        Vec3::from([(); 3].map(|()| self.below(17) as f32 - 8.0))
    }

    fn damage(&mut self, bytes: &mut Vec<u8>) {
        const ODD: [&str; 14] =
            ["0", "-1", "4294967296", "1e39", "nan", "\n", "\\\n", "#", "/", "\"", "[", " ", "é", "false"];
        let at = self.below(bytes.len() + 1);
        let span = at..(at + self.below(12)).min(bytes.len());
        let new = match self.below(5) {
            0 => return bytes.truncate(at),
            1 => vec![self.below(256) as u8; span.len()],
            2 => bytes[span.clone()].repeat(self.below(3)),
            _ => ODD[self.below(ODD.len())].into(),
        };
        bytes.splice(span, new);
    }
}

#[test]
fn a_damaged_file_is_refused_by_name_or_gives_sound_meshes() {
    let obj = format!(
        "mtllib table.mtl\n{TRIANGLE}v 1 1 1 1 0 0\nvt 0 1\nvn 0 0 1\ns 1\nusemtl wood\nf 1/1/1 2/1 -1 3 4\nl 1 2\np 3\n"
    );
    let samples = [
        ("a.obj", obj.into_bytes()),
        ("a.stl", stl::ASCII.into()),
        ("a.stl", stl::binary(b"COLOR=abcd", 2, &[([Vec3::X, Vec3::Y, Vec3::Z], 7); 2])),
        ("a.ply", ply::dart("ascii")),
        ("a.ply", ply::dart("binary_big_endian")),
        ("a.off", include_bytes!("samples/colors.off").into()),
        #[cfg(feature = "collada")]
        ("a.dae", include_bytes!("samples/arm.dae").into()),
        #[cfg(feature = "fbx")]
        ("a.fbx", include_bytes!("samples/arm.fbx").into()),
        #[cfg(feature = "usd")]
        ("a.usda", include_bytes!("samples/arm.usda").into()),
        #[cfg(feature = "usd")]
        ("a.usdc", include_bytes!("samples/arm.usdc").into()),
        #[cfg(feature = "3mf")]
        ("a.3mf", include_bytes!("samples/tiles.model").into()),
        ("a.toml", EVERYTHING.into()),
        ("a.mtl", b"newmtl m\nKd 1 0 0\nd 0.5\nPr 1\nmap_Kd -s 1 2 -clamp on grey.png\nbump -bm 2 grey.png\n".into()),
    ];
    let (folder, mut random) = (assets(), Random(1));
    for (name, sample) in samples {
        let mut read = 0;
        for _ in 0..500 {
            let (mut name, mut bytes) = (name, sample.clone());
            (0..=random.below(2)).for_each(|_| random.damage(&mut bytes));
            if name == "a.mtl" {
                std::fs::write(folder.path(name), bytes).unwrap();
                (name, bytes) = ("a.obj", format!("{TRIANGLE}usemtl m\nf 1 2 3").into());
            }
            #[cfg(feature = "3mf")]
            if name == "a.3mf" {
                bytes = crate::folder::zipped(&[("3D/3dmodel.model", &bytes)]);
            }
            match rimlight_import::load_bytes(folder.path(name), bytes, &LoadOptions::default()) {
                Ok(loaded) => {
                    read += loaded.scene.placed_parts().iter().inspect(|part| assert_sound(&part.mesh)).count().min(1)
                }
                Err(error) => {
                    assert!(error.file().starts_with(folder.path("")) && !error.cause().is_empty(), "{error}")
                }
            }
        }
        assert!(read > 5, "{name}: only {read} were read");
    }
}

fn assert_sound(mesh: &Mesh) {
    assert!(Mesh::new(mesh.data().clone()).is_ok());
    assert!(mesh.data().normals.iter().all(|normal| normal.is_normalized()));
}

#[test]
fn every_format_gives_back_the_triangles_that_were_written() {
    let (folder, mut random) = (Folder::new(), Random(2));
    for _ in 0..100 {
        let triangles: Vec<[Vec3; 3]> =
            (0..=random.below(30)).map(|_| [(); 3].map(|()| random.point() / 3.0)).collect();
        let (written, count) = (triangles.as_flattened(), triangles.len());
        let rows = |before: &str, points: &[Vec3]| {
            String::from_iter(points.iter().map(|p| format!("{before}{} {:e} {}\n", p.x, p.y, p.z)))
        };
        let faces = |before: &str, first| {
            String::from_iter((first..count * 3).step_by(3).map(|at| format!("{before} {at} {} {}\n", at + 1, at + 2)))
        };
        let loops = String::from_iter(
            triangles.iter().map(|corners| format!("facet outer loop\n{}endloop endfacet\n", rows("vertex ", corners))),
        );
        let vertex = format!("element vertex {}\nproperty float x\nproperty float y\nproperty float z", count * 3);
        let header = format!(
            "ply\nformat ascii 1.0\n{vertex}\nelement face {count}\nproperty list uchar int vertex_indices\nend_header\n"
        );
        for (name, bytes) in [
            ("a.obj", (rows("v ", written) + &faces("f", 1)).into_bytes()),
            ("a.ply", (header + &rows("", written) + &faces("3", 0)).into_bytes()),
            ("a.stl", format!("solid\n{loops}endsolid").into_bytes()),
            ("a.stl", stl::binary(b"", count as u32, &Vec::from_iter(triangles.iter().map(|&corners| (corners, 0))))),
        ] {
            assert_eq!(corners(&folder.scene(name, bytes)), written, "{name}");
        }
    }
}

#[test]
fn the_triangles_of_a_polygon_cover_its_area_and_face_its_way() {
    let (folder, mut random) = (Folder::new(), Random(3));
    for _ in 0..300 {
        let (count, turn) = (4 + random.below(40), Node::default().with_rotation(random.point() * 20.0).rotation);
        let ray = |corner| Vec2::from_angle(corner as f32 / count as f32 * std::f32::consts::TAU);
        let star: Vec<Vec2> = (0..count).map(|corner| ray(corner) * (0.1 + random.fraction())).collect();
        let area: f32 = (0..count).map(|corner| star[corner].perp_dot(star[(corner + 1) % count]) / 2.0).sum();
        let vertices =
            star.iter().map(|point| turn * point.extend(0.0)).map(|p| format!("v {} {} {}\n", p.x, p.y, p.z));
        let text =
            String::from_iter(vertices.chain(["f".into()]).chain((1..=count).map(|corner| format!(" {corner}"))));
        let areas: Vec<f32> = areas(&folder.scene("a.obj", text)).iter().map(|area| area.dot(turn * Vec3::Z)).collect();
        assert!(areas.iter().all(|&area| area > -1e-6) && (areas.iter().sum::<f32>() - area).abs() < 1e-4);
    }
}

#[test]
fn any_run_of_edits_is_saved_as_it_looks() {
    let (folder, mut random) = (assets(), Random(4));
    for _ in 0..60 {
        let mut text = EVERYTHING.to_owned();
        for _ in 0..4 {
            text = saved(&folder, folder.load("a.toml", &text), "a.toml", |scene, _| {
                (0..4).for_each(|_| edit(scene, &mut random))
            });
        }
    }
}

fn edit(scene: &mut Scene, random: &mut Random) {
    let ids: Vec<_> = scene.nodes().map(|(id, _)| id).collect();
    let id = ids[random.below(ids.len())];
    match random.below(8) {
        0 => drop(scene.add(Light::point(random.point()).with_range(1.0 + random.fraction()))),
        1 if ids.len() > 3 && scene.children(id).is_empty() => drop(scene.remove(id)),
        2 => drop(scene.add(Node::mesh(Mesh::plane(), Material::pbr(Vec3::X, 1.0, random.fraction())))),
        3 => scene[id].position = random.point(),
        4 => scene[id].visible ^= true,
        _ => {
            let node = &mut scene[id];
            if let Some(light) = &mut node.light {
                (light.intensity, light.shadows) = (random.fraction(), random.below(2) == 0);
            } else if let Some(material) = node.parts.last_mut().map(|part| part.material_mut()) {
                match random.below(5) {
                    0 => material.opacity = random.fraction(),
                    1 => material.alpha_mode = [AlphaMode::Opaque, AlphaMode::Mask][random.below(2)],
                    2 => material.specular = random.fraction(),
                    3 => material.specular_color.y = random.fraction(),
                    _ => material.shading = [Shading::Pbr, Shading::Phong][random.below(2)],
                }
            }
        }
    }
}
