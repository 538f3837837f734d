//! Writes the manual's command reference from the help that the `mote` command prints.

use crate::{build, process};
use anyhow::{Context, Result, ensure};

pub const FILE: &str = "docs/commands.md";

const INTRODUCTION: &str = "\
<!-- Written by `cargo xtask generate`. To change it, change the help texts in rust-core/cli. -->
# The `mote` command

The command converts, inspects and draws scans outside an engine. [Installing](install.md) says where to get it.
`mote COMMAND --help` prints what this page says, and explains some values further.
Join a negative value to its flag with `=`, as in `--eye=-2,0,1.7`.
";

/// What `-h` prints.
#[derive(Debug, PartialEq)]
struct Help {
    summary: String,
    usage: String,
    groups: Vec<Group>,
    /// The paragraphs after the groups.
    notes: Vec<String>,
}

/// A heading, and the name and meaning of each command or flag under it.
#[derive(Debug, PartialEq)]
struct Group {
    title: String,
    rows: Vec<(String, String)>,
}

/// The page for the command as it was last built.
pub fn text() -> Result<String> {
    let ask = |arguments: &[&str]| parse(&process::ask(build::mote().args(arguments))?);
    let overview = ask(&["-h"])?;
    let list = overview.groups.iter().find(|group| group.title == "Commands");
    let names = list.context("`mote -h` lists no commands")?.rows.iter().map(|(name, _)| name);
    let mut commands = Vec::new();
    for name in names.filter(|&name| name != "help") {
        commands.push((name.as_str(), ask(&[name, "-h"])?));
    }
    Ok(page(&commands, &overview.notes))
}

fn parse(help: &str) -> Result<Help> {
    let mut paragraphs = help.split("\n\n");
    let summary = paragraphs.next().unwrap_or_default().to_owned();
    let usage = paragraphs.next().and_then(|line| line.strip_prefix("Usage: "));
    let usage = usage.with_context(|| format!("no usage follows \"{summary}\""))?;
    let usage = usage.replace("mote.exe", "mote");
    let mut groups = Vec::new();
    let mut notes = Vec::new();
    for paragraph in paragraphs {
        match paragraph.split_once(":\n") {
            Some((title, lines)) => groups.push(Group { title: title.into(), rows: rows(lines)? }),
            None => notes.push(paragraph.trim().to_owned()),
        }
    }
    groups.retain(|group| !group.rows.is_empty());
    Ok(Help { summary, usage, groups, notes })
}

fn rows(lines: &str) -> Result<Vec<(String, String)>> {
    let mut rows = Vec::new();
    for line in lines.lines().map(str::trim).filter(|line| !line.starts_with("-h, --help")) {
        let (name, meaning) = line.split_once("  ").unwrap_or((line, ""));
        ensure!(!meaning.is_empty(), "the help for `{name}` is missing, or on a line of its own");
        rows.push((name.to_owned(), meaning.trim().to_owned()));
    }
    Ok(rows)
}

/// A group of flags that several commands take is written once, at the end.
fn page(commands: &[(&str, Help)], notes: &[String]) -> String {
    let users = |group: &Group| commands.iter().filter(|it| it.1.groups.contains(group)).count();
    let mut page = String::from(INTRODUCTION);
    for note in notes {
        page += &format!("{note}\n");
    }
    page += "\n| command | what it does |\n|---|---|\n";
    for (name, help) in commands {
        page += &format!("| [`mote {name}`](#mote-{name}) | {} |\n", help.summary);
    }
    let mut shared: Vec<&Group> = Vec::new();
    for (name, help) in commands {
        page += &format!("\n## mote {name}\n\n```text\n{}\n```\n", help.usage);
        let mut links = Vec::new();
        for group in &help.groups {
            let is_general = ["Arguments", "Options"].contains(&group.title.as_str());
            if is_general || users(group) == 1 {
                page += &table(group);
                continue;
            }
            let title = group.title.to_lowercase();
            links.push(format!("[{title}](#{}-options)", title.replace(' ', "-")));
            if !shared.contains(&group) {
                shared.push(group);
            }
        }
        if !links.is_empty() {
            page += &format!("\nIt also takes the {} options.\n", links.join(" and "));
        }
    }
    for group in shared {
        page += &format!("\n## {} options\n{}", group.title, table(group));
    }
    page
}

fn table(group: &Group) -> String {
    let cell = |text: &str| text.replace('|', "\\|");
    let mut table = format!("\n| {} | meaning |\n|---|---|\n", group.title.to_lowercase());
    for (name, meaning) in &group.rows {
        table += &format!("| `{}` | {} |\n", cell(name), cell(meaning));
    }
    table
}

#[test]
fn shared_flags_are_written_once() {
    let help = "Draws\n\nUsage: mote it <IN>\n\nOptions:\n      --budget <N|all>  Points\n  \
                -h, --help  Print help\n\nReading:\n      --salvage  Takes the rest";
    let page = page(&[("a", parse(help).unwrap()), ("b", parse(help).unwrap())], &[]);
    assert_eq!(page.matches("| `--budget <N\\|all>` | Points |").count(), 2);
    assert_eq!(page.matches("| `--salvage` | Takes the rest |").count(), 1);
    assert_eq!(page.matches("[reading](#reading-options)").count(), 2);
    assert!(page.contains("## Reading options") && !page.contains("Print help"));
    assert!(parse("Draws\n\nUsage: mote\n\nOptions:\n  --bare\n      Its help").is_err());
}
