//! Turntables and ranges of time.

use rimlight::glam::{Quat, Vec3};
use rimlight::internal::clips_to_play;
use rimlight::{Bounds, Camera, Choice, Loaded, Projection, Scene, SceneError};

pub const MOST_FRAMES: u32 = 1_000_000;
/// Framing looks at this many poses of an animation at most.
const FRAMED_POSES: u32 = 48;
/// Framing looks at a turntable from this many sides.
const FRAMED_SIDES: u32 = 24;
const FRAMED_POINTS: usize = 20_000;

/// The value of `--time`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Time {
    At(f32),
    /// Without an end it runs to the end of the clip.
    Range {
        start: f32,
        end: Option<f32>,
    },
}

/// How many frames a command wants of a motion.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// The frames of one turn. A range of time is then spread over them.
    pub turntable: Option<u32>,
    pub fps: f32,
}

impl Pace {
    /// One frame, at the start of a range.
    pub const STILL: Self = Self { turntable: None, fps: 0.0 };

    /// The number of frames, unless it depends on the length of a clip.
    pub fn frames(self, time: Option<Time>) -> Option<u32> {
        self.turntable.or(match time {
            Some(Time::Range { start, end }) => end.map(|end| self.frames_in(end - start)),
            _ => Some(1),
        })
    }

    /// The end is left out, so that a loop does not show one pose twice.
    fn frames_in(self, seconds: f32) -> u32 {
        ((seconds * self.fps).round() as u32).max(1)
    }
}

/// The frames of one input.
#[derive(Debug)]
pub struct Motion {
    frames: u32,
    clips: Vec<usize>,
    start: f32,
    seconds_a_frame: f32,
    degrees_a_frame: f32,
    /// A bare model turns under its light, as on a real turntable. In a scene file the camera goes round.
    turns_environment: bool,
}

impl Motion {
    /// Also poses the scene for the first frame.
    pub fn new(loaded: &mut Loaded, clip: Option<Choice>, time: Option<Time>, pace: Pace) -> Result<Self, String> {
        let scene = &mut loaded.scene;
        let clips = if time.is_some() || clip.is_some() { clips_to_play(scene, clip.as_ref())? } else { Vec::new() };
        let duration = clips.iter().map(|&clip| scene.clips[clip].duration()).fold(0.0, f32::max);
        let (start, seconds) = match time.unwrap_or(Time::At(0.0)) {
            Time::At(start) => (start, 0.0),
            Time::Range { start, end } => (start, (end.unwrap_or(duration) - start).max(0.0)),
        };
        let frames = pace.turntable.unwrap_or(pace.frames_in(seconds));
        if frames > MOST_FRAMES {
            return Err(format!("{frames} frames are over the limit of {MOST_FRAMES}"));
        }
        let seconds_a_frame = match pace.turntable {
            None if pace.fps > 0.0 => 1.0 / pace.fps,
            _ => seconds / frames as f32,
        };
        let degrees_a_frame = pace.turntable.map_or(0.0, |frames| 360.0 / frames as f32);
        let turns_environment = !loaded.is_scene_file;
        let motion = Self { frames, clips, start, seconds_a_frame, degrees_a_frame, turns_environment };
        motion.pose(scene, 0);
        if scene.ground && motion.is_animated() && frames > 1 {
            let origin = scene.working_origin();
            let points = motion.swept_points(scene, origin).into_iter().map(|point| point + origin);
            scene.swept = Some(Bounds::around(points)).filter(|swept| !swept.is_empty());
        }
        Ok(motion)
    }

    pub fn frames(&self) -> u32 {
        self.frames
    }

    /// Whether any clip plays.
    pub fn is_animated(&self) -> bool {
        !self.clips.is_empty()
    }

    /// Sets the scene up for each frame in turn, and hands it to `draw` until that returns false.
    pub fn play(&self, mut scene: Scene, mut draw: impl FnMut(u32, &Scene) -> bool) -> Result<(), SceneError> {
        let (viewpoint, rotation) = (scene.camera, scene.environment.as_ref().map_or(0.0, |around| around.rotation));
        let set_up = |scene: &mut Scene, frame: u32| -> Result<(), SceneError> {
            self.pose(scene, frame);
            let degrees = self.degrees_a_frame * frame as f32;
            if degrees != 0.0 {
                scene.camera = viewpoint;
                scene.camera = scene.resolved_camera()?.turned(degrees).into();
                if let Some(environment) = scene.environment.as_mut().filter(|_| self.turns_environment) {
                    environment.rotation = rotation + degrees;
                }
            }
            Ok(())
        };
        for frame in 0..self.frames {
            set_up(&mut scene, frame)?;
            if scene.settings.passes.flow {
                scene.flow_to = None;
                let mut next = scene.clone();
                set_up(&mut next, frame + 1)?;
                scene.flow_to = Some(next.into());
            }
            if !draw(frame, &scene) {
                break;
            }
        }
        Ok(())
    }

    /// A camera toward `from` of the objects that keeps them in view in every frame.
    pub fn framing(&self, scene: &Scene, from: Vec3, projection: Projection) -> Camera {
        if self.frames == 1 {
            return scene.framed(from, projection);
        }
        let aspect = scene.settings.size[0] as f32 / scene.settings.size[1] as f32;
        let origin = scene.working_origin();
        let points = self.swept_points(scene, origin);
        if self.degrees_a_frame == 0.0 || points.is_empty() {
            return Camera::framing(&points, from, projection, aspect).shifted(origin);
        }
        let middle = Bounds::around(points.iter().copied()).center();
        let turns = (0..FRAMED_SIDES)
            .map(|side| Quat::from_rotation_y((side as f32 * 360.0 / FRAMED_SIDES as f32).to_radians()));
        let all_round: Vec<Vec3> =
            turns.flat_map(|turn| points.iter().map(move |&point| middle + turn * (point - middle))).collect();
        aimed_at_axis(Camera::framing(&all_round, from, projection, aspect), middle).shifted(origin)
    }

    fn swept_points(&self, scene: &Scene, origin: Vec3) -> Vec<Vec3> {
        let moves = self.is_animated() && self.seconds_a_frame > 0.0;
        let poses = if moves { self.frames.min(FRAMED_POSES) } else { 1 };
        let mut scene = scene.clone();
        let of_pose = |pose: u32| {
            self.pose(&mut scene, pose * (self.frames - 1) / (poses - 1).max(1));
            scene.sample_points(FRAMED_POINTS / poses.min(8) as usize, origin)
        };
        (0..poses).flat_map(of_pose).collect()
    }

    pub fn pose(&self, scene: &mut Scene, frame: u32) {
        self.clips.iter().for_each(|&clip| scene.animate(clip, self.start + self.seconds_a_frame * frame as f32));
    }
}

/// The same view with its target on the vertical through `middle`, so that turning it does not make the objects sway.
fn aimed_at_axis(mut camera: Camera, middle: Vec3) -> Camera {
    let forward = (camera.target - camera.position).normalize_or_zero();
    let level = forward.with_y(0.0);
    if level.length() > 0.05 {
        camera.target = camera.position + forward * (middle - camera.position).dot(level) / level.length_squared();
    }
    let off_axis = (middle - camera.target).with_y(0.0);
    camera.position += off_axis;
    camera.target += off_axis;
    camera
}
