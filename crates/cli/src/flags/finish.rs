//! The flags of the lens, and of what is drawn over the picture.

use super::look::set;
use super::values::{self, within};
use clap::Args;
use rimlight::glam::Vec3;
use rimlight::{Focus, Loaded, Settings, WhiteBalance};

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Finish")]
pub struct FinishFlags {
    /// The aperture, which blurs what is out of focus: 1.4 is wide open
    #[arg(long, value_name = "N", value_parser = values::positive)]
    f_stop: Option<f32>,
    /// What is sharp: a distance along the view axis, or a point [default: the camera's target]
    #[arg(long, value_name = "METRES|X,Y,Z", value_parser = focus, allow_hyphen_values = true)]
    focus: Option<Focus>,
    /// The share of all light that is spread into a glow, from 0 to 1 [default: 0]
    #[arg(long, value_name = "SHARE", value_parser = within(0.0..=1.0))]
    bloom: Option<f32>,
    /// The light that is to look white: its temperature, '#rrggbb' or linear R,G,B
    #[arg(long, value_name = "KELVIN|COLOUR", value_parser = white_balance)]
    white_balance: Option<WhiteBalance>,
    /// Draw lines of this width over every edge of the triangles
    #[arg(long, value_name = "PIXELS", value_parser = pixels)]
    wireframe: Option<f32>,
    /// Draw lines of this width over silhouettes, borders and creases
    #[arg(long, value_name = "PIXELS", value_parser = pixels)]
    outline: Option<f32>,
    /// Faces that turn by more than this meet in a crease [default: 40]
    #[arg(long, value_name = "DEGREES", value_parser = within(0.0..=180.0))]
    outline_angle: Option<f32>,
    /// The colour of the wireframe and the outlines: '#rrggbb' or linear R,G,B [default: black]
    #[arg(long, value_name = "COLOUR", value_parser = values::color)]
    wire_color: Option<Vec3>,
    /// The width of a model's points [default: 3, and more above 720 rows]
    #[arg(long, value_name = "PIXELS", value_parser = pixels)]
    point_size: Option<f32>,
    /// The width of a model's lines [default: 1.5, and more above 720 rows]
    #[arg(long, value_name = "PIXELS", value_parser = pixels)]
    line_width: Option<f32>,
}

impl FinishFlags {
    pub(super) fn apply(&self, loaded: &mut Loaded) {
        let settings = &mut loaded.scene.settings;
        set(&mut settings.f_stop, self.f_stop.map(Some));
        set(&mut settings.focus, self.focus.map(Some));
        set(&mut settings.bloom, self.bloom);
        set(&mut settings.white_balance, self.white_balance.map(Some));
        set(&mut settings.wireframe, self.wireframe);
        set(&mut settings.outline, self.outline);
        set(&mut settings.outline_angle, self.outline_angle);
        set(&mut settings.wire_color, self.wire_color);
        set(&mut settings.point_size, self.point_size.map(Some));
        set(&mut settings.line_width, self.line_width.map(Some));
        if self.focus.is_some() && settings.f_stop.is_none() {
            loaded.warnings.push("--focus does nothing without --f-stop".into());
        }
    }
}

fn pixels(text: &str) -> Result<f32, String> {
    within(0.0..=Settings::MAX_STROKE)(text)
}

fn focus(text: &str) -> Result<Focus, String> {
    let focus = values::positive(text).map(Focus::Distance).or_else(|_| values::point(text).map(Focus::Point));
    focus.map_err(|_| "expected a distance above 0, or a point as X,Y,Z".into())
}

fn white_balance(text: &str) -> Result<WhiteBalance, String> {
    let [least, most] = WhiteBalance::KELVIN;
    let kelvin = within(least..=most)(text.trim_end_matches(['k', 'K'])).map(WhiteBalance::Kelvin);
    let white = kelvin.or_else(|_| values::color(text).map(WhiteBalance::Color));
    white.map_err(|_| format!("expected {least} to {most} kelvin, '#rrggbb' (in quotes) or linear R,G,B"))
}
