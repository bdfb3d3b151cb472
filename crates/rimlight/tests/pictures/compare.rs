//! Holds two pictures against each other, object by object, so that a small wrong one cannot hide in a mean.

use crate::harness::*;
use rimlight::*;
use std::collections::BTreeMap;

/// A pixel may be this many times as far off as the mean of its object, and at least [`LEAST_PIXEL_LIMIT`].
const PIXEL_FACTOR: f32 = 12.0;
const LEAST_PIXEL_LIMIT: f32 = 6.0;
/// One in so many of an object's pixels may be further off still: a sparkle, or a tie in depth.
const PIXELS_FOR_A_STRAY: usize = 200;

/// The pixels of one object, or of the background.
#[derive(Default)]
struct Region {
    pixels: usize,
    levels: f32,
    strays: usize,
}

impl Picture {
    /// Premultiplied RGBA in levels, since the colour of a clear pixel means nothing.
    fn levels(&self, pixel: usize) -> [f32; 4] {
        let [red, green, blue, alpha] = self.0.color().as_chunks::<4>().0[pixel].map(f32::from);
        [red * alpha / 255.0, green * alpha / 255.0, blue * alpha / 255.0, alpha]
    }

    /// The greatest difference of a channel, for each pixel.
    fn differences(&self, other: &Self) -> Vec<f32> {
        assert_eq!(self.0.size(), other.0.size());
        let apart = |pixel| std::iter::zip(self.levels(pixel), other.levels(pixel)).map(|(a, b)| (a - b).abs());
        (0..self.0.color().len() / 4).map(|pixel| apart(pixel).fold(0.0, f32::max)).collect()
    }

    /// The mean difference, in levels, over the pixels that either covers.
    pub fn difference(&self, other: &Self) -> f32 {
        let is_covered = |pixel: &usize| self.levels(*pixel)[3].max(other.levels(*pixel)[3]) > 0.0;
        let differences = self.differences(other);
        let covered: Vec<usize> = (0..differences.len()).filter(is_covered).collect();
        assert!(!covered.is_empty(), "both pictures are empty");
        covered.iter().map(|&pixel| differences[pixel]).sum::<f32>() / covered.len() as f32
    }

    /// What is wrong with each object of `expected` whose pixels are more than `levels` off on average, or far off singly.
    fn faults(&self, expected: &Self, levels: f32) -> Vec<String> {
        let ids = expected.0.ids().expect("a picture to compare with needs the id pass");
        assert!(ids.iter().any(|&id| id > 0), "the expected picture is empty");
        let pixel_limit = (PIXEL_FACTOR * levels).max(LEAST_PIXEL_LIMIT);
        let mut regions = BTreeMap::<u32, Region>::new();
        // On an outline, a sample that goes to the other side changes a pixel by any amount.
        let width = expected.0.size()[0] as isize;
        let is_on_outline = |pixel: usize| {
            let steps = [-width, 0, width].into_iter().flat_map(|down| [down - 1, down, down + 1]);
            steps.filter_map(|step| ids.get(pixel.checked_add_signed(step)?)).any(|&id| id != ids[pixel])
        };
        for (pixel, (&id, difference)) in ids.iter().zip(self.differences(expected)).enumerate() {
            let region = regions.entry(id).or_default();
            region.pixels += 1;
            region.levels += difference;
            region.strays += usize::from(difference > pixel_limit && !is_on_outline(pixel));
        }
        let fault = |(id, Region { pixels, levels: sum, strays }): (u32, Region)| {
            let mean = sum / pixels as f32;
            (mean > levels || strays > pixels.div_ceil(PIXELS_FOR_A_STRAY)).then(|| {
                format!("id {id}: {mean} levels off against {levels}; {strays} of {pixels} pixels over {pixel_limit}")
            })
        };
        regions.into_iter().filter_map(fault).collect()
    }

    /// On a failure, leaves both pictures to be looked at, and their difference times eight.
    #[track_caller]
    pub fn assert_like(&self, expected: &Self, levels: f32) {
        let faults = self.faults(expected, levels);
        if faults.is_empty() {
            return;
        }
        let shown = |difference: f32| [(difference * 8.0) as u8; 3].into_iter().chain([255]);
        let color = self.differences(expected).into_iter().flat_map(shown).collect();
        let pixels = internal::Pixels { size: self.0.size(), color, ..Default::default() };
        let difference = internal::restore_frame(pixels, Default::default(), Vec::new()).unwrap();
        let name = std::thread::current().name().unwrap_or("test").replace(':', "-");
        let path = |kind: &str| format!("{}/{name}-{kind}.png", env!("CARGO_TARGET_TMPDIR"));
        for (frame, kind) in [(&self.0, "actual"), (&expected.0, "expected"), (&difference, "difference")] {
            frame.save(path(kind)).unwrap();
        }
        panic!("{}\nsee {}", faults.join("\n"), path("*"));
    }
}

#[test]
fn a_small_wrong_object_a_wrong_alpha_and_a_wrong_patch_are_all_found() {
    let unlit = |grey: f32| unlit([grey; 3]);
    let draw = |dot: Material, patch: Option<Material>| {
        let mut scene = stage();
        scene.add(wall(unlit(0.5)).with_scale([1.5; 3]));
        scene.add(wall(dot).with_scale([0.1; 3]).with_position([1.8, 0.0, 0.0]));
        patch.map(|patch| scene.add(wall(patch).with_scale([0.15; 3]).with_position([0.0, 0.0, 1.0])));
        Picture(cpu().render(&scene).unwrap())
    };
    let expected = draw(unlit(0.0), None);
    assert_eq!(draw(unlit(0.0), None).faults(&expected, 0.0), [""; 0]);
    for wrong in [draw(unlit(0.002), None), draw(blended(unlit(0.0), 0.9), None), draw(unlit(0.0), Some(unlit(0.7)))] {
        assert!(wrong.difference(&expected) < 1.0, "one mean would let it pass");
        assert!(!wrong.faults(&expected, 1.0).is_empty());
    }
}
