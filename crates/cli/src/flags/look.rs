//! The flags of the picture and of its light.

use super::values::{self, named, within};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint, value_parser};
use rimlight::internal::Term;
use rimlight::{
    Background, BackgroundPicture, EnvironmentSource, LoadOptions, Loaded, Loader, Quality, Settings, Show, ToneMap,
};
use std::path::PathBuf;
use std::sync::OnceLock;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Picture")]
pub struct PictureFlags {
    /// The size in pixels; one number is a square [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub size: Option<[u32; 2]>,
    /// Coverage samples in a pixel [default: 4]
    #[arg(long, value_name = "SAMPLES", value_parser = PossibleValuesParser::new(["1", "4", "16"]).try_map(|n| n.parse::<u32>()))]
    aa: Option<u32>,
    /// How light is brought into the range of a screen [default: neutral]
    #[arg(long, value_name = "NAME", value_parser = named::<ToneMap>(), ignore_case = true)]
    tone_map: Option<ToneMap>,
    /// Brighten or darken the picture; 1 stop doubles the light
    #[arg(long, value_name = "STOPS", value_parser = within(-64.0..=64.0), allow_hyphen_values = true)]
    exposure: Option<f32>,
    /// What is behind the objects: environment, transparent, '#rrggbb' or linear R,G,B
    #[arg(long, value_name = "WHAT", value_parser = values::background)]
    background: Option<Background>,
    /// The same as --background transparent
    #[arg(long, conflicts_with = "background")]
    transparent: bool,
    /// A picture behind the objects, cropped to fill the frame
    #[arg(long, value_name = "FILE", conflicts_with_all = ["background", "transparent"], value_hint = ValueHint::FilePath)]
    background_picture: Option<PathBuf>,
    /// That picture, which is read once for all inputs.
    #[arg(skip)]
    read_picture: OnceLock<(BackgroundPicture, Vec<String>)>,
    /// Show one input of the lighting alone
    #[arg(long, value_name = "WHAT", value_parser = named::<Show>(), ignore_case = true)]
    show: Option<Show>,
    /// Draw a marker for each light
    #[arg(long)]
    show_lights: bool,
}

