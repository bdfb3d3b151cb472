//! Frames as files.

mod animation;
pub(crate) mod atomic;
pub(crate) mod exr;
mod levels;
mod palette;

pub use animation::AnimationWriter;

use crate::internal::Named;
use crate::{Error, Frame, Pass, Result};
use rimlight_scene::linear_to_srgb;
use std::io::Write;
use std::path::Path;

/// A kind of picture file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// 8-bit sRGB with straight alpha; 16-bit grey for depth and ids.
    Png,
    /// Lossy. What is transparent becomes white.
    Jpeg,
    /// Lossless, with alpha.
    WebP,
    /// 32-bit linear values.
    Exr,
    /// An animation in 255 colours; see [`AnimationWriter`].
    Gif,
    /// A lossless animation with alpha; see [`AnimationWriter`].
    Apng,
}

impl Format {
    /// The format that a file's extension names.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let extension = path.as_ref().extension().unwrap_or_default().to_string_lossy();
        Self::named(&extension).or(extension.eq_ignore_ascii_case("jpeg").then_some(Self::Jpeg)).ok_or_else(|| {
            let known = Self::names().collect::<Vec<_>>().join(", .");
            Error::Encode(format!("cannot write {}: its name must end in one of .{known}", path.as_ref().display()))
        })
    }

    /// Whether it holds many frames.
    pub fn is_animation(self) -> bool {
        matches!(self, Self::Gif | Self::Apng)
    }

    /// Whether it can hold a pass. Depth and ids need PNG or EXR.
    pub fn holds(self, pass: Pass) -> bool {
        match pass {
            Pass::Color => true,
            Pass::Normal | Pass::Albedo => !self.is_animation(),
            Pass::Depth | Pass::Id => matches!(self, Self::Png | Self::Exr),
        }
    }
}

/// The greatest depth in a 16-bit PNG, in metres.
const DEEPEST_IN_PNG: f32 = 65.535;

impl Frame {
    /// Writes the picture in the format that the extension names. EXR needs the `linear` pass.
    ///
    /// The file appears whole or not at all, so a failure leaves an earlier picture as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_pass(Pass::Color, path).map(drop)
    }

    /// Writes one pass as [`encode`](Self::encode) makes it, and returns warnings about what the format lost.
    ///
    /// The id pass also writes its table, to the same path with `.json` added.
    pub fn save_pass(&self, pass: Pass, path: impl AsRef<Path>) -> Result<Vec<String>> {
        let path = path.as_ref();
        let format = Format::from_path(path)?;
        let bytes = self.encode(pass, format)?;
        // The table goes first, so that a picture is never there without it.
        if pass == Pass::Id {
            write_file(&path.with_added_extension("json"), self.id_table().as_bytes())?;
        }
        write_file(path, &bytes)?;
        Ok(self.loss(pass, format).map(|loss| format!("{}: {loss}", path.display())).into_iter().collect())
    }

    /// The bytes of a file that holds one pass.
    ///
    /// | Pass | EXR channels | Other formats |
    /// | --- | --- | --- |
    /// | colour | `R`, `G`, `B`, `A`: [`linear`](Self::linear) | [`color`](Self::color) |
    /// | depth | `Z` in metres | 16-bit PNG in millimetres |
    /// | normal | `R`, `G`, `B` from -1 to 1 | levels 0 to 255; black on the background |
    /// | albedo | `R`, `G`, `B`, linear | sRGB |
    /// | id | `id`, a 32-bit integer | 16-bit PNG |
    pub fn encode(&self, pass: Pass, format: Format) -> Result<Vec<u8>> {
        if self.color().is_empty() {
            return Err(Error::encode("nothing has been drawn into this frame"));
        }
        if !format.holds(pass) {
            return Err(Error::Encode(format!(
                "{} cannot hold the {} pass: use png or exr",
                format.name(),
                pass.name()
            )));
        }
        let size = self.size();
        let opaque = |rgb: &[f32], level: fn(&[f32; 3]) -> [f32; 3]| {
            let pixels = rgb.as_chunks().0.iter().map(|pixel| level(pixel).map(|value| (value * 255.0 + 0.5) as u8));
            let encode = if pass == Pass::Normal { levels::encode_data } else { levels::encode };
            encode(size, &pixels.flat_map(|[r, g, b]| [r, g, b, 255]).collect::<Vec<_>>(), format)
        };
        match (pass, format) {
            (Pass::Color, Format::Exr) => exr::floats(size, &["R", "G", "B", "A"], needed(self.linear(), "linear")?),
            (Pass::Color, _) => levels::encode(size, self.color(), format),
            (Pass::Depth, Format::Exr) => exr::floats(size, &["Z"], needed(self.depth(), "depth")?),
            (Pass::Depth, _) => {
                let millimetres = |&metres: &f32| ((metres * 1000.0 + 0.5) as u16).max(u16::from(metres > 0.0));
                levels::grey16_png(size, needed(self.depth(), "depth")?.iter().map(millimetres))
            }
            (Pass::Normal, Format::Exr) => exr::floats(size, &["R", "G", "B"], needed(self.normal(), "normal")?),
            (Pass::Normal, _) => opaque(needed(self.normal(), "normal")?, |&normal| {
                if normal == [0.0; 3] { normal } else { normal.map(|value| value * 0.5 + 0.5) }
            }),
            (Pass::Albedo, Format::Exr) => exr::floats(size, &["R", "G", "B"], needed(self.albedo(), "albedo")?),
            (Pass::Albedo, _) => opaque(needed(self.albedo(), "albedo")?, |albedo| albedo.map(linear_to_srgb)),
            (Pass::Id, Format::Exr) => exr::integers(size, "id", needed(self.ids(), "id")?),
            (Pass::Id, _) if self.objects().len() > u16::MAX.into() => {
                Err(Error::Encode(format!("a PNG holds 65535 ids, and there are {}: use exr", self.objects().len())))
            }
            (Pass::Id, _) => levels::grey16_png(size, needed(self.ids(), "id")?.iter().map(|&id| id as u16)),
        }
    }

    #[doc(hidden)]
    pub fn id_table(&self) -> String {
        let objects = self.objects().iter().map(|object| {
            serde_json::json!({ "id": object.id, "name": object.name, "path": object.path, "instance": object.instance })
        });
        format!("{:#}\n", serde_json::json!({ "version": 1, "objects": objects.collect::<Vec<_>>() }))
    }

    fn loss(&self, pass: Pass, format: Format) -> Option<String> {
        match (pass, format) {
            (Pass::Depth, Format::Png) => {
                let deepest = self.depth()?.iter().copied().fold(0.0, f32::max);
                (deepest > DEEPEST_IN_PNG).then(|| {
                    format!("depth reaches {deepest:.0} m and is cut off at {DEEPEST_IN_PNG} m; EXR holds all of it")
                })
            }
            (Pass::Color, Format::Jpeg) => (self.color().as_chunks::<4>().0.iter().any(|pixel| pixel[3] < 255))
                .then(|| "JPEG has no alpha, so what is transparent is white; PNG and WebP keep it".into()),
            _ => None,
        }
    }
}

/// Writes a file so that it appears whole or not at all.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    atomic::write(path, |file| file.write_all(bytes))
}

fn needed<'a, T>(values: Option<&'a [T]>, pass: &str) -> Result<&'a [T]> {
    values.ok_or_else(|| Error::Encode(format!("this frame has no {pass} pass: ask for it in the scene's `passes`")))
}
