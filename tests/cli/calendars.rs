//! Several maintenances, from the command line to the report.

use serde_json::json;

use crate::sandbox::{Sandbox, shell_solver, wait_until};

/// With periods of 7 and maintenances of 2, the optimum is b d | c | a. It costs 9·5 + 2·7 + 3·15 + 1·22 = 126.
const JOBS: &str = "id,p,w\na,4,1\nb,5,9\nc,6,3\nd,2,2\n";
const REPEATED: &str = "jobs.csv --start 7 --duration 2 --repeat";
const BLOCK: &str = "[[instances]]\nfile = \"jobs.csv\"\n";

fn with_jobs() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("jobs.csv", JOBS);
    sandbox
}

fn algorithms(names: &[&str]) -> String {
    names.iter().map(|name| format!("[[algorithms]]\nname = {name:?}\n")).collect()
}

#[test]
fn all_ways_to_write_one_calendar_give_the_same_schedule() {
    let sandbox = with_jobs();
    sandbox.write("stops.csv", "start,duration\n7,2\n16,2\n25,2\n");
    sandbox.write("two.csv", "Duration;Start\n2,0;7\n2,0;16\n");
    sandbox.write("ends.csv", "start,end\n7,9\n16,18\n25,27\n");
    let jobs = r#""ids": ["a", "b", "c", "d"], "p": [4, 5, 6, 2], "w": [1, 9, 3, 2]"#;
    sandbox.write("one.json", &format!(r#"{{{jobs}, "start": 7, "duration": 2, "repeat": true}}"#));
    let list = r#"[{"start": 7, "duration": "2"}, {"start": 16, "duration": {"table": [[0, 2]]}}]"#;
    sandbox.write("list.json", &format!(r#"{{{jobs}, "maintenances": {list}, "every": 18}}"#));
    for input in [
        REPEATED,
        "jobs.csv --start 7 --duration 2 --every 9",
        "jobs.csv --begin 23:50 --unit minutes --start 23:57 --duration 0:02 --every 0:09",
        "jobs.csv --calendar stops.csv",
        "jobs.csv --calendar two.csv --every 18",
        "jobs.csv --calendar ends.csv",
        "one.json",
        "list.json",
    ] {
        for algorithm in ["exact", "dp", "milp"] {
            let result = sandbox.json(&format!("wldmt solve {input} --algorithm {algorithm} --json"));
            assert_eq!([&result["status"], &result["objective"]], [&json!("optimal"), &json!(126)], "{input}");
            assert_eq!(result["periods"], json!([["b", "d"], ["c"], ["a"]]));
            assert_eq!([&result["before"], &result["after"]], [&json!(["b", "d"]), &json!(["c", "a"])]);
            let second = &result["maintenances"][1];
            assert_eq!([&second["start"], &second["duration"], &second["load"]], [&json!(16), &json!(2), &json!(6)]);
            assert_eq!(result["maintenances"].as_array().unwrap().len(), 2);
        }
    }
}

#[test]
fn the_plan_and_the_chart_show_every_period_with_its_date() {
    let sandbox = with_jobs();
    sandbox.write("stops.csv", "start,latest_start,duration (h)\n12:00,13:00,2\n22:00,,8:00\n");
    let input = "jobs.csv --unit hours --begin '2026-12-31 06:00' --calendar stops.csv --every 24:00";
    sandbox.exits(0, &format!("wldmt solve {input} --out plan.csv --plot plan.svg")).says("ends at 2027-01-01 10:00");
    let expected = "id,phase,start,end,p,w,start_time,end_time,period\n\
        b,job,0,5,5,9,2026-12-31 06:00,2026-12-31 11:00,1\n\
        d,job,5,7,2,2,2026-12-31 11:00,2026-12-31 13:00,1\n\
        ,maintenance,7,9,2,,2026-12-31 13:00,2026-12-31 15:00,1\n\
        c,job,9,15,6,3,2026-12-31 15:00,2026-12-31 21:00,2\n\
        ,maintenance,16,24,8,,2026-12-31 22:00,2027-01-01 06:00,2\n\
        a,job,24,28,4,1,2027-01-01 06:00,2027-01-01 10:00,3\n";
    assert_eq!(sandbox.read("plan.csv"), expected);
    let chart = sandbox.read("plan.svg");
    assert!(["Thu 31 Dec", "Fri 1 Jan", "21:00"].iter().all(|label| chart.contains(label)));
}

#[test]
fn a_calendar_converts_its_units_and_follows_the_clock() {
    let sandbox = Sandbox::new();
    sandbox.write("long.csv", "p (min),w\n3000,1\n");
    for (calendar, expected) in [
        ("start (h),duration (h)\n2,0.5\n3,1\n", [[120, 30], [180, 60]]),
        ("start,duration\n22:00,0:30\n22:00+1,45\n", [[960, 30], [2400, 45]]),
        ("start,duration\n2026-12-29,1:00\n2026-12-29T06:30,5 + l\n", [[1080, 60], [1470, 5]]),
        ("start,duration\nh,min\n1,10\n06:00+1,20\n", [[60, 10], [1440, 20]]),
    ] {
        sandbox.write("stops.csv", calendar);
        let result = sandbox.json("wldmt solve long.csv --begin '2026-12-28 06:00' --calendar stops.csv --json");
        let found = result["maintenances"].as_array().unwrap().iter().map(|it| json!([it["start"], it["duration"]]));
        assert_eq!(json!(Vec::from_iter(found)), json!(expected), "{calendar}");
    }
}

#[test]
fn bad_calendars_are_refused_with_their_place_and_cause() {
    let sandbox = with_jobs();
    for (flags, cause) in [
        ("--start 5 --duration 2 --repeat", "job `c` takes 6, but no recurring period has room for more than 5"),
        ("--start 0 --duration 2 --repeat", "must be above 0"),
        ("--start 7 --duration 2 --every 0", "`every` must be above 0"),
        ("--start 7 --duration 2 --every 9 --repeat", "cannot be used with"),
        ("--begin 6:00 --start 14:00 --duration 2 --repeat", "must be a number and not a time of day"),
        ("--unit h --begin 6:00 --start '2026-12-28 14:00' --duration 2", "say on which date work begins"),
        ("--begin '2026-02-30 06:00' --start 7 --duration 2", "is not a time of day"),
        ("--start 7 --duration 2 --repeat --algorithm h1", "h1 is for one maintenance, and has no guarantee"),
        ("--start 7 --duration 2 --repeat --assume-duration longest", "only with one maintenance"),
    ] {
        sandbox.exits(2, &format!("wldmt solve jobs.csv {flags}")).says(cause);
    }
    for (calendar, flags, cause) in [
        ("start,duration\n16,2\n7,2\n", "", "stops.csv: row 3: its start, 7, is before"),
        ("start,latest_start,duration\n16,9,2\n", "", "stops.csv: row 2: the window ends before it begins"),
        ("start,duration\n7,2\n16,2\n", "--repeat", "`repeat` is for one maintenance"),
        ("start,duration\n7,2 + x*l\n", "", "row 2, column 2 (`duration`): unknown name `x`"),
        ("start,duration (h)\n7,l/2\n", "--unit minutes", "a formula cannot be converted from hours"),
        ("start,duration\n7,\n", "", "row 2, column 2 (`duration`): the cell is empty"),
        ("start;duration\n7;2,5\n16;max(2, 0,1*l)\n", "", "row 3, column 2 (`duration`): in a formula, write decimals"),
        ("start,duration\n14:00,30\n13:00,30\n", "--unit min --begin 6:00", "row 3: 13:00 does not come after 14:00"),
        ("start,duration,machine\n7,2,9\n", "", "`--ignore machine`"),
        ("start,duration,end\n7,2,10\n", "", "its duration differs"),
        ("start,duration\n", "", "no stop below the header"),
        ("start,duration\n7,2\n", "--out stops.csv", "is an input"),
    ] {
        sandbox.write("stops.csv", calendar);
        sandbox.exits(2, &format!("wldmt solve jobs.csv --calendar stops.csv {flags}")).says(cause);
    }
    for (keys, flags, cause) in [
        (r#""maintenances": []"#, "", "is empty"),
        (r#""maintenances": [{"start": 1, "duration": 1, "latest": 2}]"#, "", "unknown field `latest`"),
        (r#""start": 1, "maintenances": [{"start": 1, "duration": 1}]"#, "", "but not both"),
        (r#""maintenances": [{"start": 1, "duration": 1}, {"start": 4, "duration": 1}]"#, "--start 3", "give both"),
    ] {
        sandbox.write("a.json", &format!(r#"{{"p": [1], "w": [1], {keys}}}"#));
        sandbox.exits(2, &format!("wldmt solve a.json {flags}")).says(cause);
    }
}

#[test]
fn the_known_optima_are_proved() {
    let sandbox = Sandbox::new();
    for line in include_str!("../data/periodic-optima.jsonl").lines() {
        let known: serde_json::Value = serde_json::from_str(line).unwrap();
        sandbox.write("known.json", line);
        let result = sandbox.json("wldmt solve known.json --ignore optimum --json");
        assert_eq!([&result["status"], &result["objective"]], [&json!("optimal"), &known["optimum"]], "{line}");
    }
}

/// The optimum is from a separate program, which uses branch and price on HiGHS.
#[test]
fn the_tree_proves_a_hundred_jobs_with_equal_weights() {
    let file = "$REPOSITORY/library/instances/unit-weight-n100-p50-start100-repeat-fixed-r1.json";
    let result = Sandbox::new().json(&format!("wldmt solve \"{file}\" --json"));
    assert_eq!([&result["status"], &result["objective"]], [&json!("optimal"), &json!(106_506)]);
}

#[test]
fn a_long_solve_shows_its_gap_and_ctrl_c_gives_the_best_plan() {
    let sandbox = Sandbox::new();
    let rows = String::from_iter((1..=600).map(|i| format!("{},1\n", i * 7919 % 50 + 1)));
    sandbox.write("jobs.csv", &format!("p,w\n{rows}"));
    let solve = "wldmt solve jobs.csv --start 71 --duration 9 --repeat";
    let mut child = sandbox.command(&format!("exec {solve} --json --out plan.csv > result 2> notes")).spawn().unwrap();
    wait_until("it shows its gap", || sandbox.run("cat notes || true").contains("% above the optimum; Ctrl-C"));
    sandbox.run(&format!("kill -INT {}", child.id()));
    assert!(child.wait().unwrap().success());

    let (result, first_fit) =
        (sandbox.json("cat result"), sandbox.json(&format!("{solve} --algorithm first-fit --json")));
    assert_eq!(result["status"], "interrupted");
    assert!(result["lower_bound"].as_f64() < result["objective"].as_f64());
    assert!(result["objective"].as_f64() < first_fit["objective"].as_f64());
    assert_eq!(sandbox.read("plan.csv").matches(",job,").count(), 600);
}

#[test]
fn an_experiment_skips_the_papers_algorithms_and_keeps_the_runs_with_one_maintenance() {
    let sandbox = with_jobs();
    let block = format!("{BLOCK}start = 7\nshape = 2\n");
    let methods = algorithms(&["h1", "exact"]);
    sandbox.write("x.toml", &format!("{block}{methods}"));
    sandbox.run("wldmt run x.toml");
    sandbox.write("x.toml", &format!("{block}repeat = [false, true]\n{methods}"));
    sandbox.exits(0, "wldmt run x.toml").says("with 1 to do");
    let rows = sandbox.rows("results/x", &["instance", "recurrence", "status", "periods", "error"]);
    assert_eq!(rows[1][..4], ["jobs-start7-2", "once", "optimal", "2"]);
    assert_eq!([&rows[2][2], &rows[2][4]], ["skipped", "only for one maintenance"]);
    assert_eq!(rows[3][..4], ["jobs-start7-repeat-2", "repeat", "optimal", "3"]);
    assert_eq!(sandbox.numbers("results/x/runs.parquet", "objective")[3], Some(126.0));
    assert!(sandbox.read("results/x/tables/by-size.md").contains("for one maintenance has no means"));
    assert!(sandbox.read("results/x/tables/by-recurrence.md").contains("repeat"));
    sandbox.exits(0, "wldmt verify results/x --prove").says("dp");

    let exported = sandbox.json("wldmt export results/x jobs-start7-repeat-2");
    assert_eq!([&exported["version"], &exported["repeat"]], [&json!(3), &json!(true)]);
    let alter = r#"sed -i 's/"periods_after":"89"/"periods_after":"98"/' results/x/journal/*"#;
    sandbox.exits(1, &format!("{alter} && wldmt verify results/x")).says("its schedule costs 144, not the stored 126");
}

#[test]
fn a_config_takes_calendars_and_files_keep_theirs() {
    let sandbox = with_jobs();
    sandbox.write("stops.csv", "start,duration\n7,2\n16,2\n");
    sandbox
        .write("x.toml", &format!("{BLOCK}calendar = \"stops.csv\"\nevery = [18, 19]\n{}", algorithms(&["first-fit"])));
    sandbox.run("wldmt run x.toml && wldmt generate x.toml --out made && rm stops.csv && wldmt verify results/x");
    assert_eq!(sandbox.rows("results/x", &["shape", "recurrence"]), [["stops", "every 18"], ["stops", "every 19"]]);

    sandbox.write("y.toml", &format!("[[instances]]\nfile = \"made\"\n{}", algorithms(&["first-fit", "h2"])));
    sandbox.exits(0, "wldmt run y.toml").says("not shown, because they are only for one maintenance: h2");
    let first_fit = |folder| {
        sandbox
            .rows(folder, &["algorithm", "instance_hash", "objective", "recurrence"])
            .into_iter()
            .filter(|row| row[0] == "first-fit")
            .collect::<Vec<_>>()
    };
    assert_eq!(first_fit("results/y"), first_fit("results/x"));
    sandbox.exits(2, "sed -i 's/:19/:20/' made/* && wldmt verify results/y").says("has changed");

    for (keys, cause) in [
        ("start = 7\ncalendar = \"stops.csv\"", "line 3: `start` cannot be given together with `calendar`"),
        ("start = 7\nshape = 2\nevery = 9\nrepeat = true", "line 6: `repeat` cannot be given together with `every`"),
        ("start = 5\nshape = 2\nrepeat = true", "job `c` takes 6"),
    ] {
        sandbox.write("z.toml", &format!("{BLOCK}{keys}\n{}", algorithms(&["exact"])));
        sandbox.exits(2, "wldmt run z.toml").says(cause);
    }
}

#[test]
fn outside_solvers_get_the_calendar_and_answer_with_periods() {
    let sandbox = with_jobs();
    sandbox.write("stops.csv", "start,duration\n7,2\n16,2*ceil(l/6)\n");
    let answers = [
        ("right", r#"{"periods": [["d", "b"], ["c"], ["a"], []]}"#),
        ("overfull", r#"{"periods": [["b", "d"], ["c", "a"]]}"#),
        ("forgetful", r#"{"periods": [["b", "d"], ["c"]]}"#),
        ("sides", r#"{"before": ["b", "d"]}"#),
        ("twice", r#"{"before": ["d", "b"], "periods": [["b", "d"], ["c"], ["a"]]}"#),
        ("torn", r#"{"before": ["b"], "periods": [["b", "d"], ["c"], ["a"]]}"#),
    ];
    let solvers = answers.map(|(name, answer)| shell_solver(name, &format!("cat > {name}.json; echo '{answer}'")));
    sandbox.write("x.toml", &format!("{BLOCK}calendar = \"stops.csv\"\n{}", solvers.concat()));
    sandbox.run("wldmt run x.toml && wldmt verify results/x");
    let input = sandbox.json("cat right.json");
    assert_eq!(input["maintenances"][1], json!({"start": 16, "duration": "2*ceil(l/6)"}));
    assert_eq!(input["maintenance_steps"], json!([[[0, 2]], [[0, 0], [1, 2], [7, 4]]]));
    assert_eq!(
        sandbox.numbers("results/x/runs.parquet", "objective"),
        [Some(126.0), None, None, None, Some(126.0), None]
    );
    let errors = sandbox.rows("results/x", &["error"]).concat();
    let causes = ["the jobs of period 2 end at 19", "job `a` is in no period", "answer with `periods`"];
    assert!(errors[1..].iter().zip(causes).all(|(error, cause)| error.contains(cause)), "{errors:?}");
}

#[test]
fn a_folder_of_format_version_5_still_opens() {
    let sandbox = Sandbox::with_verified_fixture(5);
    sandbox.exits(0, "wldmt run old/config.toml --out old/results --stale keep").says("with 0 to do");
    assert_eq!(sandbox.outcomes("old/results"), sandbox.outcomes(""));
}

#[test]
fn hunts_find_the_classic_ratios_and_build_the_calendars_that_they_are_asked_for() {
    let sandbox = Sandbox::new();
    let classic = "--algorithm next-fit --unit-weights --constant-duration --evaluations 40000";
    sandbox.exits(0, &format!("wldmt hunt {classic} --guarantee 9/7")).says("ratio 1.28");
    let seven_jobs =
        r#"{"p": [1, 1, 9999, 9999, 9999, 9999, 9999], "w": [1, 1, 1, 1, 1, 1, 1], "start": 9999, "duration": 0}"#;
    sandbox.write("seven.json", seven_jobs);
    let cost = |name| {
        sandbox.json(&format!("wldmt solve seven.json --algorithm {name} --json"))["objective"].as_f64().unwrap()
    };
    assert!((cost("exchange") / cost("exact") - 20.0 / 17.0).abs() < 1e-3);
    for (flags, key) in
        [("--repeat --window", "repeat"), ("--every", "every"), ("--maintenances 3 --every --window", "maintenances")]
    {
        sandbox.run(&format!("wldmt hunt --algorithm dp {flags} --guarantee 1 --evaluations 5000 --out worst.json"));
        assert!(!sandbox.json("cat worst.json")[key].is_null(), "{flags}");
    }
    sandbox.exits(2, "wldmt hunt --algorithm h2 --repeat").says("is for one maintenance");
}

#[test]
#[ignore = "needs CBC and glpsol"]
fn the_exported_model_has_the_optimum() {
    let sandbox = with_jobs();
    sandbox.exits(0, &format!("wldmt export-milp {REPEATED} --out m.lp && cbc m.lp solve")).says(" 126.00000000");
    sandbox
        .exits(0, &format!("wldmt export-milp {REPEATED} --out m.mps && glpsol m.mps -o out && cat out"))
        .says("= 126 (");
}
