//! The places that have opinions on one prim, as a tree in the order of their strength.

use crate::usd::files::{Layer, Stack};
use crate::usd::layer::{List, Name, Offset, Spec, Target};
use std::collections::HashSet;
use std::rc::Rc;

/// How an arc renames what it brings in, and shifts its times.
pub struct Link {
    pub source: String,
    pub target: String,
    pub offset: Offset,
}

impl Link {
    pub fn rename(&self, path: &str) -> String {
        below(path, &self.source).map_or_else(|| path.into(), |rest| format!("{}{rest}", self.target))
    }
}

/// The rest of a path that is `prim`, or is inside it.
pub fn below<'a>(path: &'a str, prim: &str) -> Option<&'a str> {
    path.strip_prefix(prim).filter(|rest| rest.is_empty() || rest.starts_with(['/', '.']))
}

/// The links from a site up to the stage.
pub struct Route {
    link: Rc<Link>,
    up: Option<Rc<Route>>,
}

/// A spec, with what it takes to read it in the stage's terms.
pub struct Opinion {
    pub spec: Rc<Spec>,
    pub layer: Rc<Layer>,
    pub offset: Offset,
    /// Whether it comes from a class that this very prim inherits.
    pub is_inherited: bool,
    route: Option<Rc<Route>>,
}

impl Opinion {
    pub fn stage_path(&self, path: &str) -> String {
        let route = std::iter::successors(self.route.as_deref(), |route| route.up.as_deref());
        route.fold(path.into(), |path, route| route.link.rename(&path))
    }
}

/// A path in a stack of layers, and the sites that its arcs lead to.
pub struct Site {
    pub stack: Stack,
    pub path: String,
    /// Strongest first, each with its layer's place in the stack.
    pub specs: Vec<(Rc<Spec>, usize)>,
    /// The kind of arc that leads here. Kinds are in the order of their strength.
    pub arc: List,
    pub link: Option<Rc<Link>>,
    /// Whether that arc is this prim's own, rather than an ancestor's.
    pub is_direct: bool,
    pub children: Vec<Site>,
    /// Whether its own arcs have been followed.
    pub is_expanded: bool,
    /// Its variant sets in which nothing is chosen yet.
    pub open_sets: Vec<Name>,
}

impl Site {
    pub fn new(stack: &Stack, path: String, specs: Vec<(Rc<Spec>, usize)>, arc: List) -> Self {
        let (children, open_sets) = Default::default();
        Self {
            stack: stack.clone(),
            path,
            specs,
            arc,
            link: None,
            is_direct: false,
            children,
            is_expanded: false,
            open_sets,
        }
    }

    pub fn top(stack: &Stack) -> Self {
        let specs = stack.iter().enumerate().map(|(index, (layer, _))| (layer.top.clone(), index));
        Self::new(stack, String::new(), specs.collect(), List::SubLayers)
    }

    /// The same tree one name deeper, without the branches that have nothing to say there.
    pub fn child(&self, name: &str) -> Self {
        let specs = self.specs.iter().filter_map(|(spec, layer)| Some((spec.children.get(name)?.clone(), *layer)));
        let mut site = Self::new(&self.stack, [&self.path, "/", name].concat(), specs.collect(), self.arc);
        site.link = self.link.clone();
        site.children =
            self.children.iter().map(|child| child.child(name)).filter(|child| !child.is_silent()).collect();
        site
    }

    pub fn is_silent(&self) -> bool {
        self.specs.is_empty() && self.children.is_empty()
    }

    /// A prim's own arc is stronger than its ancestors' arcs of the same kind.
    pub fn adopt(&mut self, mut child: Self) -> &mut Self {
        child.is_direct = true;
        let place = self.children.partition_point(|other| (other.arc, !other.is_direct) <= (child.arc, false));
        self.children.insert(place, child);
        &mut self.children[place]
    }

    /// One of its lists as all its layers make it, each item with the layer that wrote it.
    pub fn list(&self, list: List) -> Vec<(Target, usize)> {
        let mut items = Vec::new();
        for (spec, layer) in self.specs.iter().rev() {
            if let Some(edit) = spec.lists.get(&list) {
                edit.apply(&mut items, |target| (target.clone(), *layer));
            }
        }
        items
    }

    /// It and all below it, strongest first.
    pub fn tree(&self) -> impl Iterator<Item = &Self> {
        let mut open = vec![self];
        std::iter::from_fn(move || open.pop().inspect(|site| open.extend(site.children.iter().rev())))
    }

    /// What lies below an instance comes from its own arcs alone, so that all its copies are alike.
    pub fn keep_direct_arcs(&mut self) {
        self.specs.clear();
        self.children.iter_mut().filter(|child| !child.is_direct).for_each(Self::keep_direct_arcs);
    }

    /// Strongest first. What is specialised is weaker than all the rest, however it was reached.
    pub fn opinions(&self) -> Vec<Opinion> {
        let mut all = Vec::new();
        let mut open = vec![(self, None::<Rc<Route>>, Offset::default(), 0, false)];
        while let Some((site, up, offset, weakness, is_inherited)) = open.pop() {
            let offset = site.link.as_ref().map_or(offset, |link| offset.after(link.offset));
            let route = site.link.clone().map(|link| Rc::new(Route { link, up: up.clone() })).or(up);
            let weakness = weakness + usize::from(site.arc == List::Specializes);
            let is_inherited = is_inherited || site.is_direct && site.arc == List::Inherits;
            for (spec, layer) in &site.specs {
                let (layer, own) = site.stack[*layer].clone();
                all.push((
                    weakness,
                    Opinion {
                        spec: spec.clone(),
                        layer,
                        offset: offset.after(own),
                        is_inherited,
                        route: route.clone(),
                    },
                ));
            }
            open.extend(site.children.iter().rev().map(|child| (child, route.clone(), offset, weakness, is_inherited)));
        }
        all.sort_by_key(|(weakness, _)| *weakness);
        all.into_iter().map(|(_, opinion)| opinion).collect()
    }

    /// Those of weaker opinions come first.
    pub fn child_names(&self) -> Vec<Name> {
        let specs: Vec<_> = self.tree().flat_map(|site| &site.specs).collect();
        let mut seen = HashSet::new();
        specs
            .into_iter()
            .rev()
            .flat_map(|(spec, _)| &spec.child_order)
            .filter(|name| seen.insert(*name))
            .cloned()
            .collect()
    }
}
