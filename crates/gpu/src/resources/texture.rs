//! Materials' textures, their samplers, and the BRDF tables.

use crate::Gpu;
use crate::device::texture_descriptor;
use half::f16;
use rimlight_scene::{ColorSpace, Filter, Sampler, Texture, exhaustive};
use rimlight_shading::table::{GGX_TABLE, SHEEN_TABLE, TABLE_SIZE};
use wgpu::{AddressMode, FilterMode, MipmapFilterMode, TextureFormat, TextureView};

/// The largest mip with no side over `most`.
pub fn first_mip_within(texture: &Texture, most: u32) -> usize {
    texture.mips().levels.partition_point(|mip| mip.width.max(mip.height) > most)
}

/// Mips with a side over `most` are left out.
pub fn upload(gpu: &Gpu, texture: &Texture, most: u32) -> TextureView {
    let mips = texture.mips();
    let levels = &mips.levels[first_mip_within(texture, most)..];
    let is_color = texture.color_space() == ColorSpace::Srgb;
    let format = if is_color { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm };
    let uploaded = gpu.device.create_texture(&wgpu::TextureDescriptor {
        mip_level_count: levels.len() as u32,
        ..texture_descriptor("map", [levels[0].width, levels[0].height], format)
    });
    for (mip, level) in levels.iter().zip(0..) {
        let texels = &mips.texels[mip.offset as usize..][..mip.width as usize * mip.height as usize];
        gpu.write(&uploaded, level, [0; 3], [mip.width, mip.height], bytemuck::cast_slice(texels));
    }
    uploaded.create_view(&Default::default())
}

/// Shaders take anisotropic taps themselves, so that every device filters alike.
pub fn sampler(gpu: &Gpu, (wrap, magnified, minified, mips): Sampler) -> wgpu::Sampler {
    let mode = |filter| if filter == Filter::Nearest { FilterMode::Nearest } else { FilterMode::Linear };
    let [address_mode_u, address_mode_v] = wrap.map(|wrap| match wrap.case() {
        exhaustive::Wrap::Clamp => AddressMode::ClampToEdge,
        exhaustive::Wrap::Mirror => AddressMode::MirrorRepeat,
        exhaustive::Wrap::Repeat => AddressMode::Repeat,
    });
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter: mode(magnified),
        min_filter: mode(minified),
        mipmap_filter: if mips == Some(Filter::Linear) { MipmapFilterMode::Linear } else { MipmapFilterMode::Nearest },
        ..Default::default()
    })
}

/// GGX's scale and bias in red and green, and the sheen's albedo in blue.
pub fn brdf_tables(gpu: &Gpu) -> TextureView {
    let cells = GGX_TABLE.iter().zip(SHEEN_TABLE.iter());
    let texels: Vec<_> = cells.map(|(&[scale, bias], &sheen)| [scale, bias, sheen, 0.0].map(f16::from_f32)).collect();
    let size = [TABLE_SIZE as u32; 2];
    let texture = gpu.device.create_texture(&texture_descriptor("BRDF tables", size, TextureFormat::Rgba16Float));
    gpu.write(&texture, 0, [0; 3], size, bytemuck::cast_slice(&texels));
    texture.create_view(&Default::default())
}
