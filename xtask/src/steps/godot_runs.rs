//! The comments at the top of a Godot test, which say how to run it.
//!
//! ```text
//! # run: ARGS             one run, with these arguments for Godot; may repeat
//! # setting: key=value    a project setting for the run above, or for all if none is above
//! # environment: KEY=text a variable for the run above, or for all if none is above
//! # expect-error: TEXT    lines of output that hold TEXT are no failure; may stand anywhere
//! ```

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

pub fn expected_errors(script: &str) -> Vec<String> {
    let expected =
        directives(script).filter(|&(key, text)| key == "expect-error" && !text.is_empty());
    expected.map(|(_, text)| text.into()).collect()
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
    assert_eq!(expected_errors(script), ["x: y"]);
    assert_eq!(runs("extends SceneTree"), [Run::default()]);
}
