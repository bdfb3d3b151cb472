//! Choices made when a file is loaded.

use crate::nearest;
use std::path::PathBuf;

/// How to load a file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Refuses any file outside this folder, with symbolic links resolved.
    pub confine: Option<PathBuf>,
    /// The axis that is up in a model. In a scene file it applies to the models that name none.
    pub up: UpAxis,
    /// Which scene of a glTF file to load, in place of its default one.
    pub scene: Option<Choice>,
    /// Which of a glTF or USD file's [variants](crate::Loaded::variants) to use.
    pub variant: Option<Choice>,
    /// Leaves subdivision surfaces as their control meshes, in place of refining them.
    pub control_meshes: bool,
}

/// The axis that is up in a model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UpAxis {
    /// +X.
    X,
    /// +Y, as in glTF: the model is left as it is.
    #[default]
    Y,
    /// +Z, as in most CAD and 3D printing.
    Z,
}

/// One of a file's scenes, variants, cameras or clips.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Choice {
    /// Counted from 0.
    Index(usize),
    /// By name. Digits that name nothing count as an index.
    Name(String),
}

impl Choice {
    /// Its place among `names`, or the cause of an error, in which `what` is a word such as "camera".
    #[doc(hidden)]
    pub fn find<'a>(&self, what: &str, names: impl IntoIterator<Item = &'a str>) -> Result<usize, String> {
        const MOST_LISTED: usize = 20;
        let names: Vec<&str> = names.into_iter().collect();
        let (found, asked, like) = match self {
            Self::Index(index) => (Some(*index), index.to_string(), None),
            Self::Name(name) => {
                let found = names.iter().position(|known| known == name).or_else(|| name.parse().ok());
                (found, format!("{name:?}"), nearest(name, names.iter().copied()))
            }
        };
        found.filter(|&index| index < names.len()).ok_or_else(|| {
            let listed = names.iter().take(MOST_LISTED).enumerate().map(|(index, name)| format!("{index} {name:?}"));
            let listed = listed.collect::<Vec<_>>().join(", ");
            match like {
                Some(like) => format!("there is no {what} {asked}; did you mean {like:?}?"),
                None if names.is_empty() => format!("there is no {what} {asked}: the file has none"),
                None => format!("there is no {what} {asked}; the file has {}: {listed}", names.len()),
            }
        })
    }
}

impl From<usize> for Choice {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

impl From<&str> for Choice {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

impl From<String> for Choice {
    fn from(name: String) -> Self {
        Self::Name(name)
    }
}
