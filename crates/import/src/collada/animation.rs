//! Channels that drive the steps of transforms and the weights of morphs, and the clips that are cut from them.

use super::document::{Document, Element, Table, names};
use super::nodes::Placed;
use super::transform;
use crate::ImportError;
use crate::assembly::{Assembly, motion};
use rimlight_scene::{Clip, Property};
use std::collections::{BTreeMap, HashSet};

struct Channel<'a> {
    /// The step of the node's transform that it drives.
    sid: &'a str,
    /// The first number that it sets.
    first: usize,
    times: Vec<f64>,
    values: Table,
    /// From each key to the next.
    blends: Vec<&'a str>,
    /// The control points before and after each key.
    tangents: Option<[Table; 2]>,
}

/// By the id of what they drive.
type Channels<'a> = BTreeMap<&'a str, Vec<Channel<'a>>>;

pub fn read<'a>(document: &Document<'a>, placed: &Placed, assembly: &mut Assembly) -> Result<(), ImportError> {
    let everything: Vec<_> = document.root.all("library_animations").collect();
    let clips = document.root.all("library_animation_clips").flat_map(|library| library.all("animation_clip"));
    let clips: Vec<Option<&Element>> = clips.map(Some).collect();
    for &definition in if clips.is_empty() { &[None][..] } else { &clips } {
        let instances = definition.into_iter().flat_map(|clip| clip.all("instance_animation"));
        let own: Vec<_> =
            instances.filter_map(|instance| document.get("animation", instance.tag.get("url")?)).collect();
        let channels = channels(document, if own.is_empty() { &everything } else { &own })?;
        let time = |key| crate::words::number(definition?.tag.get(key)?).filter(|time| time.is_finite());
        let start = time("start").unwrap_or(0.0);
        let end = time("end").filter(|end| *end > start).unwrap_or(f64::INFINITY);
        let mut clip = Clip::default();
        for (id, channels) in &channels {
            let mut times = motion::within(channels.iter().flat_map(|channel| &channel.times).copied(), start, end);
            // Whole matrices are blended better as rotations than number by number.
            if channels.iter().any(|channel| channel.values.width != 16) {
                times = motion::filled(&times, 1.0);
            }
            let seconds: Vec<f64> = times.iter().map(|time| time - start).collect();
            Driving { channels, times: &times, seconds: &seconds }.add(id, document, placed, &mut clip, assembly)?;
        }
        assembly.add_clip(&definition.map(Element::name).unwrap_or_default(), clip);
    }
    Ok(())
}

struct Driving<'a> {
    channels: &'a [Channel<'a>],
    times: &'a [f64],
    seconds: &'a [f64],
}

impl Driving<'_> {
    fn add(
        &self,
        id: &str,
        document: &Document,
        placed: &Placed,
        clip: &mut Clip,
        assembly: &mut Assembly,
    ) -> Result<(), ImportError> {
        if let Some(element) = document.get("node", id) {
            let mut steps = transform::steps(document, element)?;
            let step_of = |channel: &Channel| steps.iter().position(|step| step.sid == Some(channel.sid));
            let driven: Vec<_> =
                self.channels.iter().filter_map(|channel| Some((channel, step_of(channel)?))).collect();
            if driven.len() < self.channels.len() {
                assembly.leave_out(OTHER_ANIMATION);
            }
            let mut pose = |&time: &f64| {
                driven.iter().for_each(|&(channel, step)| channel.set(time, &mut steps[step].numbers));
                transform::product(&steps)
            };
            for &node in placed.nodes.get(&element.key()).filter(|_| !driven.is_empty()).into_iter().flatten() {
                assembly.animate_transform(clip, node, self.seconds, self.times.iter().map(&mut pose))?;
            }
        } else if let Some(nodes) = placed.morphed.get(id) {
            for &node in nodes {
                let mut weights: Vec<f64> =
                    assembly.scene[node].morph_weights.iter().map(|&weight| weight.into()).collect();
                let mut values = Vec::new();
                for &time in self.times {
                    self.channels.iter().for_each(|channel| channel.set(time, &mut weights));
                    values.extend(weights.iter().map(|&weight| weight as f32));
                }
                assembly.animate(clip, (node, Property::MorphWeights), self.seconds, values)?;
            }
        } else {
            assembly.leave_out(OTHER_ANIMATION);
        }
        Ok(())
    }
}

const OTHER_ANIMATION: &str = "animation of anything but transforms and morphs";

