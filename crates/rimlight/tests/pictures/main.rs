//! Known answers in whole pictures. Every test runs on both back ends.

mod agreement;
mod compare;
mod custom;
mod cutouts;
mod edges;
mod environment;
mod examples;
mod geometry;
mod ground;
mod harness;
mod lights;
mod materials;
mod seams;
mod shadows;
mod transparency;
