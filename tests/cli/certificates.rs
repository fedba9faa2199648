//! Writing and checking certificates.

use crate::sandbox::{Sandbox, TWO_JOBS};

const PERIODIC: &str = r#"{"p": [4, 5, 6, 2], "w": [1, 9, 3, 2], "start": 7, "duration": "1 + 0.5*l", "repeat": true}"#;

fn certified(instance: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in.json", instance);
    sandbox.exits(0, "wldmt solve in.json --certificate proof.json").says("proof.json proves that the optimum is");
    sandbox
}

#[test]
fn a_certificate_changes_nothing_in_the_result_and_proves_its_optimum() {
    // The periodic jobs end at 5, 7, 17.5 and 26.5.
    for (instance, optimum) in [(TWO_JOBS, "48"), (PERIODIC, "138")] {
        let sandbox = certified(instance);
        sandbox.exits(0, "wldmt check in.json --certificate proof.json").says(&format!("the optimum is {optimum}."));
        let [mut with, mut without] =
            ["--certificate proof.json", ""].map(|flag| sandbox.json(&format!("wldmt solve in.json --json {flag}")));
        (with["seconds"], without["seconds"]) = (0.into(), 0.into());
        assert_eq!(with, without);
    }
}

#[test]
fn a_solve_without_a_proof_certifies_its_lower_bound() {
    let sandbox = certified(PERIODIC);
    let solved = sandbox.json("wldmt solve in.json --algorithm next-fit --certificate proof.json --json");
    assert_eq!(solved["status"], "feasible");
    let claim = format!("no schedule costs less than {}, and one costs {}", solved["lower_bound"], solved["objective"]);
    sandbox.exits(0, "wldmt check in.json --certificate proof.json").says(&claim);
}

#[test]
fn a_damaged_certificate_is_refused_with_its_fault() {
    let sandbox = certified(PERIODIC);
    for (damage, fault) in [
        ("head -c 100", "the file is cut short"),
        ("echo hello #", "the file is not a certificate"),
        ("sed 's/version\":1/version\":2/'", "its version is 2"),
        ("sed 's/\"objective\":138/\"objective\":137/'", "the schedule costs 138, and not 137"),
        ("sed 's/\"lower_bound\":138/\"lower_bound\":139/'", "the schedule costs only 138"),
        ("sed 's/\\[\\[2,4\\]/[[2,2]/'", "job 2 runs twice"),
        ("sed 's/\\[\\[2,4\\]/[[0,4]/'", "numbered from 1"),
        ("sed 's/\"actions\":.*/\"actions\":[]}}/'", "a region is still open"),
        ("sed 's/\"actions\":\\[/&{\"split\":[]},/'", "action 1: this network may not be split"),
        ("sed 's/\"proof\":.*/\"proof\":null}/'", "the proof is missing"),
        ("sed 's/\"jobs\":\\[/&99999999999/'", "a multiplier is out of range"),
        ("sed 's/\"horizon\":/&9999999999999999999999999999999999999999/'", "number out of range"),
    ] {
        sandbox.run(&format!("< proof.json > bad.json {damage}"));
        sandbox.exits(1, "wldmt check in.json --certificate bad.json").says("bad.json is not accepted").says(fault);
    }
    sandbox.exits(2, "wldmt check in.json --certificate absent.json").says("cannot read absent.json");
    sandbox.exits(3, "wldmt check in.json --certificate proof.json --time-limit 0").says("--time-limit");
    sandbox.run(
        "printf '\\357\\273\\277' | cat - proof.json > marked.json; wldmt check in.json --certificate marked.json",
    );
}

#[test]
fn a_certificate_does_not_hold_for_another_instance() {
    let sandbox = certified(PERIODIC);
    sandbox.write("two.json", TWO_JOBS);
    sandbox.exits(1, "wldmt check two.json --certificate proof.json").says("has 4 jobs, but the instance has 2");
    sandbox.exits(1, "wldmt check in.json --duration 9 --certificate proof.json").says("for another instance?");

    // With a window, the same schedule has the same cost. But it is no longer the best.
    let sandbox = certified(TWO_JOBS);
    sandbox.exits(1, "wldmt check in.json --latest-start 7 --certificate proof.json").says("the lower bound is false");
}

