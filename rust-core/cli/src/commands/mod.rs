//! The subcommands, one a file: its `Args`, and its `run`.

mod collide;
mod completions;
mod cut;
mod export;
mod generate;
mod import;
mod info;
mod render;
mod verify;

use mote_formats::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Convert scans to one .mote file, which streams at any size
    Import(import::Args),
    /// Print a scan's point count, true bounds and attributes
    Info(info::Args),
    /// Draw a scan into a PNG picture
    Render(Box<render::Args>),
    /// Write a cloud as LAS, LAZ, PLY or XYZ, with its edits applied
    Export(export::Args),
    /// Cut out the object at a place, and mend what it hid
    Cut(cut::Args),
    /// Write a collision mesh as PLY or OBJ
    Collide(collide::Args),
    /// Check every byte of a .mote file
    Verify(verify::Args),
    /// Make a believable coloured scan from a seed
    Generate(generate::Args),
    /// Print a script that completes this command in a shell
    Completions(completions::Args),
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Import(args) => import::run(args),
            Self::Info(args) => info::run(args),
            Self::Render(args) => render::run(*args),
            Self::Export(args) => export::run(args),
            Self::Cut(args) => cut::run(args),
            Self::Collide(args) => collide::run(args),
            Self::Verify(args) => verify::run(args),
            Self::Generate(args) => generate::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}
