//! The JSON Schema of the scene file.

use super::keys::FILE;
use super::kind::{Kind, Range, Section};
use serde_json::{Map, Value, json};

/// A JSON Schema (draft 7) of the scene file, with which editors complete and check its keys.
pub fn scene_schema() -> String {
    let mut definitions = Map::new();
    let mut schema = of_section(&FILE, &mut definitions);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("rimlight scene file");
    schema["definitions"] = definitions.into();
    format!("{schema:#}\n")
}

fn of_section(section: &dyn Section, definitions: &mut Map<String, Value>) -> Value {
    let specs = section.specs();
    let properties = specs.iter().map(|spec| {
        let mut schema = of_kind(spec.kind, definitions);
        schema["description"] = json!(spec.doc);
        (spec.name.to_owned(), schema)
    });
    let mut schema =
        json!({ "type": "object", "additionalProperties": false, "properties": Map::from_iter(properties) });
    let required: Vec<&str> = specs.iter().filter(|spec| spec.required).map(|spec| spec.name).collect();
    if !required.is_empty() {
        schema["required"] = json!(required);
    }
    schema
}

fn of_kind(kind: Kind, definitions: &mut Map<String, Value>) -> Value {
    let list =
        |items: Value, least, most| json!({ "type": "array", "items": items, "minItems": least, "maxItems": most });
    match kind {
        Kind::Bool => json!({ "type": "boolean" }),
        Kind::False => json!({ "const": false }),
        Kind::Number(range) => of_range("number", range),
        Kind::Integer(range) => of_range("integer", range),
        Kind::OneOf(numbers) => json!({ "enum": numbers }),
        Kind::Text => json!({ "type": "string" }),
        Kind::Path => json!({ "type": "string", "minLength": 1 }),
        Kind::Word(words) => json!({ "enum": words }),
        Kind::Hex => json!({ "type": "string", "pattern": "^#([0-9a-fA-F]{3}){1,2}$" }),
        Kind::List(each, least, most) => list(of_kind(*each, definitions), least, most),
        Kind::NonZero(range) => {
            let mut schema = list(of_range("number", range), 3, 3);
            schema["not"] = json!({ "const": [0, 0, 0] });
            schema
        }
        Kind::Table(section) => {
            let name = section.title().replace("'s", "").replace(' ', "_");
            if !definitions.contains_key(&name) {
                let schema = of_section(section, definitions);
                definitions.insert(name.clone(), schema);
            }
            // Draft 7 ignores what stands beside a `$ref`, such as the description.
            json!({ "allOf": [{ "$ref": format!("#/definitions/{name}") }] })
        }
        Kind::Tables(section) => json!({ "type": "array", "items": of_kind(Kind::Table(section), definitions) }),
        Kind::Named(each) => json!({ "type": "object", "additionalProperties": of_kind(*each, definitions) }),
        Kind::Either(kinds) => json!({ "anyOf": Vec::from_iter(kinds.iter().map(|&kind| of_kind(kind, definitions))) }),
    }
}

fn of_range(name: &str, range: Range) -> Value {
    match range {
        Range::Any => json!({ "type": name }),
        Range::AtLeast(least) => json!({ "type": name, "minimum": least }),
        Range::Positive => json!({ "type": name, "exclusiveMinimum": 0 }),
        Range::NonZero => json!({ "type": name, "not": { "const": 0 } }),
        Range::Within(least, most) => json!({ "type": name, "minimum": least, "maximum": most }),
        Range::Between(low, high) => json!({ "type": name, "exclusiveMinimum": low, "exclusiveMaximum": high }),
    }
}
