//! Finds a scene's cameras and clips by name or index.

use crate::{Choice, NodeId, Scene};
use rimlight_scene::Driver;
use std::collections::HashSet;

/// The nodes that have a camera, with their names.
pub fn cameras(scene: &Scene) -> impl Iterator<Item = (NodeId, &str)> {
    scene.nodes().filter(|(_, node)| node.camera.is_some()).map(|(id, node)| (id, node.name.as_str()))
}

/// The node of a camera, or why there is none.
pub fn find_camera(scene: &Scene, choice: &Choice) -> Result<NodeId, String> {
    let (nodes, names): (Vec<NodeId>, Vec<&str>) = cameras(scene).unzip();
    Ok(nodes[choice.find("camera", names)?])
}

/// The chosen clip, or else every clip that moves only what no earlier clip moves.
///
/// So a character plays its first clip, and a file with a clip for each object plays them all.
pub fn clips_to_play(scene: &Scene, choice: Option<&Choice>) -> Result<Vec<usize>, String> {
    if let Some(choice) = choice {
        return Ok(vec![choice.find("clip", scene.clips.iter().map(|clip| clip.name.as_str()))?]);
    }
    let (mut moved, mut driven) = (HashSet::new(), HashSet::new());
    let plays = |&index: &usize| {
        let targets = || scene.clips[index].channels.iter().map(|channel| (channel.node, channel.property as u8));
        let others = || scene.clips[index].drivers.iter().map(Driver::target);
        let is_free =
            !targets().any(|target| moved.contains(&target)) && !others().any(|target| driven.contains(&target));
        driven.extend(others());
        moved.extend(targets());
        is_free
    };
    Ok((0..scene.clips.len()).filter(plays).collect())
}
