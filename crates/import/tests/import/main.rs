//! Each reader, on small files that the tests make.

mod gltf;
mod pictures;
