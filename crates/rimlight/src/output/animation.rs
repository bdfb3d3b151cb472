//! GIF and APNG.

use super::palette::{CLEAR, Palette, Samples};
use super::{atomic, levels};
use crate::{Error, Format, Frame, Result};
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

/// Writes frames as one looping GIF or APNG.
///
/// Frames wait in a temporary file, so memory stays level. The animation appears, whole, on [`finish`](Self::finish).
///
/// ```
/// use rimlight::{AnimationWriter, Light, Material, Mesh, Node, Renderer, Scene};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("turn.gif");
///
/// let mut scene = Scene::new();
/// let cube = scene.add(Node::mesh(Mesh::cube(), Material::default()));
/// scene.add(Light::sun([0.0, -1.0, -2.0]));
/// scene.settings.size = [64, 64];
/// let camera = scene.resolved_camera()?;
///
/// let (mut renderer, mut animation) = (Renderer::new()?, AnimationWriter::new(path, 25.0)?);
/// for step in 0..12 {
///     scene.camera = camera.turned(step as f32 * 30.0).into();
///     animation.push(&renderer.render(&scene)?)?;
/// }
/// animation.finish()?;
/// # Ok::<(), rimlight::Error>(())
/// ```
pub struct AnimationWriter {
    path: PathBuf,
    fps: f32,
    size: [u32; 2],
    frames: u32,
    spool: File,
    /// For a GIF's palette.
    samples: Option<Samples>,
}

impl AnimationWriter {
    /// Starts an animation of so many frames a second: a GIF for `.gif`, and an APNG for `.apng` or `.png`.
    pub fn new(path: impl AsRef<Path>, fps: f32) -> Result<Self> {
        let path = path.as_ref();
        let samples = match Format::from_path(path)? {
            Format::Gif => Some(Samples::default()),
            Format::Apng | Format::Png => None,
            _ => return Err(Error::Encode(format!("{}: an animation must be .gif or .apng", path.display()))),
        };
        // Browsers slow a GIF down to 10 frames a second if it asks for more than 50.
        let fastest = if samples.is_some() { 50.0 } else { 1000.0 };
        if !(0.1..=fastest).contains(&fps) {
            return Err(Error::Encode(format!(
                "{}: it takes 0.1 to {fastest} frames a second, not {fps}",
                path.display()
            )));
        }
        let spool =
            atomic::folder_of(path).and_then(tempfile::tempfile_in).map_err(|cause| Error::write(path, cause))?;
        Ok(Self { path: path.into(), fps, size: [0; 2], frames: 0, spool, samples })
    }

    /// Adds a frame. All must have the same size.
    pub fn push(&mut self, frame: &Frame) -> Result<()> {
        if self.frames > 0 && frame.size() != self.size {
            return Err(Error::Encode(format!("a frame of {:?} in an animation of {:?}", frame.size(), self.size)));
        }
        self.spool.write_all(frame.color()).map_err(|cause| Error::write(&self.path, cause))?;
        self.samples.iter_mut().for_each(|samples| samples.add(frame.color()));
        (self.size, self.frames) = (frame.size(), self.frames + 1);
        Ok(())
    }

    /// Writes the file.
    pub fn finish(mut self) -> Result<()> {
        if self.size.contains(&0) {
            return Err(Error::Encode(format!("{}: the animation has no frames", self.path.display())));
        }
        let palette = self.samples.take().map(Palette::new);
        atomic::write(&self.path, |file| match &palette {
            Some(palette) => self.write_gif(file, palette),
            None => self.write_apng(file),
        })
    }

    fn each_frame(&self, mut write: impl FnMut(u32, &[u8]) -> io::Result<()>) -> io::Result<()> {
        let (mut spool, mut rgba) = (&self.spool, vec![0; self.size[0] as usize * self.size[1] as usize * 4]);
        spool.rewind()?;
        (0..self.frames).try_for_each(|index| spool.read_exact(&mut rgba).and_then(|()| write(index, &rgba)))
    }

    fn write_gif(&self, out: impl Write, palette: &Palette) -> io::Result<()> {
        let mut encoder = gif_encoder(out, self.size, palette)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
        // Delays are whole hundredths of a second: rounding each frame's start keeps the mean rate.
        let start = |index: u32| (f64::from(index) * 100.0 / f64::from(self.fps)).round() as u64;
        self.each_frame(|index, rgba| {
            let delay = (start(index + 1) - start(index)) as u16;
            encoder.write_frame(&gif::Frame { delay, ..gif_frame(self.size, rgba, palette) }).map_err(io::Error::other)
        })?;
        encoder.into_inner().map(drop).map_err(io::Error::other)
    }

    fn write_apng(&self, out: impl Write) -> io::Result<()> {
        let mut encoder = levels::color_png(out, self.size);
        encoder.set_animated(self.frames, 0)?;
        encoder.set_frame_delay(60, (self.fps * 60.0).round() as u16)?;
        let mut writer = encoder.write_header()?;
        self.each_frame(|_, rgba| Ok(writer.write_image_data(rgba)?))?;
        Ok(writer.finish()?)
    }
}

impl std::fmt::Debug for AnimationWriter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("AnimationWriter")
            .field("path", &self.path)
            .field("frames", &self.frames)
            .finish_non_exhaustive()
    }
}

pub(super) fn still_gif(out: impl Write, size: [u32; 2], rgba: &[u8]) -> io::Result<()> {
    let mut samples = Samples::default();
    samples.add(rgba);
    let palette = Palette::new(samples);
    gif_encoder(out, size, &palette)?.write_frame(&gif_frame(size, rgba, &palette)).map_err(io::Error::other)
}

fn gif_encoder<W: Write>(out: W, [width, height]: [u32; 2], palette: &Palette) -> io::Result<gif::Encoder<W>> {
    gif::Encoder::new(out, width as u16, height as u16, &palette.colors()).map_err(io::Error::other)
}

fn gif_frame([width, height]: [u32; 2], rgba: &[u8], palette: &Palette) -> gif::Frame<'static> {
    let indices = palette.indices(rgba, width as usize);
    let frame = gif::Frame::from_indexed_pixels(width as u16, height as u16, indices, Some(CLEAR));
    // Or else the last frame would show through the transparent pixels of this one.
    gif::Frame { dispose: gif::DisposalMethod::Background, ..frame }
}
