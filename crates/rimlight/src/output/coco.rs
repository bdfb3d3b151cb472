//! Annotations as a COCO file.

use super::write_file;
use crate::{Annotation, Error, Frame, Mask, Result};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::Path;

/// Collects the [annotations](Frame::annotations) of many frames for one COCO file.
///
/// Each label is a category. Objects that have no label, or of which nothing is seen, are left out.
///
/// ```
/// use rimlight::{Coco, Material, Mesh, Node, Renderer, Scene};
///
/// let mut scene = Scene::new();
/// scene.add(Node::mesh(Mesh::cube(), Material::default()).with_label(1));
/// scene.settings.size = [64, 48];
/// scene.settings.passes.annotations = true;
///
/// let mut coco = Coco::default();
/// coco.name_category(1, "crate");
/// coco.add("0.png", &Renderer::new()?.render(&scene)?)?;
/// assert!(coco.to_json().contains("crate"));
/// # Ok::<(), rimlight::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Coco {
    /// By their files' names, so that the order in which frames are finished does not show.
    images: BTreeMap<String, ([u32; 2], Vec<Row>)>,
    categories: BTreeMap<u32, String>,
}

/// An object's label, its name and its JSON.
type Row = (u32, String, Value);

impl Coco {
    /// Names a label's category. Without this it has the name of its first object.
    pub fn name_category(&mut self, label: u32, name: impl Into<String>) {
        self.categories.insert(label, name.into());
    }

    /// Adds a frame that has annotations, under the name of its picture's file, in place of any other of that name.
    pub fn add(&mut self, file_name: impl Into<String>, frame: &Frame) -> Result<()> {
        let missing = || Error::encode("this frame has no annotations: ask for them in the scene's `passes`");
        self.add_annotations(file_name, frame.size(), frame.annotations().ok_or_else(missing)?);
        Ok(())
    }

    #[doc(hidden)]
    pub fn add_annotations(&mut self, file_name: impl Into<String>, size: [u32; 2], annotations: &[Annotation]) {
        let kept = annotations.iter().filter(|object| object.label > 0 && object.mask.area() > 0);
        let rows = kept.map(|object| (object.label, object.name.clone(), row_of(object)));
        self.images.insert(file_name.into(), (size, rows.collect()));
    }

    /// A warning if it has pictures and no object in any.
    pub fn warning(&self) -> Option<String> {
        let is_bare = !self.images.is_empty() && self.images.values().all(|(_, rows)| rows.is_empty());
        is_bare.then(|| "it has no annotations, since no object that is seen has a label".into())
    }

    /// The text of the file. Images are numbered from 1, in the order of their names.
    pub fn to_json(&self) -> String {
        let (mut images, mut annotations, mut categories) = (Vec::new(), Vec::new(), self.categories.clone());
        for ((file_name, ([width, height], rows)), image) in self.images.iter().zip(1..) {
            images.push(json!({ "id": image, "file_name": file_name, "width": width, "height": height }));
            for (label, name, row) in rows {
                categories
                    .entry(*label)
                    .or_insert_with(|| if name.is_empty() { label.to_string() } else { name.clone() });
                let mut row = row.clone();
                (row["id"], row["image_id"]) = (json!(annotations.len() + 1), json!(image));
                annotations.push(row);
            }
        }
        let category = |(id, name)| json!({ "id": id, "name": name, "supercategory": "" });
        let categories: Vec<Value> = categories.into_iter().map(category).collect();
        let info = json!({ "description": "Rendered by rimlight" });
        let all = json!({ "info": info, "licenses": [], "images": images, "annotations": annotations, "categories": categories });
        format!("{all}\n")
    }

    /// Writes the file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_file(path.as_ref(), self.to_json().as_bytes())
    }
}

fn row_of(object: &Annotation) -> Value {
    // By its shortest digits, and not those of a double.
    let short = |number: f32| number.to_string().parse().unwrap_or(0.0_f64);
    json!({
        "category_id": object.label,
        "iscrowd": 0,
        "area": object.mask.area(),
        "bbox": object.mask.rectangle(),
        "segmentation": segmentation(&object.mask),
        "name": object.name,
        "visible_share": short(object.visible_share()),
        "whole_bbox": object.whole_mask.rectangle(),
        "whole_segmentation": segmentation(&object.whole_mask),
        "pose": object.pose.transpose().to_cols_array_2d().map(|row| row.map(short)),
        "corners": object.corners().map(|corner| corner.to_array().map(short)),
    })
}

/// COCO's run lengths go down the columns, and start with pixels that are not in the mask.
fn segmentation(mask: &Mask) -> Value {
    let [width, height] = mask.size();
    let down_columns = |pixel: u32| pixel % width * height + pixel / width;
    let mut pixels: Vec<u32> = mask.runs().iter().flat_map(|run| run.clone().map(down_columns)).collect();
    pixels.sort_unstable();
    let (mut lengths, mut end) = (Vec::new(), 0);
    for run in pixels.chunk_by(|a, b| a + 1 == *b) {
        lengths.extend([run[0] - end, run.len() as u32]);
        end = run[0] + run.len() as u32;
    }
    lengths.extend(Some(width * height - end).filter(|&rest| rest > 0));
    json!({ "size": [height, width], "counts": compressed(&lengths) })
}

/// From the fourth on, a length is stored less the one two before it. Each letter holds five bits, lowest first, and
/// a sixth that says that more follow.
fn compressed(lengths: &[u32]) -> String {
    let mut text = String::new();
    for (nth, &length) in lengths.iter().enumerate() {
        let mut rest = i64::from(length) - if nth > 2 { i64::from(lengths[nth - 2]) } else { 0 };
        loop {
            let bits = (rest & 31) as u8;
            rest >>= 5;
            let has_more = rest != if bits & 16 == 0 { 0 } else { -1 };
            text.push(char::from(b'0' + bits + 32 * u8::from(has_more)));
            if !has_more {
                break;
            }
        }
    }
    text
}
