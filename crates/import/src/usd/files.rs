//! Finds and opens the layers and pictures that a layer names, on the disk or in a `.usdz` package.

use super::layer::{self, List, Offset, Spec, Value};
use crate::archive::{self, Archive};
use crate::assembly::Source;
use crate::{Context, ImportError, limits};
use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone)]
pub struct Place {
    /// What messages call it.
    pub path: PathBuf,
    /// Its package and its entry there.
    packed: Option<(Rc<RefCell<Archive>>, usize)>,
}

pub struct Layer {
    pub place: Place,
    pub top: Rc<Spec>,
}

impl Layer {
    pub fn field(&self, name: &str) -> Option<&Value> {
        self.top.fields.get(name)
    }

    pub fn time_codes_in_a_second(&self) -> f64 {
        let rate = |name| self.field(name)?.number().filter(|rate| *rate > 0.0);
        rate("timeCodesPerSecond").or(rate("framesPerSecond")).unwrap_or(24.0)
    }

    /// The whole change of times from a layer that this one uses with an offset.
    pub fn offset_of(&self, inner: &Self, offset: Offset) -> Offset {
        let is_sound = offset.shift.is_finite() && offset.scale.is_normal();
        let rates = Offset { shift: 0.0, scale: self.time_codes_in_a_second() / inner.time_codes_in_a_second() };
        if is_sound { offset.after(rates) } else { rates }
    }
}

/// A layer and all its sublayers, strongest first.
pub type Stack = Rc<[(Rc<Layer>, Offset)]>;

pub struct Files<'a> {
    context: &'a Context,
    /// These three are by real paths, so that no two names for a file hide a cycle.
    layers: HashMap<PathBuf, Rc<Layer>>,
    packages: HashMap<PathBuf, Rc<RefCell<Archive>>>,
    pictures: HashMap<PathBuf, Source>,
    stacks: HashMap<*const Layer, Stack>,
    places: HashMap<(*const Layer, String), Place>,
    named_layers: HashMap<(*const Layer, String), Option<Rc<Layer>>>,
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

impl<'a> Files<'a> {
    pub fn new(context: &'a Context) -> Self {
        let (layers, packages, pictures, stacks, places, named_layers) = Default::default();
        Self { context, layers, packages, pictures, stacks, places, named_layers }
    }

    pub fn root(&mut self, path: &Path, bytes: Vec<u8>) -> Result<Stack, ImportError> {
        let layer = self.parse(Place { path: path.into(), packed: None }, bytes)?;
        self.stack(&layer)
    }

    /// A package stands for its first layer.
    fn parse(&mut self, place: Place, bytes: Vec<u8>) -> Result<Rc<Layer>, ImportError> {
        let key = real(&place.path);
        let layer = if bytes.starts_with(archive::SIGNATURE) && place.packed.is_none() {
            let mut package = Archive::open(&place.path, bytes)?;
            let is_layer =
                |name: &String| [".usd", ".usda", ".usdc"].iter().any(|end| name.to_lowercase().ends_with(end));
            let first = package.names.iter().position(is_layer);
            let first = first.ok_or_else(|| ImportError::new(&place.path, "the archive holds no USD layer"))?;
            let bytes = package.read(first)?;
            let package = self.packages.entry(key.clone()).or_insert(Rc::new(package.into())).clone();
            self.parse(inside(&package, first), bytes)?
        } else {
            Rc::new(Layer { top: Rc::new(layer::parse(&place.path, &bytes)?), place })
        };
        self.layers.insert(key, layer.clone());
        Ok(layer)
    }

    /// `None`, with a warning, if it is missing or no layer of USD.
    pub fn layer(&mut self, from: &Rc<Layer>, name: &str) -> Result<Option<Rc<Layer>>, ImportError> {
        let asked = (Rc::as_ptr(from), name.to_owned());
        if let Some(known) = self.named_layers.get(&asked) {
            return Ok(known.clone());
        }
        let place = self.find(from, name)?;
        let key = real(&place.path);
        let extension = name.trim_end_matches(']').rsplit('.').next().unwrap_or_default().to_lowercase();
        let layer = match self.layers.get(&key) {
            Some(known) => Some(known.clone()),
            None if !extension.starts_with("usd") || extension == "usdz" && place.packed.is_some() => {
                self.context.warn(&from.place.path, format!("left out: its references to .{extension} files"));
                None
            }
            None => {
                let bytes = match &place.packed {
                    Some((package, entry)) => Some(package.borrow_mut().read(*entry)?),
                    None => self.context.optional(self.context.read(&place.path))?,
                };
                bytes.map(|bytes| self.parse(place, bytes)).transpose()?
            }
        };
        self.named_layers.insert(asked, layer.clone());
        Ok(layer)
    }

