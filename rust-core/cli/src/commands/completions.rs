//! `mote completions`

use crate::terminal::print;
use clap::CommandFactory;
use mote_formats::Result;

#[derive(clap::Args)]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Arguments::command(), "mote", &mut script);
    print(String::from_utf8_lossy(&script).trim_end())
}
