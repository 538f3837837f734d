//! Tests of the builder, the `.mote` file and the other node sources.

mod exactness;
mod faults;
mod foreign;
mod outliers;
mod shape;
mod simulated;
mod support;
mod surfels;
