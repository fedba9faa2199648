//! What a config says once for all its tables and plots, and the other choices for print.

use crate::sandbox::{ANSWER, Sandbox, shell_solver};

const INSTANCES: &str = r#"
[[instances]]
family = [{ name = "uncorrelated", w_max = 10 }, "unit-weight"]
n = [8, 12]
shape = { name = "linear", base = 0.1, slope = [1, 2] }
repetitions = 3
"#;

fn sandbox(top: &str, outputs: &str) -> Sandbox {
    let tabu = shell_solver("tabu", ANSWER) + "label = 'TS'\nparams = { tenure = 1 }\n";
    let anneal = shell_solver("anneal", ANSWER) + "params = { steps = [1, 2], heat = 5 }\n";
    let sandbox =
        Sandbox::with_config(&format!("{top}\n{INSTANCES}{tabu}{anneal}[[algorithms]]\nname = 'wspt'\n{outputs}"));
    sandbox.run("wldmt run x.toml");
    sandbox
}

#[test]
fn display_names_hold_in_every_table_test_plot_and_note() {
    let names = "names = { anneal = 'SA', wspt = 'Cut', uncorrelated = 'Free', unit-weight = 'Unit', linear = 'Line' }";
    let table =
        "[[tables]]\nname = 'paired'\nwhere = { family = 'unit-weight' }\norder = ['wspt']\nnames = { wspt = 'Own' }";
    let sandbox = sandbox(names, table);
    let printed = sandbox
        .run("cd results/x && cat tables/* plots/*.svg plots/*.t* && sed '/id=\"worst\"/,$d; /base64/d' report.html");
    for old in ["anneal", "wspt", "uncorrelated", "unit-weight", "linear", "tenure=1", "heat=5", "w_max", "base=0.1"] {
        assert_eq!(printed.lines().find(|line| line.contains(old)), None, "{old}");
    }
    for new in ["TS", "SA-steps=2", "Cut", "Free", "Line(slope=2)"] {
        assert!(printed.contains(new), "{new}");
    }
    let paired = sandbox.read("results/x/tables/paired.md");
    assert!(paired.contains("for family Unit") && paired.lines().nth(4).unwrap().starts_with("| Own "), "{paired}");
    assert_eq!(sandbox.rows("results/x", &["algorithm", "family"])[0], ["TS-tenure=1", "uncorrelated(w_max=10)"]);

    // A new name needs no new run.
    sandbox.exits(0, "sed -i 's/Cut/Split/' x.toml && wldmt report results/x && wldmt verify results/x");
    assert!(sandbox.read("results/x/tables/by-size.md").contains("Split"));
    sandbox
        .exits(2, "sed -i 's/Free/Unit/' x.toml && wldmt run x.toml")
        .says("line 1: two families would be shown as `Unit`");
    sandbox
        .exits(2, "sed -i 's/anneal = /aneal = /' x.toml && wldmt run x.toml")
        .says("line 1: unknown algorithm, family or shape `aneal`");
}

#[test]
fn settings_that_do_not_vary_may_be_left_out_of_a_name() {
    let config = r#"
baseline = "tabu"
names = { linear = "Line", "uncorrelated(w_max=9)" = "Nine", uncorrelated = "Five" }
instances = [{ family = "uncorrelated", n = 8, p_min = 2, w_max = [5, 9], shape = { name = "linear", slope = [0.5, 2] } }]
tables = [{ name = "t", rows = ["family", "shape"], where = { family = "uncorrelated", algorithm = "wspt" } }]
[[algorithms]]
name = "wspt"
[[algorithms]]
name = "first-fit"
"#;
    let sandbox = Sandbox::with_config(&format!("{config}{}params = {{ tenure = 1 }}", shell_solver("tabu", ANSWER)));
    sandbox.run("wldmt run x.toml");
    let table = sandbox.read("results/x/tables/t.csv");
    let labels = Vec::from_iter(table.lines().skip(1).map(|line| line.split_once(",wspt").unwrap().0));
    assert_eq!(labels, ["Five,Line(slope=0.5)", "Five,Line(slope=2)", "Nine,Line(slope=0.5)", "Nine,Line(slope=2)"]);

    let tests_of = |name| sandbox.read("results/x/tables/paired.csv").matches(name).count();
    assert_eq!([tests_of("tabu"), tests_of("wspt")], [2, 1]);
    sandbox.run("sed -i 's/baseline = .*/baseline = \"wspt\"/' x.toml && wldmt report results/x");
    assert_eq!([tests_of("tabu"), tests_of("wspt")], [1, 2]);
}

#[test]
fn a_table_takes_digits_an_overall_row_and_its_own_latex() {
    let table = r#"
[[tables]]
name = "mine"
rows = ["n"]
columns = ["algorithm"]
where = { algorithm = ["TS", "wspt"] }
metrics = ["optimum", "mean_gap"]
digits = 2
overall = true
latex_caption = 'Gaps for $1|h_1|\sum w_j C_j$.'
"#;
    let sandbox = sandbox("gaps = 'percent'\nnotes = 'below'", table);
    let (names, gaps) = (sandbox.rows("results/x", &["algorithm"]), sandbox.numbers("results/x/runs.parquet", "gap"));
    let own = Vec::from_iter(gaps.iter().zip(names).filter(|(_, name)| name[0] == "wspt").map(|(gap, _)| gap.unwrap()));
    let mean = 100.0 * own.iter().sum::<f64>() / own.len() as f64;

    let latex = sandbox.read("results/x/tables/mine.tex");
    let (_, last_row) = latex.rsplit_once("\\midrule\n").unwrap();
    assert!(
        last_row.starts_with("all & 24 & ") && last_row.contains(&format!("\\textbf{{{mean:.2}}} \\\\")),
        "{latex}"
    );
    assert!(
        latex.contains(r"\caption{Gaps for $1|h_1|\sum w_j C_j$.}\label") && latex.contains(r"\footnotesize A gap is")
    );
    assert_eq!(sandbox.read("results/x/tables/mine.csv").matches("optimum").count(), 1);
    assert!(sandbox.read("results/x/tables/by-family.csv").contains("mean gap %"));
    assert!(sandbox.read("results/x/plots/box-plot.tex").contains(r"\footnotesize A box reaches"));
}
