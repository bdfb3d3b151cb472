//! An inner crate of rimlight: readers of models, images and scene files.
