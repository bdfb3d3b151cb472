//! OpenEXR pictures, block by block on rayon's threads.

use super::picture::Picture;
use exr::block::UncompressedBlock;
use exr::meta::attribute::{ChannelList, SampleType};
use exr::prelude::{Error, Vec2, f16};
use rayon::prelude::*;
use std::io::Cursor;
use std::sync::{Mutex, PoisonError};

pub fn decode(file: &[u8]) -> Result<Picture, String> {
    let damaged = |error: Error| format!("cannot decode it: {error}");
    let reader = exr::block::read(Cursor::new(file), false).map_err(damaged)?;
    let meta = reader.meta_data().clone();
    let mut parts = meta.headers.iter().enumerate().filter(|(_, header)| !header.deep);
    let (part, header, sources) = parts
        .find_map(|(part, header)| Some((part, header, color_channels(&header.channels)?)))
        .ok_or("it has neither R, G and B channels nor a Y channel")?;
    let Vec2(width, height) = header.layer_size;
    let rgb = Mutex::new(vec![0.0; Picture::count_values(width, height)?]);
    let chunks = reader.filter_chunks(false, |_, _, block| block.layer == part && block.level == Vec2(0, 0));
    let chunks = chunks.and_then(Iterator::collect::<Result<Vec<_>, _>>).map_err(damaged)?;
    let place = |chunk| {
        let block = UncompressedBlock::decompress_chunk(chunk, &meta, false)?;
        let (corner, size) = (block.index.pixel_position, block.index.pixel_size);
        let fits = corner.x() + size.x() <= width && corner.y() + size.y() <= height;
        if block.index.layer != part || !fits || block.data.len() != size.area() * header.channels.bytes_per_pixel {
            return Err(Error::Invalid("a block that does not fit the picture".into()));
        }
        copy(&block, &header.channels, sources, width, &mut rgb.lock().unwrap_or_else(PoisonError::into_inner));
        Ok(())
    };
    if let Some(error) = chunks.into_par_iter().find_map_first(|chunk| place(chunk).err()) {
        return Err(damaged(error));
    }
    Ok(Picture::linear(width, height, rgb.into_inner().unwrap_or_else(PoisonError::into_inner)))
}

/// The channels for red, green and blue: the unnamed layer's, or else a render's combined pass, or else the first.
fn color_channels(channels: &ChannelList) -> Option<[usize; 3]> {
    let names: Vec<String> = channels.list.iter().map(|channel| channel.name.to_string().to_lowercase()).collect();
    let find = |layer: &str, name: &str| names.iter().position(|known| known.strip_prefix(layer) == Some(name));
    let mut layers: Vec<&str> = names.iter().filter_map(|name| name.strip_suffix('r')).collect();
    layers.sort_by_key(|layer| (!layer.is_empty(), !layer.contains("combined")));
    let color = layers.iter().find_map(|layer| Some([find(layer, "r")?, find(layer, "g")?, find(layer, "b")?]));
    color.or_else(|| Some([find("", "y")?; 3]))
}

fn copy(block: &UncompressedBlock, channels: &ChannelList, sources: [usize; 3], width: usize, rgb: &mut [f32]) {
    for line in block.lines(channels) {
        let (Vec2(x, y), channel) = (line.location.position, line.location.channel);
        for component in (0..3).filter(|&component| sources[component] == channel) {
            let values = rgb[3 * (y * width + x) + component..].iter_mut().step_by(3);
            let (halves, words) = (line.value.as_chunks().0, line.value.as_chunks().0);
            match channels.list[channel].sample_type {
                SampleType::F16 => values.zip(halves).for_each(|(to, &from)| *to = f16::from_ne_bytes(from).to_f32()),
                SampleType::F32 => values.zip(words).for_each(|(to, &from)| *to = f32::from_ne_bytes(from)),
                SampleType::U32 => values.zip(words).for_each(|(to, &from)| *to = u32::from_ne_bytes(from) as f32),
            }
        }
    }
}
