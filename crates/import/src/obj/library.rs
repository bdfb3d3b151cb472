//! Finds an OBJ file's MTL files, and its materials in them.

use super::maps::Pictures;
use super::material::Definition;
use super::statement::{statements, uncommented, unquoted};
use crate::words::Text;
use crate::{Context, ImportError, text};
use rayon::prelude::*;
use rimlight_scene::Material;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The materials of the `used` names. Whatever is missing or broken is a warning, and is left out.
pub fn materials<'a>(
    model: &Path,
    libraries: &[&str],
    used: &BTreeSet<&'a str>,
    context: &Context,
) -> Result<HashMap<&'a str, Arc<Material>>, ImportError> {
    let paths = library_paths(model, libraries, !used.is_empty(), context);
    let texts = read_all(&paths, context)?;
    let definitions: Vec<Definition> = texts.iter().flat_map(|(path, all)| definitions(Text { path, all })).collect();

    // The first of a name counts. Its exact spelling comes before a loose one.
    let exact: HashMap<_, _> = definitions.iter().rev().map(|definition| (definition.name, definition)).collect();
    let loose: HashMap<_, _> =
        definitions.iter().rev().map(|definition| (loosely(definition.name), definition)).collect();
    let mut found = Vec::new();
    for &name in used {
        match exact.get(name).or_else(|| exact.get(uncommented(name))).or_else(|| loose.get(&loosely(name))) {
            Some(&definition) => found.push((name, definition)),
            // A missing library has its warning already, and these names stand for no material.
            None if texts.len() < paths.len() || ["(null)", "none", "default"].contains(&loosely(name).as_str()) => {}
            None => context.warn(model, format!("the material {name:?} is in no MTL file, so it is plain")),
        }
    }
    made(found, context)
}

/// For a model that never says `usemtl`, as some scanners write: its library's material, if it has just one.
///
/// It goes by the empty name, as faces without a material do.
pub fn only_material(
    model: &Path,
    libraries: &[&str],
    context: &Context,
) -> Result<HashMap<&'static str, Arc<Material>>, ImportError> {
    let paths = library_paths(model, libraries, !libraries.is_empty(), context);
    let texts = read_all(&paths, context)?;
    let definitions: Vec<Definition> = texts.iter().flat_map(|(path, all)| definitions(Text { path, all })).collect();
    made(if let [only] = &definitions[..] { vec![("", only)] } else { Vec::new() }, context)
}

fn read_all<'a>(paths: &'a [PathBuf], context: &Context) -> Result<Vec<(&'a PathBuf, String)>, ImportError> {
    let mut texts = Vec::new();
    for path in paths {
        texts.extend(context.optional(context.read(path))?.map(|bytes| (path, text::decode(&bytes).into_owned())));
    }
    Ok(texts)
}

fn made<'a>(
    found: Vec<(&'a str, &Definition)>,
    context: &Context,
) -> Result<HashMap<&'a str, Arc<Material>>, ImportError> {
    let pictures = Pictures::read(found.iter().flat_map(|(_, definition)| definition.pictures(context)), context)?;
    Ok(found
        .into_par_iter()
        .map(|(name, definition)| (name, Arc::new(definition.material(&pictures, context))))
        .collect())
}

/// A name without its letter case and its comment. "Material #25" is a name, though.
fn loosely(name: &str) -> String {
    let is_numbered = name.rsplit_once('#').is_some_and(|(_, after)| after.parse::<u64>().is_ok());
    if is_numbered { name } else { uncommented(name) }.to_lowercase().replace(' ', "_")
}

fn library_paths(model: &Path, libraries: &[&str], is_needed: bool, context: &Context) -> Vec<PathBuf> {
    let (mut paths, mut seen) = (Vec::new(), HashSet::new());
    for &line in libraries.iter().filter(|line| !line.is_empty() && seen.insert(**line)) {
        // One name may hold spaces, and one line may hold several names.
        let whole = [line, uncommented(line)]
            .map(|name| context.find(model, name))
            .into_iter()
            .find(|path| context.exists(path));
        let several = uncommented(line).split_inclusive(".mtl").map(|name| unquoted(name).trim_matches(['"', ' ']));
        match whole {
            Some(path) => paths.push(path),
            None => paths.extend(several.filter(|name| !name.is_empty()).map(|name| context.find(model, name))),
        }
    }
    // Files that were renamed together still name the old library.
    let namesake = model.with_extension("mtl");
    if is_needed && !paths.iter().any(|path| context.exists(path)) && context.exists(&namesake) {
        return vec![namesake];
    }
    let mut seen = HashSet::new();
    paths.retain(|path| seen.insert(path.clone()));
    paths
}

fn definitions(text: Text) -> Vec<Definition> {
    let mut found: Vec<Definition> = Vec::new();
    for statement in statements(text.all) {
        if statement.keyword.eq_ignore_ascii_case("newmtl") {
            found.push(Definition { name: statement.name(), text, statements: Vec::new() });
        } else if let Some(definition) = found.last_mut() {
            definition.statements.push(statement);
        }
    }
    found
}
