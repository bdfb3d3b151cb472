//! Writes an environment's lighting as files for other engines.

use crate::output::{atomic, exr};
use crate::{Environment, Error, Result, with_threads};
use rayon::prelude::*;
use rimlight_environment::{Baked, CubeMap, FACE_NAMES, MAX_FACE_SIZE};
use rimlight_import::environment::manifest;
use serde_json::{Value, json};
use std::io::{self, Write};
use std::{fs, path::Path};

const USUAL_SIZE: u32 = 256;
/// The size of the roughest specular level.
const LAST_SIZE: u32 = 8;

const SKYBOX: &str = "skybox.exr";
const IRRADIANCE: &str = "irradiance.exr";
const BRDF: &str = "brdf.exr";

/// How to [`bake`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BakeOptions {
    /// Texels along a face of the skybox and of the first specular level: a power of two from 16 to 2048.
    ///
    /// Without it, that level has 256 and the skybox keeps all its detail.
    pub size: Option<u32>,
}

impl BakeOptions {
    /// The same options with this [`size`](Self::size).
    pub fn with_size(mut self, size: u32) -> Self {
        self.size = Some(size);
        self
    }

    #[doc(hidden)]
    pub fn check_size(size: u32) -> Result<u32, String> {
        let fits = size.is_power_of_two() && (2 * LAST_SIZE..=MAX_FACE_SIZE).contains(&size);
        fits.then_some(size)
            .ok_or_else(|| format!("{size} is not a power of two from {} to {MAX_FACE_SIZE}", 2 * LAST_SIZE))
    }
}

/// Writes the skybox, irradiance, GGX-prefiltered levels and the BRDF table as EXR files, with a manifest.
///
/// The folder is made if need be, and loads again as an environment. An earlier bake in it is replaced, but no other
/// file is. The environment's intensity, rotation and blur are not baked in.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let folder = folder.path();
/// let sky = rimlight::Environment::sky(rimlight::Sky::default());
/// rimlight::bake(&sky, folder.join("sky"), &rimlight::BakeOptions::default().with_size(64))?;
/// # Ok::<(), rimlight::Error>(())
/// ```
pub fn bake(environment: &Environment, folder: impl AsRef<Path>, options: &BakeOptions) -> Result<()> {
    let (baked, folder) = (environment.baked(), folder.as_ref());
    let size = BakeOptions::check_size(options.size.unwrap_or(USUAL_SIZE))
        .map_err(|cause| Error::Encode(format!("cannot bake at this size: {cause}")))?;
    let own_size = baked.radiance().levels()[0].size;
    let sizes = Sizes {
        skybox: (options.size.is_none() && own_size != size).then_some(own_size),
        specular: (LAST_SIZE.ilog2()..=size.ilog2()).rev().map(|power| 1 << power).collect(),
        irradiance: size.min(64),
        brdf: size.clamp(32, 128),
    };
    let manifest = sizes.manifest();

    let (files, earlier) = (files_of(&manifest), earlier_files(folder));
    let foreign = files.iter().find(|name| !earlier.contains(name) && folder.join(name).symlink_metadata().is_ok());
    if let Some(name) = foreign {
        let cause = "it is there already, and is no part of an earlier bake; choose another folder";
        return Err(Error::write(&folder.join(name), io::Error::new(io::ErrorKind::AlreadyExists, cause)));
    }
    fs::create_dir_all(folder).map_err(|cause| Error::write(folder, cause))?;
    with_threads(0, || write_pictures(baked, folder, &sizes))??;
    atomic::write(&folder.join(manifest::FILE_NAME), |file| writeln!(file, "{manifest:#}"))?;
    for stale in earlier.iter().filter(|name| !files.contains(name)) {
        // One that stays does no harm.
        let _ = fs::remove_file(folder.join(stale));
    }
    Ok(())
}

fn specular_name(level: usize) -> String {
    format!("specular_{level}.exr")
}

