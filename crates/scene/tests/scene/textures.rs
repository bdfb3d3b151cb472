use rimlight_scene::{ColorSpace, Texture};

fn smallest(texture: &Texture) -> [u8; 4] {
    let mips = texture.mips();
    mips.texels[mips.levels.last().unwrap().offset as usize].to_ne_bytes()
}

#[test]
fn colour_is_averaged_as_light_and_data_as_numbers() {
    let mean = |space| smallest(&Texture::from_channels(2, 2, 2, &[0, 0, 255, 255, 255, 255, 0, 0], space).unwrap());
    assert_eq!(mean(ColorSpace::Srgb), [188, 188, 188, 128]);
    assert_eq!(mean(ColorSpace::Linear), [128; 4]);
}

#[test]
fn an_even_colour_stays_the_same_in_every_mip() {
    for level in 0..=255 {
        let bytes: Vec<u8> = (0..7 * 4).flat_map(|alpha| [level, alpha]).collect();
        let texture = Texture::from_channels(7, 4, 2, &bytes, ColorSpace::Srgb).unwrap();
        assert_eq!(smallest(&texture)[..3], [level; 3]);
    }
}

#[test]
fn levels_halve_down_to_one_texel() {
    let texture = Texture::from_channels(11, 2, 1, &[0; 22], ColorSpace::Linear).unwrap();
    let levels: Vec<_> = texture.mips().levels.iter().map(|level| (level.offset, level.width, level.height)).collect();
    assert_eq!(levels, [(0, 11, 2), (22, 5, 1), (27, 2, 1), (29, 1, 1)]);
    assert_eq!(texture.mips().texels.len(), 31);
}

#[test]
fn every_channel_count_widens_to_rgba() {
    for (channels, layout) in [(1, [0, 0, 0, 9]), (2, [0, 0, 0, 1]), (3, [0, 1, 2, 9]), (4, [0, 1, 2, 3])] {
        let bytes: Vec<u8> = (0..67 * 41 * channels).map(|at| (at % 251) as u8).collect();
        let texture = Texture::from_channels(67, 41, channels, &bytes, ColorSpace::Linear).unwrap();
        let expected = bytes.chunks(channels).flat_map(|texel| layout.map(|at| texel.get(at).copied().unwrap_or(255)));
        assert!(texture.rgba().iter().copied().eq(expected), "{channels} channels");
        assert_eq!(texture.is_opaque(), channels % 2 == 1);
    }
}

#[test]
fn sizes_that_do_not_fit_are_refused() {
    for (width, height, channels) in [(0, 1, 4), (1, 16_385, 4), (2, 2, 4), (1, 1, 5)] {
        assert!(Texture::from_channels(width, height, channels, &[0; 5], ColorSpace::Srgb).is_err());
    }
}
