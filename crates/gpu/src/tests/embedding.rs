//! Frames in a texture of the caller's.

use super::{plan, scene_of};
use crate::device::texture_descriptor;
use crate::readback::Readback;
use crate::schedule::Outputs;
use crate::tile::Tile;
use crate::{Detail, Gpu, GpuBackend, GpuError};
use rimlight_frame::Pixels;
use rimlight_scene::{Background, Light, Material, Mesh, Scene};
use wgpu::{TextureFormat, TextureUsages};

fn ball(brightness: f32) -> Scene {
    let mut scene = scene_of(Mesh::sphere(), Material::pbr([0.8, 0.3, 0.1], 0.0, 0.5));
    scene.add(Light::sun([-1.0; 3]).with_intensity(brightness).with_shadows(false));
    (scene.background, scene.settings.passes.linear) = (Background::Transparent, true);
    scene
}

fn texture(gpu: &Gpu, size: [u32; 2], format: TextureFormat, usage: TextureUsages) -> wgpu::Texture {
    let usage = usage | TextureUsages::COPY_SRC;
    gpu.device.create_texture(&wgpu::TextureDescriptor { usage, ..texture_descriptor("caller's", size, format) })
}

#[test]
fn frames_in_flight_fill_each_format_as_a_frame_is_filled() {
    use TextureFormat::*;
    let Some(gpu) = super::gpu() else { return };
    let mut backend = GpuBackend::with_device(gpu.device.clone(), gpu.queue.clone());
    let formats = [Rgba8Unorm, Rgba8UnormSrgb, Bgra8Unorm, Bgra8UnormSrgb, Rgba32Float];
    let cases = formats.map(|format| (format, false)).into_iter().chain([(Bgra8UnormSrgb, true), (Rgba32Float, true)]);
    let frames = cases.zip(1..).map(|((format, is_finished), brightness)| {
        let mut scene = ball(brightness as f32);
        if is_finished {
            let settings = &mut scene.settings;
            (settings.aa, settings.f_stop, settings.bloom, settings.outline) = (16, Some(0.2), 0.02, 1.0);
        }
        let plan = plan(&scene);
        let texture = texture(&gpu, plan.view.size, format, TextureUsages::RENDER_ATTACHMENT);
        backend.draw_to_texture(&plan, 1.0, &texture).unwrap();
        (plan, texture)
    });
    for (plan, texture) in frames.collect::<Vec<_>>() {
        let (mut expected, mut found) = (Pixels::default(), Pixels::default());
        backend.draw(&plan, 1.0, &mut expected, Detail::Full).unwrap();
        found.fit(&plan);
        let (format, view) = (texture.format(), Some(texture.create_view(&Default::default())));
        let (color, linear) = if format == Rgba32Float { (None, view) } else { (view, None) };
        Readback::default()
            .read(&gpu, &Outputs { color, linear, passes: None }, Tile::whole(found.size), &mut found)
            .unwrap();
        if format.remove_srgb_suffix() == Bgra8Unorm {
            found.color.chunks_mut(4).for_each(|pixel| pixel.swap(0, 2));
        }
        let is_alike = found.color.iter().zip(&expected.color).all(|(a, b)| a.abs_diff(*b) <= 1);
        assert!(if format == Rgba32Float { found.linear == expected.linear } else { is_alike }, "{format:?}");
        assert!(expected.color.chunks(4).any(|pixel| pixel[0] > 150 && pixel[3] == 255));
    }
}

#[test]
fn a_texture_that_cannot_take_the_picture_is_refused() {
    let Some(gpu) = super::gpu() else { return };
    let (mut backend, plan) = (GpuBackend::with_device(gpu.device.clone(), gpu.queue.clone()), plan(&ball(1.0)));
    let (size, drawn) = (plan.view.size, TextureUsages::RENDER_ATTACHMENT);
    for (texture, cause) in [
        (texture(&gpu, [8, 8], TextureFormat::Rgba8Unorm, drawn), "it is 8x8"),
        (texture(&gpu, size, TextureFormat::Rgba8Unorm, TextureUsages::empty()), "RENDER_ATTACHMENT"),
        (texture(&gpu, size, TextureFormat::Rgba8Uint, drawn), "Rgba8Uint"),
    ] {
        let result = backend.draw_to_texture(&plan, 1.0, &texture);
        assert!(matches!(&result, Err(GpuError::Target(text)) if text.contains(cause)), "{result:?}");
    }
}
