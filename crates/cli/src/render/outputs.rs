//! Where each picture goes.

use super::Render;
use crate::{Failure, print};
use rimlight::internal::{Input, Named};
use rimlight::{Format, Pass};
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    Text(OsString),
    Name,
    /// With at least this many digits.
    Frame(usize),
    Pass,
}

const FRAME: Piece = Piece::Frame(4);

/// The files of one pass.
pub struct Output {
    pub pass: Pass,
    pub format: Format,
    pattern: Vec<Piece>,
}

pub struct Outputs {
    pub each: Vec<Output>,
    /// Folders are made for a set of pictures. For a single file, a missing folder is more likely a slip.
    pub makes_folders: bool,
}

impl Outputs {
    /// Or why the flags do not go together.
    pub fn new(flags: &Render) -> Result<Self, String> {
        check_inputs(flags)?;
        let (stem, extension, format) = split(flags)?;
        if flags.is_batch() && !stem.contains(&Piece::Name) {
            let example = format!("-o pictures/, or a pattern, such as -o 'pictures/{{name}}.{}'", format.name());
            return Err(format!("several inputs cannot go to one file; give a folder, such as {example}"));
        }
        if format.is_animation() && stem.iter().any(|piece| matches!(piece, Piece::Frame(_))) {
            return Err(format!("one {} file holds all the frames, so its name cannot number them", format.name()));
        }
        if format == Format::Gif && flags.fps > 50.0 {
            return Err("a GIF plays at 50 frames a second at most; lower --fps, or write an .apng".into());
        }
        let mut passes: Vec<Pass> = Vec::new();
        for &pass in if flags.pass.is_empty() { &[Pass::Color] } else { &flags.pass[..] } {
            passes.extend((!passes.contains(&pass)).then_some(pass));
        }
        if !passes.iter().any(|&pass| format.holds(pass)) {
            return Err(format.refusal(passes[0]));
        }
        if flags.coco.is_some() && format.is_animation() {
            return Err("--coco needs a file for each frame, and not an animation".into());
        }
        let output = |&pass: &Pass| {
            let other = format.for_pass(pass);
            let (format, extension) = if format.holds(pass) { (format, &*extension) } else { (other, other.name()) };
            let mut pattern = stem.clone();
            if flags.moves() && !format.is_animation() && !stem.iter().any(|piece| matches!(piece, Piece::Frame(_))) {
                pattern.extend([Piece::Text("_".into()), FRAME]);
            }
            if passes.len() > 1 && pass != Pass::Color && !stem.contains(&Piece::Pass) {
                pattern.extend([Piece::Text(".".into()), Piece::Pass]);
            }
            pattern.push(Piece::Text(format!(".{extension}").into()));
            Output { pass, format, pattern }
        };
        let makes_folders = stem.len() > 1 || (flags.moves() && !format.is_animation());
        Ok(Self { each: passes.iter().map(output).collect(), makes_folders })
    }

    pub fn has_animation(&self) -> bool {
        self.each.iter().any(|output| output.format.is_animation())
    }

    /// Every file of an input with so many frames.
    pub fn paths(&self, name: &Path, frames: u32) -> impl Iterator<Item = PathBuf> {
        self.each.iter().flat_map(move |output| {
            (0..if output.format.is_animation() { 1 } else { frames }).map(move |frame| output.path(name, frame))
        })
    }

    /// Sets apart the inputs that would write over another's picture, as `a.depth.glb` would over the depth of `a.glb`.
    pub fn without_clashes(&self, inputs: Vec<Input>) -> (Vec<Input>, Vec<(Input, Failure)>) {
        let (mut owners, mut kept, mut clashing) = (HashMap::<String, usize>::new(), Vec::<Input>::new(), Vec::new());
        for input in inputs {
            let paths: Vec<String> =
                self.paths(&input.name, 1).map(|path| path.to_string_lossy().to_lowercase()).collect();
            if let Some(&owner) = paths.iter().find_map(|path| owners.get(path)) {
                let other = print::path(&kept[owner].path);
                let cause =
                    format!("its picture would replace one of {other}; use a pattern such as '{{pass}}/{{name}}.png'");
                let failure = Failure::in_file(&input.path, cause);
                clashing.push((input, failure));
            } else {
                owners.extend(paths.into_iter().map(|path| (path, kept.len())));
                kept.push(input);
            }
        }
        (kept, clashing)
    }
}

