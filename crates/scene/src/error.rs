//! What can be wrong with scene data.

/// Data that cannot be part of a scene.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SceneError {
    /// A mesh's arrays do not fit together.
    #[error("bad mesh: {0}")]
    Mesh(String),
    /// A texture's size and bytes do not fit together.
    #[error("bad texture: {0}")]
    Texture(String),
    /// The node was removed, or belongs to another scene.
    #[error("the node is not in this scene")]
    NoSuchNode,
    /// The node would be its own ancestor.
    #[error("a cycle of parents: {0:?} would be its own ancestor")]
    Cycle(String),
    /// A value that cannot be drawn, such as a NaN or a direction of no length.
    #[error("{place}: {cause}")]
    Value {
        /// The node or setting that holds it.
        place: String,
        /// What is wrong with it.
        cause: String,
    },
}
