//! The film and the denoiser's pyramid as textures, and the dispatches that read them. All is made once for a size.
//!
//! The channels go through the pyramid one after another, so that it holds only one.

use super::TILE;
use super::kernels::Kernels;
use crate::device::{as_array, texture_descriptor};
use crate::pipelines::FLOATS;
use crate::{Gpu, Result};
use rimlight_trace::tally::Channel;
use rimlight_trace::{BLOCK, Round, halvings};
use wgpu::{BindingResource, Buffer, BufferUsages, TextureView};

/// The level of the pyramid that has a pixel for each block.
const LEVEL_OF_BLOCKS: usize = BLOCK.ilog2() as usize;

/// All that a film's textures and dispatches depend on.
#[derive(Clone, PartialEq)]
pub struct Format {
    pub size: [u32; 2],
    pub kept_quads: u32,
    pub noisy: Vec<Channel>,
    pub denoises: bool,
}

#[derive(Clone)]
pub struct Dispatch {
    pipeline: wgpu::ComputePipeline,
    bound: wgpu::BindGroup,
    groups: [u32; 2],
}

impl Dispatch {
    pub fn pixels(&self) -> u32 {
        self.groups[0] * self.groups[1] * TILE * TILE
    }

    pub fn encode(&self, pass: &mut wgpu::ComputePass) {
        self.encode_over(pass, self.groups);
    }

    pub fn encode_over(&self, pass: &mut wgpu::ComputePass, [across, down]: [u32; 2]) {
        self.bind(pass);
        pass.dispatch_workgroups(across, down, 1);
    }

    pub fn bind(&self, pass: &mut wgpu::ComputePass) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bound, &[]);
    }
}

/// What a wave does before its turns, and after them.
pub struct EndsOfWave {
    pub begin: Dispatch,
    pub take_sums: Dispatch,
    pub put_sums_back: Dispatch,
}

/// What a dispatch reads and writes, by the names in film.wgsl. What is left out reads as 0.
#[derive(Clone, Copy, Default)]
struct Task<'a> {
    channel: Option<Channel>,
    /// Which level it is at, and what it reads of that and of the next.
    nth: usize,
    level: Option<&'a TextureView>,
    coarser_level: Option<&'a TextureView>,
    noisy_light: Option<&'a TextureView>,
    /// With none, it works on the blocks.
    written: Option<&'a TextureView>,
}

/// A level of the pyramid. Its parts are made in turn, and each is read together with those before it.
struct Level {
    sites: TextureView,
    evidence: TextureView,
    up_to_evidence: TextureView,
    /// The finest level has none.
    estimates: Option<TextureView>,
    whole: TextureView,
}

impl Level {
    fn new(gpu: &Gpu, picture: [u32; 2], nth: usize) -> Self {
        let whole = floats(gpu, "pyramid", picture.map(|side| side.div_ceil(1 << nth)), if nth > 0 { 6 } else { 4 });
        let layers = |base_array_layer, count| {
            let (dimension, array_layer_count) = (Some(wgpu::TextureViewDimension::D2Array), Some(count));
            let descriptor =
                wgpu::TextureViewDescriptor { dimension, base_array_layer, array_layer_count, ..Default::default() };
            whole.texture().create_view(&descriptor)
        };
        let estimates = (nth > 0).then(|| layers(4, 2));
        Self { sites: layers(0, 2), evidence: layers(2, 2), up_to_evidence: layers(0, 4), estimates, whole }
    }
}

pub struct Film {
    pub format: Format,
    sums: TextureView,
    blocks: Buffer,
    /// From the finest. Without a denoiser there are none.
    levels: Vec<Level>,
    /// They take turns at holding the light of the channels so far.
    pictures: [TextureView; 2],
    /// What is bound where a dispatch has no floats to read, no light so far, and nothing to write.
    blanks: [TextureView; 3],
}

