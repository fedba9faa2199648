//! A window for the maintenance, and H2's second subroutine, from the command line to the report.

use serde_json::json;

use crate::sandbox::{ANSWER, REPOSITORY, Sandbox, TWO_JOBS, shell_solver};

/// With the window, job 2 fits before the maintenance, which costs 48. Without, nothing does, which costs 69.
const WINDOW: &str = "two.json --start 2 --latest-start 6 --duration '1 + 0.5*l + t'";
const EXACT: &str = "[[algorithms]]\nname = \"exact\"\n";

#[test]
fn solve_shows_when_the_maintenance_begins() {
    let sandbox = Sandbox::new();
    sandbox.write("two.json", TWO_JOBS);
    let result = sandbox.json(&format!("wldmt solve {WINDOW} --json --out plan.csv --plot plan.svg"));
    assert_eq!([&result["objective"], &result["start"], &result["duration"]], [&json!(48), &json!(4), &json!(7)]);
    assert!(sandbox.read("plan.csv").ends_with(",maintenance,4,11,7,\n1,after,11,14,3,2\n"));
    assert!(sandbox.read("plan.svg").contains("when the maintenance may start"));
    sandbox.exits(0, &format!("wldmt solve {WINDOW}")).says("from 4 to 11, duration 7 (it may start from 2 to 6)");
    sandbox.exits(0, &format!("wldmt solve {WINDOW} --assume-duration longest")).says("objective    48");
    sandbox.exits(2, "wldmt solve two.json --latest-start 4").says("ends before it begins");
    assert_eq!(sandbox.json("wldmt solve two.json --json")["start"], 5);
}

#[test]
fn a_window_is_an_axis_whose_zero_is_the_instance_without_one() {
    let block = "[[instances]]\nfile = \"two.json\"\nstart = 2\nshape = \"1 + 0.5*l + t\"\n";
    let sandbox = Sandbox::with_config(&format!("{block}{EXACT}"));
    sandbox.write("two.json", TWO_JOBS);
    sandbox.run("wldmt run x.toml");
    sandbox.write("x.toml", &format!("{block}window = [0, 0.6]\n{EXACT}"));
    sandbox.exits(0, "wldmt run x.toml").says("1 to do");
    assert_eq!(
        sandbox.rows("results/x", &["window", "start", "latest_start", "maintenance_start", "duration"]),
        [["0.0", "2.0", "2.0", "2.0", "3.0"], ["0.6", "2.0", "6.0", "4.0", "7.0"]]
    );
    assert_eq!(sandbox.numbers("results/x/summary.parquet", "window"), [Some(0.0), Some(0.6)]);
    sandbox.exits(0, "wldmt verify results/x --prove").says("exhaustive search");
    // (69 − 48)/69.
    sandbox.exits(0, "wldmt report results/x --rows window --metrics saving").says("30.4");
    assert!(sandbox.path("results/x/tables/by-window.md").exists());

    sandbox.write("x.toml", &format!("{block}latest_start = [2, 6]\n{EXACT}"));
    sandbox.exits(0, "wldmt run x.toml && wldmt report results/x --rows latest_start --metrics saving").says("30.4");

    sandbox.write("x.toml", &format!("{block}latest_start = 1\n{EXACT}"));
    sandbox.exits(2, "wldmt run x.toml").says("line 1").says("ends before it begins");
    sandbox.write("x.toml", &format!("{block}latest_start = 6\nwindow = 0.1\n{EXACT}"));
    sandbox.exits(2, "wldmt run x.toml").says("line 6").says("together");
}

#[test]
fn a_file_keeps_its_window_and_says_that_it_needs_a_later_reader() {
    let sandbox = Sandbox::with_two_jobs("", EXACT);
    sandbox.write("two.json", &TWO_JOBS.replace("\"start\": 5", "\"start\": 2, \"latest_start\": 6"));
    let written = sandbox.json("wldmt generate x.toml --out made >&2 && cat made/two.json");
    assert_eq!([&written["version"], &written["latest_start"]], [&json!(3), &json!(6)]);
    sandbox.run("wldmt run x.toml");
    assert_eq!(sandbox.numbers("results/x/runs.parquet", "objective"), [Some(46.0)]);
    assert_eq!(sandbox.numbers("results/x/summary.parquet", "latest_start"), [Some(6.0)]);
    sandbox.exits(2, "sed -i 's/: 6/: 7/' two.json && wldmt verify results/x").says("has changed");
}