/// The sides of a bake's pictures.
struct Sizes {
    /// `None` where the first specular level is the skybox.
    skybox: Option<u32>,
    specular: Vec<u32>,
    irradiance: u32,
    brdf: u32,
}

impl Sizes {
    /// Each specular level's size and roughness.
    fn levels(&self) -> impl Iterator<Item = (u32, f64)> {
        (0..).zip(&self.specular).map(|(level, &size)| (size, f64::from(level) / (self.specular.len() - 1) as f64))
    }

    fn manifest(&self) -> Value {
        let entry = |file: &str, size: u32| json!({ "file": file, "size": size });
        let specular = self.levels().enumerate().map(
            |(level, (size, roughness))| json!({ "file": specular_name(level), "size": size, "roughness": roughness }),
        );
        json!({
            "format": manifest::FORMAT,
            "version": manifest::VERSION,
            "faces": FACE_NAMES,
            "skybox": self.skybox.map_or(entry(&specular_name(0), self.specular[0]), |size| entry(SKYBOX, size)),
            "irradiance": entry(IRRADIANCE, self.irradiance),
            "specular": specular.collect::<Vec<_>>(),
            "brdf": entry(BRDF, self.brdf),
        })
    }
}

/// The files of a bake. Only names that a bake gives count, whatever else the manifest may list.
fn files_of(manifest: &Value) -> Vec<String> {
    let named = |entry: &Value, name: String| (entry["file"] == name).then_some(name);
    let single = [("skybox", SKYBOX), ("irradiance", IRRADIANCE), ("brdf", BRDF)];
    let single = single.into_iter().filter_map(|(key, name)| named(&manifest[key], name.into()));
    let levels = (0..).map_while(|level| named(&manifest["specular"][level], specular_name(level)));
    single.chain(levels).chain([manifest::FILE_NAME.into()]).collect()
}

fn earlier_files(folder: &Path) -> Vec<String> {
    let earlier = manifest::read(&folder.join(manifest::FILE_NAME), &Default::default());
    earlier.map(|manifest| files_of(&manifest)).unwrap_or_default()
}

fn write_pictures(baked: &Baked, folder: &Path, sizes: &Sizes) -> Result<()> {
    let write = |name: &str, size: [u32; 2], planes: [Vec<f32>; 3]| {
        let bytes = exr::uncompressed_rgb(size, planes)?;
        atomic::write(&folder.join(name), |file| file.write_all(&bytes))
    };
    let cube = |name: &str, map: &CubeMap| {
        let size = map.levels()[0].size;
        write(name, [size, 6 * size], [0, 1, 2].map(|channel| strip(map, channel)))
    };
    let specular = || {
        let (irradiance, maps) =
            baked.prefiltered(&sizes.levels().map(|(size, roughness)| (size, roughness as f32)).collect::<Vec<_>>());
        cube(IRRADIANCE, &irradiance.resized(sizes.irradiance))?;
        maps.par_iter().enumerate().try_for_each(|(level, map)| cube(&specular_name(level), map))
    };
    let others = || {
        let table = rimlight_shading::brdf_table(sizes.brdf as usize);
        let (scale, bias) = table.iter().map(|&[scale, bias]| (scale, bias)).unzip();
        write(BRDF, [sizes.brdf; 2], [scale, bias, vec![0.0; table.len()]])?;
        if sizes.skybox.is_some() { cube(SKYBOX, baked.radiance()) } else { Ok(()) }
    };
    let (specular, others) = rayon::join(specular, others);
    specular.and(others)
}

/// One channel of a map's first level, with its faces one below the other.
fn strip(map: &CubeMap, channel: usize) -> Vec<f32> {
    let size = map.levels()[0].size;
    let mut values = Vec::with_capacity((6 * size * size) as usize);
    for row in 0..6 * size {
        values.extend(map.row(0, (row / size) as usize, row % size).map(|color| color[channel]));
    }
    values
}
