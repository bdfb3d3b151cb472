use image::{DynamicImage, ImageFormat, Rgb, RgbImage, Rgba, RgbaImage};
use rimlight_import::{Context, ImportError, picture::read_texture};
use rimlight_scene::{ColorSpace, Texture};

pub fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub fn gradient() -> RgbaImage {
    RgbaImage::from_fn(5, 3, |x, y| Rgba([x as u8 * 50, y as u8 * 100, 7, 255 - x as u8]))
}

/// One level, with the descriptor of UASTC, which plain formats do not look at.
pub fn ktx2(format: u32, [width, height]: [u32; 2], scheme: u32, level: &[u8], unpacked: u32) -> Vec<u8> {
    let header = [format, 1, width, height, 0, 0, 1, 1, scheme, 104, 44, 0, 0, 0, 0, 0, 0];
    let index = [148, 0, level.len() as u32, 0, unpacked, 0];
    let descriptor = [44, 0, 2 | 40 << 16, 166 | 1 << 8 | 2 << 16, 3 | 3 << 8, 16, 0, 127 << 16 | 3 << 24, 0, 0, !0];
    let words = header.into_iter().chain(index).chain(descriptor).flat_map(u32::to_le_bytes);
    b"\xabKTX 20\xbb\r\n\x1a\n".iter().copied().chain(words).chain(level.iter().copied()).collect()
}

/// A picture of one UASTC block in its mode for a single colour.
pub fn solid_basis(rgba: [u8; 4]) -> Vec<u8> {
    ktx2(0, [4, 4], 0, &(0x17 | u128::from(u32::from_le_bytes(rgba)) << 5).to_le_bytes(), 16)
}

/// A Zstandard frame of one raw block.
fn zstd(bytes: &[u8]) -> Vec<u8> {
    let block = ((bytes.len() as u32) << 3 | 1).to_le_bytes();
    [&[0x28, 0xb5, 0x2f, 0xfd, 0x20, bytes.len() as u8], &block[..3], bytes].concat()
}

/// The name says nothing of the format.
fn read(bytes: &[u8]) -> (Result<Texture, ImportError>, Vec<String>) {
    let (folder, context) = (tempfile::tempdir().unwrap(), Context::default());
    let path = folder.path().join("map.jpg");
    std::fs::write(&path, bytes).unwrap();
    (read_texture(&path, ColorSpace::Srgb, &context), context.warnings())
}

fn texels(bytes: &[u8]) -> Vec<u8> {
    read(bytes).0.unwrap().rgba().to_vec()
}

fn lossless_files() -> Vec<Vec<u8>> {
    let (rgba, size) = (gradient().into_raw(), [5, 3]);
    let bgra: Vec<u8> = rgba.chunks(4).flat_map(|texel| [texel[2], texel[1], texel[0], texel[3]]).collect();
    let formats = [ImageFormat::Png, ImageFormat::WebP, ImageFormat::Tga, ImageFormat::Bmp];
    let others = [
        encoded(DynamicImage::from(gradient()).into_rgba16(), ImageFormat::Png),
        ktx2(43, size, 0, &rgba, 60),
        ktx2(44, size, 2, &zstd(&bgra), 60),
        ktx2(37, size, 3, &fdeflate::compress_to_vec(&rgba), 60),
    ];
    formats.map(|format| encoded(gradient(), format)).into_iter().chain(others).collect()
}

fn jpeg() -> Vec<u8> {
    encoded(RgbImage::from_pixel(64, 64, Rgb([200, 100, 50])), ImageFormat::Jpeg)
}

#[test]
fn lossless_formats_give_the_same_texels() {
    for (index, file) in lossless_files().iter().enumerate() {
        assert_eq!(texels(file), gradient().into_raw(), "file {index}");
    }
}

#[test]
fn jpeg_keeps_its_colour_and_is_warned_of_when_cut_off() {
    let whole = jpeg();
    assert!(
        texels(&whole).chunks(4).all(|texel| texel.iter().zip([200, 100, 50, 255]).all(|(a, b)| a.abs_diff(b) <= 2))
    );
    assert!(read(&whole).1.is_empty());
    assert!(read(&whole[..whole.len() - 20]).1[0].contains("cut off"));
}

#[test]
fn two_channels_of_ktx2_are_red_and_green() {
    assert_eq!(texels(&ktx2(16, [1, 1], 0, &[9, 8], 2)), [9, 8, 0, 255]);
}

#[test]
fn basis_is_transcoded_or_named_as_left_out() {
    let file = solid_basis([10, 120, 230, 40]);
    if cfg!(feature = "basis") {
        assert_eq!(texels(&file), [10, 120, 230, 40].repeat(16));
    } else {
        assert!(read(&file).0.unwrap_err().cause().contains("`basis` feature"));
    }
}

#[test]
fn refusals_name_the_cause() {
    let png = encoded(gradient(), ImageFormat::Png);
    let mut huge_jpeg = jpeg();
    let frame = huge_jpeg.windows(2).position(|pair| pair == [0xff, 0xc0]).unwrap();
    huge_jpeg[frame + 5..frame + 9].copy_from_slice(&[0x3f, 0, 0x3f, 0]);
    for (bytes, cause) in [
        (&b""[..], "empty"),
        (b"<html></html>", "not a picture"),
        (b"GIF89a and so on", "it is GIF"),
        (&png[..png.len() - 30], "cut off"),
        (&huge_jpeg, "cannot hold"),
        (&ktx2(37, [16_385, 1], 0, &[], 0), "over the limit of 16384"),
        (&ktx2(37, [9, 9], 0, &[0; 8], 8), "do not match"),
        (&ktx2(0, [4, 4], 2, &[0; 8], !0), "do not match"),
        (&ktx2(145, [4, 4], 0, &[0; 16], 16), "format 145"),
    ] {
        let message = read(bytes).0.unwrap_err().to_string();
        assert!(message.contains("map.jpg") && message.contains(cause), "{message}");
    }
}

#[test]
fn no_cut_of_a_picture_panics_or_changes_its_size() {
    for file in lossless_files().into_iter().chain([solid_basis([1; 4])]) {
        for length in 0..file.len() {
            assert!(read(&file[..length]).0.map_or(true, |texture| texture.size() == [5, 3]));
        }
    }
}

#[test]
#[cfg(feature = "basis")]
fn basis_gives_back_the_green_that_it_keeps_in_alpha() {
    const CHANNEL: usize = 104 + 28 + 3;
    let mut file = solid_basis([10, 10, 10, 200]);
    assert_eq!(texels(&file)[..4], [10, 10, 10, 200]);
    file[CHANNEL] = 5;
    assert_eq!(texels(&file)[..4], [10, 200, 0, 255]);
}
