//! Annotations, which Python keeps as plain data, and COCO files.

use crate::assets::unpacked;
use crate::error::work;
use pyo3::prelude::*;
use rimlight::glam::Mat4;
use rimlight::{Annotation, Bounds, Coco, Mask, NodeId};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// A mask's rectangle, and the start and the end of each run as 32-bit integers.
type MaskRow = (Option<[u32; 4]>, Vec<u8>);
/// The name, the label, the instance, the node, the rows of the pose, the bounds and the two masks.
pub type Row = (String, u32, usize, u64, [[f32; 4]; 4], [[f32; 3]; 2], MaskRow, MaskRow);

pub fn row_of(object: &Annotation) -> Row {
    let mask = |mask: &Mask| {
        let ends = mask.runs().iter().flat_map(|run| [run.start, run.end]);
        (mask.rectangle(), ends.flat_map(u32::to_ne_bytes).collect())
    };
    let (pose, bounds) =
        (object.pose.transpose().to_cols_array_2d(), [object.bounds.min.into(), object.bounds.max.into()]);
    let Annotation { name, label, instance, node, .. } = object;
    (name.clone(), *label, *instance, node.to_bits(), pose, bounds, mask(&object.mask), mask(&object.whole_mask))
}

fn annotation_of(size: [u32; 2], (name, label, instance, node, pose, [min, max], seen, whole): Row) -> Annotation {
    let mask =
        |(_, ends): MaskRow| Mask::new(size, unpacked::<[u32; 2]>(&ends).into_iter().map(|[start, end]| start..end));
    let mut object = Annotation::new(NodeId::from_bits(node), instance, Mat4::from_cols_array_2d(&pose).transpose());
    (object.name, object.label, object.mask, object.whole_mask) = (name, label, mask(seen), mask(whole));
    object.bounds = Bounds { min: min.into(), max: max.into() };
    object
}

/// Each image is its file's name, its size and its annotations. Returns the warnings.
#[pyfunction]
pub fn save_coco(
    py: Python,
    path: PathBuf,
    categories: BTreeMap<u32, String>,
    images: Vec<(String, [u32; 2], Vec<Row>)>,
) -> PyResult<Vec<String>> {
    work(py, 1, || {
        let mut coco = Coco::default();
        categories.into_iter().for_each(|(label, name)| coco.name_category(label, name));
        for (name, size, rows) in images {
            coco.add_annotations(name, size, &Vec::from_iter(rows.into_iter().map(|row| annotation_of(size, row))));
        }
        coco.save(&path)?;
        Ok(Vec::from_iter(coco.warning().map(|cause| format!("{}: {cause}", path.display()))))
    })
}
