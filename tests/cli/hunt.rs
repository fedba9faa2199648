//! `hunt`, with budgets in evaluations so that nothing depends on the clock.

use crate::sandbox::{REPOSITORY, Sandbox};

fn ratio(sandbox: &Sandbox, file: &str, algorithm: &str) -> f64 {
    let cost =
        |options: &str| sandbox.json(&format!("wldmt solve {file} --json {options}"))["objective"].as_f64().unwrap();
    cost(algorithm) / cost("")
}

#[test]
fn a_hunt_nears_nine_sevenths_for_h1_and_passes_100_for_wspt() {
    let sandbox = Sandbox::new();
    for (algorithm, evaluations, least) in
        [("--algorithm h1 --epsilon 0.01", 150_000, 1.27), ("--algorithm wspt", 30_000, 100.0)]
    {
        sandbox.run(&format!("wldmt hunt {algorithm} --evaluations {evaluations} --out worst.json"));
        assert!(ratio(&sandbox, "worst.json", algorithm) > least, "{}", sandbox.read("worst.json"));
    }
    assert_eq!(sandbox.json("cat worst.json")["p"].as_array().unwrap().len(), 2, "the find was not shrunk");
}

#[test]
fn the_worst_finds_keep_within_the_guarantees() {
    let schemes = ["h1", "h2"].map(|name| {
        format!(
            "[[algorithms]]\nname = {name:?}\nepsilon = [1, 0.5, 0.1, 0.01, 0.001]\ngrid = [\"paper\", \"coarse\"]\n"
        )
    });
    let finds = format!("{REPOSITORY}/experiments/hunted.jsonl");
    let sandbox = Sandbox::with_config(&format!("[[instances]]\nfile = {finds:?}\n{}", schemes.concat()));
    sandbox.run("wldmt run x.toml");
    let rows = sandbox.rows("results/x", &["status", "reference_kind", "ratio", "guarantee", "algorithm", "epsilon"]);
    let number = |text: &String| text.parse::<f64>().unwrap();
    assert!(rows.iter().all(|row| row[..2] == ["feasible", "optimum"] && number(&row[2]) <= number(&row[3])));
    assert!(rows.iter().any(|row| row[4..] == ["h1", "0.01"] && number(&row[2]) > 9.0 / 7.0));
}

#[test]
fn a_seed_gives_one_find_whatever_the_threads() {
    let hunt = |options: &str| {
        Sandbox::new().run(&format!("wldmt hunt --algorithm h2 --epsilon 0.5 --evaluations 9001 {options}"))
    };
    assert_eq!(hunt("--jobs 1"), hunt("--jobs 3"));
    assert_ne!(hunt("--jobs 1"), hunt("--seed 2"));
}

#[test]
fn a_scheme_that_rounds_too_coarsely_is_exposed_and_a_sound_one_is_not() {
    let sandbox = Sandbox::new();
    let hunt = |actual: &str| {
        let solver = format!("wldmt solve - --json --algorithm h2 --epsilon {actual}");
        format!(
            "wldmt hunt --command '{solver}' --epsilon 0.01 --guarantee '1 + epsilon' --evaluations 200 --max-n 4 --max-value 50 --out worst.json"
        )
    };
    sandbox.exits(1, &hunt("3")).says("BUG").says("above the guarantee of 1.01");
    assert!(ratio(&sandbox, "worst.json", "--algorithm h2 --epsilon 3") > 1.01);
    sandbox.run(&hunt("{epsilon}"));
    sandbox.exits(1, "wldmt hunt --command false --evaluations 10").says("crashed");
    sandbox.exits(2, "wldmt hunt --command ./absent --evaluations 10").says("cannot start");
}

#[test]
fn a_hunt_for_work_climbs_and_reports_the_counts_that_solve_gives() {
    let sandbox = Sandbox::new();
    let [first, last] = [8, 3000].map(|evaluations| {
        let options = format!("--min-n 12 --max-n 12 --shrink-loss 0 --evaluations {evaluations}");
        let said = sandbox.run(&format!("wldmt hunt --algorithm exact --maximise work {options} --out worst.json"));
        let solved: serde_json::Value = serde_json::from_str(&sandbox.run("wldmt solve worst.json --json")).unwrap();
        let counts = ["intervals", "subproblems", "states", "evaluations"].map(|name| solved[name].as_u64().unwrap());
        assert!(said.contains(&format!("{} after shrinking (optimal, ", counts.iter().sum::<u64>())), "{said}");
        counts.iter().sum::<u64>()
    });
    assert!(last > 2 * first, "{first}, {last}");
    sandbox.exits(2, "wldmt hunt --command true --maximise work").says("only built-in algorithms count their work");
}

#[test]
fn no_sign_of_a_command_vanishes() {
    for command in [r"sh solvers\a.sh", "sh a.sh #1"] {
        Sandbox::new().exits(2, &format!("wldmt hunt --evaluations 1 --command '{command}'")).says("single quotes");
    }
}