fn floats(gpu: &Gpu, name: &str, size: [u32; 2], layers: u32) -> TextureView {
    let mut descriptor = texture_descriptor(name, size, FLOATS);
    descriptor.size.depth_or_array_layers = layers;
    descriptor.usage |= wgpu::TextureUsages::STORAGE_BINDING;
    as_array(&gpu.device.create_texture(&descriptor))
}

impl Film {
    /// About the most that a pixel takes.
    pub const BYTES_IN_PIXEL: u64 = 16 * (16 + 8);

    pub fn new(gpu: &Gpu, format: Format) -> Self {
        let size = format.size;
        let levels = if format.denoises { 1 + halvings(size[0].max(size[1]) as usize) } else { 0 };
        let [across, down] = size.map(|side| u64::from(side.div_ceil(BLOCK as u32)));
        Self {
            sums: floats(gpu, "film", size, format.kept_quads.count_ones()),
            blocks: gpu.blank_buffer("blocks", BufferUsages::STORAGE, 16 * (across * down + down + 1)),
            levels: (0..levels).map(|nth| Level::new(gpu, size, nth)).collect(),
            pictures: [(); 2].map(|()| floats(gpu, "traced light", size, 1)),
            blanks: [(); 3].map(|()| floats(gpu, "blank", [1; 2], 6)),
            format,
        }
    }

    /// The light and its bright part, once the film has been [developed](Lister::development).
    pub fn developed(&self) -> [TextureView; 2] {
        let light = self.format.noisy.len() % 2;
        [light, 1 - light].map(|nth| self.pictures[nth].texture().create_view(&Default::default()))
    }
}

/// Lists the dispatches of some work on a film.
pub struct Lister<'a> {
    gpu: &'a Gpu,
    kernels: &'a mut Kernels,
    film: &'a Film,
    listed: Vec<Dispatch>,
}

impl<'a> Lister<'a> {
    pub fn new(gpu: &'a Gpu, kernels: &'a mut Kernels, film: &'a Film) -> Self {
        Self { gpu, kernels, film, listed: Vec::new() }
    }

    pub fn ends_of_wave(mut self) -> Result<EndsOfWave> {
        let onto_film = Task { written: Some(&self.film.sums), ..Task::default() };
        Ok(EndsOfWave {
            begin: self.dispatch("begin_wave", Task::default())?,
            take_sums: self.dispatch("take_sums", Task::default())?,
            put_sums_back: self.dispatch("put_sums_back", onto_film)?,
        })
    }

    pub fn development(mut self) -> Result<Vec<Dispatch>> {
        let Film { format, pictures, .. } = self.film;
        let mut so_far = None;
        self.find_sites()?;
        for (&channel, picture) in format.noisy.iter().zip(pictures.iter().cycle()) {
            let task = Task { channel: Some(channel), noisy_light: so_far, written: Some(picture), ..Task::default() };
            if format.denoises {
                self.estimate(channel, 1)?;
                self.refine(0, task)?;
            } else {
                self.add("add_with_noise", task)?;
            }
            so_far = Some(picture);
        }
        let light = format.noisy.len() % 2;
        self.add("develop_light", Task { noisy_light: so_far, written: Some(&pictures[light]), ..Task::default() })?;
        self.add("develop_bright", Task { written: Some(&pictures[1 - light]), ..Task::default() })?;
        Ok(self.listed)
    }

