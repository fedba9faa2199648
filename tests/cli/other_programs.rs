//! Our output in the programs that it is meant for.

use crate::sandbox::{ANSWER, H1, INSTANCES, Sandbox, shell_solver};

#[test]
#[ignore = "needs glpsol and cbc"]
fn exported_models_have_the_known_optima_in_other_solvers() {
    let sandbox = Sandbox::new();
    for (name, optimum) in [
        ("uncorrelated-concave-n8-r20-s0", 4479.42143),
        ("weak-step-n8-r20-s0", 6167.0),
        ("zero-length-jobs", 140.0),
        ("no-job-fits", 123.0),
    ] {
        for (end, glpk_flag) in [("lp", "--lp"), ("mps", "--freemps")] {
            sandbox.run(&format!(
                "wldmt export-milp \"$REPOSITORY/tests/data/optima.jsonl\" --ignore optimum,method --instance {name} --out m.{end}"
            ));
            let glpk =
                format!("glpsol {glpk_flag} m.{end} -w glpk.txt > /dev/null && awk '/^s mip/ {{print $NF}}' glpk.txt");
            let cbc =
                format!("cbc m.{end} solve solution cbc.txt > /dev/null && awk '/^Optimal/ {{print $NF}}' cbc.txt");
            for line in [glpk, cbc] {
                assert!((sandbox.run(&line).trim().parse::<f64>().unwrap() - optimum).abs() < 1e-4, "{name}: {line}");
            }
        }
    }
}

#[test]
#[ignore = "needs glpsol and cbc"]
fn the_markers_of_an_mps_file_make_its_binaries_whole() {
    let sandbox = Sandbox::new();
    let instance = r#""$REPOSITORY/tests/data/mps-long-numbers.csv" --start 70000 --duration "100+sqrt(l)" --repeat"#;
    let optimum = sandbox.json(&format!("wldmt solve {instance} --algorithm dp --json"))["objective"].as_f64().unwrap();
    // Some readers do not take the bound BV to mean a whole number.
    sandbox.run(&format!(
        "wldmt export-milp {instance} --out m.mps && sed -i 's/^ BV \\(.*\\)/ UP \\1          1/' m.mps"
    ));
    for line in [
        "glpsol --freemps m.mps -w glpk.txt > /dev/null && awk '/^s mip/ {print $NF}' glpk.txt",
        "cbc m.mps solve solution cbc.txt > /dev/null && awk '/^Optimal/ {print $NF}' cbc.txt",
    ] {
        assert!((sandbox.run(line).trim().parse::<f64>().unwrap() / optimum - 1.0).abs() < 1e-8, "{line}");
    }
}

#[test]
#[ignore = "needs python3 with wldmt, ortools, pandas and pyarrow"]
fn the_example_solvers_run_and_pandas_reads_the_results() {
    let sandbox = Sandbox::new();
    sandbox.run("wldmt run \"$REPOSITORY/configs/outside-solvers.toml\" --out r");
    let script = "import pandas as pd
runs, summary = pd.read_parquet('r/runs.parquet'), pd.read_parquet('r/summary.parquet')
assert len(runs) == 48 and (runs.status == 'feasible').all()
assert (runs[runs.algorithm == 'cp-sat'].ratio == 1).all() and runs[runs.algorithm == 'greedy'].ratio.max() > 1
assert ((runs.objective / runs.reference).astype(float) - runs.ratio).abs().max() < 1e-12
keys = ['family', 'shape', 'algorithm', 'epsilon']
means = runs.groupby(keys, dropna=False).ratio.mean().reset_index().merge(summary, on=keys)
assert len(means) == 24 and (means.ratio - means.mean_ratio).abs().max() < 1e-12";
    sandbox.write("check.py", script);
    sandbox.run("python3 check.py");
}

#[test]
#[ignore = "needs python3 with wldmt, highspy and didppy"]
fn the_models_for_a_rising_duration_find_the_optimum() {
    let sandbox = Sandbox::new();
    sandbox.run("cp -r \"$REPOSITORY/experiments/solvers\" .");
    sandbox.run(
        "sed 's/^n = .*/n = 7/' \"$REPOSITORY/experiments/peers-rising.toml\" > x.toml && wldmt run x.toml --out r",
    );
    assert_eq!(sandbox.numbers("r/runs.parquet", "ratio"), [Some(1.0); 18]);
}

