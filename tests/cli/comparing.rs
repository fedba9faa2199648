//! Seeds, parameters and tests between algorithms.

use crate::sandbox::{ANSWER, H1, INSTANCES, Sandbox, answer, shell_solver};

/// On the two jobs, seed 1 costs 78.5, seed 2 costs 48, and the others 97.
fn by_seed() -> String {
    shell_solver("mine", &format!("case {{seed}} in 1) {};; 2) {};; *) {ANSWER};; esac", answer("1"), answer("2")))
}

#[test]
fn seeds_are_one_algorithm_with_a_best_a_mean_and_a_spread() {
    let sandbox = Sandbox::with_two_jobs("", &format!("[[algorithms]]\nname = \"dp\"\n{}seeds = 2\n", by_seed()));
    sandbox.run("wldmt run x.toml && sed -i 's/seeds = 2/seeds = 3/' x.toml");
    sandbox.exits(0, "wldmt run x.toml && wldmt verify results/x").says("Reusing 4 stored runs, with 1 to do");
    let expected = [["dp", "null"], ["mine", "1"], ["mine", "2"], ["mine", "3"]];
    assert_eq!(sandbox.rows("results/x", &["algorithm", "seed"]), expected);
    sandbox.run("wldmt report results/x --rows instance --metrics best_objective,objective,objective_spread");
    let table = sandbox.read("results/x/tables/custom.csv");
    assert!(
        table.contains("two,dp,1,1,48,48,,") && table.contains(&format!("two,mine,1,3,48,74.5,{}", 612.25_f64.sqrt())),
        "{table}"
    );
    let [best, mean, spread] = ["best_gap", "mean_gap", "gap_spread"]
        .map(|name| sandbox.numbers("results/x/summary.parquet", name)[1].unwrap());
    assert!(best == 0.0 && (mean - 26.5 / 48.0).abs() < 1e-12 && (spread - 612.25_f64.sqrt() / 48.0).abs() < 1e-12);
    assert!(sandbox.read("results/x/tables/paired.csv").contains("dp,mine,1,1,0,1,"));

    let third = &sandbox.rows("results/x", &["run"])[3][0];
    assert_eq!(sandbox.json(&format!("wldmt export results/x {third}"))["seed"], 3);
    sandbox.exits(0, "wldmt compare results/x results/x").says("4 runs in common");
}

#[test]
fn a_seed_among_the_parameters_still_makes_an_algorithm_of_each() {
    let sandbox = Sandbox::with_two_jobs("", &(by_seed() + "params = {seed = [1, 2]}"));
    assert_eq!(sandbox.exits(0, "wldmt run x.toml").stderr, "");
    assert_eq!(sandbox.rows("results/x", &["algorithm", "seed"]), [["mine-seed=1", "null"], ["mine-seed=2", "null"]]);
    assert_eq!(sandbox.numbers("results/x/runs.parquet", "objective"), [Some(78.5), Some(48.0)]);
}

#[test]
fn an_objective_in_a_table_keeps_all_its_digits() {
    let instances =
        "[[instances]]\nfile = \"optima.jsonl\"\nignore = \"optimum,method\"\nselect = \"beyond-64-bits\"\n";
    let table = "[[tables]]\nname = \"t\"\nrows = [\"instance\"]\nmetrics = [\"objective\"]";
    let sandbox = Sandbox::with_config(&format!("{instances}[[algorithms]]\nname = \"exact\"\n{table}"));
    sandbox.exits(0, "cp \"$REPOSITORY/tests/data/optima.jsonl\" . && wldmt run x.toml").says("5750999986495999815");
    assert!(sandbox.read("results/x/tables/t.csv").contains(",5750999986495999815,"));
}

#[test]
fn parameters_are_dimensions_and_a_sweep_is_plotted() {
    let mine = shell_solver("mine", &answer("{job}")) + "params = {job = [2, 1], mode = ['a', 'b', 'c']}\n";
    let others = "[[algorithms]]\nname = \"h2\"\ngrid = [\"paper\", \"coarse\"]\ntime_limit = [5, \"3*n\"]\n";
    let table = "[[tables]]\nname = \"t\"\nrows = [\"job\"]\ncolumns = [\"params.mode\"]\nmetrics = [\"objective\"]";
    let sandbox = Sandbox::with_two_jobs("", &format!("{mine}{others}{table}"));
    sandbox
        .run("wldmt run x.toml && test -e results/x/plots/sweep-mode.pdf && test ! -e results/x/plots/sweep-job.pdf");
    let table = sandbox.read("results/x/tables/t.csv");
    assert!(
        table.contains("\nmine,2,,1,48,48,48,,false\nmine,1,,1,78.5,78.5,78.5,,false\nh2-time_limit=5,,0.1,1,,,,48,"),
        "{table}"
    );
    sandbox
        .exits(0, "cat results/x/tables/sweep.csv")
        .says("algorithm,job,mode,grid,time_limit,")
        .says("\nh2,,,coarse,3*n,");
    sandbox.exits(2, "wldmt report results/x --rows mdoe").says("did you mean `mode`?");
}

#[test]
fn many_algorithms_are_each_tested_against_a_baseline_and_none_is_dropped() {
    let many = shell_solver("mine", ANSWER) + &format!("params = {{a = {:?}}}\n", Vec::from_iter(1..=20));
    let sandbox = Sandbox::with_config(&format!("{INSTANCES}{many}{H1}[[algorithms]]\nname = \"dp\"\nmax_n = 1"));
    sandbox.exits(0, "wldmt run x.toml").says("not shown, because every instance is above their max_n: dp.");
    sandbox.exits(0, "cat results/x/tables/paired.md").says("| h1 ε=0.1 ").says("tested against the first");
    sandbox.run("wldmt report results/x --baseline h1");
    let rows = sandbox.read("results/x/tables/paired-wilcoxon.csv");
    // Six job sets all one way give 2/64, and Holm multiplies that by the 20 tests; dp has none.
    assert_eq!(rows.matches(",h1 ε=0.1,6,0,21,0.03125,0.625,").count(), 20, "{rows}");
    assert!(rows.contains("dp,h1 ε=0.1,0,0,0,,,"), "{rows}");
    sandbox
        .exits(0, "cat results/x/tables/paired-ranks.*")
        .says("h1 ε=0.1,1,1,")
        .says("mine-a=20,11.5,")
        .says("Not ranked");
    sandbox.exits(0, "cat results/x/plots/sweep-a.txt").says("not shown, because they have no such values: h1, dp.");
    sandbox.exits(2, "wldmt report results/x --baseline h3").says("unknown baseline `h3`");
}
