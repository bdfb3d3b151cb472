//! Changes to TOML that leave its comments and its order as they are.

use crate::scene_file::kind::{Key, Keys};
use crate::scene_file::plain::Plain;
use toml_edit::{ArrayOfTables, DocumentMut, InlineTable, Item, RawString, Table, TableLike, Value};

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

/// Takes a key out, and leaves its comments with a neighbour.
pub fn remove(table: &mut dyn TableLike, key: &str) {
    let values = table.iter().filter(|(_, item)| {
        item.as_value().is_some_and(|value| !value.as_inline_table().is_some_and(InlineTable::is_dotted))
    });
    let names: Vec<String> = values.map(|(name, _)| name.into()).collect();
    let above = table.key(key).map_or("", |key| text(key.leaf_decor().prefix())).to_owned();
    let removed = table.remove(key);
    let (Some(at), Some(Item::Value(value))) = (names.iter().position(|name| name == key), removed) else { return };
    let comments =
        above.lines().chain(text(value.decor().suffix()).lines()).map(str::trim).filter(|line| !line.is_empty());
    if let Some(mut next) = names.get(at + 1).and_then(|next| table.key_mut(next)) {
        let prefix: String = comments.flat_map(|line| [line, "\n"]).collect();
        if !prefix.is_empty() {
            let prefix = prefix + text(next.leaf_decor().prefix());
            next.leaf_decor_mut().set_prefix(prefix);
        }
    } else if let Some(last) = names[..at].last().and_then(|last| table.get_mut(last)?.as_value_mut()) {
        let suffix: String = comments.flat_map(|line| ["\n", line]).collect();
        if !suffix.is_empty() {
            let suffix = text(last.decor().suffix()).to_owned() + &suffix;
            last.decor_mut().set_suffix(suffix);
        }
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

pub fn edit_item<R>(item: &mut Item, edit: impl FnOnce(&mut dyn TableLike) -> R) -> R {
    let keys = |item: &Item| {
        item.as_inline_table().map(|table| table.iter().map(|(key, _)| key.to_owned()).collect::<Vec<_>>())
    };
    let before = keys(item);
    let result = match item.as_table_like_mut() {
        Some(table) => edit(table),
        None => edit(&mut Table::new()),
    };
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
