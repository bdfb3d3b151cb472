//! Each reader, on small files that the tests make.

mod environment;
mod folder;
mod gltf;
mod ies;
mod mtl;
mod obj;
mod pictures;
mod ply;
mod properties;
mod saving;
mod scene_file;
mod sides;
mod stl;
