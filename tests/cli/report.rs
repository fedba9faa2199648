//! Tables, plots, the page and `compare`.

use crate::sandbox::{ANSWER, INSTANCES, ONE_INSTANCE, Sandbox, shell_solver};

/// On `a` the optimum is 48 and an empty start costs 97; on `b` they are 1 and 3.
const TWO_INSTANCES: &str = r#"{"name": "a", "p": [3, 4], "w": [2, 5], "start": 5, "duration": "4 + 0.5*l"}
{"name": "b", "p": [1, 0], "w": [1, 0], "start": 1, "duration": "1"}"#;

#[test]
fn means_are_over_shared_instances_and_failures_are_counted() {
    let picky = shell_solver("picky", &format!("grep -q '\"name\":\"a\"' && {ANSWER}"));
    let table = "[[tables]]\nname = \"t\"\nmetrics = [\"mean_ratio\", \"worst_ratio\", \"optimal\"]\n";
    let sandbox = Sandbox::with_config(&format!(
        "[[instances]]\nfile = \"two.jsonl\"\n{table}[[algorithms]]\nname = \"dp\"\n{}{picky}",
        shell_solver("lazy", ANSWER)
    ));
    sandbox.write("two.jsonl", TWO_INSTANCES);
    sandbox.run("wldmt run x.toml");
    let expected = "\
| algorithm | instances | in means |   mean ratio |  worst ratio | optimal % | failed |
| :--       |       --: |      --: |          --: |          --: |       --: |    --: |
| dp        |         2 |        1 | **1.000000** | **1.000000** | **100.0** |      0 |
| lazy      |         2 |        1 |     2.020833 |     3.000000 |       0.0 |      0 |
| picky     |         2 |        1 |     2.020833 |     2.020833 |       0.0 |      1 |";
    let markdown = sandbox.read("results/x/tables/t.md");
    assert!(markdown.contains(expected), "{markdown}");
    assert!(sandbox.read("results/x/tables/t.csv").contains("dp,2,1,1,1,100,0,false"));
    assert!(sandbox.read("results/x/tables/paired.csv").contains("dp,lazy,2,2,0,0.5"));
}

#[test]
fn instances_that_share_their_jobs_count_once_wherever_they_come_from() {
    let generated = "[[instances]]\nfamily = \"uncorrelated\"\nn = 30\nrepetitions = 2\nstart_fraction = [0.25, 0.5, 0.75]\n\
        shape = [\"constant\", \"linear\", \"steep\", \"concave\"]\n";
    let algorithms = "[[algorithms]]\nname = \"exact\"\n[[algorithms]]\nname = \"wspt\"\n";
    let sandbox = Sandbox::with_config(&format!("{generated}{algorithms}"));
    sandbox.run("wldmt generate x.toml --out made && sed 's/uncorrelated/read/' made/* > all.jsonl");
    let mut reversed = sandbox.json("head -n 1 all.jsonl");
    reversed["name"] = "reversed".into();
    ["p", "w"].into_iter().for_each(|key| reversed[key].as_array_mut().unwrap().reverse());
    sandbox.write("reversed.json", &reversed.to_string());
    let files = "[[instances]]\nfile = [\"all.jsonl\", \"reversed.json\"]\n";
    for (name, instances) in [("generated", generated), ("files", files), ("both", &format!("{files}{generated}"))] {
        sandbox.write("x.toml", &format!("{instances}{algorithms}"));
        sandbox
            .exits(0, &format!("wldmt run x.toml --out {name} && cat {name}/tables/paired.csv"))
            .says("exact,wspt,2,2,0,0.5,");
    }
    sandbox.exits(0, "rm all.jsonl && wldmt report files && cat files/tables/paired.csv").says("exact,wspt,2,2,0,0.5,");
}

