//! OpenEXR.

use crate::{Error, Result};
use exr::prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, Image, WritableImage};

/// Encodes interleaved values as 32-bit channels of these names.
pub(super) fn floats(size: [u32; 2], names: &[&str], values: &[f32]) -> Result<Vec<u8>> {
    let channel = |(first, &name): (usize, &&str)| {
        AnyChannel::new(name, FlatSamples::F32(values[first..].iter().step_by(names.len()).copied().collect()))
    };
    encode(size, Encoding::SMALL_LOSSLESS, names.iter().enumerate().map(channel).collect())
}

pub(super) fn integers(size: [u32; 2], name: &str, values: &[u32]) -> Result<Vec<u8>> {
    encode(size, Encoding::SMALL_LOSSLESS, vec![AnyChannel::new(name, FlatSamples::U32(values.to_vec()))])
}

/// Compressing a bake's files would take several times as long as the bake.
#[cfg(feature = "import")]
pub(crate) fn uncompressed_rgb(size: [u32; 2], planes: [Vec<f32>; 3]) -> Result<Vec<u8>> {
    let channel = |(name, plane)| AnyChannel::new(name, FlatSamples::F32(plane));
    encode(size, Encoding::UNCOMPRESSED, ["R", "G", "B"].into_iter().zip(planes).map(channel).collect())
}

fn encode([width, height]: [u32; 2], encoding: Encoding, channels: Vec<AnyChannel<FlatSamples>>) -> Result<Vec<u8>> {
    let size = (width as usize, height as usize);
    let image = Image::from_encoded_channels(size, encoding, AnyChannels::sort(channels.into()));
    let mut bytes = Vec::new();
    image.write().non_parallel().to_buffered(std::io::Cursor::new(&mut bytes)).map_err(Error::encode)?;
    Ok(bytes)
}
