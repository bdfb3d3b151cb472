//! Known answers in whole pictures. Every test runs on both back ends.

mod agreement;
mod compare;
mod custom;
mod environment;
mod examples;
mod geometry;
mod harness;
mod lights;
mod materials;
mod shadows;
