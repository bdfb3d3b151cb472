//! Each reader, on small files that the tests make.

mod environment;
mod gltf;
mod pictures;
