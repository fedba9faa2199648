//! Breaks, `resumable` and `worked`, from flags, files and configs. Each cost here is worked out by hand.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, shell_solver};

/// The order 2, 1 costs 5·11 + 2·14 = 83, and the order 1, 2 costs 2·3 + 5·14 = 76.
const TWO_JOBS: &str = r#"{"version": 4, "p": [3, 9], "w": [2, 5], "breaks": [{"start": 8, "duration": 2, "every": 10}, {"start": 25, "duration": 20}]}"#;
pub(crate) const SHIFTS: &str = "day,start,end,name\nMon-Fri,12:00,12:30,lunch\ndaily,22:00,06:00,night\nSat-Sun,00:00,24:00,weekend\n2027-05-06,00:00,24:00,holiday\n";

fn with_shifts(jobs: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("shifts.csv", SHIFTS);
    sandbox.write("jobs.csv", jobs);
    sandbox
}

/// The name, the start and the end of each slot of a plan with a clock.
fn times(sandbox: &Sandbox, flags: &str) -> Vec<String> {
    sandbox.run(&format!("wldmt solve jobs.csv {flags} --out plan.json"));
    let plan: Value = serde_json::from_str(&sandbox.read("plan.json")).unwrap();
    let text = |slot: &Value, key: &str| slot[key].as_str().unwrap().replace("2027-", "");
    let line = |slot: &Value| format!("{} {} {}", text(slot, "id"), text(slot, "start_time"), text(slot, "end_time"));
    plan["slots"].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn an_instance_file_with_breaks_is_solved_and_certified() {
    let sandbox = Sandbox::new();
    sandbox.write("two.json", TWO_JOBS);
    let result = sandbox.json("wldmt solve two.json --json --certificate proof.json");
    assert_eq!(
        [&result["status"], &result["objective"], &result["periods"]],
        [&json!("optimal"), &json!(76), &json!([["1", "2"]])]
    );
    assert_eq!([&result["load"], &result["maintenances"]], [&Value::Null, &json!([])]);
    sandbox.exits(0, "wldmt check two.json --certificate proof.json").says("the optimum is 76");

    let certificate = |cost: u32, order: &str| {
        let proof = r#""proof": null, "break_proof": {"step": 1000000, "jobs": [0, 0], "counts": [[8, 1]]}"#;
        format!(
            r#"{{"certificate_version": 1, "objective": {cost}, "lower_bound": {cost}, "periods": [{order}], {proof}}}"#
        )
    };
    sandbox.write("true.json", &certificate(76, "[1, 2]"));
    sandbox.write("false.json", &certificate(83, "[2, 1]"));
    sandbox.run("wldmt check two.json --certificate true.json");
    sandbox.exits(1, "wldmt check two.json --certificate false.json").says("the lower bound is false");
}

#[test]
fn a_job_of_several_days_pauses_over_nights_and_a_holiday() {
    let sandbox = with_shifts("id,p (h),w\nlong,33,1\nshort,6,9\n");
    let expected = [
        "short 05-05 06:00 05-05 12:00",
        "lunch 05-05 12:00 05-05 12:30",
        "long 05-05 12:30 05-10 14:30",
        "night + holiday 05-05 22:00 05-07 06:00",
        "lunch 05-07 12:00 05-07 12:30",
        "night + weekend 05-07 22:00 05-10 06:00",
        "lunch 05-10 12:00 05-10 12:30",
    ];
    let begin = "--begin '2027-05-05 06:00'";
    assert_eq!(times(&sandbox, &format!("{begin} --breaks shifts.csv")), expected);
    assert_eq!(times(&sandbox, &format!("{begin} --calendar shifts.csv --resumable")), expected);
    sandbox.exits(2, &format!("wldmt solve jobs.csv {begin} --calendar shifts.csv")).says("--breaks");
}

#[test]
fn lunch_keeps_the_wear_of_the_tool_and_worked_counts_towards_it() {
    let sandbox = with_shifts("id,p (h),w\na,2,9\nb,2,1\n");
    let flags = "--begin '2027-05-04 10:17' --breaks shifts.csv --start 0 --latest-start 6 --duration '0.1*l' --repeat";
    let expected = [
        "a 05-04 10:17 05-04 12:47",
        "lunch 05-04 12:00 05-04 12:30",
        " 05-04 12:47 05-04 13:17",
        "b 05-04 13:17 05-04 15:17",
    ];
    assert_eq!(times(&sandbox, &format!("{flags} --worked 3:00")), expected);
    assert_eq!(times(&sandbox, &format!("{flags} --worked 7"))[0], " 05-04 10:17 05-04 10:59");
}

#[test]
fn breaks_that_are_not_exact_in_hours_do_not_drift() {
    let sandbox = with_shifts("id,p (h),w\na,700,1\n");
    sandbox.write(
        "short.csv",
        "day,start,end\ndaily,09:00,09:20\ndaily,10:00,10:20\ndaily,11:00,11:20\ndaily,14:00,06:00\n",
    );
    // A day has seven working hours, so the job ends with the shift of the hundredth day.
    assert_eq!(times(&sandbox, "--begin '2027-01-01 06:00' --breaks short.csv")[0], "a 01-01 06:00 04-10 14:00");
}

#[test]
fn rounding_does_not_decide_whether_a_job_ends_before_a_break() {
    let sandbox = Sandbox::new();
    let instance = |p: &str| format!(r#"{{"p": [{p}], "w": [1], "breaks": [{{"start": 8, "duration": 16}}]}}"#);
    sandbox.write("over.json", &instance("8.0000004"));
    sandbox.write("under.json", &instance("7.9999996"));
    sandbox.exits(2, "wldmt solve over.json").says("whether a job ends before the break at 8");
    sandbox.run("wldmt solve under.json");
}

#[test]
fn a_maintenance_on_the_clock_pauses_unless_it_has_an_end() {
    let sandbox = with_shifts("id,p (h),w\na,5,9\nb,4,1\n");
    sandbox.write("for.csv", "day,start,duration,name\ndaily,11:00,2:00,service\n");
    sandbox.write("until.csv", "day,start,end,name\ndaily,11:00,13:00,service\n");
    let flags = "--begin '2027-05-03 06:00' --breaks shifts.csv --calendar";
    assert_eq!(times(&sandbox, &format!("{flags} for.csv"))[1], "service 05-03 11:00 05-03 13:30");
    assert_eq!(times(&sandbox, &format!("{flags} until.csv"))[1], "service 05-03 11:00 05-03 13:00");
    sandbox.write("jobs.csv", "id,p (h),w\na,20,1\n");
    sandbox.exits(2, &format!("wldmt solve jobs.csv {flags} for.csv")).says("longer than the working time between");
}

#[test]
fn worked_is_a_part_of_the_first_load_for_every_algorithm() {
    let sandbox = with_shifts("id,p,w\na,3,2\nb,4,5\nc,2,2\n");
    for algorithm in ["exact", "dp", "milp", "h1", "h2", "wspt", "exchange"] {
        let cost = |flags: &str| {
            sandbox.json(&format!("wldmt solve jobs.csv --start 6 --algorithm {algorithm} {flags} --json"))["objective"]
                .clone()
        };
        assert_eq!(cost("--duration 'l^2/10' --worked 20"), cost("--duration '(l + 20)^2/10'"), "{algorithm}");
    }
    sandbox.write("list.csv", "start,duration\n4,l\n30,l\n");
    sandbox.write("same.csv", "start,duration\n4,l + 9\n30,l\n");
    for algorithm in ["exact", "dp", "milp"] {
        let cost = |flags: &str| {
            sandbox.json(&format!("wldmt solve jobs.csv --algorithm {algorithm} --calendar {flags} --json"))["objective"].clone()
        };
        assert_eq!(cost("list.csv --worked 9"), cost("same.csv"), "{algorithm}");
    }
}

#[test]
fn what_cannot_go_with_breaks_is_refused() {
    let sandbox = with_shifts("id,p (h),w\na,7,1\n");
    sandbox.write("window.csv", "day,start,latest_start,duration\ndaily,12:00,13:00,0:30\n");
    sandbox.write("once.csv", "start,end\n12:00,12:30\n");
    sandbox.write("always.csv", "day,start,end\ndaily,00:00,24:00\n");
    sandbox.write("nights.csv", "start,end,name\n2027-05-03 07:00,2027-05-03 08:00,night\n");
    for (flags, reason) in [
        ("--breaks shifts.csv --algorithm h1", "no guarantee with breaks"),
        ("--breaks shifts.csv --algorithm milp", "no model for breaks"),
        ("--breaks shifts.csv --start 14:00 --duration 1 --assume-duration longest", "no breaks"),
        ("--breaks shifts.csv --start 14:00 --duration 't/10'", "may not depend on the start"),
        ("--breaks shifts.csv --worked 2", "`worked` needs a maintenance"),
        ("--breaks shifts.csv --repeat", "when the maintenance starts"),
        ("--breaks shifts.csv --start 6 --duration 1 --repeat", "split it into lots"),
        ("--breaks shifts.csv --start 8 --duration 1 --repeat --resumable", "no fixed times"),
        ("--breaks shifts.csv --start 8 --duration 1 --repeat --certificate p.json", "only without maintenances"),
        ("--breaks window.csv", "row 2: a break needs a fixed start"),
        ("--breaks always.csv", "no time for jobs"),
        ("--breaks once.csv --start 14:00 --duration 1 --every 24:00", "would occur only once"),
        ("--start 8 --duration l --repeat --resumable", "the duration depends on l"),
        ("--start 0 --latest-start 8 --duration 1 --repeat --resumable", "has a window"),
        ("--start 8 --duration 1 --repeat --worked -1", "`worked` must be a number"),
    ] {
        sandbox.exits(2, &format!("wldmt solve jobs.csv --begin '2027-05-03 06:00' {flags}")).says(reason);
    }
    sandbox
        .exits(2, "wldmt export-milp jobs.csv --start 8 --duration 1 --resumable --out m.lp")
        .says("no model for breaks");
    sandbox.write("jobs.csv", "id,p (h),w\na,70,1\n");
    sandbox.exits(2, "wldmt solve jobs.csv --begin '2027-05-03 06:00' --breaks nights.csv").says("would run past");
}

#[test]
fn an_outside_solver_gets_the_breaks_and_its_order_is_kept() {
    let solvers = [
        shell_solver(
            "late",
            r#"grep -q '"breaks":\[{"start":8,"duration":2,"every":10}' && echo '{"periods": [[2, 1]]}'"#,
        ),
        shell_solver("early", r#"tr '\n' ' ' | grep -q ' 2 0 8 2 10 25 20 0 $' && echo '{"periods": [[1, 2]]}'"#)
            + "input = \"text\"\n",
        shell_solver("sides", r#"echo '{"before": [1, 2]}'"#),
    ];
    let sandbox = Sandbox::with_config(&format!(
        "[[instances]]\nfile = \"two.json\"\n{}[[algorithms]]\nname = \"h1\"\n",
        solvers.concat()
    ));
    sandbox.write("two.json", TWO_JOBS);
    sandbox.command("wldmt run x.toml").output().unwrap();
    let mut rows = sandbox.rows("results/x", &["algorithm", "status", "objective"]);
    rows.iter_mut().for_each(|row| row[2] = row[2].split('.').next().unwrap().to_owned());
    for expected in [["late", "feasible", "83"], ["early", "feasible", "76"], ["sides", "invalid", "null"]] {
        assert!(rows.iter().any(|row| *row == expected), "{rows:?}");
    }
    assert!(rows.iter().all(|row| row[0] != "h1" || row[2] == "null"), "{rows:?}");
}

#[test]
fn an_experiment_with_breaks_is_verified_published_and_run_again() {
    let sandbox = Sandbox::new();
    sandbox.run("cp -r \"$REPOSITORY/tests/data/format-7-breaks\" old && wldmt verify old/results --prove");
    sandbox.run("wldmt run old/config.toml --out new && wldmt verify new --prove && wldmt report old/results");
    let columns = ["run", "instance", "instance_hash", "breaks", "resumable", "worked", "algorithm", "reference"];
    assert_eq!(sandbox.rows("old/results", &columns), sandbox.rows("new", &columns));

    sandbox.run("wldmt publish new --out library && wldmt run library/experiment.toml --out again");
    let levels = |folder: &str| {
        let mut rows =
            sandbox.rows(folder, &["instance_hash", "breaks", "resumable", "worked", "algorithm", "objective"]);
        rows.sort();
        rows
    };
    assert_eq!(levels("new"), levels("again"));
    assert!(sandbox.read("library/index.csv").contains(",certificate,certificates/"));
    assert!(sandbox.path("new/tables/by-breaks.md").exists());
}

/// A third of an hour has no six decimals, so all these stops are rounded. In minutes, nothing is.
#[test]
fn a_job_that_ends_at_a_break_does_so_in_hours_too() {
    let sandbox = Sandbox::new();
    sandbox.write("jobs.csv", "id,p (h),w\na,5,4\nb,3,2\nc,2,4\n");
    sandbox.write("breaks.csv", "day,start,end\ndaily,09:00,09:40\ndaily,18:20,06:00\n");
    sandbox.write("stops.csv", "day,start,end\ndaily,12:20,13:20\n");
    let one = "--start 12:20 --duration 1:00";
    for begin in ["06:00", "06:20", "06:40"] {
        for stops in [one, "--calendar stops.csv", "--calendar stops.csv --resumable"] {
            let solve = format!("wldmt solve jobs.csv --begin '2027-03-01 {begin}' --breaks breaks.csv {stops} --json");
            let cost = |unit: &str| sandbox.json(&format!("{solve} --unit {unit}"))["objective"].as_f64().unwrap();
            assert!((60.0 * cost("hours") - cost("minutes")).abs() < 0.01, "{solve}");
        }
    }
}

#[test]
fn a_break_without_a_day_is_not_taken_for_a_single_one() {
    let sandbox = Sandbox::new();
    sandbox.write("jobs.csv", "id,p (h),w\na,30,1\n");
    sandbox.write("breaks.csv", "start,end\n22:00,06:00\n");
    let solve = "wldmt solve jobs.csv --begin 06:00 --breaks breaks.csv";
    assert_eq!(sandbox.json(&format!("{solve} --json"))["objective"], 38);
    sandbox.write("jobs.csv", "id,p (h),w\na,33,1\n");
    sandbox.exits(2, solve).says("a break at that time has no day");
    assert_eq!(sandbox.json(&format!("{solve} --every 24:00 --json"))["objective"], 49);
    assert_eq!(sandbox.json(&format!("{solve} --open-end --json"))["objective"], 41);
}
