//! The buttons that switch the terms of the lighting, and what each term is.

use egui::{Button, Ui};
use rimlight::internal::Term;
use rimlight::{Quality, Settings, Show, Terms};

const TERMS: [(Term, &str); 8] = [
    (Term::Ambient, "an even light from all sides, which keeps the shade from being black"),
    (Term::Diffuse, "light that a surface scatters in all directions, most where it faces the lamp"),
    (Term::Specular, "light that a surface mirrors, seen as highlights that move with the eye"),
    (Term::Bounce, "light that has come by way of another surface, and has taken its colour"),
    (Term::Reflections, "other objects as they show in a glossy surface"),
    (Term::Environment, "light from the sky or the panorama, which stays in the background either way"),
    (Term::Shadows, "the places that a light cannot reach, because something is in its way"),
    (Term::Occlusion, "the darkening of corners and crevices, which see less of their surroundings"),
];

/// The terms that add up to the picture. The others change those.
const SUMMED: [Term; 5] = [Term::Ambient, Term::Diffuse, Term::Specular, Term::Bounce, Term::Reflections];

/// Returns a line about the term that is under the pointer.
pub fn switches(ui: &mut Ui, settings: &mut Settings) -> Option<String> {
    let mut caption = None;
    for (term, meaning) in TERMS {
        let is_on = |settings: &mut Settings| *term.switch(&mut settings.terms) && !needs_tracing(term, settings);
        let button = Button::selectable(is_on(settings), format!("{term:?}")).frame_when_inactive(true);
        let response = ui.add_enabled(settings.show == Show::Lit, button);
        if response.clicked() {
            *term.switch(&mut settings.terms) = !is_on(settings);
        } else if response.secondary_clicked() && SUMMED.contains(&term) {
            show_alone(&mut settings.terms, term);
        }
        if needs_tracing(term, settings) && (response.clicked() || response.secondary_clicked()) {
            settings.quality = Quality::High;
        }
        if response.hovered() {
            let state = if is_on(settings) { "on" } else { "off" };
            let advice = match () {
                () if needs_tracing(term, settings) => " A click turns on the quality High, which it needs.",
                () if SUMMED.contains(&term) => " A right click shows it alone.",
                () => "",
            };
            caption = Some(format!("{term:?} ({state}): {meaning}.{advice}"));
        }
    }
    caption
}

fn needs_tracing(term: Term, settings: &Settings) -> bool {
    matches!(term, Term::Bounce | Term::Reflections) && settings.quality == Quality::Fast
}

/// Or all of them again, if it is alone already.
fn show_alone(terms: &mut Terms, term: Term) {
    let is_alone = SUMMED.iter().all(|&other| *other.switch(terms) == (other == term));
    SUMMED.iter().for_each(|&other| *other.switch(terms) = is_alone || other == term);
}
