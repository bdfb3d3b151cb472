//! USD's binary format, `.usdc`: tables of tokens, paths and fields, and values that those point to.

mod packing;
mod tables;
mod values;

use super::value::width_of;
use super::{Edit, List, Name, Property, Spec, Specifier, Target};
use packing::Read;
use std::collections::HashSet;
use std::rc::Rc;
use tables::{Rep, Tables};
use values::Values;

pub const SIGNATURE: &[u8] = b"PXR-USDC";

pub fn parse(bytes: &[u8]) -> Read<Spec> {
    let tables = Tables::read(bytes)?;
    let mut values = Values::new(&tables);
    let mut specs: Vec<Option<Box<Spec>>> = tables.paths.iter().map(|_| None).collect();
    // Backward, so that a prim is whole before it goes into its parent.
    for &index in tables.path_order.iter().rev() {
        let path = &tables.paths[index];
        let Some(fields) = tables.fields_of(path) else { continue };
        if path.is_property {
            let owner = specs[path.parent.unwrap_or(index)].get_or_insert_default();
            owner.properties.insert(path.name.clone(), property(fields, &mut values)?.into());
            continue;
        }
        let mut spec = specs[index].take().unwrap_or_default();
        fill(&mut spec, fields, &mut values)?;
        let Some(parent) = path.parent else { return Ok(*spec) };
        let parent = specs[parent].get_or_insert_default();
        match path.name.strip_prefix('{').and_then(|name| name.strip_suffix('}')?.split_once('=')) {
            Some((_, "")) => {}
            Some((set, name)) => drop(parent.variants.entry(set.into()).or_default().insert(name.into(), spec.into())),
            None => drop(parent.children.insert(path.name.clone(), Rc::from(spec))),
        }
    }
    Err(packing::damaged("it has no root"))
}

fn property<'a>(fields: impl Iterator<Item = &'a (Name, Rep)>, values: &mut Values) -> Read<Property> {
    let mut property = Property::default();
    values.spend(size_of::<Property>() as u64)?;
    for (name, rep) in fields {
        match &**name {
            "default" => property.default = Some(values.value(*rep)?),
            "timeSamples" => property.samples = values.samples(*rep)?,
            "targetPaths" | "connectionPaths" => property.targets = values.list(*rep)?,
            "typeName" => property.width = values.value(*rep)?.word().and_then(width_of),
            "custom" | "variability" => {}
            _ => property.fields.push((name.clone(), values.value(*rep)?)),
        }
    }
    Ok(property)
}

fn fill<'a>(spec: &mut Spec, fields: impl Iterator<Item = &'a (Name, Rep)>, values: &mut Values) -> Read<()> {
    let mut offsets = Vec::new();
    values.spend(size_of::<Spec>() as u64)?;
    for (name, rep) in fields {
        let list = match &**name {
            "inheritPaths" => Some(List::Inherits),
            "variantSetNames" => Some(List::VariantSets),
            "references" => Some(List::References),
            "payload" => Some(List::Payloads),
            "specializes" => Some(List::Specializes),
            _ => None,
        };
        match (&**name, list) {
            (_, Some(list)) => drop(spec.lists.insert(list, values.list(*rep)?)),
            ("specifier", _) => {
                let known = [Specifier::Def, Specifier::Over, Specifier::Class];
                spec.specifier = known.get(rep.payload() as usize).copied().unwrap_or_default();
            }
            ("variantSelection", _) => spec.selections = values.selections(*rep)?,
            ("subLayerOffsets", _) => offsets = values.offsets(*rep)?,
            ("properties", _) => {}
            _ => drop(spec.fields.insert(name.clone(), values.value(*rep)?)),
        }
    }
    if let Some(names) = spec.fields.remove("primChildren") {
        let mut seen = HashSet::new();
        let is_new =
            |name: &&Name| spec.children.contains_key(*name) && !name.contains('/') && seen.insert(Name::clone(name));
        values.spend(names.words().len() as u64)?;
        spec.child_order = names.words().iter().filter(is_new).cloned().collect();
    }
    if let Some(assets) = spec.fields.remove("subLayers") {
        let offsets = offsets.into_iter().chain(std::iter::repeat_with(Default::default));
        let target = |(asset, offset): (&Name, _)| Target { asset: asset.clone(), offset, ..Target::default() };
        values.spend((assets.words().len() * size_of::<Target>()) as u64)?;
        spec.lists
            .entry(List::SubLayers)
            .or_default()
            .add(Edit::Replace, assets.words().iter().zip(offsets).map(target).collect());
    }
    Ok(())
}