impl Output {
    pub fn path(&self, name: &Path, frame: u32) -> PathBuf {
        let mut path = OsString::new();
        for piece in &self.pattern {
            match piece {
                Piece::Text(text) => path.push(text),
                Piece::Name => path.push(name),
                Piece::Frame(digits) => path.push(format!("{frame:0digits$}")),
                Piece::Pass => path.push(self.pass.name()),
            }
        }
        path.into()
    }
}

/// Refuses to write over a file that the scene was made from, such as the texture `duck.png` beside `duck.gltf`.
pub fn protect_inputs(outputs: impl IntoIterator<Item = PathBuf>, inputs: &[PathBuf]) -> Result<(), Failure> {
    let mut real_inputs = None;
    for output in outputs {
        let Ok(real) = output.canonicalize() else { continue };
        let read = || inputs.iter().filter_map(|input| input.canonicalize().ok()).collect::<Vec<_>>();
        if real_inputs.get_or_insert_with(read).contains(&real) {
            let cause = "the scene is made from this file, so it is not written over; name another output with -o";
            return Err(Failure::in_file(&output, cause));
        }
    }
    Ok(())
}

/// Catches `rimlight render model.glb picture.png`.
fn check_inputs(flags: &Render) -> Result<(), String> {
    match &flags.inputs[..] {
        [_, last] if flags.output.is_none() && Format::from_path(last).is_ok() => {
            Err(format!("{0} is not a model; to write it, say -o {0}", print::path(last)))
        }
        _ => Ok(()),
    }
}

/// The output's pattern without its extension, the extension as it was written, and its format.
fn split(flags: &Render) -> Result<(Vec<Piece>, String, Format), String> {
    let output = flags.output.as_deref().unwrap_or(Path::new(""));
    let text = output.to_string_lossy();
    if text == "-" {
        return Err("pictures cannot go to standard output; give -o a file's name".into());
    }
    let is_folder = text.is_empty() || text.ends_with(std::path::is_separator) || output.is_dir();
    let pieces = |path: &Path| path.to_str().map_or(Ok(vec![Piece::Text(path.into())]), parse);
    let asked = flags.format.unwrap_or(Format::Png);
    let extension = output.extension().unwrap_or_default().to_string_lossy();
    match Format::from_path(output) {
        Ok(format) if !is_folder => match flags.format {
            Some(other) if other != format && (other, format) != (Format::Apng, Format::Png) => {
                Err(format!("--format {} does not agree with -o {}", other.name(), print::path(output)))
            }
            other => Ok((pieces(&output.with_extension(""))?, extension.into(), other.unwrap_or(format))),
        },
        Err(error) if !is_folder && !(extension.is_empty() && (flags.is_batch() || flags.moves())) => {
            Err(format!("{error}, or in / if it is a folder"))
        }
        _ => {
            let folder = if text.is_empty() { PathBuf::new() } else { output.join("") };
            let mut stem = if output.is_dir() { vec![Piece::Text(folder.into())] } else { pieces(&folder)? };
            stem.push(Piece::Name);
            Ok((stem, asked.name().into(), asked))
        }
    }
}

fn parse(mut text: &str) -> Result<Vec<Piece>, String> {
    let (mut pieces, mut literal) = (Vec::new(), String::new());
    while let Some(next) = text.chars().next() {
        match placeholder(text)? {
            Some((piece, rest)) => {
                pieces.extend([Piece::Text(std::mem::take(&mut literal).into()), piece]);
                text = rest;
            }
            None => {
                literal.push(next);
                text = &text[next.len_utf8()..];
            }
        }
    }
    pieces.push(Piece::Text(literal.into()));
    Ok(pieces)
}

/// The placeholder that the text starts with, and the rest. ffmpeg's `%04d` numbers frames too.
fn placeholder(text: &str) -> Result<Option<(Piece, &str)>, String> {
    if let [b'%', b'0', digits @ b'1'..=b'9', b'd', ..] = text.as_bytes() {
        return Ok(Some((Piece::Frame((digits - b'0').into()), &text[4..])));
    }
    Ok(match text.strip_prefix('{').and_then(|text| text.split_once('}')) {
        Some(("name", rest)) => Some((Piece::Name, rest)),
        Some(("frame", rest)) => Some((FRAME, rest)),
        Some(("pass", rest)) => Some((Piece::Pass, rest)),
        Some((word, _)) if word.starts_with("frame") || word.chars().all(char::is_alphabetic) => {
            return Err(format!("-o knows {{name}}, {{frame}} and {{pass}}, but not {{{word}}}"));
        }
        _ => None,
    })
}