    pub fn picture(&mut self, from: &Rc<Layer>, name: &str) -> Result<Source, ImportError> {
        let Place { path, packed } = self.find(from, name)?;
        let Some((package, entry)) = packed else { return Ok(Source::file(path)) };
        if !self.pictures.contains_key(&path) {
            let bytes = Some(Arc::new(package.borrow_mut().read(entry)?));
            self.pictures.insert(path.clone(), Source { path: path.clone(), bytes });
        }
        Ok(self.pictures[&path].clone())
    }

    fn find(&mut self, from: &Rc<Layer>, name: &str) -> Result<Place, ImportError> {
        let asked = (Rc::as_ptr(from), name.to_owned());
        if !self.places.contains_key(&asked) {
            let place = self.look_for(&from.place, name)?;
            self.places.insert(asked.clone(), place);
        }
        Ok(self.places[&asked].clone())
    }

    fn look_for(&mut self, from: &Place, name: &str) -> Result<Place, ImportError> {
        let mut beside = from.path.clone();
        if let Some((package, entry)) = &from.packed {
            let archive = package.borrow();
            let folder = archive.names[*entry].rsplit_once('/').map_or("", |(folder, _)| folder);
            if let Some(found) = archive.find(&format!("{folder}/{name}")).filter(|found| found != entry) {
                return Ok(inside(package, found));
            }
            beside = archive.path.clone();
        }
        let (file, entry) = name.strip_suffix(']').and_then(|name| name.split_once('[')).unwrap_or((name, ""));
        let mut path = self.context.find(&beside, file);
        // Forgiving a missing `parts/chair.usd` must not lead from `chair.usd` to itself.
        if path == beside {
            path.set_file_name(file);
        }
        if !entry.is_empty() && self.context.exists(&path) {
            let key = real(&path);
            if !self.packages.contains_key(&key) {
                self.packages.insert(key.clone(), Rc::new(Archive::open(&path, self.context.read(&path)?)?.into()));
            }
            let package = &self.packages[&key];
            let found = package.borrow().find(entry);
            return Ok(found.map_or_else(
                || Place { path: package.borrow().path_of(entry), packed: None },
                |found| inside(package, found),
            ));
        }
        Ok(Place { path, packed: None })
    }

    pub fn stack(&mut self, layer: &Rc<Layer>) -> Result<Stack, ImportError> {
        if let Some(known) = self.stacks.get(&Rc::as_ptr(layer)) {
            return Ok(known.clone());
        }
        let mut layers = Vec::new();
        self.gather(layer, Offset::default(), &mut Vec::new(), &mut layers)?;
        Ok(self.stacks.entry(Rc::as_ptr(layer)).or_insert(layers.into()).clone())
    }

    fn gather(
        &mut self,
        layer: &Rc<Layer>,
        offset: Offset,
        open: &mut Vec<*const Layer>,
        layers: &mut Vec<(Rc<Layer>, Offset)>,
    ) -> Result<(), ImportError> {
        let fail = |cause: String| ImportError::new(&layer.place.path, cause);
        if open.contains(&Rc::as_ptr(layer)) {
            return Err(fail("a cycle of sublayers: it includes itself".into()));
        }
        open.push(Rc::as_ptr(layer));
        layers.push((layer.clone(), offset));
        limits::NESTED_REFERENCES.check(open.len()).and(limits::USD_ARCS.check(layers.len())).map_err(fail)?;
        let mut named = Vec::new();
        if let Some(list) = layer.top.lists.get(&List::SubLayers) {
            list.apply(&mut named, |target| (target.clone(), ()));
        }
        for (target, ()) in named {
            if let Some(inner) = self.layer(layer, &target.asset)? {
                self.gather(&inner, offset.after(layer.offset_of(&inner, target.offset)), open, layers)?;
            }
        }
        open.pop();
        Ok(())
    }
}

fn inside(package: &Rc<RefCell<Archive>>, entry: usize) -> Place {
    let archive = package.borrow();
    Place { path: archive.path_of(&archive.names[entry]), packed: Some((package.clone(), entry)) }
}
