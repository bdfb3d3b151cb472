//! Frames as files.

mod animation;
pub(crate) mod atomic;
mod coco;
pub(crate) mod exr;
pub(crate) mod levels;
mod palette;

pub use animation::AnimationWriter;
pub use coco::Coco;

use crate::internal::Named;
use crate::{Error, Frame, Pass, Result};
use rimlight_scene::linear_to_srgb;
use std::io::Write;
use std::path::Path;

/// A kind of picture file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// 8-bit sRGB with straight alpha; 16-bit grey for depth, ids and labels.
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

    /// Whether it can hold a pass. Depth, ids and labels need PNG or EXR; positions, triangles and flow need EXR.
    pub fn holds(self, pass: Pass) -> bool {
        match pass {
            Pass::Color => true,
            Pass::Normal | Pass::Albedo => !self.is_animation(),
            Pass::Depth | Pass::Id | Pass::Label => matches!(self, Self::Png | Self::Exr),
            Pass::Position | Pass::ObjectPosition | Pass::Triangle | Pass::Flow => self == Self::Exr,
        }
    }

    /// Itself if it can hold a pass, and else the first of PNG and EXR that can.
    #[doc(hidden)]
    pub fn for_pass(self, pass: Pass) -> Self {
        [self, Self::Png].into_iter().find(|format| format.holds(pass)).unwrap_or(Self::Exr)
    }

    /// Why it cannot hold a pass.
    #[doc(hidden)]
    pub fn refusal(self, pass: Pass) -> String {
        let others = if Self::Png.holds(pass) { "png or exr" } else { "exr" };
        format!("{} cannot hold the {} pass: use {others}", self.name(), pass.name())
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
    /// | label | `label`, likewise | 16-bit PNG |
    /// | position, object position | `R`, `G`, `B` for x, y and z | |
    /// | triangle | `triangle`, a 32-bit integer | |
    /// | flow | `R` to the right and `G` down | |
    pub fn encode(&self, pass: Pass, format: Format) -> Result<Vec<u8>> {
        if self.color().is_empty() {
            return Err(Error::encode("nothing has been drawn into this frame"));
        }
        if !format.holds(pass) {
            return Err(Error::Encode(format.refusal(pass)));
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
            (Pass::Label, Format::Exr) => exr::integers(size, "label", needed(self.labels(), "label")?),
            (Pass::Label, _) => match needed(self.labels(), "label")? {
                labels if labels.iter().any(|&label| label > u16::MAX.into()) => {
                    Err(Error::encode("a PNG holds labels up to 65535, and there is a greater one: use exr"))
                }
                labels => levels::grey16_png(size, labels.iter().map(|&label| label as u16)),
            },
            (Pass::Position, _) => exr::floats(size, &["R", "G", "B"], needed(self.position(), "position")?),
            (Pass::ObjectPosition, _) => {
                exr::floats(size, &["R", "G", "B"], needed(self.object_position(), "object_position")?)
            }
            (Pass::Triangle, _) => exr::integers(size, "triangle", needed(self.triangles(), "triangle")?),
            (Pass::Flow, _) => exr::floats(size, &["R", "G"], needed(self.flow(), "flow")?),
        }
    }

    #[doc(hidden)]
    pub fn id_table(&self) -> String {
        let objects = self.objects().iter().map(|object| {
            let crate::Object { id, name, path, instance, label, .. } = object;
            let mut row = serde_json::json!({ "id": id, "name": name, "path": path, "instance": instance });
            if *label > 0 {
                row["label"] = (*label).into();
            }
            row
        });
        format!("{:#}\n", serde_json::json!({ "version": 1, "objects": objects.collect::<Vec<_>>() }))
    }

    /// A warning about what a format would lose of a pass, such as depths that are too great for it.
    pub fn loss(&self, pass: Pass, format: Format) -> Option<String> {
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
