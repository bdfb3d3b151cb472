//! An inner crate of rimlight: the SIMD CPU back end.