    /// Plans a round of `high` from what the film holds of those before it.
    pub fn budget(mut self, round: Round) -> Result<Vec<Dispatch>> {
        let Film { format, levels, .. } = self.film;
        if round == Round::Sketch {
            self.add("survey", Task::default())?;
        } else {
            self.find_sites()?;
            for &channel in format.noisy.iter().filter(|channel| !matches!(channel, Channel::SkyGloss | Channel::Gloss))
            {
                self.estimate(channel, LEVEL_OF_BLOCKS)?;
                let coarser_level = Some(&levels[LEVEL_OF_BLOCKS].whole);
                self.add("note_sketch", Task { channel: Some(channel), coarser_level, ..Task::default() })?;
            }
            self.add("add_slopes", Task { level: Some(&levels[LEVEL_OF_BLOCKS].sites), ..Task::default() })?;
        }
        for (entry_point, groups) in [("sum_rows", format.size[1].div_ceil(BLOCK as u32 * TILE)), ("sum_all", 1)] {
            let dispatch = self.dispatch(entry_point, Task::default())?;
            self.listed.push(Dispatch { groups: [groups, 1], ..dispatch });
        }
        Ok(self.listed)
    }

    fn find_sites(&mut self) -> Result<()> {
        let mut finer = None;
        for Level { sites, .. } in &self.film.levels {
            let entry_point = if finer.is_none() { "find_sites" } else { "halve_sites" };
            self.add(entry_point, Task { level: finer.replace(sites), written: Some(sites), ..Task::default() })?;
        }
        Ok(())
    }

    /// Takes a channel to the top of the pyramid, and down again as far as the `last` level.
    fn estimate(&mut self, channel: Channel, last: usize) -> Result<()> {
        let (levels, task) = (&self.film.levels, Task { channel: Some(channel), ..Task::default() });
        self.add("find_evidence", Task { written: Some(&levels[0].evidence), ..task })?;
        for (nth, (fine, coarse)) in levels.iter().zip(&levels[1..]).enumerate() {
            let reading = Task { nth, level: Some(&fine.up_to_evidence), coarser_level: Some(&coarse.sites), ..task };
            self.add("halve_evidence", Task { written: Some(&coarse.evidence), ..reading })?;
        }
        for nth in (last..levels.len()).rev() {
            self.refine(nth, Task { written: levels[nth].estimates.as_ref(), ..task })?;
        }
        Ok(())
    }

    fn refine(&mut self, nth: usize, task: Task<'a>) -> Result<()> {
        let levels = &self.film.levels;
        let coarser_level = levels.get(nth + 1).map(|level| &level.whole);
        self.add("refine", Task { nth, level: Some(&levels[nth].up_to_evidence), coarser_level, ..task })
    }

    fn add(&mut self, entry_point: &'static str, task: Task) -> Result<()> {
        let dispatch = self.dispatch(entry_point, task)?;
        self.listed.push(dispatch);
        Ok(())
    }

    fn dispatch(&mut self, entry_point: &'static str, task: Task) -> Result<Dispatch> {
        let Film { format, sums, blocks, blanks, .. } = self.film;
        let (channel, pixels) = (task.channel.map_or(0, |channel| channel as u32), (1 << task.nth) as f32);
        let words = [channel, pixels.to_bits(), task.coarser_level.is_none().into(), 0];
        let uniform = self.gpu.buffer("task", BufferUsages::UNIFORM, bytemuck::cast_slice(&words));
        let film = Some(sums).filter(|&sums| task.written != Some(sums));
        let read = [film, task.level, task.coarser_level].map(|view| view.unwrap_or(&blanks[0]));
        let textures =
            read.into_iter().chain([task.noisy_light.unwrap_or(&blanks[1]), task.written.unwrap_or(&blanks[2])]);
        let buffers = [uniform.as_entire_binding(), blocks.as_entire_binding()];
        let size = match task.written.map(TextureView::texture) {
            Some(texture) => [texture.width(), texture.height()],
            None => format.size.map(|side| side.div_ceil(BLOCK as u32)),
        };
        Ok(Dispatch {
            pipeline: self.kernels.for_film(self.gpu, entry_point)?,
            bound: self
                .gpu
                .bind(&self.kernels.film_layout, buffers.into_iter().chain(textures.map(BindingResource::TextureView))),
            groups: size.map(|side| side.div_ceil(TILE)),
        })
    }
}