#[test]
fn solve_says_why_there_is_no_certificate_and_loses_no_file() {
    let sandbox = certified(PERIODIC);
    sandbox.exits(2, "wldmt solve in.json --certificate in.json").says("is an input");
    sandbox.exits(2, "wldmt solve in.json --certificate a.json --out ./a.json").says("the same file");
    sandbox.exits(2, "cp in.json mine.json; wldmt solve in.json --certificate mine.json").says("is not a certificate");
    sandbox.exits(3, "wldmt solve in.json --certificate late.json --time-limit 0").says("no certificate could be made");
    assert!(!sandbox.path("late.json").exists());

    sandbox.write("dip.json", &sandbox.run("cat \"$REPOSITORY/tests/data/trusted-sample/dip.json\""));
    sandbox.exits(2, "wldmt solve dip.json --never-decreases --certificate p.json").says("it is not proved");
}

#[test]
fn a_proof_with_a_tree_holds_and_needs_each_leaf() {
    let sandbox = Sandbox::new();
    sandbox.run("cp \"$REPOSITORY/library/instances/unit-weight-n100-p50-start100-repeat-fixed-r1.json\" in.json");
    sandbox.exits(0, "wldmt solve in.json --certificate proof.json").says("the optimum is 106506.");
    let mut certificate: serde_json::Value = serde_json::from_str(&sandbox.read("proof.json")).unwrap();
    let actions = certificate["proof"]["actions"].as_array_mut().unwrap();
    assert!(actions.iter().any(|action| action.get("divide").is_some()));
    actions.pop();
    sandbox.write("cut.json", &certificate.to_string());
    sandbox.exits(1, "wldmt check in.json --certificate cut.json").says("a region is still open");
}

#[test]
fn a_small_file_cannot_make_the_check_exceed_its_memory() {
    let sandbox = certified(r#"{"p": [60.001, 70], "w": [1, 1], "start": 100, "duration": 10, "every": 200}"#);
    let mut certificate: serde_json::Value = serde_json::from_str(&sandbox.read("proof.json")).unwrap();
    // Each of these nodes is a copy of one with 100,000 exits.
    certificate["proof"]["step"] = 1000.into();
    certificate["proof"]["starts"] = (0..2000).map(|start| serde_json::json!([0, 100_000_000 + start])).collect();
    sandbox.write("large.json", &certificate.to_string());
    sandbox.exits(3, "wldmt check in.json --certificate large.json --memory-limit 100").says("--memory-limit");
}

/// These files must hold in every later release.
#[test]
fn the_certificates_of_version_1_hold() {
    let script = "cd \"$REPOSITORY/tests/data/certificate-1\"; for name in once calendar tree; do \
                  wldmt check $name.json --certificate $name-proof.json || exit 1; done";
    assert_eq!(Sandbox::new().run(script).matches("the optimum is").count(), 3);
}

#[test]
fn a_library_says_how_its_optima_are_confirmed_and_only_those_confirm_a_claim() {
    let sandbox = Sandbox::with_config(
        "[[instances]]\nfamily = 'uncorrelated'\nn = [8, 25]\np_max = 20\nstart = 40\nrepeat = true\nshape = 'linear'\n\
         [[algorithms]]\nname = 'exact'\n[[tables]]\nname = 't'\nrows = ['n']\nmetrics = ['claimed_solved']",
    );
    sandbox.exits(0, "wldmt run x.toml && wldmt publish results/x --out sure").says("1 by dp, 1 by certificate");
    let index = sandbox.read("sure/index.csv");
    assert!(index.contains(".json,dp,,") && index.contains(".json,certificate,certificates/"), "{index}");
    sandbox.run("cd sure; wldmt check instances/*n25* --certificate certificates/*n25*");

    sandbox.run("wldmt publish results/x --out unsure --no-prove");
    for (library, confirmed) in [("sure", 1), ("unsure", 0)] {
        sandbox.run(&format!("wldmt run {library}/experiment.toml --out from-{library}"));
        let table = sandbox.read(&format!("from-{library}/tables/t.csv"));
        assert!(table.contains(&format!("\n25,exact,1,1,{confirmed},0")), "{table}");
    }
}
