//! Where the scene's animation stands.

use rimlight::internal::{Editor, clips_to_play};
use rimlight::{Choice, Scene};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Playback {
    /// `None` is the first clip of each thing that moves.
    pub clip: Option<usize>,
    pub time: f32,
    pub is_playing: bool,
    /// Until the animation is touched, the scene keeps the pose that it was loaded in.
    pub is_used: bool,
}

impl Playback {
    pub fn clips(&self, scene: &Scene) -> Vec<usize> {
        clips_to_play(scene, self.clip.map(Choice::Index).as_ref()).unwrap_or_default()
    }

    pub fn duration(&self, scene: &Scene) -> f32 {
        self.clips(scene).into_iter().map(|clip| scene.clips[clip].duration()).fold(0.0, f32::max)
    }

    /// Moves on by some seconds, in a loop.
    pub fn advanced(self, scene: &Scene, seconds: f32) -> Self {
        let duration = self.duration(scene);
        let is_playing = self.is_playing && duration > 0.0;
        Self { time: if is_playing { (self.time + seconds) % duration } else { 0.0 }, is_playing, ..self }
    }

    pub fn pose(&self, scene: &mut Scene) {
        for clip in self.clips(scene).into_iter().filter(|_| self.is_used) {
            scene.animate(clip, self.time);
        }
    }

    /// Puts the materials, lights and cameras that clips have changed back as their files have them.
    pub fn release(&self, scene: &mut Scene) {
        let clips = std::mem::take(&mut scene.clips);
        for driver in clips.iter().flat_map(|clip| &clip.drivers).filter(|_| self.is_used) {
            scene.node_mut(driver.node).into_iter().for_each(|node| driver.rest(node));
        }
        scene.clips = clips;
    }
}

/// Puts all that any clip moves back as its file has it.
pub fn restore_pose(scene: &mut Scene, editor: &Editor) {
    let moved: Vec<_> = scene.clips.iter().flat_map(|clip| &clip.channels).map(|channel| channel.node).collect();
    for id in moved {
        if let (Some(node), Some(rest)) = (scene.node_mut(id), editor.as_loaded(id)) {
            (node.position, node.rotation, node.scale) = (rest.position, rest.rotation, rest.scale);
            node.matrix = rest.matrix;
            node.morph_weights.clone_from(&rest.morph_weights);
        }
    }
}
