//! The comments at the top of a Godot test, which say how to run it.
//!
//! ```text
//! # run: ARGS             one run, with these arguments for Godot; may repeat
//! # setting: key=value    a project setting for the run above, or for all if none is above
//! # environment: KEY=text a variable for the run above, or for all if none is above
//! # expect-error: TEXT    every run must print an error that holds TEXT
//! # engine-error: TEXT    a fault of Godot's own that holds TEXT is no failure
//! # engine-leaks: KIND... the kinds of Vulkan object that Godot itself leaves behind; may repeat
//! ```

use crate::findings::Excuse;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Run {
    pub arguments: Vec<String>,
    pub settings: Vec<String>,
    pub environment: Vec<(String, String)>,
}

impl Run {
    /// Whether Godot will draw with Vulkan, so that there is something to validate.
    pub fn uses_vulkan(&self) -> bool {
        let others = ["--headless", "gl_compatibility", "opengl3", "d3d12", "metal"];
        let mut words = self.arguments.iter().chain(&self.settings);
        !words.any(|word| others.iter().any(|other| word.contains(other)))
    }
}

fn directives(script: &str) -> impl Iterator<Item = (&str, &str)> {
    let comments = script.lines().filter_map(|line| line.trim().strip_prefix("# "));
    comments.filter_map(|comment| comment.split_once(':')).map(|(key, value)| (key, value.trim()))
}

/// The runs that `script` asks for: at least one.
pub fn runs(script: &str) -> Vec<Run> {
    let (mut common, mut runs) = (Run::default(), Vec::new());
    for (key, value) in directives(script) {
        match key {
            "run" => {
                let arguments = value.split_whitespace().map(String::from).collect();
                runs.push(Run { arguments, ..common.clone() });
            }
            "setting" => runs.last_mut().unwrap_or(&mut common).settings.push(value.into()),
            "environment" => {
                let variable = value.split_once('=').map(|(key, text)| (key.into(), text.into()));
                runs.last_mut().unwrap_or(&mut common).environment.extend(variable);
            }
            _ => {}
        }
    }
    if runs.is_empty() { vec![common] } else { runs }
}

/// The trouble that `script` declares, for all its runs.
pub fn excuses(script: &str) -> Vec<Excuse> {
    let mut excuses = Vec::new();
    let mut leaked_kinds = Vec::new();
    for (key, text) in directives(script).filter(|(_, text)| !text.is_empty()) {
        match key {
            "expect-error" => excuses.push(Excuse::Expected(text.into())),
            "engine-error" => excuses.push(Excuse::Engine(text.into())),
            "engine-leaks" => leaked_kinds.extend(text.split_whitespace().map(String::from)),
            _ => {}
        }
    }
    if !leaked_kinds.is_empty() {
        excuses.push(Excuse::EngineLeaks(leaked_kinds));
    }
    excuses
}

#[test]
fn settings_belong_to_the_run_above() {
    let script =
        "# setting: a/b=1\n# run:\n# run: --headless -v\n# setting: c/d=2\n\t# expect-error: x: y";
    let [plain, headless] = runs(script).try_into().unwrap();
    assert_eq!(plain, Run { arguments: vec![], settings: vec!["a/b=1".into()], ..Run::default() });
    assert_eq!(headless.arguments, ["--headless", "-v"]);
    assert_eq!(headless.settings, ["a/b=1", "c/d=2"]);
    assert!(plain.uses_vulkan() && !headless.uses_vulkan());
    assert_eq!(excuses(script), [Excuse::Expected("x: y".into())]);
    assert_eq!(runs("extends SceneTree"), [Run::default()]);
}
