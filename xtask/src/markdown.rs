//! Reading the manual.

use crate::{files, paths};
use anyhow::Result;
use std::path::PathBuf;

pub fn pages() -> Result<Vec<PathBuf>> {
    files::ending_in(&paths::root(), ".md")
}

/// The language and the text of each fenced block.
pub fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.split_once('\n'))
        .map(|(language, code)| (language.trim(), code))
}

/// The targets of links and pictures, other than addresses on the web.
pub fn links(page: &str) -> impl Iterator<Item = &str> {
    let prose = page.split('`').step_by(2);
    let targets =
        prose.flat_map(|text| text.split("](").skip(1)).filter_map(|t| t.split(')').next());
    targets.filter(|target| !target.contains("://"))
}

/// What a link writes after `#` for each heading.
pub fn anchors(page: &str) -> impl Iterator<Item = String> {
    page.lines().filter(|line| line.starts_with('#')).map(|heading| {
        let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        title.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
    })
}

#[test]
fn code_is_told_from_prose() {
    let page = "## A `b`, c\n[`x`](one.md#a) `[y](no)` [z](https://a)\n```sh\nmote [a](b)\n```\n";
    assert_eq!(blocks(page).collect::<Vec<_>>(), [("sh", "mote [a](b)\n")]);
    assert_eq!(links(page).collect::<Vec<_>>(), ["one.md#a"]);
    assert_eq!(anchors(page).collect::<Vec<_>>(), ["a-b-c"]);
}
