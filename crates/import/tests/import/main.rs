//! Each reader, on small files that the tests make.

#[cfg(feature = "collada")]
mod collada;
mod environment;
#[cfg(feature = "fbx")]
mod fbx;
mod folder;
mod gltf;
mod ies;
mod mtl;
mod obj;
mod off;
mod pictures;
mod ply;
mod properties;
mod saving;
mod scene_file;
mod sides;
mod stl;
#[cfg(feature = "3mf")]
mod threemf;
#[cfg(feature = "usd")]
mod usd;
