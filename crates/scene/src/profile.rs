//! How a luminaire's light varies with direction, as a goniophotometer measures it.

use crate::SceneError;
use once_cell::race::OnceBox;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

/// The steps, in degrees, that are tried for a table's grid. The first that meets every measured angle loses nothing.
const STEPS: [f32; 10] = [90.0, 22.5, 15.0, 10.0, 5.0, 2.5, 1.0, 0.5, 0.25, 0.1];
/// Angles that fit no grid of this size are resampled to one that does.
const MOST_VALUES: usize = 1 << 17;
const SHELVES: usize = 256;

/// The share of a light's intensity that goes in each direction. The brightest direction has all of it.
///
/// It is a handle, so that a [`Light`](crate::Light) can be copied. Each distinct profile is stored once, in at most
/// 512 KiB, and stays until the process ends.
#[derive(Clone, Copy)]
pub struct Profile(&'static Stored);

struct Stored {
    table: ProfileTable,
    file: Option<PathBuf>,
    hash: u64,
    next: OnceBox<Stored>,
}

/// Shares at evenly spaced angles.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub struct ProfileTable {
    /// The steps from 0 to 180 degrees off the axis, and those once around it. Both ends have a value.
    pub steps: [u32; 2],
    /// Half plane by half plane.
    pub shares: Vec<f32>,
}

impl Profile {
    /// From type C photometry, with angles in degrees and in rising order.
    ///
    /// `vertical` angles are off the light's direction, from 0 to 180; no light goes beyond the first and the last.
    /// `horizontal` ones go around it, counterclockwise as seen from behind the light. They are a single angle for a
    /// round beam, 0 to 90 or 0 to 180 or 90 to 270 for one that is mirrored, or 0 up to 360. `candela` has all vertical
    /// angles of the first horizontal one, then those of the next.
    pub fn new(vertical: &[f32], horizontal: &[f32], candela: &[f32]) -> Result<Self, SceneError> {
        Self::from_measured(vertical, horizontal, candela, None)
            .map_err(|cause| SceneError::Value { place: "profile".into(), cause })
    }

    #[doc(hidden)]
    pub fn from_measured(
        vertical: &[f32],
        horizontal: &[f32],
        candela: &[f32],
        file: Option<&Path>,
    ) -> Result<Self, String> {
        Self::check_vertical(vertical)?;
        Self::check_horizontal(horizontal)?;
        let count = vertical.len().saturating_mul(horizontal.len());
        if candela.len() != count {
            return Err(format!("the angles need {count} candela values, not {}", candela.len()));
        }
        if let Some(bad) = candela.iter().find(|value| !(value.is_finite() && **value >= 0.0)) {
            return Err(format!("a candela value must be finite and not negative, not {bad}"));
        }
        let table = Measured { vertical, horizontal, candela }.table().ok_or("it gives no light in any direction")?;
        Ok(Self::stored(table, file))
    }

    #[doc(hidden)]
    pub fn check_vertical(angles: &[f32]) -> Result<(), String> {
        Self::check_rising("vertical", angles, 180.0)?;
        if angles.len() < 2 { Err("it needs at least two vertical angles".into()) } else { Ok(()) }
    }

    #[doc(hidden)]
    pub fn check_horizontal(angles: &[f32]) -> Result<(), String> {
        Self::check_rising("horizontal", angles, 360.0)?;
        match *angles {
            [] => Err("it needs at least one horizontal angle".into()),
            [first, .., last] if Symmetry::of(angles).is_none() => Err(format!(
                "the horizontal angles run from {first} to {last}; they must run from 0 to 90, 180 or 360, or from 90 to 270"
            )),
            _ => Ok(()),
        }
    }

    #[doc(hidden)]
    pub fn check_rising(name: &str, angles: &[f32], most: f32) -> Result<(), String> {
        if let Some(bad) = angles.iter().find(|angle| !(0.0..=most).contains(*angle)) {
            return Err(format!("a {name} angle must be from 0 to {most}, not {bad}"));
        }
        match angles.windows(2).find(|pair| pair[0] >= pair[1]) {
            Some(pair) => Err(format!("the {name} angles must rise, but {} follows {}", pair[1], pair[0])),
            None => Ok(()),
        }
    }

    /// From the parts of a [`table`](Self::table), if they fit together.
    #[doc(hidden)]
    pub fn restored(steps: [u32; 2], shares: Vec<f32>, file: Option<&Path>) -> Option<Self> {
        let fits = steps.iter().all(|steps| (1..=1800).contains(steps))
            && shares.len() == (steps[0] as usize + 1) * (steps[1] as usize + 1)
            && shares.iter().all(|share| (0.0..=1.0).contains(share));
        fits.then(|| Self::stored(ProfileTable { steps, shares }, file))
    }

