//! What is made once and then shared: meshes, textures, profiles and environments.

use super::records::records;
use super::{Reader, Stored, Writer};
use crate::{ColorSpace, Mesh, MeshData, Profile, Texture};
use glam::Vec3;
use rimlight_environment::{Environment, EnvironmentOrigin, Preset, Sky};
use std::path::PathBuf;

type Shape = fn() -> Mesh;

/// These come back as themselves, so that a scene file can still name them.
const SHAPES: [(&str, Shape); 3] = [("sphere", Mesh::sphere), ("cube", Mesh::cube), ("plane", Mesh::plane)];

impl Stored for Mesh {
    fn put(&self, out: &mut Writer) {
        out.shared::<Self>(self.id(), |out| match SHAPES.iter().find(|(_, shape)| shape() == *self) {
            Some((name, _)) => out.name(name),
            None => {
                out.name("");
                self.data().put(out);
            }
        });
    }

    fn take(input: &mut Reader) -> Option<Self> {
        input.shared(|input| match input.name()? {
            "" => Self::new(MeshData::take(input)?).ok(),
            name => SHAPES.iter().find(|(known, _)| *known == name).map(|(_, shape)| shape()),
        })
    }
}

impl Stored for Texture {
    fn put(&self, out: &mut Writer) {
        out.shared::<Self>(self.id(), |out| {
            (self.size(), self.color_space()).put(out);
            out.slice(self.rgba());
        });
    }

    fn take(input: &mut Reader) -> Option<Self> {
        input.shared(|input| {
            let ([width, height], space) = <([u32; 2], ColorSpace)>::take(input)?;
            Self::from_rgba(width, height, input.bytes()?, space).ok()
        })
    }
}

impl Stored for Profile {
    fn put(&self, out: &mut Writer) {
        let table = self.table();
        out.shared::<Self>(std::ptr::from_ref(table).addr() as u64, |out| {
            (table.steps, self.file().map(PathBuf::from)).put(out);
            table.shares.put(out);
        });
    }

    fn take(input: &mut Reader) -> Option<Self> {
        input.shared(|input| {
            let (steps, file) = <([u32; 2], Option<PathBuf>)>::take(input)?;
            Self::restored(steps, Vec::take(input)?, file.as_deref())
        })
    }
}

/// What changes without a new bake.
#[derive(Default)]
struct Tuning {
    intensity: f32,
    rotation: f32,
    blur: f32,
    shadows: bool,
    ground_height: Option<f32>,
    ground_radius: Option<f32>,
}

records! {
    Tuning = Tuning::default() => intensity, rotation, blur, shadows, ground_height, ground_radius;
}

impl Stored for Environment {
    fn put(&self, out: &mut Writer) {
        out.shared::<Self>(self.baked().id(), |out| put_bake(self, out));
        let &Self { intensity, rotation, blur, shadows, ground_height, ground_radius, .. } = self;
        Tuning { intensity, rotation, blur, shadows, ground_height, ground_radius }.put(out);
    }

    fn take(input: &mut Reader) -> Option<Self> {
        let mut made = input.shared(take_bake)?;
        Tuning {
            intensity: made.intensity,
            rotation: made.rotation,
            blur: made.blur,
            shadows: made.shadows,
            ground_height: made.ground_height,
            ground_radius: made.ground_radius,
        } = Tuning::take(input)?;
        Some(made)
    }
}

/// What can be made again is stored as its recipe, and the rest as texels.
fn put_bake(environment: &Environment, out: &mut Writer) {
    let origin = environment.origin();
    if let Some(preset) = origin.preset() {
        out.name("preset");
        out.name(preset.name());
    } else if let EnvironmentOrigin::Color(color) = origin {
        out.name("color");
        color.put(out);
    } else if let EnvironmentOrigin::Sky(sky) = origin {
        out.name("sky");
        [sky.turbidity, sky.sun_elevation, sky.sun_azimuth, sky.ground_albedo, sky.upper_scattering].put(out);
    } else {
        out.name("texels");
        match origin {
            EnvironmentOrigin::File(file) => vec![file.clone()],
            EnvironmentOrigin::Faces(faces) => faces.to_vec(),
            _ => Vec::new(),
        }
        .put(out);
        let radiance = environment.baked().radiance();
        Vec::from_iter(radiance.levels().iter().map(|level| level.size)).put(out);
        out.slice(radiance.packed());
    }
}

fn take_bake(input: &mut Reader) -> Option<Environment> {
    match input.name()? {
        "preset" => Preset::named(input.name()?).map(Environment::preset),
        "color" => Vec3::take(input).map(Environment::color),
        "sky" => {
            let mut sky = Sky::default();
            [sky.turbidity, sky.sun_elevation, sky.sun_azimuth, sky.ground_albedo, sky.upper_scattering] =
                Stored::take(input)?;
            Some(Environment::sky(sky))
        }
        "texels" => {
            let (files, sizes) = <(Vec<PathBuf>, Vec<u32>)>::take(input)?;
            let origin = match &files[..] {
                [] => EnvironmentOrigin::Pixels,
                [file] => EnvironmentOrigin::File(file.clone()),
                _ => EnvironmentOrigin::Faces(files.try_into().ok()?),
            };
            Some(Environment::from_packed(&sizes, input.bytes()?)?.with_origin(origin))
        }
        _ => None,
    }
}
