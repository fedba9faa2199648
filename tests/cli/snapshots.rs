//! The formats that other programs read, pinned whole. A release may add to them, but never change or drop a part.
//!
//! After an addition, `UPDATE_EXPECT=1 cargo test --release snapshots` writes the files again. Read their diff.

use std::fs;

use expect_test::expect_file;
use serde_json::Value;

use crate::sandbox::{Sandbox, TWO_JOBS, shell_solver};

/// These depend on the clock, the machine, the build or the tuning of a solver, so only their types are pinned.
const VARYING: &str = "seconds repeats wall_seconds cpu_seconds peak_bytes \
    work trace intervals subproblems states evaluations \
    began commit build backend portable host machine workers fingerprints solvers";

const IN_A_WINDOW: &str =
    r#"{"version": 2, "p": [3, 4, 2], "w": [2, 5, 1], "start": 4, "latest_start": 7, "duration": "1 + 0.5*l + 0.1*t"}"#;

const EXPERIMENT: &str = r#"
[[instances]]
family = "uncorrelated"
n = 5
p_max = 6
shape = "linear"
window = 0.2

[[algorithms]]
name = "h2"
epsilon = 0.5
"#;

/// A solver that keeps its input, and answers with claims.
const OUTSIDE: &str = r#"cat > input.json; echo '{"before": [], "lower_bound": 1, "stats": {"nodes": 3}}'"#;

fn types_of(value: &Value) -> Value {
    match value {
        Value::Null => Value::Null,
        Value::Bool(_) => "<boolean>".into(),
        Value::Number(_) => "<number>".into(),
        Value::String(_) => "<text>".into(),
        Value::Array(items) => items.iter().take(1).map(types_of).collect(),
        Value::Object(_) => "<object>".into(),
    }
}

/// `json` with one field on each line, and with types in place of the values that vary.
fn pinned(json: &str) -> String {
    let mut value: Value = serde_json::from_str(json).unwrap();
    let fields = value.as_object_mut().unwrap();
    for key in VARYING.split_whitespace() {
        if let Some(field) = fields.get_mut(key) {
            *field = types_of(field);
        }
    }
    let lines = fields.iter().map(|(key, value)| format!("{key}: {value}\n"));
    String::from_iter(lines) + "\n"
}

#[test]
fn the_json_of_a_solve() {
    let sandbox = Sandbox::new();
    sandbox.write("two.json", TWO_JOBS);
    sandbox.write("window.json", IN_A_WINDOW);
    let commands =
        ["two.json", "window.json", "two.json --algorithm h1", "two.json --begin 06:00 --unit minutes --start 06:05"];
    let solved = commands.map(|arguments| pinned(&sandbox.run(&format!("wldmt solve {arguments} --json"))));
    expect_file!["../data/snapshots/solve.txt"].assert_eq(&solved.concat());
}

#[test]
fn all_that_an_experiment_writes_for_programs() {
    let sandbox = Sandbox::with_config(&format!("{EXPERIMENT}\n{}", shell_solver("mine", OUTSIDE)));
    sandbox.run("wldmt run x.toml --jobs 1");
    expect_file!["../data/snapshots/experiment.txt"].assert_eq(&pinned(&sandbox.read("results/x/experiment.json")));
    expect_file!["../data/snapshots/solver-input.txt"].assert_eq(&pinned(&sandbox.read("input.json")));

    let journal = fs::read_to_string(&sandbox.journals("results/x")[0]).unwrap();
    let journal = journal.replacen(env!("CARGO_PKG_VERSION"), "<release>", 1);
    let mut lines = Vec::from_iter(journal.lines().map(pinned));
    // The first line is about the machine. The runs that follow may come in any order.
    lines[1..].sort();
    expect_file!["../data/snapshots/journal.txt"].assert_eq(&lines.concat());

    let mut schemas = String::new();
    for file in ["runs.parquet", "summary.parquet", "traces.parquet"] {
        for (column, kind) in sandbox.frame(&format!("results/x/{file}")).schema().iter() {
            schemas += &format!("{file} {column}: {kind}\n");
        }
    }
    expect_file!["../data/snapshots/parquet.txt"].assert_eq(&schemas);

    let instance = sandbox.run("wldmt generate x.toml --out instances > /dev/null && cat instances/*.json");
    expect_file!["../data/snapshots/instance.txt"].assert_eq(&pinned(&instance));
}
