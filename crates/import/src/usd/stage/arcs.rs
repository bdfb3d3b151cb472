//! Follows a prim's inherits, variants, references, payloads and specializes.

use super::site::{Link, Site, below};
use crate::usd::files::{Files, Stack};
use crate::usd::layer::{List, Name, Offset, Target};
use crate::{Context, ImportError, limits};
use std::collections::BTreeSet;
use std::rc::Rc;

type Composed<T = ()> = Result<T, ImportError>;
/// Classes that a site uses. The layers further out may have opinions on them too.
type Classes = Vec<(List, String)>;

/// A variant that was chosen, with the site and the set.
pub struct Chosen(Stack, String, Name, Name);

pub struct Composer<'a, 'b> {
    files: &'a mut Files<'b>,
    context: &'a Context,
    /// The user's choices, as `set=variant` or a variant's name alone.
    wishes: &'a [String],
    /// Every `set=variant` that was met.
    pub variants: BTreeSet<String>,
    /// The choices for the prim at hand and its ancestors.
    pub chosen: Vec<Chosen>,
    /// The sites whose arcs are being followed.
    open: Vec<(Stack, String)>,
    depth: usize,
    arcs: usize,
}

impl<'a, 'b> Composer<'a, 'b> {
    pub fn new(files: &'a mut Files<'b>, context: &'a Context, wishes: &'a [String]) -> Self {
        Self {
            files,
            context,
            wishes,
            variants: BTreeSet::new(),
            chosen: Vec::new(),
            open: Vec::new(),
            depth: 0,
            arcs: 0,
        }
    }

    /// The sites of a prim of the stage, from those of its parent.
    pub fn child(&mut self, parent: &Site, name: &str) -> Composed<Site> {
        let mut site = parent.child(name);
        self.arcs = site.tree().count();
        self.complete(&mut site)?;
        Ok(site)
    }

    /// Variants come last and one at a time, since any site may hold the selection, and a variant may bring more sites.
    fn complete(&mut self, site: &mut Site) -> Composed {
        self.expand(site)?;
        while let Some((position, set, name)) = self.next_variant(site) {
            let mut open = vec![&mut *site];
            for _ in 0..position {
                let Some(passed) = open.pop() else { break };
                open.extend(passed.children.iter_mut().rev());
            }
            let Some(owner) = open.pop() else { break };
            self.count_arc(owner)?;
            owner.open_sets.retain(|other| *other != set);
            let specs = owner
                .specs
                .iter()
                .filter_map(|(spec, layer)| Some((spec.variants.get(&set)?.get(&name)?.clone(), *layer)));
            let variant = Site::new(&owner.stack, owner.path.clone(), specs.collect(), List::VariantSets);
            self.chosen.push(Chosen(owner.stack.clone(), owner.path.clone(), set, name));
            owner.adopt(variant);
            self.expand(site)?;
        }
        Ok(())
    }

    /// The strongest open set that has a selection: its site's position in the tree, the set, and the variant.
    fn next_variant(&self, top: &Site) -> Option<(usize, Name, Name)> {
        let mut sets =
            top.tree().enumerate().flat_map(|(at, site)| site.open_sets.iter().map(move |set| (at, site, set)));
        sets.find_map(|(position, site, set)| {
            let wished = || variants_of(site, set).find(|name| self.wishes.iter().any(|wish| fulfils(wish, set, name)));
            // On the way to a target, a prim that the stage has already keeps the variant that it has there.
            let is_same = |Chosen(stack, path, known, _): &&Chosen| {
                Rc::ptr_eq(stack, &site.stack) && *path == site.path && known == set
            };
            let earlier = || self.chosen.iter().rfind(is_same).filter(|_| self.depth > 0).map(|chosen| &chosen.3);
            let written = || top.tree().flat_map(|site| &site.specs).find_map(|(spec, _)| spec.selections.get(set));
            Some((position, set.clone(), wished().or_else(earlier).or_else(written)?.clone()))
        })
    }

    fn count_arc(&mut self, site: &Site) -> Composed {
        self.arcs += 1;
        limits::USD_ARCS.check(self.arcs).map_err(|cause| error(site, cause))
    }

