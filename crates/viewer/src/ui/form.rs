//! Rows of a label and a control. A value changes only when the user changes it, even if it is outside its slider.

use crate::placement::rounded;
use egui::{
    Button, CollapsingHeader, ComboBox, DragValue, Layout, Response, RichText, Slider, SliderClamping, Ui, vec2,
};
use rimlight::glam::Vec3;
use std::ops::RangeInclusive;

const LABEL_WIDTH: f32 = 92.0;
pub const ROW_HEIGHT: f32 = 20.0;

pub struct Form<'a> {
    pub ui: &'a mut Ui,
    pub changed: bool,
}

impl<'a> Form<'a> {
    pub fn new(ui: &'a mut Ui) -> Self {
        ui.spacing_mut().slider_width = 122.0;
        ui.spacing_mut().interact_size = vec2(56.0, ROW_HEIGHT);
        Self { ui, changed: false }
    }

    pub fn heading(&mut self, text: &str) {
        self.ui.add_space(6.0);
        self.ui.strong(text);
    }

    /// Rows that a click on their title shows or hides.
    pub fn section(&mut self, title: &str, rows: impl FnOnce(&mut Form)) {
        let header = CollapsingHeader::new(RichText::new(title).strong());
        header.show_unindented(self.ui, |ui| {
            let mut form = Form::new(ui);
            rows(&mut form);
            self.changed |= form.changed;
        });
    }

    /// Returns whether it was clicked, which is no change.
    pub fn button(&mut self, label: &str, hint: &str, text: &str) -> bool {
        let mut is_clicked = false;
        self.row(label, hint, |ui| {
            is_clicked = ui.add(Button::new(text).truncate()).clicked();
            false
        });
        is_clicked
    }

    /// A switch that gives a value or takes it away.
    pub fn optional<T>(&mut self, label: &str, hint: &str, value: &mut Option<T>, first: T) -> bool {
        let mut is_there = value.is_some();
        let changed = self.switch(label, hint, &mut is_there);
        if changed {
            *value = is_there.then_some(first);
        }
        changed
    }

    /// A row whose control says whether it has changed.
    pub fn row(&mut self, label: &str, hint: &str, control: impl FnOnce(&mut Ui) -> bool) -> bool {
        let row = self.ui.horizontal(|ui| {
            let layout = Layout::left_to_right(egui::Align::Center);
            ui.allocate_ui_with_layout(vec2(LABEL_WIDTH, ROW_HEIGHT), layout, |ui| {
                ui.set_min_width(LABEL_WIDTH);
                with_hint(ui.label(label), hint);
            });
            ui.push_id(label, control).inner
        });
        self.changed |= row.inner;
        row.inner
    }

    /// A number that must stay within a range.
    pub fn number(&mut self, label: &str, hint: &str, value: &mut f32, range: RangeInclusive<f32>) -> bool {
        self.row(label, hint, |ui| ui.add(slider(value, range).clamping(SliderClamping::Edits)).changed())
    }

    pub fn fraction(&mut self, label: &str, hint: &str, value: &mut f32) -> bool {
        self.number(label, hint, value, 0.0..=1.0)
    }

    /// A number from 0 up, on a logarithmic slider. One above `most` can be typed.
    pub fn amount(&mut self, label: &str, hint: &str, value: &mut f32, most: f32) -> bool {
        let (old, least) = (*value, f64::from(most) * 1e-3);
        let changed = self.row(label, hint, |ui| {
            let slider = slider(value, 0.0..=most).logarithmic(true).smallest_positive(least);
            ui.add(slider.clamping(SliderClamping::Never)).changed()
        });
        *value = if value.is_finite() { value.max(0.0) } else { old };
        changed
    }

    /// An [`amount`](Self::amount) that must be more than 0.
    pub fn positive(&mut self, label: &str, hint: &str, value: &mut f32, most: f32) -> bool {
        let changed = self.amount(label, hint, value, most);
        if changed && *value == 0.0 {
            *value = most * 1e-3;
        }
        changed
    }

    pub fn switch(&mut self, label: &str, hint: &str, value: &mut bool) -> bool {
        self.row(label, hint, |ui| ui.checkbox(value, "").changed())
    }

    /// A linear colour. One that is brighter than white stays as much brighter.
    pub fn color(&mut self, label: &str, hint: &str, value: &mut Vec3) -> bool {
        self.row(label, hint, |ui| {
            let scale = value.max_element().max(1.0);
            let mut shown = *value / scale;
            let changed = super::color::edit(ui, &mut shown);
            if changed {
                *value = rounded(shown * scale, 1.0);
            }
            changed
        })
    }

    /// `step` is the change for a point of dragging.
    pub fn vector(&mut self, label: &str, hint: &str, value: &mut Vec3, step: f32) -> bool {
        self.numbers(label, hint, value.as_mut() as &mut [f32; 3], step)
    }

    pub fn numbers(&mut self, label: &str, hint: &str, values: &mut [f32], step: f32) -> bool {
        self.row(label, hint, |ui| {
            let mut changed = false;
            let decimals = (-step.log10()).ceil().max(0.0) as usize;
            for part in values {
                let mut shown = *part;
                let field = DragValue::new(&mut shown).speed(step).max_decimals(decimals).update_while_editing(false);
                let field = field.custom_formatter(move |value, _| trimmed(value, decimals));
                if ui.add(field).changed() && shown.is_finite() && shown != *part {
                    (*part, changed) = (shown, true);
                }
            }
            changed
        })
    }

    pub fn choice<T: Copy + PartialEq>(&mut self, label: &str, hint: &str, value: &mut T, cases: &[(&str, T)]) -> bool {
        self.row(label, hint, |ui| combo(ui, label, value, cases))
    }
}

fn slider(value: &mut f32, range: RangeInclusive<f32>) -> Slider<'_> {
    let short = |value: f64, _| {
        let decimals = if value == 0.0 { 0.0 } else { 2.0 - value.abs().log10().floor() };
        trimmed(value, decimals.clamp(0.0, 12.0) as usize)
    };
    Slider::new(value, range).custom_formatter(short).update_while_editing(false)
}

/// With no zeros at the end of its decimals.
fn trimmed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

pub fn combo<T: Copy + PartialEq>(ui: &mut Ui, id: &str, value: &mut T, cases: &[(&str, T)]) -> bool {
    let (old, shown) = (*value, cases.iter().find(|(_, case)| case == value).map_or("", |(name, _)| name));
    ComboBox::from_id_salt(id).selected_text(shown).width(122.0).height(400.0).truncate().show_ui(ui, |ui| {
        for &(name, case) in cases {
            ui.selectable_value(value, case, name);
        }
    });
    *value != old
}

pub fn with_hint(response: Response, hint: &str) -> Response {
    if hint.is_empty() { response } else { response.on_hover_text(hint) }
}
