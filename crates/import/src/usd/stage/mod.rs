//! Composition: from layers that refer to each other to one tree of prims, each with its opinions in order of strength.

mod arcs;
mod attribute;
mod prim;
mod site;

pub use attribute::Attribute;
pub use prim::Prim;
pub use site::below;

use super::files::{Files, Layer, Stack};
use super::layer::{Name, Spec, Value};
use crate::{Choice, Context, ImportError, limits};
use arcs::Composer;
use site::{Opinion, Site};
use std::collections::HashMap;
use std::rc::Rc;

struct Entry {
    path: Name,
    parent: Option<usize>,
    children: Vec<usize>,
    opinions: Vec<Opinion>,
}

pub struct Stage {
    pub root: Rc<Layer>,
    /// The time at which it is read, and from which its clip runs.
    pub start: f64,
    pub end: f64,
    /// The first is the top, above the root prims.
    entries: Vec<Entry>,
    by_path: HashMap<Name, usize>,
    variants: Vec<String>,
}

impl Stage {
    /// With the variants that the user chose.
    pub fn open(stack: &Stack, files: &mut Files, context: &Context) -> Result<Self, ImportError> {
        let fail = |cause| ImportError::new(&stack[0].0.place.path, cause);
        let mut wishes = match &context.options.variant {
            None => Vec::new(),
            Some(Choice::Name(names)) => names.split(',').map(|name| name.trim().into()).collect(),
            Some(Choice::Index(index)) => vec![index.to_string()],
        };
        let mut stage = Self::compose(stack, files, context, &wishes)?;
        let is_known = |wish: &String, stage: &Self| {
            stage
                .variants
                .iter()
                .filter_map(|both| both.split_once('='))
                .any(|(set, name)| arcs::fulfils(wish, set, name))
        };
        let by_index = matches!(context.options.variant, Some(Choice::Index(_)));
        if by_index || !wishes.iter().all(|wish| is_known(wish, &stage)) {
            // What names nothing is an index, or else a mistake.
            let usual = Self::compose(stack, files, context, &[])?.variants;
            for wish in wishes.iter_mut().filter(|wish| by_index || !is_known(wish, &stage)) {
                let index = Choice::from(wish.as_str()).find("variant", usual.iter().map(String::as_str));
                wish.clone_from(&usual[index.map_err(fail)?]);
            }
            stage = Self::compose(stack, files, context, &wishes)?;
        }
        context.set_variants(stage.variants.clone());
        Ok(stage)
    }

    fn compose(stack: &Stack, files: &mut Files, context: &Context, wishes: &[String]) -> Result<Self, ImportError> {
        let root = stack[0].0.clone();
        let time = |name| root.field(name).and_then(Value::number);
        let start = time("startTimeCode").unwrap_or(0.0);
        let end = time("endTimeCode").filter(|end| *end > start).unwrap_or(f64::INFINITY);
        let (mut composer, top) = (Composer::new(files, context, wishes), Site::top(stack));
        count(&mut composer, &top, 0, &mut HashMap::new())?;
        let mut stage = Self { root, start, end, entries: Vec::new(), by_path: HashMap::new(), variants: Vec::new() };
        stage.add(&mut composer, top, None, 0)?;
        stage.variants = composer.variants.into_iter().collect();
        Ok(stage)
    }

    fn add(
        &mut self,
        composer: &mut Composer,
        mut site: Site,
        parent: Option<usize>,
        depth: usize,
    ) -> Result<(), ImportError> {
        let (index, path) = (self.entries.len(), Name::from(&*site.path));
        check(&site, depth, index as u64)?;
        self.by_path.insert(path.clone(), index);
        self.entries.push(Entry { path, parent, children: Vec::new(), opinions: site.opinions() });
        if let Some(parent) = parent {
            self.entries[parent].children.push(index);
        }
        if flag(&site, "instanceable") == Some(true) && site.tree().any(|site| site.is_direct) {
            site.keep_direct_arcs();
        }
        each_child(composer, &site, |composer, child| self.add(composer, child, Some(index), depth + 1))
    }

    pub fn top(&self) -> Prim<'_> {
        Prim { stage: self, index: 0 }
    }

    pub fn prim(&self, path: &str) -> Option<Prim<'_>> {
        self.by_path.get(path).map(|&index| Prim { stage: self, index })
    }

    /// From the clip's start.
    pub fn seconds(&self, times: &[f64]) -> Vec<f64> {
        let rate = self.root.time_codes_in_a_second();
        times.iter().map(|time| (time - self.start) / rate).collect()
    }
}

fn flag(site: &Site, name: &str) -> Option<bool> {
    site.tree()
        .flat_map(|site| &site.specs)
        .find_map(|(spec, _)| spec.fields.get(name)?.number())
        .map(|value| value != 0.0)
}

fn check(site: &Site, depth: usize, prims: u64) -> Result<(), ImportError> {
    let within = limits::USD_DEPTH.check(depth).and(limits::USD_PRIMS.check(prims));
    within.map_err(|cause| ImportError::new(&site.stack[0].0.place.path, cause))
}

/// Visits the children that are active.
fn each_child(
    composer: &mut Composer,
    site: &Site,
    mut visit: impl FnMut(&mut Composer, Site) -> Result<(), ImportError>,
) -> Result<(), ImportError> {
    for name in site.child_names() {
        let chosen = composer.chosen.len();
        let child = composer.child(site, &name)?;
        if flag(&child, "active") != Some(false) {
            visit(composer, child)?;
        }
        composer.chosen.truncate(chosen);
    }
    Ok(())
}

/// Counts prims before any is kept, since a few lines can ask for billions. The same specs give the same count.
fn count(
    composer: &mut Composer,
    site: &Site,
    depth: usize,
    known: &mut HashMap<Vec<*const Spec>, u64>,
) -> Result<u64, ImportError> {
    let parents = site.tree().flat_map(|site| &site.specs).filter(|(spec, _)| !spec.children.is_empty());
    let key: Vec<_> = parents.map(|(spec, _)| Rc::as_ptr(spec)).collect();
    if let Some(&size) = known.get(&key) {
        return Ok(size);
    }
    let mut size = 1;
    check(site, depth, size)?;
    each_child(composer, site, |composer, child| {
        size += count(composer, &child, depth + 1, known)?;
        check(site, depth, size)
    })?;
    known.insert(key, size);
    Ok(size)
}