fn channels<'a>(document: &Document<'a>, animations: &[&'a Element<'a>]) -> Result<Channels<'a>, ImportError> {
    let (mut channels, mut seen) = (Channels::new(), HashSet::new());
    let elements = animations.iter().flat_map(|animation| animation.tree());
    for element in elements.filter(|element| element.tag.name == "channel" && seen.insert(element.key())) {
        let (id, sid, first) = target(element.tag.get("target").unwrap_or_default());
        let sampler = document.follow(element, "source", "sampler")?;
        let table = |semantic| document.table(document.source_of(sampler, semantic)?);
        let (times, values) = (table("INPUT")?.numbers().to_vec(), table("OUTPUT")?);
        if values.rows().len() < times.len() {
            return Err(
                document.error(sampler, format!("it has {} values for {} times", values.rows().len(), times.len()))
            );
        }
        let blends =
            document.source_of(sampler, "INTERPOLATION").map(|source| names(source).collect()).unwrap_or_default();
        let tangents = table("IN_TANGENT").ok().zip(table("OUT_TANGENT").ok()).map(Into::into);
        channels.entry(id).or_default().push(Channel { sid, first, times, values, blends, tangents });
    }
    Ok(channels)
}

/// Splits the likes of `arm/turn.ANGLE`, `arm/matrix(3)(0)` and `weights(2)` into an id, a sid and a place.
fn target(path: &str) -> (&str, &str, usize) {
    let (path, place) = path.split_once('(').unwrap_or((path, ""));
    let numbers: Vec<usize> =
        place.split([')', '(']).filter_map(|number| number.parse::<u16>().ok().map(usize::from)).collect();
    let (path, first) = match (&numbers[..], path.rsplit_once('.')) {
        // Exporters write the column first.
        (&[column, row], _) => (path, 4 * row + column),
        (&[index], _) => (path, index),
        (_, Some((path, "X"))) => (path, 0),
        (_, Some((path, "Y"))) => (path, 1),
        (_, Some((path, "Z"))) => (path, 2),
        (_, Some((path, "ANGLE"))) => (path, 3),
        _ => (path, 0),
    };
    let (id, sid) = path.split_once('/').unwrap_or((path, ""));
    (id, sid, first)
}

impl Channel<'_> {
    fn set(&self, time: f64, numbers: &mut [f64]) {
        let (passed, width) = (self.times.partition_point(|&key| key <= time), self.values.width);
        let Some(last) = self.times.len().checked_sub(1) else { return };
        let keys = [passed.saturating_sub(1), passed.min(last)];
        let [start, end] = keys.map(|key| self.times[key]);
        for (component, number) in numbers.iter_mut().skip(self.first).take(width).enumerate() {
            let [from, to] = keys.map(|key| self.values.numbers()[key * width + component]);
            *number = match (self.blends.get(keys[0]).copied(), self.controls(keys, component)) {
                _ if end <= start => from,
                (Some("STEP"), _) => from,
                (Some("BEZIER"), Some([out, into])) => bezier([[start, from], out, into, [end, to]], time),
                _ => from + (to - from) * (time - start) / (end - start),
            };
        }
    }

    /// The time and the value of the two control points between two keys.
    fn controls(&self, [before, after]: [usize; 2], component: usize) -> Option<[[f64; 2]; 2]> {
        let [into, out] = self.tangents.as_ref()?;
        let point = |table: &Table, key: usize, third: f64| {
            let row = table.rows().nth(key)?;
            match table.width == 2 * self.values.width {
                true => Some([row[2 * component], row[2 * component + 1]]),
                // Before version 1.4.1 they had no times.
                false => Some([self.times[before] * (1.0 - third) + self.times[after] * third, *row.get(component)?]),
            }
        };
        Some([point(out, before, 1.0 / 3.0)?, point(into, after, 2.0 / 3.0)?])
    }
}

/// The value at which a curve of times and values reaches a time, found by halving.
fn bezier([a, b, c, d]: [[f64; 2]; 4], time: f64) -> f64 {
    let at = |t: f64, axis: usize| {
        let rest = 1.0 - t;
        rest * rest * (rest * a[axis] + 3.0 * t * b[axis]) + t * t * (3.0 * rest * c[axis] + t * d[axis])
    };
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..24 {
        let middle = (low + high) / 2.0;
        if at(middle, 0) <= time { low = middle } else { high = middle }
    }
    at(low, 1)
}
