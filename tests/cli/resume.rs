//! Stopping, going on, sharding, and what is stored.

use std::fs;
use std::process::Stdio;

use crate::sandbox::{ANSWER, H1, INSTANCES, ONE_INSTANCE, Sandbox, shell_solver, wait_until};

#[test]
fn serial_parallel_killed_and_sharded_runs_give_the_same_rows() {
    let sandbox =
        Sandbox::with_config(&format!("{INSTANCES}{H1}{}", shell_solver("slow", &format!("sleep 0.03; {ANSWER}"))));
    sandbox.run("wldmt run x.toml --jobs 1 --out serial && wldmt run x.toml --jobs 3 --out parallel");
    for (signal, stored) in [("KILL", 5), ("TERM", 15), ("KILL", 25)] {
        let mut runner =
            sandbox.command("exec wldmt run x.toml --jobs 1 --out killed").stdout(Stdio::null()).spawn().unwrap();
        wait_until("some runs are stored", || sandbox.stored_runs("killed") >= stored);
        sandbox.run(&format!("kill -{signal} {}", runner.id()));
        runner.wait().unwrap();
    }
    sandbox.run("wldmt run x.toml --out killed");
    assert_eq!(sandbox.stored_runs("killed"), 48, "a finished run was lost or done twice");

    sandbox.run("wldmt run x.toml --shard 1/2 --out one && wldmt run x.toml --shard 2/2 --out two");
    sandbox.exits(0, "wldmt report one").says("PARTIAL");
    sandbox.run("wldmt merge one two --out merged && wldmt verify merged");
    sandbox.run("wldmt run x.toml --shard 1/2 --out shared & wldmt run x.toml --shard 2/2 --out shared; wait; wldmt merge shared");
    for folder in ["parallel", "killed", "merged", "shared"] {
        assert_eq!(sandbox.outcomes(folder), sandbox.outcomes("serial"), "{folder}");
    }
}

#[test]
fn a_full_disk_keeps_what_was_stored() {
    let sandbox = Sandbox::with_config(&format!("{INSTANCES}{H1}"));
    sandbox.exits(2, "ulimit -f 8; wldmt run x.toml").says("the runs so far are kept");
    assert!((1..36).contains(&sandbox.stored_runs("results/x")));
    sandbox.run("wldmt run x.toml && wldmt verify results/x");
    assert_eq!(sandbox.stored_runs("results/x"), 36);
}

#[test]
fn only_new_cells_run_and_other_limits_are_never_mixed_in_silently() {
    let sandbox = Sandbox::with_config(&format!("{INSTANCES}{H1}"));
    sandbox.exits(0, "wldmt run x.toml --dry-run && ! test -e results").says("36 of 36 runs are to do");
    sandbox.run("wldmt run x.toml");
    let wider = H1.replace("[0.5, 0.1]", "[0.1, 0.2, 0.5]");
    sandbox.write("x.toml", &format!("{wider}{INSTANCES}"));
    sandbox.exits(0, "wldmt run x.toml --dry-run").says("12 of 48 runs are to do");
    sandbox.write("x.toml", &format!("time_limit = 5\n{wider}{INSTANCES}"));
    sandbox.exits(2, "wldmt run x.toml").says("36 stored runs come from another time limit");
    sandbox.exits(0, "wldmt run x.toml --stale keep").says("MIXED");
    assert!(!sandbox.run("wldmt run x.toml --stale rerun").contains("MIXED"));
    assert_eq!(sandbox.stored_runs("results/x"), 48 + 36);
    sandbox.exits(2, "sed -i 's/\"build\":\"/&0/' results/x/journal/*; wldmt run x.toml").says("another build");
}

