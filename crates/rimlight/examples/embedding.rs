//! Draws with an application's own wgpu device into its own texture, and saves the last frame as embedding.png.

use rimlight::{Camera, Material, Mesh, Node, Renderer, Scene, wgpu};
use std::error::Error;

/// Rows of a texture are copied in multiples of 256 bytes.
const SIZE: wgpu::Extent3d = wgpu::Extent3d { width: 640, height: 360, depth_or_array_layers: 1 };

fn main() -> Result<(), Box<dyn Error>> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("the application's"),
        size: SIZE,
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    });

    let mut scene = Scene::new();
    scene.add(Node::mesh(Mesh::cube(), Material::pbr([0.1, 0.3, 0.8], 0.0, 0.3)));
    scene.environment = Some(rimlight::studio()?);
    scene.settings.size = [SIZE.width, SIZE.height];

    let mut renderer = Renderer::with_device(&device, &queue);
    for frame in 0..8 {
        scene.camera = Camera::look_at([0.0, 3.0, 6.0], [0.0; 3]).turned(frame as f32 * 5.0).into();
        // A window would hand over its surface's texture here, and present it.
        renderer.render_to_texture(&scene, &texture)?;
    }
    save(&device, &queue, &texture)
}

/// The application's own work on the texture, which the queue runs after the frames.
fn save(device: &wgpu::Device, queue: &wgpu::Queue, texture: &wgpu::Texture) -> Result<(), Box<dyn Error>> {
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: (SIZE.width * SIZE.height * 4).into(),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(SIZE.width * 4), ..Default::default() };
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        SIZE,
    );
    queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., drop);
    device.poll(wgpu::PollType::wait_indefinitely())?;
    let rgba = buffer.get_mapped_range(..)?;
    Ok(image::save_buffer("embedding.png", &rgba, SIZE.width, SIZE.height, image::ColorType::Rgba8)?)
}
