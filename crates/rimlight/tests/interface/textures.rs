//! Traced pictures in a texture of the caller's.

use rimlight::{Light, Material, Mesh, Node, Quality, Renderer, Scene, wgpu};

const SIZE: wgpu::Extent3d = wgpu::Extent3d { width: 64, height: 40, depth_or_array_layers: 1 };

fn read(device: &wgpu::Device, queue: &wgpu::Queue, texture: &wgpu::Texture) -> Vec<u8> {
    let (size, usage) =
        ((SIZE.width * SIZE.height * 4).into(), wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ);
    let buffer = device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(SIZE.width * 4), ..Default::default() };
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        SIZE,
    );
    queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., drop);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    buffer.get_mapped_range(..).unwrap().to_vec()
}

#[test]
fn a_texture_gets_the_frame_at_once_or_over_many_calls() {
    if crate::renderers().len() < 2 {
        return;
    }
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let texture = || {
        device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: SIZE,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        })
    };
    let mut scene = Scene::new();
    scene.add(Node::mesh(Mesh::sphere(), Material::default()));
    scene.add(Light::point([2.0; 3]).with_radius(0.5).with_intensity(6.0));
    (scene.ground, scene.settings.size, scene.settings.samples) = (true, [SIZE.width, SIZE.height], 24);
    let mut renderer = Renderer::with_device(&device, &queue);
    for quality in [Quality::Fast, Quality::High, Quality::Exact] {
        scene.settings.quality = quality;
        let (frame, at_once, refined) = (renderer.render(&scene).unwrap(), texture(), texture());
        renderer.render_to_texture(&scene, &at_once).unwrap();
        assert!(read(&device, &queue, &at_once) == frame.color(), "{quality:?}");

        let (mut rendering, mut calls) = (renderer.start(&scene).unwrap(), 1);
        while !rendering.refine(&refined).unwrap().is_finished() {
            assert!(read(&device, &queue, &refined) != frame.color());
            calls += 1;
        }
        assert!(read(&device, &queue, &refined) == frame.color() && (calls == 1) == (quality == Quality::Fast));
    }
}