#[test]
fn failed_runs_are_retried_on_request_and_a_changed_solver_is_noticed() {
    let sandbox = Sandbox::with_config(&format!(
        "{ONE_INSTANCE}[[algorithms]]\nname = \"mine\"\ncommand = [\"sh\", \"mine.sh\"]"
    ));
    sandbox.write("mine.sh", &format!("test -e fixed && {ANSWER}"));
    sandbox.run("wldmt run x.toml && touch fixed && wldmt run x.toml");
    assert_eq!(sandbox.rows("results/x", &["status"]), [["crashed"]]);
    sandbox.run("wldmt run x.toml --retry");
    assert_eq!(sandbox.rows("results/x", &["status"]), [["feasible"]]);
    sandbox.exits(0, "wldmt run x.toml --rerun mine").says("Reusing 1 stored runs, with 1 to do");
    sandbox.write("y.toml", &format!("{INSTANCES}{H1}"));
    sandbox.exits(2, "wldmt run y.toml --out results/x").says("holds the experiment `x`");
    sandbox.write("mine.sh", ANSWER);
    sandbox.exits(2, "wldmt run x.toml").says("another version of the files of `mine`");
}

#[test]
fn verify_finds_what_was_altered() {
    let sandbox = Sandbox::with_config(&format!("[[instances]]\nfile = \"a.json\"\n{H1}"));
    sandbox.write("a.json", r#"{"p": [3, 4], "w": [2, 5], "start": 5, "duration": "4 + 0.5*l"}"#);
    sandbox.exits(0, "wldmt run x.toml --out r && wldmt verify r").says("Checked 3 schedules");
    let journal = sandbox.journals("r").remove(0);
    let honest = fs::read_to_string(&journal).unwrap();
    for (from, to, fault) in [
        ("\"objective\":48", "\"objective\":49", "its schedule costs 48, not the stored 49"),
        ("\"objective\":48", "\"objective\":49", "runs.parquet differs from the journal"),
        ("\"before\":\"2\"", "\"before\":\"3\"", "take 7, but it starts at 5"),
        ("\"lower_bound\":48", "\"lower_bound\":50", "exact methods disagree"),
    ] {
        fs::write(&journal, honest.replace(from, to)).unwrap();
        sandbox.exits(1, "wldmt verify r").says(fault);
    }
    fs::write(&journal, honest.replace("\"format_version\":1", "\"format_version\":2")).unwrap();
    sandbox.exits(2, "wldmt report r").says("update it");
    fs::write(&journal, honest).unwrap();
    sandbox.exits(2, "sed -i 's/4\\],/5],/' a.json; wldmt verify r").says("a.json has changed");
}

#[test]
fn a_broken_guarantee_is_loud_and_its_instance_is_saved() {
    let sandbox = Sandbox::with_config(&format!(
        "{ONE_INSTANCE}{}epsilon = 0.01\nguarantee = \"1 + epsilon\"",
        shell_solver("lazy", ANSWER)
    ));
    sandbox.exits(1, "wldmt run x.toml").says("VIOLATION: lazy ε=0.01").says("guarantee of 1.01 is broken");
    assert_eq!(sandbox.json("wldmt solve results/x/violations/*.json --json")["status"], "optimal");
    sandbox.exits(1, "wldmt verify results/x");
}

#[test]
fn exported_and_generated_instances_are_those_that_ran() {
    let sandbox = Sandbox::with_config(&format!("{ONE_INSTANCE}{H1}"));
    sandbox.run("wldmt run x.toml && wldmt generate x.toml --out made");
    let row = sandbox.rows("results/x", &["instance", "run", "objective"]).remove(0);
    assert_eq!(
        sandbox.run(&format!("wldmt export results/x {}", row[0])),
        sandbox.read(&format!("made/{}.json", row[0]))
    );
    let again =
        sandbox.json(&format!("wldmt export results/x {} | wldmt solve - --algorithm h1 --epsilon 0.5 --json", row[1]));
    assert_eq!(again["objective"].as_f64(), row[2].parse().ok());
}

/// The folder was written by the first release, and must open whole in every later one.
#[test]
fn a_folder_of_format_version_1_still_opens() {
    let sandbox = Sandbox::new();
    sandbox.run("cp -r \"$REPOSITORY/tests/data/format-1\" old && cp old/results/runs.parquet .");
    sandbox.exits(0, "wldmt verify old/results").says("Checked 35 schedules");
    assert!(!sandbox.run("wldmt report old/results").contains("PARTIAL"));
    assert_eq!(sandbox.outcomes("old/results"), sandbox.outcomes(""));
    sandbox
        .exits(0, "wldmt run old/config.toml --out old/results --stale keep --dry-run")
        .says("0 of 35 runs are to do");
}
