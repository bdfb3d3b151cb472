//! OpenEXR pictures, block by block on rayon's threads.

use super::picture::Picture;
use super::primaries::Primaries;
use exr::block::UncompressedBlock;
use exr::meta::attribute::{ChannelList, SampleType};
use exr::meta::header::Header;
use exr::prelude::{Compression, Error, Vec2, f16};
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
    if matches!(header.compression, Compression::HTJ2K32 | Compression::HTJ2K256) {
        return Err("its compression, HTJ2K, is not supported; save it with ZIP, PIZ or DWA".into());
    }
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
    let mut rgb = rgb.into_inner().unwrap_or_else(PoisonError::into_inner);
    // A lone Y channel is grey, whatever the primaries.
    if let Some(given) = header.shared_attributes.chromaticities.filter(|_| sources[0] != sources[1]) {
        let [red, green, blue, white] = [given.red, given.green, given.blue, given.white].map(|Vec2(x, y)| [x, y]);
        Primaries { colors: [red, green, blue], white }.convert(&mut rgb);
    }
    displayed(header, rgb)
}

/// The display window is the picture. The data window may leave some of it out, which is black, or reach past it.
fn displayed(header: &Header, data: Vec<f32>) -> Result<Picture, String> {
    let (window, corner) = (header.shared_attributes.display_window, header.own_attributes.layer_position);
    let (Vec2(width, height), Vec2(data_width, data_height)) = (window.size, header.layer_size);
    if (window.position, window.size) == (corner, header.layer_size) {
        return Ok(Picture::linear(width, height, data));
    }
    let mut rgb = vec![0.0; Picture::count_values(width, height)?];
    // Along one axis: where the shared part starts in the picture and in the data, and its length.
    let shared = |start: i32, length: usize, data_start: i32, data_length: usize| {
        let shift = i64::from(data_start) - i64::from(start);
        let (to, from) = (shift.clamp(0, length as i64) as usize, (-shift).clamp(0, data_length as i64) as usize);
        (to, from, (length - to).min(data_length - from))
    };
    let (to_x, from_x, columns) = shared(window.position.x(), width, corner.x(), data_width);
    let (to_y, from_y, rows) = shared(window.position.y(), height, corner.y(), data_height);
    for row in 0..rows {
        let line = &data[3 * ((from_y + row) * data_width + from_x)..][..3 * columns];
        rgb[3 * ((to_y + row) * width + to_x)..][..3 * columns].copy_from_slice(line);
    }
    Ok(Picture::linear(width, height, rgb))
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
