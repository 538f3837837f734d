//! The core as a game uses it: pictures against a reference, and edits and queries against brute force.

mod any_cloud;
mod bad_input;
mod cache;
mod detail;
mod direct;
mod edits;
mod edits_file;
mod faults;
mod gpu_faults;
mod looks;
mod occlusion;
mod pictures;
mod pieces;
mod queries;
mod refinement;
mod released;
mod splats;
mod stored;
mod strays;
mod support;
mod timing;
mod tripod;
