//! Each step of docs/guide.md brings the term that it is named for.

use rimlight::internal::Term;
use rimlight::{Renderer, Scene};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
const STEPS: [(&str, Term); 6] = [
    ("1-ambient", Term::Ambient),
    ("2-diffuse", Term::Diffuse),
    ("3-specular", Term::Specular),
    ("4-environment", Term::Environment),
    ("5-shadows", Term::Shadows),
    ("6-bounce", Term::Bounce),
];

fn load(step: &str) -> Scene {
    let mut loaded = rimlight::load(format!("{ROOT}/examples/guide/{step}.toml")).unwrap();
    assert_eq!(loaded.warnings, [""; 0]);
    (loaded.scene.settings.size, loaded.scene.settings.samples) = ([64, 48], 4);
    loaded.scene
}

/// How many levels of the picture change plainly without a term.
fn effect(term: Term, mut scene: Scene, renderer: &mut Renderer) -> usize {
    let with = renderer.render(&scene).unwrap();
    assert_eq!(with.warnings(), [""; 0]);
    *term.switch(&mut scene.settings.terms) = false;
    let without = renderer.render(&scene).unwrap();
    with.color().iter().zip(without.color()).filter(|(a, b)| a.abs_diff(**b) > 8).count()
}

#[test]
fn a_term_shows_in_its_step_and_not_before() {
    let mut renderer = Renderer::new().unwrap();
    for (index, (step, term)) in STEPS.into_iter().enumerate() {
        assert!(effect(term, load(step), &mut renderer) > 100, "{step}");
        // What a PBR surface scatters of an ambient light is diffuse too.
        if let Some((before, _)) = STEPS[..index].last().filter(|_| term != Term::Diffuse) {
            assert_eq!(effect(term, load(before), &mut renderer), 0, "{before}");
        }
    }
}

#[test]
fn what_the_guide_quotes_is_in_the_file_of_that_step() {
    let guide = std::fs::read_to_string(format!("{ROOT}/docs/guide.md")).unwrap();
    let sections: Vec<&str> = guide.split("\n## ").skip(1).collect();
    for ((step, _), section) in STEPS.into_iter().zip(&sections[..STEPS.len()]) {
        let file = std::fs::read_to_string(format!("{ROOT}/examples/guide/{step}.toml")).unwrap();
        assert!(section.contains(&format!("guide/{step}.toml")) && section.contains(&format!("guide-{step}.jpg")));
        for line in section.split("```toml").skip(1).flat_map(|rest| rest.split("```").next()).flat_map(str::lines) {
            assert!(file.lines().any(|held| held == line), "{step}: {line}");
        }
    }
}
