//! Radiance pictures (.hdr). The header is read here, since `image` takes neither CRLF nor flipped axes.

use super::picture::Picture;
use glam::Vec3;
use image::ImageDecoder;
use image::codecs::hdr::HdrDecoder;
use std::io::Read;

struct Header {
    width: usize,
    height: usize,
    bottom_first: bool,
    right_first: bool,
    /// What the file's values were multiplied by since they were light.
    exposure: Vec3,
    bytes: usize,
}

impl Header {
    fn read(file: &[u8]) -> Result<Self, String> {
        let (mut bytes, mut past_variables) = (0, false);
        let mut exposure = Vec3::ONE;
        for line in file.split_inclusive(|&byte| byte == b'\n') {
            bytes += line.len();
            let line = String::from_utf8_lossy(line);
            exposure *= factor(&line).unwrap_or(Vec3::ONE);
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                [] => past_variables = true,
                ["FORMAT=32-bit_rle_xyze"] => return Err("its colours are XYZ; save it as RGB".into()),
                [rows @ ("-Y" | "+Y"), height, columns @ ("-X" | "+X"), width] => {
                    let (Ok(width), Ok(height)) = (width.parse(), height.parse()) else { break };
                    return Ok(Self {
                        width,
                        height,
                        bottom_first: rows == "+Y",
                        right_first: columns == "-X",
                        exposure,
                        bytes,
                    });
                }
                _ if past_variables => break,
                _ => {}
            }
        }
        Err("its header does not end in a size such as \"-Y 512 +X 1024\"".into())
    }
}

/// Each program that scales a picture adds an `EXPOSURE` line, or a `COLORCORR` line with a factor for each channel.
fn factor(line: &str) -> Option<Vec3> {
    let numbers = line.strip_prefix("EXPOSURE=").or_else(|| line.strip_prefix("COLORCORR="))?;
    let numbers: Vec<f32> = numbers.split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let factor = match numbers[..] {
        [all] => Vec3::splat(all),
        [red, green, blue] => Vec3::new(red, green, blue),
        _ => return None,
    };
    (factor.is_finite() && factor.min_element() > 0.0).then_some(factor)
}

pub fn decode(file: &[u8]) -> Result<Picture, String> {
    let Header { width, height, bottom_first, right_first, exposure, bytes } = Header::read(file)?;
    let mut rgb = vec![0.0f32; Picture::count_values(width, height)?];
    let header = format!("\n-Y {height} +X {width}\n");
    HdrDecoder::new_nonstrict(header.as_bytes().chain(&file[bytes..]))
        .and_then(|decoder| decoder.read_image(bytemuck::cast_slice_mut(&mut rgb)))
        .map_err(|error| match error {
            image::ImageError::IoError(_) => "it is cut short".into(),
            error => format!("cannot decode it: {error}"),
        })?;
    let texels = rgb.as_chunks_mut::<3>().0;
    if exposure != Vec3::ONE && exposure.recip().is_finite() && exposure.is_finite() {
        texels.iter_mut().for_each(|texel| *texel = (Vec3::from(*texel) / exposure).into());
    }
    if bottom_first {
        texels.reverse();
    }
    if bottom_first != right_first {
        texels.chunks_mut(width).for_each(<[_]>::reverse);
    }
    Ok(Picture::linear(width, height, rgb))
}
