//! `solve` and the small commands.

use serde_json::json;

use crate::sandbox::Sandbox;

const SOLVE: &str = "wldmt solve jobs.csv --start 5 --duration '4 + 0.5*l'";

fn with_jobs() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("jobs.csv", "id,p,w\n=cmd(),3,2\n<b>&,4,5\n");
    sandbox
}

#[test]
fn json_has_the_promised_fields() {
    let result = with_jobs().json(&format!("{SOLVE} --json"));
    let expected = json!({"status": "optimal", "objective": 48, "lower_bound": 48, "before": ["<b>&"], "after": ["=cmd()"], "load": 4, "duration": 6});
    expected.as_object().unwrap().iter().for_each(|(field, value)| assert_eq!(&result[field], value));
    assert!(result["seconds"].is_f64());
}

#[test]
fn an_objective_keeps_all_its_digits() {
    let line = "wldmt solve \"$REPOSITORY/tests/data/optima.jsonl\" --ignore optimum,method --instance beyond-64-bits";
    Sandbox::new().exits(0, &format!("{line} --json")).says("\"objective\":5750999986495999815,");
    Sandbox::new().exits(3, &format!("{line} --algorithm dp")).says("out_of_memory");
}

#[test]
fn the_schedule_is_written_and_drawn_with_its_ids_as_text() {
    let sandbox = with_jobs();
    sandbox.run(&format!("{SOLVE} --out plan.csv --plot plan.svg && {SOLVE} --out plan.json --plot plan.png"));
    assert_eq!(
        sandbox.read("plan.csv"),
        "id,phase,start,end,p,w\n<b>&,before,0,4,4,5\n,maintenance,5,11,6,\n'=cmd(),after,11,14,3,2\n"
    );
    assert_eq!(
        sandbox.json("cat plan.json")["slots"][2],
        json!({"id": "=cmd()", "phase": "after", "start": 11, "end": 14, "p": 3, "w": 2})
    );
    assert!(sandbox.read("plan.svg").contains("&lt;b&gt;&amp;"));
    sandbox.exits(2, &format!("{SOLVE} --out ./jobs.csv")).says("would be overwritten");
}

#[test]
fn a_table_and_standard_input_serve_as_well() {
    let sandbox = with_jobs();
    sandbox.write("f.csv", "load;duration\n0;4\n10;9\n");
    let line = "wldmt solve - --start 5 --duration-table f.csv --json < jobs.csv";
    assert_eq!(sandbox.json(line)["duration"], 4);
    assert_eq!(sandbox.json(&format!("{line} --interpolate"))["duration"], 6);
}

#[test]
fn planning_for_a_fixed_duration_is_costed_with_the_real_one() {
    let sandbox = Sandbox::new();
    let line = "wldmt solve \"$REPOSITORY/tests/data/optima.jsonl\" --ignore optimum,method --instance idle-is-better --json --assume-duration shortest";
    let result = sandbox.json(line);
    assert_eq!((&result["status"], &result["objective"]), (&json!("feasible"), &json!(4 * (5 + 10 + 15 + 1020))));
}

#[test]
fn slips_are_explained() {
    let sandbox = with_jobs();
    sandbox.exits(2, "wldmt solve jobs.csv --start 5").says("give --duration");
    sandbox.exits(2, "wldmt solve jobs.csv --start 5 --duration '9 - l'").says("falls from 9 at load 0 to 8 at load 1");
    sandbox.exits(2, &format!("{SOLVE} --algorithm exatc")).says("did you mean `exact`?");
    sandbox.exits(2, "wldmt solve none.csv").says("none.csv");
    sandbox
        .exits(2, "wldmt solve \"$REPOSITORY/tests/data/optima.jsonl\" --ignore optimum,method")
        .says("holds 200 instances");
}

#[test]
fn a_closed_pipe_is_no_error_and_a_memory_cap_is_a_plain_one() {
    let sandbox = Sandbox::new();
    let line = "(echo p,w; yes 3,4 | head -n 100000) > big.csv; (wldmt solve big.csv --start 1000 --duration 5 --json; echo $? > code) | true";
    assert_eq!((sandbox.exits(0, line).stderr, sandbox.read("code")), (String::new(), "0\n".to_owned()));
    sandbox.exits(3, "ulimit -v 400000; yes 3,4 | wldmt solve -").says("out of memory");
}

#[test]
fn the_starter_config_runs_and_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.run("wldmt init && wldmt run experiment.toml && wldmt verify results/experiment");
    sandbox.exits(2, "wldmt init").says("already exists");
    sandbox.exits(0, "wldmt list").says("strongly-correlated").says("offset = 0.1").says("13.3 becomes 13");
    sandbox.exits(0, "wldmt completions bash").says("--duration-table");
}

#[test]
fn every_config_in_the_repository_is_valid() {
    let line = "for config in \"$REPOSITORY\"/configs/*.toml \"$REPOSITORY\"/experiments/*.toml; do
        grep -q '^file = .*data/' \"$config\" || wldmt run \"$config\" --dry-run || exit 1
    done";
    Sandbox::new().exits(0, line).says("runs are to do");
}
