//! An inner crate of rimlight: the wgpu back end.
