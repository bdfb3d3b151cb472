//! An inner crate of rimlight: turns a scene into the plan of one frame.
