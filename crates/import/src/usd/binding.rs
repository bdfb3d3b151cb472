//! Which material a prim has.

use super::stage::{Prim, below};
use std::collections::BTreeSet;

/// A binding for previews comes before a general one, and that before one for final renders.
pub fn material(prim: Prim<'_>) -> Option<Prim<'_>> {
    ["preview", "", "full"].into_iter().find_map(|purpose| {
        let mut found = None;
        for (material, is_stronger) in prim.ancestry().filter_map(|holder| offered(holder, prim, purpose)) {
            if found.is_none() || is_stronger {
                found = Some(material);
            }
        }
        found
    })
}

/// What `holder` binds to a prim at or below it, and whether that overrides the bindings further down.
fn offered<'a>(holder: Prim<'a>, prim: Prim, purpose: &str) -> Option<(Prim<'a>, bool)> {
    const COLLECTIONS: &str = "material:binding:collection:";
    holder.properties("material:binding").next()?;
    let is_stronger = |name: &str| {
        holder.about(name, "bindMaterialAs").and_then(|value| value.word()) == Some("strongerThanDescendants")
    };
    let is_for_purpose = |name: &&str| name[COLLECTIONS.len()..].split_once(':').map_or("", |(own, _)| own) == purpose;
    let names: BTreeSet<&str> =
        holder.properties(COLLECTIONS).map(|(name, _)| &**name).filter(is_for_purpose).collect();
    let by_collection = names.into_iter().find_map(|name| match &holder.targets(name)[..] {
        [collection, material] if holds(collection, prim) => Some((holder.stage.prim(material)?, is_stronger(name))),
        _ => None,
    });
    let direct = format!("material:binding:{purpose}");
    let direct = direct.trim_end_matches(':');
    by_collection.or_else(|| Some((holder.related(direct)?, is_stronger(direct))))
}

/// The nearest ancestor that a collection includes or excludes decides.
fn holds(collection: &str, prim: Prim) -> bool {
    let Some((owner, name)) = collection.split_once('.').and_then(|(path, name)| Some((prim.stage.prim(path)?, name)))
    else {
        return false;
    };
    let nearest = |list| {
        let paths = owner.targets(&format!("{name}:{list}"));
        paths.iter().filter(|path| below(prim.path(), path).is_some()).map(|path| path.len()).max()
    };
    nearest("includes") > nearest("excludes")
}