#[test]
fn a_folder_of_format_version_3_still_opens() {
    let sandbox = Sandbox::new();
    sandbox.run("cp -r \"$REPOSITORY/tests/data/format-3\" old && cp old/results/runs.parquet .");
    sandbox.exits(0, "wldmt verify old/results --prove").says("Checked 14 schedules");
    sandbox.exits(0, "wldmt run old/config.toml --out old/results --stale keep").says("with 0 to do");
    assert_eq!(sandbox.outcomes("old/results"), sandbox.outcomes(""));
}

#[test]
fn outside_solvers_get_the_window_and_the_durations_in_it() {
    let block = "start = 2\nlatest_start = 6\nshape = \"1 + 0.5*l + t\"\n";
    let solver = shell_solver("mine", r#"cat > input.json; echo '{"before": ["2"]}'"#);
    let sandbox = Sandbox::with_two_jobs("", &format!("{block}{solver}"));
    sandbox.run("wldmt run x.toml");
    let input = sandbox.json("cat input.json");
    assert_eq!(input["latest_start"], 6);
    assert_eq!(input["duration_steps"], json!([[0, 3], [1, 3.5], [2, 4], [3, 5.5], [4, 7], [5, 8.5], [6, 10]]));
    assert_eq!(sandbox.numbers("results/x/runs.parquet", "objective"), [Some(48.0)]);
}

#[test]
#[ignore = "needs the Python package, OR-Tools, and CBC"]
fn the_example_solvers_and_the_exported_milp_use_the_window() {
    let solver = |name: &str, more: &str| {
        let script = format!("{REPOSITORY}/experiments/solvers/{name}.py");
        format!("[[algorithms]]\nname = {name:?}\ncommand = [\"python3\", {script:?}]\n{more}")
    };
    let anneal = solver("anneal", "persistent = true\ntime_limit = 1\n");
    let block = "start = 2\nlatest_start = 6\nshape = \"1 + 0.5*l + t\"\n";
    let sandbox = Sandbox::with_two_jobs("", &[block, &solver("greedy", ""), &solver("cpsat", ""), &anneal].concat());
    sandbox.run("wldmt run x.toml");
    assert_eq!(sandbox.numbers("results/x/runs.parquet", "objective"), [Some(48.0); 3]);
    sandbox.exits(0, &format!("wldmt export-milp {WINDOW} --out m.lp && cbc m.lp solve")).says(" 48.00000000");
}

#[test]
fn a_hunt_has_windows_only_if_asked() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.sh", &format!("cat >> $1; {ANSWER}"));
    sandbox.run("wldmt hunt --command 'sh mine.sh fixed' --evaluations 20");
    sandbox.run("wldmt hunt --command 'sh mine.sh open' --evaluations 20 --window");
    assert_eq!(["fixed", "open"].map(|name| sandbox.read(name).contains("latest_start")), [false, true]);
    let line = "wldmt hunt --algorithm h2 --subroutine primal-dual --epsilon 0.5 --window --evaluations 4000";
    sandbox.exits(0, line).says("h2-primal-dual ε=0.5: ratio 1.");
}

#[test]
fn the_subroutine_is_an_axis_that_the_first_release_must_refuse() {
    let h2 = "[[algorithms]]\nname = \"h2\"\nsubroutine = [\"dominance\", \"primal-dual\"]\n";
    let sandbox = Sandbox::with_two_jobs("", h2);
    sandbox.run("wldmt run x.toml");
    sandbox.run("wldmt report results/x && wldmt verify results/x");
    assert_eq!(sandbox.rows("results/x", &["algorithm"]), [["h2"], ["h2-primal-dual"]]);
    sandbox.exits(0, "wldmt solve two.json --subroutine primal-dual").says("--subroutine does not apply to exact");
}
