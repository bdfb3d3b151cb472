//! Joins a user's WGSL to ours, and reports its errors at the user's own lines.

use crate::{GpuError, Result};
use rimlight_scene::CustomShader;
use std::collections::HashSet;
use std::sync::Arc;
use wgpu::naga;

const SIGNATURE: &str = "fn shade(surface: Surface) -> vec4f";

/// A custom shader without the values of its parameters, which can change with no new pipeline.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct CustomCode {
    name: String,
    source: Arc<str>,
    /// The declaration of `params`.
    params: String,
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The text in pieces, each a whole word or a single other character.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let word = text.find(|letter| !is_in_word(letter)).unwrap_or(text.len());
        let token;
        (token, text) = text.split_at(word.max(first.len_utf8()));
        Some(token)
    })
}

/// The names that WGSL text declares outside its functions.
pub fn declared_names(wgsl: &str) -> HashSet<&str> {
    let code = wgsl.lines().flat_map(|line| tokens(line.split("//").next().unwrap_or(line)));
    let (mut names, mut depth, mut comments, mut last, mut expects_name) = (HashSet::new(), 0, 0, "", false);
    for token in code.filter(|token| !token.trim().is_empty()) {
        match (last, token) {
            ("/", "*") => comments += 1,
            ("*", "/") => comments -= 1,
            _ if comments > 0 => {}
            (_, "{") => depth += 1,
            (_, "}") => depth -= 1,
            (_, "fn" | "const" | "struct" | "alias" | "var" | "override") => expects_name = depth == 0,
            // The word after `var<` is an address space.
            _ if expects_name && last != "<" && token.starts_with(is_in_word) => expects_name = !names.insert(token),
            _ => {}
        }
        last = token;
    }
    names
}

impl CustomCode {
    pub fn new(shader: &CustomShader) -> Result<Self> {
        let mut members = String::new();
        for (name, values) in &shader.params {
            let refuse = |cause| GpuError::Shader(format!("{}: the parameter {name:?} {cause}", shader.name));
            let kind = ["f32", "vec2f", "vec3f", "vec4f"].get(values.len().wrapping_sub(1));
            members += &format!("@align(16) {name}: {},", kind.ok_or_else(|| refuse("must have 1 to 4 numbers"))?);
            if !name.chars().all(is_in_word)
                || naga::front::wgsl::parse_str(&format!("struct P {{{members}}}")).is_err()
            {
                return Err(refuse("needs another name: it is given twice, is reserved in WGSL or is no identifier"));
            }
        }
        let declaration = format!("struct Params {{{members}}}\n@group(1) @binding(1) var<uniform> params: Params;\n");
        let params = if members.is_empty() { String::new() } else { declaration };
        let source = shader.source.strip_prefix('\u{feff}').map_or_else(|| shader.source.clone(), Arc::from);
        Ok(Self { name: shader.name.clone(), source, params })
    }

    /// The whole shader, checked. The user's text comes last, so that an unclosed brace is reported there.
    pub fn joined_to(&self, library: &str) -> Result<String> {
        let ours = [library, &self.params].concat();
        let (our_names, their_names) = (declared_names(&ours), declared_names(&self.source));
        // A name that both declare is the user's, so no shader breaks when ours gain one.
        let yields = |name: &str| their_names.contains(name) && our_names.contains(name);
        let mut whole: String =
            tokens(&ours).flat_map(|token| [token, if yields(token) { "_ours" } else { "" }]).collect();
        let start = whole.len();
        whole += &self.source;

        let module = naga::front::wgsl::parse_str(&whole).map_err(|error| {
            let notes = error.labels().map(|(_, label)| label).chain(error.notes()).map(String::from).collect();
            self.report(error.message(), notes, error.labels().map(|(span, _)| span), start)
        })?;
        let bound = module.global_variables.iter().filter(|(_, variable)| variable.binding.is_some());
        let mut bound = bound.map(|(variable, _)| module.global_variables.get_span(variable));
        if let Some(own) = bound.find(|span| span.to_range().is_some_and(|range| range.start >= start)) {
            let note = "its inputs are `params` and the material's maps".into();
            return Err(self.report("a custom shader has no bindings of its own", vec![note], [own], start));
        }
        let mut validator = naga::valid::Validator::new(naga::valid::ValidationFlags::all(), Default::default());
        validator.validate(&module).map_err(|error| {
            let causes =
                std::iter::successors(Some(error.as_inner() as &dyn std::error::Error), |error| error.source());
            // The innermost cause and the narrowest span say the most.
            let mut spans: Vec<naga::Span> = error.spans().map(|(span, _)| *span).collect();
            spans.sort_by_key(|span| span.to_range().map(|range| range.len()));
            self.report(&causes.last().map(ToString::to_string).unwrap_or_default(), Vec::new(), spans, start)
        })?;
        Ok(whole)
    }

    /// `start` is where the user's text lies in the whole.
    fn report(
        &self,
        message: &str,
        notes: Vec<String>,
        spans: impl IntoIterator<Item = naga::Span>,
        start: usize,
    ) -> GpuError {
        let Self { name, source, .. } = self;
        let Some(range) = spans.into_iter().filter_map(|span| span.to_range()).find(|range| range.start >= start)
        else {
            return GpuError::Shader(format!("{name}: a custom shader must declare `{SIGNATURE}` ({message})"));
        };
        let before = &source[..range.start - start];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line = source[line_start..].lines().next().unwrap_or_default().replace(char::is_control, " ");
        let (number, indent) = (before.matches('\n').count() + 1, before[line_start..].chars().count());
        let marked = source[before.len()..range.end - start].lines().next().unwrap_or_default().chars().count();
        let (margin, marks) = (" ".repeat(number.to_string().len()), " ".repeat(indent) + &"^".repeat(marked.max(1)));
        let notes = notes.iter().filter(|note| !note.is_empty() && *note != message);
        let notes: String = notes.map(|note| format!("\n {margin} = {note}")).collect();
        GpuError::Shader(format!(
            "{name}:{number}:{}: {message}\n {number} | {line}\n {margin} | {marks}{notes}",
            indent + 1
        ))
    }
}
