//! A colour's swatch with its picker, and its `#rrggbb`. egui's own picker needs icon fonts.

use egui::ecolor::{gamma_from_linear, hsv_from_rgb, linear_from_gamma, rgb_from_hsv};
use egui::{
    Button, Color32, Mesh, Popup, PopupCloseBehavior, Pos2, Rect, Rgba, Sense, Stroke, TextEdit, Ui, Vec2, vec2,
};
use rimlight::glam::Vec3;
use rimlight::internal::parse_color;

/// Edits a linear colour within 0..1, and returns whether it has changed.
pub fn edit(ui: &mut Ui, color: &mut Vec3) -> bool {
    let (old, shown) = (*color, Color32::from(Rgba::from_rgb(color.x, color.y, color.z)));
    let outline = Stroke::new(1.0, Color32::from_gray(90));
    let swatch = ui.add(Button::new("").fill(shown).stroke(outline).min_size(vec2(110.0, 18.0)));
    let popup = Popup::from_toggle_button_response(&swatch).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    popup.show(|ui| picker(ui, color));

    let id = ui.scope_id().with("hex");
    let typed = ui.data_mut(|data| data.remove_temp::<String>(id));
    let mut text = typed.unwrap_or_else(|| format!("#{:02x}{:02x}{:02x}", shown.r(), shown.g(), shown.b()));
    let field = ui.add(TextEdit::singleline(&mut text).desired_width(68.0));
    *color = parse_color(text.trim()).filter(|_| field.changed()).unwrap_or(*color);
    if field.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
    }
    *color != old
}

fn picker(ui: &mut Ui, color: &mut Vec3) {
    // A grey has no hue and black no saturation, so the picker remembers what it last gave.
    let kept = ui.data(|data| data.get_temp::<(f32, f32, f32)>(ui.scope_id()));
    let linear = |hsv| Vec3::from(rgb_from_hsv(hsv)).map(linear_from_gamma);
    let kept = kept.filter(|&hsv| linear(hsv).abs_diff_eq(*color, 1e-3));
    let (hue, saturation, value) = kept.unwrap_or_else(|| hsv_from_rgb(color.map(gamma_from_linear).into()));
    let pure = |hue: f32| {
        let [red, green, blue] = rgb_from_hsv((hue, 1.0, 1.0)).map(|part| (part * 255.0).round() as u8);
        Color32::from_rgb(red, green, blue)
    };
    let shade = pad(ui, vec2(190.0, 150.0), vec2(saturation, 1.0 - value), |mesh, rect| {
        gradient(mesh, rect, [Color32::WHITE, pure(hue), Color32::WHITE, pure(hue)]);
        gradient(mesh, rect, [Color32::TRANSPARENT, Color32::TRANSPARENT, Color32::BLACK, Color32::BLACK]);
    });
    let turned = pad(ui, vec2(190.0, 16.0), vec2(hue, 0.5), |mesh, rect| {
        for sixth in 0..6 {
            let [from, to] = [sixth, sixth + 1].map(|end| end as f32 / 6.0);
            let part = Rect::from_min_max(rect.lerp_inside(vec2(from, 0.0)), rect.lerp_inside(vec2(to, 1.0)));
            gradient(mesh, part, [from, to, from, to].map(pure));
        }
    });
    if let Some(hsv) = shade.map(|at| (hue, at.x, 1.0 - at.y)).or(turned.map(|at| (at.x, saturation, value))) {
        *color = linear(hsv);
        let id = ui.scope_id();
        ui.data_mut(|data| data.insert_temp(id, hsv));
    }
}

/// An area with a ring at a place in 0..1. Returns where it is being pressed.
fn pad(ui: &mut Ui, size: Vec2, place: Vec2, fill: impl FnOnce(&mut Mesh, Rect)) -> Option<Vec2> {
    let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK | Sense::DRAG);
    let mut mesh = Mesh::default();
    fill(&mut mesh, rect);
    ui.painter().add(mesh);
    for (radius, color) in [(6.0, Color32::BLACK), (4.5, Color32::WHITE)] {
        ui.painter().circle_stroke(rect.lerp_inside(place), radius, Stroke::new(1.5, color));
    }
    response.interact_pointer_pos().map(|pointer: Pos2| (rect.clamp(pointer) - rect.min) / size)
}

/// The colours are those of the top left, top right, bottom left and bottom right.
fn gradient(mesh: &mut Mesh, rect: Rect, colors: [Color32; 4]) {
    let first = mesh.vertices.len() as u32;
    for (corner, color) in
        [rect.left_top(), rect.right_top(), rect.left_bottom(), rect.right_bottom()].into_iter().zip(colors)
    {
        mesh.colored_vertex(corner, color);
    }
    mesh.indices.extend([0, 1, 2, 2, 1, 3].map(|corner| first + corner));
}
