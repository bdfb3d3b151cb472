//! Changes to TOML that leave its comments and its order as they are.

use crate::scene_file::kind::{Key, Keys};
use crate::scene_file::plain::Plain;
use toml_edit::{ArrayOfTables, Decor, DocumentMut, InlineTable, Item, RawString, Table, TableLike, Value};

/// Why a scene cannot be saved.
pub type Saved<T = ()> = Result<T, String>;

/// How a table that is new gets written.
#[derive(Clone, Copy)]
pub enum Style {
    Header,
    Inline,
    Dotted,
}

pub fn get<T: Plain>(table: &dyn TableLike, key: &str) -> Option<T> {
    T::from_toml(table.get(key)?.as_value()?)
}

/// Gives a key this value, unless it has it already in some spelling.
pub fn set<T: Plain + PartialEq>(table: &mut dyn TableLike, key: &str, value: &T) {
    if get::<T>(table, key).as_ref() != Some(value) {
        put(table, key, value.to_toml());
    }
}

pub fn put(table: &mut dyn TableLike, key: &str, value: Option<Value>) {
    let Some(mut value) = value else { return remove(table, key) };
    match table.get_mut(key) {
        Some(Item::Value(held)) => {
            *value.decor_mut() = held.decor().clone();
            *held = value;
        }
        _ => {
            value.decor_mut().clear();
            table.insert(key, value.into());
        }
    }
}

fn text(raw: Option<&RawString>) -> &str {
    raw.and_then(RawString::as_str).unwrap_or_default()
}

/// The comments above a key and after its value.
fn comments(table: &dyn TableLike, key: &str) -> Vec<String> {
    let Some((key, Item::Value(value))) = table.get_key_value(key) else { return Vec::new() };
    let lines = text(key.leaf_decor().prefix()).lines().chain(text(value.decor().suffix()).lines());
    lines.map(str::trim).filter(|line| !line.is_empty()).map(Into::into).collect()
}

fn append(decor: &mut Decor, comments: &[String]) {
    if !comments.is_empty() {
        decor.set_suffix(format!("{}\n{}", text(decor.suffix()), comments.join("\n")));
    }
}

/// Takes a key out, and leaves its comments with a neighbour.
pub fn remove(table: &mut dyn TableLike, key: &str) {
    let values = table.iter().filter(|(_, item)| {
        item.as_value().is_some_and(|value| !value.as_inline_table().is_some_and(InlineTable::is_dotted))
    });
    let names: Vec<String> = values.map(|(name, _)| name.into()).collect();
    let comments = comments(table, key);
    table.remove(key);
    let Some(at) = names.iter().position(|name| name == key).filter(|_| !comments.is_empty()) else { return };
    if let Some(mut next) = names.get(at + 1).and_then(|next| table.key_mut(next)) {
        let prefix = format!("{}\n{}", comments.join("\n"), text(next.leaf_decor().prefix()));
        next.leaf_decor_mut().set_prefix(prefix);
    } else if let Some(last) = names[..at].last().and_then(|last| table.get_mut(last)?.as_value_mut()) {
        append(last.decor_mut(), &comments);
    }
}

/// The keys whose fields differ, with their new values.
pub fn changes<'a, T>(
    keys: &'a Keys<T>,
    old: &'a T,
    new: &'a T,
) -> impl Iterator<Item = (&'static str, Option<Value>)> {
    keys.all().filter_map(move |Key { spec, access }| {
        let [old, new] = [old, new].map(access.as_ref()?.get);
        (old.as_ref().map(Value::to_string) != new.as_ref().map(Value::to_string)).then_some((spec.name, new))
    })
}

pub fn put_changes<T>(table: &mut dyn TableLike, keys: &Keys<T>, old: &T, new: &T) {
    changes(keys, old, new).for_each(|(key, value)| put(table, key, value));
}

/// Edits the table under a key. One that is not there is added only if something is put in it.
pub fn within<R>(parent: &mut dyn TableLike, key: &str, style: Style, edit: impl FnOnce(&mut dyn TableLike) -> R) -> R {
    if let Some(item) = parent.get_mut(key) {
        return edit_item(item, edit);
    }
    let mut table = Table::new();
    let result = edit(&mut table);
    if !table.is_empty() {
        table.set_dotted(matches!(style, Style::Dotted));
        parent
            .insert(key, if matches!(style, Style::Inline) { table.into_inline_table().into() } else { table.into() });
    }
    result
}

pub fn within_node<R>(object: &mut dyn TableLike, key: &str, edit: impl FnOnce(&mut dyn TableLike) -> R) -> R {
    within(object, "nodes", Style::Dotted, |nodes| within(nodes, key, Style::Inline, edit))
}

pub fn edit_item<R>(item: &mut Item, edit: impl FnOnce(&mut dyn TableLike) -> R) -> R {
    let keys = |item: &Item| {
        item.as_inline_table().map(|table| table.iter().map(|(key, _)| key.to_owned()).collect::<Vec<_>>())
    };
    let before = keys(item);
    let remarks: Vec<String> =
        item.as_table().iter().flat_map(|&table| table.iter().flat_map(move |(key, _)| comments(table, key))).collect();
    let result = match item.as_table_like_mut() {
        Some(table) => edit(table),
        None => edit(&mut Table::new()),
    };
    if let Some(table) = item.as_table_mut().filter(|table| table.is_empty()) {
        append(table.decor_mut(), &remarks);
    }
    // The space before a closing brace belongs to the value that was last.
    if keys(item) != before
        && let Some(table) = item.as_inline_table_mut()
        && table.iter().all(|(key, value)| {
            !text(value.decor().suffix()).contains('\n')
                && !text(table.key(key).and_then(|key| key.leaf_decor().prefix())).contains('\n')
        })
    {
        table.fmt();
    }
    result
}

/// Adds an empty table to the list under a key, and returns its place.
pub fn push_table(document: &mut DocumentMut, key: &str) -> usize {
    match document.entry(key).or_insert(ArrayOfTables::new().into()) {
        Item::Value(Value::Array(list)) => {
            list.push(InlineTable::new());
            list.len() - 1
        }
        list => list.as_array_of_tables_mut().map_or(0, |list| {
            list.push(Table::new());
            list.len() - 1
        }),
    }
}

/// Takes a table out of a list with its own comments. Those that a blank line parts from it stay.
pub fn remove_table(document: &mut DocumentMut, key: &str, index: usize) {
    let list = match &mut document[key] {
        Item::ArrayOfTables(list) => list,
        list => return list.as_array_mut().into_iter().for_each(|list| drop(list.remove(index))),
    };
    let above = list.get(index).map_or("", |table| text(table.decor().prefix())).replace('\r', "");
    list.remove(index);
    let Some((kept, _)) = above.rsplit_once("\n\n").filter(|(kept, _)| kept.contains('#')) else { return };
    if let Some(next) = list.get_mut(index) {
        let prefix = format!("{kept}\n\n{}", text(next.decor().prefix()).trim_start());
        next.decor_mut().set_prefix(prefix);
    } else {
        let trailing = format!("{kept}\n{}", text(Some(document.trailing())));
        document.set_trailing(trailing);
    }
}
