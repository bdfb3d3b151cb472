//! Known answers in whole pictures. Every test runs on both back ends.

mod agreement;
mod compare;
mod custom;
mod cutouts;
mod edges;
mod environment;
mod examples;
mod finish;
mod geometry;
mod ground;
mod harness;
mod lights;
mod materials;
mod outdoors;
mod profiles;
mod seams;
mod shadows;
mod sized_lights;
mod transparency;
mod wires;