impl PictureFlags {
    pub(super) fn apply(&self, loaded: &mut Loaded, options: LoadOptions) -> Result<(), String> {
        let scene = &mut loaded.scene;
        if let Some(background) = self.background.or(self.transparent.then_some(Background::Transparent)) {
            (scene.background, scene.background_picture) = (background, None);
        }
        if let Some(path) = &self.background_picture {
            let read = || Loader::new(options).load_background_with_warnings(path).map_err(|error| error.to_string());
            let (picture, warnings) = self.read_picture.get().cloned().map_or_else(read, Ok)?;
            loaded.warnings.extend_from_slice(&warnings);
            scene.background_picture = Some(self.read_picture.get_or_init(|| (picture, warnings)).0.clone());
            loaded.files.push(path.clone());
        }
        let settings = &mut scene.settings;
        set(&mut settings.size, self.size);
        set(&mut settings.aa, self.aa);
        set(&mut settings.tone_map, self.tone_map);
        set(&mut settings.show, self.show);
        settings.show_lights |= self.show_lights;
        // A bare model has been exposed for its own lights, and the flag corrects that as on a camera.
        let metered = if loaded.is_scene_file { 0.0 } else { settings.exposure };
        set(&mut settings.exposure, self.exposure.map(|stops| metered + stops));
        Ok(())
    }
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Quality")]
pub struct QualityFlags {
    /// How far light is followed: fast rasterises, high adds bounced light, exact traces paths [default: fast]
    #[arg(long, value_name = "NAME", value_parser = named::<Quality>(), ignore_case = true)]
    quality: Option<Quality>,
    /// Paths in a pixel, for the exact quality [default: 256]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(Settings::MAX_SAMPLES)))]
    samples: Option<u32>,
    /// Filter the noise of the exact quality away [default]
    #[arg(long, overrides_with = "no_denoise")]
    denoise: bool,
    /// Leave the noise in
    #[arg(long)]
    no_denoise: bool,
    /// Picks the random numbers of the high and exact qualities [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
}

impl QualityFlags {
    pub(super) fn apply(&self, loaded: &mut Loaded) {
        let settings = &mut loaded.scene.settings;
        set(&mut settings.quality, self.quality);
        set(&mut settings.samples, self.samples);
        set(&mut settings.denoise, switch(self.denoise, self.no_denoise));
        set(&mut settings.seed, self.seed);
        if self.samples.is_some() && settings.quality != Quality::Exact {
            loaded.warnings.push("--samples does nothing without --quality exact".into());
        }
    }
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Light")]
pub struct LightFlags {
    /// The light around the scene: a panorama, a cube map or a baked folder, or studio, tent, stage, window, sky or none
    #[arg(long, value_name = "ENV", value_parser = values::environment(), value_hint = ValueHint::AnyPath)]
    pub env: Option<EnvironmentSource>,
    /// Scale the environment's light
    #[arg(long, value_name = "FACTOR", value_parser = within(0.0..=1e9))]
    env_intensity: Option<f32>,
    /// Turn the environment about +Y
    #[arg(long, value_name = "DEGREES", value_parser = values::number, allow_hyphen_values = true)]
    env_rotation: Option<f32>,
    /// Blur the environment where it is the background, from 0 to 1
    #[arg(long, value_name = "AMOUNT", value_parser = within(0.0..=1.0))]
    env_blur: Option<f32>,
    /// Project the panorama onto the ground: how high above its floor it was taken
    #[arg(long, value_name = "METRES", value_parser = values::positive)]
    env_ground_height: Option<f32>,
    /// The radius of the dome over that ground [default: 20 times the height]
    #[arg(long, value_name = "METRES", value_parser = values::positive)]
    env_ground_radius: Option<f32>,
    /// Stand the objects on an unseen floor that shows their shadow [default for a bare model]
    #[arg(long, overrides_with = "no_ground")]
    ground: bool,
    /// Leave that floor out
    #[arg(long)]
    no_ground: bool,
    /// Compute contact occlusion and one bounce of light [default]
    #[arg(long, overrides_with = "no_ambient_occlusion")]
    ambient_occlusion: bool,
    /// Leave them out
    #[arg(long)]
    no_ambient_occlusion: bool,
    /// Keep only these terms of the lighting
    #[arg(long, value_name = "TERM,..", value_delimiter = ',', value_parser = named::<Term>(), ignore_case = true)]
    terms: Vec<Term>,
    /// Leave these terms of the lighting out
    #[arg(long, value_name = "TERM,..", value_delimiter = ',', value_parser = named::<Term>(), ignore_case = true)]
    without: Vec<Term>,
}

impl LightFlags {
    pub(super) fn apply(&self, loaded: &mut Loaded) {
        let scene = &mut loaded.scene;
        set(&mut scene.ground, switch(self.ground, self.no_ground));
        set(&mut scene.settings.ambient_occlusion, switch(self.ambient_occlusion, self.no_ambient_occlusion));
        if !self.terms.is_empty() {
            scene.settings.terms = Term::only(&self.terms);
        }
        self.without.iter().for_each(|term| *term.switch(&mut scene.settings.terms) = false);
        match &mut scene.environment {
            Some(environment) => {
                let metered = if loaded.is_scene_file { 1.0 } else { environment.intensity };
                set(&mut environment.intensity, self.env_intensity.map(|factor| metered * factor));
                set(&mut environment.rotation, self.env_rotation);
                set(&mut environment.blur, self.env_blur);
                set(&mut environment.ground_height, self.env_ground_height.map(Some));
                set(&mut environment.ground_radius, self.env_ground_radius.map(Some));
                if self.env_ground_radius.is_some() && environment.ground_height.is_none() {
                    loaded.warnings.push("--env-ground-radius does nothing without --env-ground-height".into());
                }
            }
            None if self.env_intensity.or(self.env_rotation).or(self.env_blur).or(self.env_ground_height).is_some() => {
                loaded.warnings.push("the --env-* flags do nothing without an environment; add --env".into());
            }
            None => {}
        }
    }
}

pub(super) fn set<T>(setting: &mut T, flag: Option<T>) {
    if let Some(value) = flag {
        *setting = value;
    }
}

fn switch(on: bool, off: bool) -> Option<bool> {
    (on || off).then_some(on)
}
