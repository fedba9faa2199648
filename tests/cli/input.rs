//! Doubtful input through `solve`, configs and stored results.

use crate::sandbox::{Sandbox, shell_solver};

const EXACT: &str = "[[algorithms]]\nname = \"exact\"\n";
const THIRDS: &str = "id,p,w\nA,0:20,1\nB,0:20,1\nC,0:20,1\nD,1:00,1\n";

fn config(keys: &str) -> String {
    format!("[[instances]]\nfile = \"jobs.csv\"\n{keys}\n{EXACT}")
}

#[test]
fn solve_and_configs_refuse_the_same_lists_and_take_the_same_remedies() {
    let jobs = "A,30,1\nB,60,5\nC,45,2\n";
    for (text, flag, key) in [
        (format!("id,p,priority\n{jobs}"), "--columns w=priority", "columns=\"w=priority\""),
        (format!("id,p,w\n{jobs}Yhteensä,135,8\n"), "--ignore Yhteensä", "ignore=\"Yhteensä\""),
        (format!("id,p,w,setup\n{}", jobs.replace('\n', ",5\n")), "--ignore setup", "ignore=\"setup\""),
        (format!("id,p,Weight (kg)\n{jobs}"), "--keep \"Weight (kg)\"", "keep=\"Weight (kg)\""),
    ] {
        let sandbox = Sandbox::with_config(&config("start = 100\nshape = 30"));
        sandbox.write("jobs.csv", &text);
        let solve = "wldmt solve jobs.csv --start 100 --duration 30 --json";
        sandbox.exits(2, solve).says(flag);
        assert_eq!(sandbox.json(&format!("{solve} {flag}"))["objective"], 740);

        sandbox.exits(2, "wldmt run x.toml").says(key);
        sandbox.write("x.toml", &config(&format!("start = 100\nshape = 30\n{key}")));
        sandbox.run("wldmt run x.toml && wldmt verify results/x");
        assert_eq!(sandbox.numbers("results/x/runs.parquet", "objective"), [Some(740.0)]);
    }
}

#[test]
fn solve_and_configs_refuse_the_same_times() {
    let (hours, minutes) = ("id,p,w\nA,1.5,1\nB,2,5\nC,6,2\n", "id,p,w\nA,30,1\nB,60,5\n");
    for (text, flags, keys, cause) in [
        (hours, "--begin 6:00 --start 14:00", "begin = '6:00'\nstart = '14:00'", "do not look like minutes"),
        ("p (weeks)\n30\n", "--begin 6:00 --start 14:00", "begin = '6:00'\nstart = '14:00'", "unit"),
        (minutes, "--begin 6:00 --start 14.00", "begin = '6:00'\nstart = 14.00", "with a colon"),
        (minutes, "--begin 6:00 --start 2:00", "begin = '6:00'\nstart = '2:00'", "02:00+1"),
        (minutes, "--start 99 --ignore Z", "start = 99\nignore = 'Z'", "`Z` cannot be ignored"),
    ] {
        let sandbox = Sandbox::with_config(&config(&format!("{keys}\nshape = 30")));
        sandbox.write("jobs.csv", text);
        sandbox.exits(2, &format!("wldmt solve jobs.csv {flags} --duration 30")).says(cause);
        sandbox.exits(2, "wldmt run x.toml").says(cause);
    }
}

#[test]
fn no_command_gives_a_plan_that_rounding_decides() {
    let keys = "unit = 'hours'\nstart = 1\nshape = { table = 'step.csv' }";
    let sandbox = Sandbox::with_config(&config(keys));
    sandbox.write("jobs.csv", THIRDS);
    sandbox.write("step.csv", "load,duration\n0,0.1\n1,5\n");
    let refused = sandbox.exits(2, "wldmt solve jobs.csv --unit hours --start 1 --duration-table step.csv");
    assert_eq!(refused.says("`--unit minutes`").stdout, "");
    sandbox.exits(2, "wldmt run x.toml").says("which step");
    let outside = shell_solver("mine", r#"echo '{"before": ["A", "B", "C"]}'"#);
    sandbox.write("y.toml", &config(keys).replace(EXACT, &outside));
    sandbox.exits(2, "wldmt run y.toml").says("which step");

    // With the third job after the maintenance, the jobs end at 20, 40, 86 and 146.
    sandbox.write("step.csv", "load (h),duration (h)\n0,0.1\n1,5\n");
    let in_minutes = sandbox.json("wldmt solve jobs.csv --unit minutes --start 60 --duration-table step.csv --json");
    assert_eq!(in_minutes["objective"], 292);

    let just_fit = "wldmt solve \"$REPOSITORY/tests/data/sheets/forty-min.xlsx\" --start 2 --duration 8 --json";
    assert!((sandbox.json(just_fit)["objective"].as_f64().unwrap() - 8.0).abs() < 1e-5);
}

#[test]
fn a_sampled_duration_is_optimal_only_if_the_user_vouches_for_it() {
    let sandbox = Sandbox::new();
    sandbox.write("jobs.csv", "p,w\n6000001,2\n7000000,5\n");
    let solve = "wldmt solve jobs.csv --start 1e7 --duration 'l - max(0, l - 9)' --json";
    sandbox.exits(0, solve).says("\"status\":\"feasible\"").says("--never-decreases");
    assert_eq!(sandbox.exits(0, &format!("{solve} --never-decreases")).says("\"status\":\"optimal\"").stderr, "");
}

#[test]
fn a_library_that_lacks_a_file_is_refused() {
    let sandbox = Sandbox::with_config(
        "[[instances]]\nfamily = 'uncorrelated'\nn = [4, 5]\nshape = 3\n[[algorithms]]\nname = 'wspt'\n",
    );
    sandbox.run("wldmt run x.toml && wldmt publish results/x --out library && rm library/instances/*-n4-*");
    sandbox.exits(2, "wldmt run library/experiment.toml").says("index.csv lists instances/uncorrelated-n4-");
    sandbox
        .run("sed -i 's|\"instances\"|\"instances/*\"|' library/experiment.toml && wldmt run library/experiment.toml");
}

#[test]
fn results_from_input_that_is_now_refused_still_open() {
    let sandbox = Sandbox::new();
    sandbox.run("cp -r \"$REPOSITORY\"/tests/data/guessed-input/* .");
    for folder in ["doubtful", "guessed"] {
        let stored = sandbox.outcomes(folder);
        sandbox.run(&format!("wldmt report {folder}"));
        assert_eq!(sandbox.outcomes(folder), stored);
    }
    sandbox.run("wldmt verify doubtful --prove");
    sandbox.exits(2, "wldmt verify guessed").says("encoding=").says("--stale keep");
    sandbox.run("sed -i 's/^start/encoding = \"windows-1252\"\\nstart/' guessed.toml");
    sandbox.exits(0, "wldmt run guessed.toml --out guessed --stale keep && wldmt verify guessed").says("with 0 to do");
}

#[test]
fn a_folder_of_format_version_7_still_opens() {
    let sandbox = Sandbox::with_verified_fixture(7);
    sandbox.exits(0, "wldmt run old/config.toml --out old/results --stale keep").says("with 0 to do");
    // The night of the shift calendar has seven hours, since summer time begins.
    assert_eq!(sandbox.numbers("old/results/runs.parquet", "objective"), [Some(48.0), Some(50.0)]);
}