    /// The file that it was read from.
    pub fn file(&self) -> Option<&'static Path> {
        self.0.file.as_deref()
    }

    #[doc(hidden)]
    pub fn table(&self) -> &'static ProfileTable {
        &self.0.table
    }

    /// Finds it among those that are stored, or adds it. There is no lock, which a fork could leave held.
    fn stored(table: ProfileTable, file: Option<&Path>) -> Self {
        static ALL: [OnceBox<Stored>; SHELVES] = [const { OnceBox::new() }; SHELVES];
        let mut hasher = DefaultHasher::new();
        (table.steps, bytemuck::cast_slice::<f32, u32>(&table.shares), file).hash(&mut hasher);
        let hash = hasher.finish();
        let new = || Box::new(Stored { table: table.clone(), file: file.map(Into::into), hash, next: OnceBox::new() });
        let mut place = &ALL[hash as usize % SHELVES];
        loop {
            let held = place.get_or_init(new);
            if held.hash == hash && held.table == table && held.file.as_deref() == file {
                return Self(held);
            }
            place = &held.next;
        }
    }
}

impl PartialEq for Profile {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Profile {}

impl Hash for Profile {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash.hash(hasher);
    }
}

impl std::fmt::Debug for Profile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Profile").field("file", &self.file()).finish_non_exhaustive()
    }
}

// What it points at never changes, but for the link to the next, which is set whole or not at all.
impl std::panic::UnwindSafe for Profile {}
impl std::panic::RefUnwindSafe for Profile {}

/// How the measured half planes stand for all others.
#[derive(Clone, Copy)]
enum Symmetry {
    Round,
    Quadrants,
    /// Mirrored in the plane through this angle.
    Halves(f32),
    None,
}

impl Symmetry {
    fn of(horizontal: &[f32]) -> Option<Self> {
        match *horizontal {
            [_] => Some(Self::Round),
            [0.0, .., 90.0] => Some(Self::Quadrants),
            [0.0, .., 180.0] => Some(Self::Halves(0.0)),
            [90.0, .., 270.0] => Some(Self::Halves(90.0)),
            // Many files leave out 360, which is 0 again.
            [0.0, .., last] if last > 180.0 => Some(Self::None),
            _ => None,
        }
    }

    /// The measured angle that has the same light as one from 0 to 360.
    fn folded(self, angle: f32) -> f32 {
        let mirrored = |angle: f32, about: f32| about - (angle - about).abs();
        match self {
            Self::Round | Self::None => angle,
            Self::Quadrants => mirrored(mirrored(angle, 180.0), 90.0),
            Self::Halves(first) => first + mirrored((angle - first).abs(), 180.0),
        }
    }
}

struct Measured<'a> {
    vertical: &'a [f32],
    horizontal: &'a [f32],
    candela: &'a [f32],
}

impl Measured<'_> {
    /// `None` if it is dark.
    fn table(&self) -> Option<ProfileTable> {
        let symmetry = Symmetry::of(self.horizontal)?;
        let steps = self.steps();
        let mut shares = Vec::new();
        for plane in 0..=steps[1] {
            let around = symmetry.folded((plane % steps[1]) as f32 * 360.0 / steps[1] as f32);
            let (before, after, part) = self.planes_around(around);
            shares.extend((0..=steps[0]).map(|step| {
                let off_axis = step as f32 * 180.0 / steps[0] as f32;
                self.in_plane(before, off_axis) * (1.0 - part) + self.in_plane(after, off_axis) * part
            }));
        }
        let brightest = shares.iter().copied().fold(0.0, f32::max);
        shares.iter_mut().for_each(|share| *share /= brightest);
        brightest.is_normal().then_some(ProfileTable { steps, shares })
    }

    fn steps(&self) -> [u32; 2] {
        let step_for = |angles: &[f32], finest: f32| {
            let meets = |step: &f32| angles.iter().all(|angle| (angle - (angle / step).round() * step).abs() < 1e-3);
            STEPS.into_iter().find(meets).unwrap_or(finest).max(finest)
        };
        // Light that ends before a pole must end within a small step.
        let is_cut_off = self.vertical[0] > 0.0 || self.vertical[self.vertical.len() - 1] < 180.0;
        let vertical = step_for(self.vertical, 0.1).min(if is_cut_off { 0.5 } else { 90.0 });
        let horizontal = if self.horizontal.len() == 1 { 360.0 } else { step_for(self.horizontal, 1.0) };
        let around = (360.0 / horizontal).round() as u32;
        let fits = |steps: &u32| (*steps as usize + 1) * (around as usize + 1) <= MOST_VALUES;
        [[(180.0 / vertical).round() as u32, 720].into_iter().find(fits).unwrap_or(360), around]
    }

    /// The measured half planes on each side of an angle, and how far it is from the first to the second.
    fn planes_around(&self, angle: f32) -> (usize, usize, f32) {
        let angles = self.horizontal;
        let before = angles.partition_point(|&measured| measured <= angle).saturating_sub(1);
        let (after, end) = angles.get(before + 1).map_or((0, 360.0), |&end| (before + 1, end));
        let part = if after == before { 0.0 } else { (angle - angles[before]) / (end - angles[before]) };
        (before, after, part)
    }

    fn in_plane(&self, plane: usize, angle: f32) -> f32 {
        let angles = self.vertical;
        if angle < angles[0] - 1e-3 || angle > angles[angles.len() - 1] + 1e-3 {
            return 0.0;
        }
        let after = angles.partition_point(|&measured| measured < angle).clamp(1, angles.len() - 1);
        let part = ((angle - angles[after - 1]) / (angles[after] - angles[after - 1])).clamp(0.0, 1.0);
        let values = &self.candela[plane * angles.len()..];
        values[after - 1] * (1.0 - part) + values[after] * part
    }
}