#[test]
#[ignore = "needs python3 with pandas, pyarrow and duckdb"]
fn both_parquet_files_can_be_filtered_sorted_and_grouped() {
    let sandbox =
        Sandbox::with_config(&format!("{}[[algorithms]]\nname = \"wspt\"\n{H1}", INSTANCES.replace("12", "[10, 12]")));
    sandbox.run("wldmt run x.toml --out r");
    let script = r#"import duckdb, pandas as pd, pyarrow.compute as pc, pyarrow.parquet as pq
for path, per_setting in [('r/runs.parquet', 3), ('r/summary.parquet', 1)]:
    filters = [('n', '=', 10), ('family', 'in', ['unit-weight'])]
    counts = [('h1', 4 * per_setting), ('wspt', 2 * per_setting)]
    frame = pd.read_parquet(path, filters=filters).sort_values('algorithm')
    assert list(frame.groupby('algorithm', sort=False).size().items()) == counts
    table = pq.read_table(path).filter((pc.field('n') == 10) & (pc.field('family') == 'unit-weight'))
    grouped = table.sort_by('algorithm').group_by('algorithm', use_threads=False).aggregate([('n', 'count')])
    assert [(row['algorithm'], row['n_count']) for row in grouped.to_pylist()] == counts
    for source in [f"'{path}'", 'arrow_table']:
        arrow_table = pq.read_table(path)
        query = f"select algorithm, count(*) from {source} where n = 10 and family = 'unit-weight' group by 1 order by 1"
        assert duckdb.sql(query).fetchall() == counts
    assert pq.read_metadata(path).metadata[b'wldmt_format_version'] == b'1'
runs = pq.read_table('r/runs.parquet', filters=[('status', '=', 'feasible')]).sort_by('objective')
assert str(runs.schema.field('objective').type) == 'decimal128(38, 12)'
assert runs['objective'].to_pylist() == sorted(runs['objective'].to_pylist()) != []"#;
    sandbox.write("check.py", script);
    sandbox.run("python3 check.py");
}

#[test]
#[ignore = "needs python3 with wldmt, pandas, pyarrow and scipy, and pdflatex"]
fn the_annealer_runs_and_its_tests_are_those_of_scipy() {
    let sandbox = Sandbox::new();
    sandbox.run(r#"sed "s|\.\./|$REPOSITORY/|; s/20, 60/15/; s/repetitions = 3/repetitions = 8/; s/seeds = 5/seeds = 2/; s/^time_limit.*/time_limit = 0.02\ngrace = 10/" \
        "$REPOSITORY/configs/anneal.toml" > x.toml && wldmt run x.toml --out r && wldmt verify r"#);
    let script = r#"import pandas as pd
runs, traces = pd.read_parquet('r/runs.parquet'), pd.read_parquet('r/traces.parquet')
assert (runs.status == 'feasible').all() and runs.stat_moves.max() > 0
assert traces.groupby('run').objective.last().to_dict() == runs.set_index('run').objective.to_dict()
assert pd.read_csv('r/tables/paired-wilcoxon.csv')['job sets'].tolist() == [16] * 5"#;
    sandbox.write("check.py", script);
    sandbox.run(r#"python3 check.py && python3 "$REPOSITORY/tests/cli/p_values.py" r"#);
    sandbox.run("cd r/tables && pdflatex -halt-on-error -interaction=nonstopmode all.tex");
}

#[test]
#[ignore = "needs python3 with pandas, pyarrow and scipy"]
fn every_p_follows_from_the_parquet_file_and_the_notes_when_runs_fail() {
    let flaky = shell_solver("flaky", &format!("! grep -q 'step-r{{seed}}[0-4]*\"' && {ANSWER}"));
    let algorithms = ["h1", "h2", "wspt"].map(|name| format!("[[algorithms]]\nname = {name:?}\n")).concat();
    // With 60 job sets some of Wilcoxon's tests are exact, and others are not.
    let instances = INSTANCES.replace("repetitions = 3", "repetitions = 30");
    let sandbox = Sandbox::with_config(&format!("{instances}{flaky}seeds = 2\n{algorithms}"));
    sandbox
        .exits(0, r#"wldmt run x.toml --out r && python3 "$REPOSITORY/tests/cli/p_values.py" r"#)
        .says("runs failed");
}

#[test]
#[ignore = "needs chromium"]
fn the_page_shows_its_plots_and_sorts_and_filters_in_a_browser() {
    let sandbox =
        Sandbox::with_config(&format!("{INSTANCES}{H1}[[tables]]\nname = \"t\"\nrows = [\"family\", \"shape\"]\n"));
    sandbox.run("wldmt run x.toml --out r");
    let probe = r#"<script>addEventListener("load", () => {
      const table = [...document.querySelectorAll("table")].find((table) => !table.closest(".short"));
      const rows = () => [...table.tBodies[0].rows];
      const gaps = () => rows().map((row) => Number(row.cells[5].dataset.value)).join();
      const before = gaps(), sorted = before.split(",").map(Number).sort((a, b) => b - a).join();
      table.tHead.rows[0].cells[5].click();
      table.tHead.rows[0].cells[5].click();
      Object.assign(document.querySelector("input"), { value: "unit STEP" }).dispatchEvent(new Event("input"));
      document.title = [
        document.querySelector("h2").textContent, before !== sorted && gaps() === sorted, rows().filter((row) => row.offsetHeight).length,
        [...document.images].filter((image) => image.naturalWidth > 0).length, performance.getEntriesByType("resource").length,
      ].join();
    })</script>"#;
    sandbox.write("probed.html", &(sandbox.read("r/report.html") + probe));
    let line = "chromium --headless $([ $(id -u) = 0 ] && echo --no-sandbox) --disable-gpu --disable-quic --no-first-run --disable-sync \
        --disable-background-networking --disable-component-update --user-data-dir=profile --dump-dom probed.html | grep '<title>'";
    let plots = sandbox.run("ls r/plots/*.svg").lines().count();
    sandbox.exits(0, line).says(&format!("<title>Ranking,true,2,{plots},0</title>"));
}
