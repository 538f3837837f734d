//! The readers and writers, through the public API.

mod colmap;
mod colors;
mod e57_files;
mod las_files;
mod las_kept;
mod laz_damage;
mod octree_files;
mod octrees;
mod pcd;
mod ply;
mod ptx;
mod round_trip;
mod several;
mod shared;
mod splats;
mod support;
mod text;
mod units;