#[test]
fn a_positive_cost_against_an_optimum_of_zero_is_an_infinite_ratio() {
    let solver = shell_solver("lazy", ANSWER);
    let sandbox = Sandbox::with_config(&format!(
        "[[instances]]\nfile = \"three.jsonl\"\n{solver}epsilon = [1, 0.5, 0.1]\n[[algorithms]]\nname = \"h1\"\nepsilon = [1, 0.5, 0.1]"
    ));
    sandbox
        .write("three.jsonl", &format!(r#"{TWO_INSTANCES} {{"p": [0, 1], "w": [1, 0], "start": 1, "duration": "1"}}"#));
    sandbox.exits(0, "wldmt run x.toml --out r && wldmt verify r").says("∞");
    assert_eq!(sandbox.cells("r/summary.parquet", &["n", "compared", "worst_ratio"])[0], ["2", "3", "inf"]);
    assert!(sandbox.read("r/tables/by-size.tex").contains(r"$\infty$"));
    assert!(sandbox.read("r/report.html").contains("at worst its ratio is infinite"));
    let plots = sandbox.run("cat r/plots/*.svg r/plots/*.txt");
    assert!(plots.contains("A ratio is ∞") && !plots.contains("NaN") && !plots.contains("2147483647"));
}

#[test]
fn absolute_starts_are_not_pooled() {
    let fails = shell_solver("fails", "exit 1");
    let sandbox = Sandbox::with_config(&format!("{ONE_INSTANCE}start = [100, 50.5]\n{fails}"));
    sandbox
        .exits(0, "wldmt run x.toml --out r && cat r/tables/by-start.csv")
        .says("S,algorithm,")
        .says("\n50.5,fails,1,");
    assert_eq!(sandbox.cells("r/summary.parquet", &["start", "instances"]), [["50.5", "1"], ["100.0", "1"]]);
    assert_eq!(sandbox.rows("r", &["start"]).concat(), ["100.0", "50.5"]);
    sandbox.exits(0, "wldmt report r --columns start --metrics time").says("S=50.5");
}

#[test]
fn a_sampled_duration_is_never_called_proved() {
    let sandbox = Sandbox::with_config(&format!(
        "{ONE_INSTANCE}[[instances]]\nfile = \"a.json\"\n[[algorithms]]\nname = \"exact\""
    ));
    // The slopes cancel exactly, which intervals cannot show.
    sandbox.write("a.json", r#"{"p": [1, 2e6], "w": [1, 1], "start": 1.5e6, "duration": "l - max(0, l - 9)"}"#);
    sandbox.exits(0, "wldmt run x.toml --out r").says("line 5: f could only be sampled");
    assert_eq!(sandbox.json("wldmt solve a.json --json")["duration_verified"], false);
    let caveat = "SAMPLED: f could only be sampled on 1 of 2 instances";
    for line in ["wldmt run x.toml --out r", "wldmt verify r", "cat r/tables/by-size.tex"] {
        sandbox.exits(0, line).says(caveat);
    }
    sandbox.exits(0, "cat r/report.html").says(caveat).says("proved on 1 of 2").says("only a lower bound");
    let rows = sandbox.rows("r", &["status", "reference_kind", "guarantee"]);
    assert_eq!(rows, [["optimal", "optimum", "1.0"], ["feasible", "lower_bound", "null"]]);
    // Without the maintenance, the two jobs end at 1 and at 2000001.
    assert_eq!(sandbox.numbers("r/runs.parquet", "reference")[1], Some(2_000_002.0));
    for file in ["r/runs.parquet", "r/summary.parquet"] {
        assert_eq!(sandbox.cells(file, &["duration_verified"]).concat(), ["true", "false"]);
    }
    assert_eq!(sandbox.cells("r/summary.parquet", &["share_proved"]).concat(), ["1.0", "0.0"]);
    sandbox
        .exits(1, "sed -i 's/verified\":false/verified\":true/' r/journal/*; wldmt verify r")
        .says("says that f is proved");
}

#[test]
fn a_false_optimum_that_an_earlier_release_stored_is_not_believed() {
    let sandbox = Sandbox::new();
    sandbox.run("cp -r \"$REPOSITORY/tests/data/trusted-sample\" old");
    sandbox.exits(0, "wldmt verify old/results --prove").says("OUTDATED: runs.parquet").says("Confirmed 0 of 0");
    sandbox.exits(0, "wldmt report old/results && cat old/results/report.html").says("proved on 0 of 1");
    assert_eq!(sandbox.rows("old/results", &["status", "reference_kind"]), [["feasible", "lower_bound"]]);
    assert_eq!(sandbox.numbers("old/results/runs.parquet", "lower_bound"), [Some(0.0)]);
    assert!(!sandbox.exits(0, "wldmt verify old/results").stderr.contains("OUTDATED"));
}

#[test]
fn a_plan_for_the_shortest_duration_gives_no_bound_if_f_is_sampled() {
    let sandbox = Sandbox::new();
    let line = "wldmt solve \"$REPOSITORY/tests/data/trusted-sample/dip.json\" --assume-duration shortest --json";
    assert_eq!(sandbox.json(line)["lower_bound"], 0);
}

#[test]
fn flags_choose_a_table_and_later_reports_keep_it() {
    let three = "[[algorithms]]\nname = \"h1\"\nepsilon = [0.5, 0.1, 0.01]\n";
    let sandbox = Sandbox::with_config(&format!("{INSTANCES}{three}"));
    sandbox.run("wldmt run x.toml && touch results/x/plots/mine.png");
    sandbox.run("wldmt report results/x --rows shape --columns algorithm --metrics gap_interval");
    let header = "shape,instances,h1 epsilon=0.5: ratio-1 95% low,h1 epsilon=0.5: ratio-1 95% high,h1 epsilon=0.1: ratio-1 95% low,h1 epsilon=0.1: ratio-1 95% high,h1 epsilon=0.01";
    assert!(sandbox.read("results/x/tables/custom.csv").starts_with(header));
    sandbox.run("wldmt report results/x && test -e results/x/tables/custom.csv && test -e results/x/plots/mine.png");
    let bounds = sandbox.read("results/x/plots/ratio-vs-epsilon-by-shape.svg");
    assert!(bounds.contains("(3 + ε)/2") && bounds.contains("2 + ε"));
    sandbox
        .exits(0, "head -c 5 results/x/plots/time-vs-epsilon.pdf results/x/plots/time-vs-epsilon.png")
        .says("%PDF-")
        .says("PNG");
}

#[test]
fn a_solver_that_mostly_fails_does_not_thin_out_the_others() {
    let rare = shell_solver("rare", &format!("grep -q step-r1 && {ANSWER}"));
    let sandbox = Sandbox::with_config(&format!("{INSTANCES}[[algorithms]]\nname = \"dp\"\n{rare}"));
    sandbox
        .exits(0, "wldmt run x.toml && cat results/x/tables/by-size.csv")
        .says("12,dp,12,12,0,")
        .says("12,rare,12,0,,");
}

#[test]
fn degenerate_experiments_still_get_a_report() {
    for (algorithms, finding) in [
        ("[[algorithms]]\nname = \"exact\"".to_owned(), "exact is optimal on 100.0%"),
        ("[[algorithms]]\nname = \"h2\"\nepsilon = 0.001".to_owned(), "h2 ε=0.001 is optimal on 100.0%"),
        ("[[algorithms]]\nname = \"dp\"\nmax_n = 1".to_owned(), "The optimum is proved on 1 of 1"),
        (shell_solver("fails", "exit 1") + "epsilon = 0.1", "has no schedule to compare"),
    ] {
        let sandbox = Sandbox::with_config(&format!("{ONE_INSTANCE}{algorithms}"));
        sandbox.exits(0, "wldmt run x.toml > /dev/null && cat results/x/report.html").says(finding);
        assert!(!sandbox.run("cat results/x/tables/* results/x/plots/*.svg || true").contains("NaN"));
        sandbox.exits(0, "rm results/x/journal/* && wldmt report results/x").says("PARTIAL");
    }
}

#[test]
fn a_name_is_only_ever_text() {
    let name = r"../../=<script>_%\x";
    let sandbox = Sandbox::new();
    sandbox.write("a/b/x.toml", &format!("name = '{name}'\n{INSTANCES}[[algorithms]]\nname = 'wspt'\nlabel = '={name}'\n[[tables]]\nname = '{name}'\n[[plots]]\nname = '{name}'\nkind = 'heat-map'"));
    sandbox.run("cd a/b && wldmt run x.toml");
    assert_eq!(sandbox.run("ls -A . a; ls a/b/results | wc -l"), ".:\na\n\na:\nb\n1\n");
    assert!(
        !sandbox
            .run("cat a/b/results/*/plots/*.svg a/b/results/*/tables/*.md a/b/results/*/report.html")
            .contains("=<script")
    );
    assert!(sandbox.run("cat a/b/results/*/tables/by-size.csv").contains(",'=../"));
}

#[test]
fn compare_fails_on_a_worse_result_only() {
    let sandbox = Sandbox::new();
    sandbox.write("two.jsonl", TWO_INSTANCES);
    for (name, script) in [("good", "wldmt solve - --json"), ("bad", ANSWER)] {
        sandbox.write("x.toml", &format!("[[instances]]\nfile = \"two.jsonl\"\n{}", shell_solver("mine", script)));
        sandbox.run(&format!("wldmt run x.toml --out {name}"));
    }
    sandbox.exits(1, "wldmt compare good bad").says("worse in B: 2").says("mine on a: feasible 48 -> feasible 97");
    sandbox.exits(0, "wldmt compare bad good").says("better in B: 2");
    sandbox.exits(0, "wldmt compare good good").says("1.00  mine");
}
