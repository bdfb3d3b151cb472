//! Radiance pictures (.hdr). The header is read here, since `image` takes neither CRLF nor flipped axes.

use super::picture::Picture;
use image::ImageDecoder;
use image::codecs::hdr::HdrDecoder;
use std::io::Read;

struct Header {
    width: usize,
    height: usize,
    bottom_first: bool,
    right_first: bool,
    bytes: usize,
}

impl Header {
    fn read(file: &[u8]) -> Result<Self, String> {
        let (mut bytes, mut past_variables) = (0, false);
        for line in file.split_inclusive(|&byte| byte == b'\n') {
            bytes += line.len();
            let line = String::from_utf8_lossy(line);
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                [] => past_variables = true,
                ["FORMAT=32-bit_rle_xyze"] => return Err("its colours are XYZ; save it as RGB".into()),
                [rows @ ("-Y" | "+Y"), height, columns @ ("-X" | "+X"), width] => {
                    let (Ok(width), Ok(height)) = (width.parse(), height.parse()) else { break };
                    return Ok(Self { width, height, bottom_first: rows == "+Y", right_first: columns == "-X", bytes });
                }
                _ if past_variables => break,
                _ => {}
            }
        }
        Err("its header does not end in a size such as \"-Y 512 +X 1024\"".into())
    }
}

pub fn decode(file: &[u8]) -> Result<Picture, String> {
    let Header { width, height, bottom_first, right_first, bytes } = Header::read(file)?;
    let mut rgb = vec![0.0f32; Picture::count_values(width, height)?];
    let header = format!("\n-Y {height} +X {width}\n");
    HdrDecoder::new_nonstrict(header.as_bytes().chain(&file[bytes..]))
        .and_then(|decoder| decoder.read_image(bytemuck::cast_slice_mut(&mut rgb)))
        .map_err(|error| match error {
            image::ImageError::IoError(_) => "it is cut short".into(),
            error => format!("cannot decode it: {error}"),
        })?;
    let texels = rgb.as_chunks_mut::<3>().0;
    if bottom_first {
        texels.reverse();
    }
    if bottom_first != right_first {
        texels.chunks_mut(width).for_each(<[_]>::reverse);
    }
    Ok(Picture::linear(width, height, rgb))
}
