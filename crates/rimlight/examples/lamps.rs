//! Moves the balls that carry the lamps of examples/lamps.toml, and saves one round as lamps.gif.

use rimlight::glam::{Quat, Vec3};
use rimlight::{AnimationWriter, Renderer};
use std::f32::consts::TAU;

const FRAMES: u32 = 100;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = rimlight::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/lamps.toml"))?.scene;
    scene.settings.size = [640, 360];
    let mut balls = Vec::new();
    for name in ["red", "green", "blue"] {
        let ball = scene.find(name).ok_or(format!("the scene has no object {name:?}"))?;
        balls.push((ball, scene[ball].position));
    }

    let (mut renderer, mut animation) = (Renderer::new()?, AnimationWriter::new("lamps.gif", 25.0)?);
    for frame in 0..FRAMES {
        let turn = TAU * frame as f32 / FRAMES as f32;
        for &(ball, start) in &balls {
            // Only the balls are moved: each lamp is a child of its ball, and follows.
            let bob = 0.4 * (3.0 * turn + start.x).sin();
            scene[ball].position = Quat::from_rotation_y(turn) * start + Vec3::Y * bob;
        }
        animation.push(&renderer.render(&scene)?)?;
    }
    animation.finish()?;
    println!("wrote lamps.gif");
    Ok(())
}
