//! An inner crate of rimlight: the lighting maths.
