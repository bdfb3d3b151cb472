//! The built-in environments: soft boxes in a room, arranged for the default camera.

use crate::CubeMap;
use crate::border::Border;
use crate::filter::SOFT_SIZE;
use crate::paint::{Painter, Tile};
use crate::resample::with_mips;
use glam::{Quat, Vec3};
use rimlight_simd::prelude::*;

/// Degrees about +Y from +Z to the default camera.
const CAMERA_AZIMUTH: f32 = 33.4;

/// A way to light a model, as a photographer would set it up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Preset {
    /// A key, a fill and rim lights in a grey room: the light of the default look.
    Studio,
    /// A white product tent: even light from nearly all around, with faint shadows.
    Tent,
    /// A dark stage: two rim lights from behind, and a small key.
    Stage,
    /// Cool daylight from a tall window at the left of a warm room.
    Window,
}

impl Preset {
    /// Every preset.
    pub const ALL: &[Self] = &[Self::Studio, Self::Tent, Self::Stage, Self::Window];

    /// Its word in a scene file and on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Studio => "studio",
            Self::Tent => "tent",
            Self::Stage => "stage",
            Self::Window => "window",
        }
    }

    /// The one with this [`name`](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|preset| preset.name() == name)
    }

    pub(crate) fn radiance(self) -> CubeMap {
        let room = match self {
            Self::Studio => studio(),
            Self::Tent => tent(),
            Self::Stage => stage(),
            Self::Window => window(),
        };
        with_mips(SOFT_SIZE, &room)
    }
}

/// Only the key is bright enough to cast a shadow: low lights would draw long ones across the ground.
fn studio() -> Room {
    let key = Panel::new(-40.0, 56.0, [36.0, 30.0], 7.2);
    let top = Panel::new(175.0, 58.0, [44.0, 12.0], 1.5);
    let fill = Panel::new(66.0, 14.0, [22.0, 44.0], 1.15);
    let right_rim = Panel::new(138.0, 22.0, [10.0, 50.0], 2.0);
    let left_rim = Panel::new(-104.0, 14.0, [10.0, 50.0], 2.0);
    let panels = vec![key, top, fill, right_rim, left_rim];
    Room {
        panels,
        wall: [0.22, 0.2],
        floor: [0.34, 0.26],
        bright_wall: (turn(25.0).mul_vec3(Vec3::Z), 0.3),
        tint: Vec3::ONE,
    }
}

/// Dark cards give glass and chrome their edges, which would vanish in white from all sides.
fn tent() -> Room {
    let roof = Panel::new(-25.0, 68.0, [56.0, 50.0], 0.55);
    let left = Panel::new(-62.0, 18.0, [44.0, 44.0], 0.4);
    let right_card = Panel::new(118.0, 8.0, [20.0, 56.0], -0.68);
    let left_card = Panel::new(-128.0, 8.0, [20.0, 56.0], -0.68);
    let panels = vec![roof, left, right_card, left_card];
    Room {
        panels,
        wall: [0.8, 0.06],
        floor: [0.66, 0.16],
        bright_wall: (turn(20.0).mul_vec3(Vec3::Z), 0.1),
        tint: Vec3::ONE,
    }
}

/// The rim lights stand far enough to the sides to draw a line of light on matte things too.
fn stage() -> Room {
    let key = Panel::new(-32.0, 52.0, [26.0, 22.0], 7.0).tinted([1.0, 0.96, 0.9]);
    let right_rim = Panel::new(122.0, 14.0, [14.0, 50.0], 30.0).tinted([0.78, 0.89, 1.0]);
    let left_rim = Panel::new(-124.0, 16.0, [14.0, 50.0], 24.0).tinted([1.0, 0.9, 0.78]);
    let panels = vec![key, right_rim, left_rim];
    Room {
        panels,
        wall: [0.02, 0.02],
        floor: [0.03, 0.02],
        bright_wall: (turn(20.0).mul_vec3(Vec3::Z), 0.07),
        tint: Vec3::ONE,
    }
}

/// Four panes, whose bars show in highlights.
fn window() -> Room {
    let pane = |(azimuth, elevation)| Panel::new(azimuth, elevation, [15.0, 18.0], 10.5).tinted([0.94, 0.98, 1.06]);
    let panels = [(-70.0, 25.0), (-50.0, 25.0), (-72.5, 46.0), (-47.5, 46.0)].map(pane).into();
    Room {
        panels,
        wall: [0.15, 0.06],
        floor: [0.2, 0.1],
        bright_wall: (turn(70.0).mul_vec3(Vec3::Z), 0.2),
        tint: Vec3::new(1.08, 0.98, 0.86),
    }
}

/// A rectangle with rounded corners that faces the subject.
struct Panel {
    out: Vec3,
    /// Its axes, divided by its half width and half height.
    right: Vec3,
    up: Vec3,
    /// What it adds to the wall behind it.
    radiance: Vec3,
}

impl Panel {
    /// In degrees: rightward from the camera, upward, and the whole width and height.
    fn new(azimuth: f32, elevation: f32, [width, height]: [f32; 2], radiance: f32) -> Self {
        let tilt = Quat::from_rotation_x(-elevation.to_radians());
        let [right, up, out] = Vec3::AXES.map(|axis| turn(azimuth).mul_vec3(tilt.mul_vec3(axis)));
        let half = |degrees: f32| libm::tanf(0.5 * degrees.to_radians());
        Self { out, right: right / half(width), up: up / half(height), radiance: Vec3::splat(radiance) }
    }

    fn tinted(self, tint: [f32; 3]) -> Self {
        Self { radiance: self.radiance * Vec3::from(tint), ..self }
    }
}

fn turn(azimuth: f32) -> Quat {
    Quat::from_rotation_y((CAMERA_AZIMUTH + azimuth).to_radians())
}

struct Room {
    panels: Vec<Panel>,
    /// The radiance at the bottom of each, and what that gains toward its top.
    wall: [f32; 2],
    floor: [f32; 2],
    /// The walls are lighter on this side, by this much, which opens the shadows that the camera sees.
    bright_wall: (Vec3, f32),
    /// Of the walls and the floor.
    tint: Vec3,
}

impl Painter for Room {
    const BORDER: Border = Border::Copied;

    #[inline(always)]
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S> {
        let direction = tile.direction().normalize();
        // A light floor against darker walls gives chrome a horizon.
        let wall = direction.y.smoothstep(-0.1, 0.9).mul_add(self.wall[1], self.wall[0]);
        let wall = direction.along(self.bright_wall.0).smoothstep(0.0, 1.0).mul_add(self.bright_wall.1, wall);
        let floor = direction.y.smoothstep(-1.0, 0.0).mul_add(self.floor[1], self.floor[0]);
        let mut radiance = V3::grey(floor.mix(wall, direction.y.smoothstep(-0.14, 0.04))) * self.tint;
        for panel in &self.panels {
            let depth = direction.along(panel.out);
            if depth.simd_gt(0.7).any_true() {
                let nearness = 1.0 / depth.max(0.1);
                let x = (direction.along(panel.right) * nearness).square();
                let y = (direction.along(panel.up) * nearness).square();
                let edge = (x.square().square() + y.square().square()).sqrt().sqrt();
                // A real diffuser is brightest in its middle.
                let glow = (x + y).mul_add(-0.2, 1.15).max(0.0);
                radiance += V3::grey(edge.smoothstep(1.2, 0.8) * glow) * panel.radiance;
            }
        }
        radiance.max(0.0)
    }
}