    /// Follows the arcs of all sites in the tree that have not been followed yet.
    fn expand(&mut self, site: &mut Site) -> Composed<Classes> {
        self.depth += 1;
        let nesting = limits::NESTED_REFERENCES.check(self.depth - 1);
        nesting.map_err(|cause| error(site, format!("a cycle of references, or {cause}")))?;
        self.open.push((site.stack.clone(), site.path.clone()));
        let mut classes = if site.is_expanded { Vec::new() } else { self.add_arcs(site)? };
        let mut implied = Vec::new();
        for child in &mut site.children {
            let found = self.expand(child)?;
            implied.extend(
                found
                    .into_iter()
                    .map(|(arc, path)| (arc, child.link.as_ref().map_or(path.clone(), |link| link.rename(&path)))),
            );
        }
        for (arc, path) in implied {
            let is_new = |other: &Site| !Rc::ptr_eq(&other.stack, &site.stack) || other.path != path;
            if site.tree().all(is_new) && !self.closes_cycle(&site.stack, &path) {
                let target = self.target(site, &site.stack, &path, arc, Offset::default())?;
                if !target.is_silent() {
                    classes.extend(self.expand(site.adopt(target))?);
                }
            }
            classes.push((arc, path));
        }
        self.open.pop();
        self.depth -= 1;
        Ok(classes)
    }

    fn add_arcs(&mut self, site: &mut Site) -> Composed<Classes> {
        site.is_expanded = true;
        site.open_sets = site.list(List::VariantSets).into_iter().map(|(set, _)| set.path).collect();
        for set in &site.open_sets {
            self.variants.extend(variants_of(site, set).map(|name| format!("{set}={name}")));
        }
        let mut classes = Vec::new();
        for arc in [List::Inherits, List::References, List::Payloads, List::Specializes] {
            for (target, layer) in site.list(arc) {
                let is_class = matches!(arc, List::Inherits | List::Specializes);
                let Some((stack, path, offset)) = self.resolve(site, &target, layer)? else { continue };
                if self.closes_cycle(&stack, &path) {
                    return Err(error(site, format!("a cycle of references: it leads back to {path}")));
                }
                let found = self.target(site, &stack, &path, arc, if is_class { Offset::default() } else { offset })?;
                if !found.is_silent() {
                    site.adopt(found);
                } else if !is_class {
                    self.context.warn(&stack[0].0.place.path, format!("it has no prim {path}, which is referred to"));
                }
                classes.extend(is_class.then_some((arc, path)));
            }
        }
        Ok(classes)
    }

    /// The stack, the path and the offset that an item of a list means.
    fn resolve(&mut self, site: &Site, target: &Target, layer: usize) -> Composed<Option<(Stack, String, Offset)>> {
        let (from, offset) = &site.stack[layer];
        let stack = match &*target.asset {
            "" => site.stack.clone(),
            name => match self.files.layer(from, name)? {
                Some(layer) => self.files.stack(&layer)?,
                None => return Ok(None),
            },
        };
        let first = &stack[0].0;
        let only = first.top.child_order.first().filter(|_| first.top.child_order.len() == 1).map(|name| &**name);
        let usual = || first.field("defaultPrim").and_then(|name| name.word()).or(only);
        let Some(path) = Some(&*target.path).filter(|path| path.len() > 1).or_else(usual) else {
            self.context.warn(&first.place.path, "it is referred to as a whole, but has no defaultPrim");
            return Ok(None);
        };
        let (path, offset) =
            (format!("/{}", path.trim_start_matches('/')), offset.after(from.offset_of(first, target.offset)));
        Ok(Some((stack, path, offset)))
    }

    fn closes_cycle(&self, stack: &Stack, path: &str) -> bool {
        let is_related = |other: &str| below(path, other).or(below(other, path)).is_some();
        self.open.iter().any(|(open, other)| Rc::ptr_eq(open, stack) && is_related(other))
    }

    /// The site that an arc leads to, with what the arcs of its ancestors bring, but not yet its own.
    fn target(&mut self, from: &Site, stack: &Stack, path: &str, arc: List, offset: Offset) -> Composed<Site> {
        let (outer, chosen) = (std::mem::take(&mut self.open), self.chosen.len());
        let mut site = Site::top(stack);
        for (level, name) in path.split('/').skip(1).enumerate() {
            self.count_arc(from)?;
            if level > 0 {
                self.complete(&mut site)?;
            }
            site = site.child(name);
        }
        self.open = outer;
        self.chosen.truncate(chosen);
        site.arc = arc;
        site.link = Some(Rc::new(Link { source: path.into(), target: from.path.clone(), offset }));
        Ok(site)
    }
}

fn variants_of<'a>(site: &'a Site, set: &'a str) -> impl Iterator<Item = &'a Name> {
    site.specs.iter().filter_map(move |(spec, _)| spec.variants.get(set)).flat_map(|variants| variants.keys())
}

pub fn fulfils(wish: &str, set: &str, name: &str) -> bool {
    wish == name || wish.split_once('=') == Some((set, name))
}

fn error(site: &Site, cause: String) -> ImportError {
    ImportError::new(&site.stack[0].0.place.path, format!("{}: {cause}", site.path))
}
