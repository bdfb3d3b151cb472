//! An inner crate of rimlight: the interactive window.
