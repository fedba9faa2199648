//! `verify`, and folders that the first release wrote.

use std::fs::{self, File};

use polars_core::prelude::*;
use polars_io::prelude::ParquetWriter;

use crate::sandbox::{H1, INSTANCES, Sandbox};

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
        ("\"periods_after\":\"2\"", "\"periods_after\":\"3\"", "end at 7"),
        ("\"job_set\":\"", "\"job_set\":\"0\",\"was\":\"", "counted with another set of jobs"),
        ("\"lower_bound\":48", "\"lower_bound\":50", "exact methods disagree"),
    ] {
        fs::write(&journal, honest.replace(from, to)).unwrap();
        sandbox.exits(1, "wldmt verify r").says(fault);
    }
    fs::write(&journal, honest.replace("\"format_version\":2", "\"format_version\":3")).unwrap();
    sandbox.exits(2, "wldmt report r").says("update it");
    fs::write(&journal, honest).unwrap();
    sandbox.exits(2, "sed -i 's/4\\],/5],/' a.json; wldmt verify r").says("a.json has changed");
}

/// Writes the parquet file `name` again with each cell of its last row changed in turn, and then with other changes.
fn assert_every_change_is_found(sandbox: &Sandbox, folder: &str, name: &str) {
    let path = format!("{folder}/{name}");
    let (honest, bytes) = (sandbox.frame(&path), fs::read(sandbox.path(&path)).unwrap());
    let verify = |code: i32, mut frame: DataFrame| {
        ParquetWriter::new(File::create(sandbox.path(&path)).unwrap()).finish(&mut frame).unwrap();
        sandbox.exits(code, &format!("wldmt verify {folder}"))
    };
    verify(0, honest.clone());
    for column in honest.columns() {
        let last = column.tail(Some(1));
        let other = |value: i32| Column::new(column.name().clone(), [value]).cast(column.dtype()).unwrap();
        let mut changed = column.head(Some(honest.height() - 1));
        changed.append(&other(i32::from(other(0).equals_missing(&last)))).unwrap();
        let mut frame = honest.clone();
        frame.with_column(changed).unwrap();
        verify(1, frame).says(&format!("{name} differs from the journal in {};", column.name()));
    }
    verify(1, honest.head(Some(honest.height() - 1))).says("in its number of rows");
    verify(1, honest.vstack(&honest).unwrap()).says("in its number of rows");
    verify(1, honest.drop(honest.columns()[0].name()).unwrap()).says(&format!("in {};", honest.columns()[0].name()));
    sandbox.exits(1, &format!("echo damaged > {path}; wldmt verify {folder}")).says("cannot be read");
    fs::write(sandbox.path(&path), bytes).unwrap();
}

#[test]
fn every_column_of_the_parquet_files_is_held_to_the_journal() {
    let sandbox = Sandbox::with_config(&format!("{INSTANCES}{H1}"));
    sandbox.run("wldmt run x.toml --out new && cp -r \"$REPOSITORY/tests/data/format-6\" old");
    for name in ["runs.parquet", "summary.parquet"] {
        assert_every_change_is_found(&sandbox, "new", name);
        assert_every_change_is_found(&sandbox, "old/results", name);
    }
    assert_every_change_is_found(&sandbox, "new", "traces.parquet");
    let mut as_if_old = sandbox.frame("new/runs.parquet").drop("duration_verified").unwrap();
    ParquetWriter::new(File::create(sandbox.path("new/runs.parquet")).unwrap()).finish(&mut as_if_old).unwrap();
    sandbox.exits(1, "wldmt verify new").says("in duration_verified;");
}

#[test]
fn a_second_method_confirms_the_optima_that_it_can_afford() {
    let instances = "[[instances]]\nfamily = \"uncorrelated\"\nn = [12, 30]\np_max = [20, 1e8]\nshape = \"constant\"\n";
    let sandbox = Sandbox::with_config(&format!("{instances}{H1}"));
    sandbox
        .exits(0, "wldmt run x.toml && wldmt verify results/x --prove")
        .says("3 of 4")
        .says("2 by exhaustive search")
        .says("1 by dp")
        .says("Too large for a second method or a certificate: 1");
}

#[test]
fn only_a_second_method_finds_a_false_proof() {
    // With 37 more jobs that have no weight, the search is too large.
    for (padding, prover) in [(0, "exhaustive search"), (37, "dp")] {
        let sandbox = Sandbox::with_config("[[instances]]\nfile = \"a.json\"\n[[algorithms]]\nname = \"exact\"");
        let [ones, zeros] = [", 1", ", 0"].map(|entry| entry.repeat(padding));
        let instance = format!(r#"{{"p": [3, 4{ones}], "w": [2, 5{zeros}], "start": 5, "duration": "4 + 0.5*l"}}"#);
        sandbox.write("a.json", &instance);
        sandbox.run("wldmt run x.toml --out r");
        let journal = sandbox.journals("r").remove(0);
        let mut forged = fs::read_to_string(&journal).unwrap();
        for (from, to) in [
            (
                r#"48,"start":5,"load":4,"duration":6,"idles":false,"periods":2,"periods_after":"2"#,
                r#"78.5,"start":5,"load":3,"duration":5.5,"idles":false,"periods":2,"periods_after":"1"#,
            ),
            (r#""lower_bound":48"#, r#""lower_bound":78.5"#),
            (r#""trace""#, r#""was""#),
        ] {
            forged = forged.replace(from, to);
        }
        fs::write(&journal, forged).unwrap();
        sandbox.run("wldmt report r && wldmt verify r");
        sandbox
            .exits(1, "wldmt verify r --prove")
            .says(&format!("nothing costs less than 78.5, but {prover} finds the optimum 48"))
            .says("Confirmed 0 of 1");
    }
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

#[test]
fn a_journal_of_version_2_still_opens() {
    let sandbox = Sandbox::new();
    sandbox.run("cp -r \"$REPOSITORY/tests/data/journal-2\" old");
    sandbox.exits(0, "wldmt verify old/results --prove && cat old/results/journal/*").says("\"format_version\":2");
    sandbox.exits(0, "wldmt run old/config.toml --out old/results --stale keep").says("with 0 to do");
    assert_eq!(sandbox.numbers("old/results/runs.parquet", "objective"), [Some(123.0), Some(126.0)]);
}

#[test]
fn a_folder_of_format_version_2_still_opens() {
    let sandbox = Sandbox::new();
    sandbox.run("cp -r \"$REPOSITORY/tests/data/format-2\" old && cp old/results/*.parquet .");
    sandbox.exits(0, "wldmt verify old/results").says("Checked 12 schedules").says("traces.parquet");
    sandbox.exits(0, "wldmt run old/config.toml --out old/results --stale keep").says("with 0 to do");
    assert_eq!(sandbox.outcomes("old/results"), sandbox.outcomes(""));
    assert_eq!(
        sandbox.frame("old/results/traces.parquet").select(["run", "seconds", "objective"]).unwrap(),
        sandbox.frame("traces.parquet").select(["run", "seconds", "objective"]).unwrap()
    );
    sandbox
        .exits(2, "sed -i 's/version\":/version\":9/' old/results/experiment.json; wldmt report old/results")
        .says("update it");
}

#[test]
fn what_the_first_release_got_wrong_verifies_as_outdated_and_is_reported_rightly() {
    let sandbox = Sandbox::new();
    sandbox.run("cp -r \"$REPOSITORY/tests/data/format-1-outdated\" old");
    sandbox
        .exits(0, "wldmt verify old/results")
        .says("OUTDATED: runs.parquet")
        .says("gap, guarantee,")
        .says("OUTDATED: summary.parquet")
        .says("SAMPLED")
        .says("1 of 6");
    let mut altered = sandbox.frame("old/results/runs.parquet");
    altered.with_column(altered.column("seconds").unwrap() * 2).unwrap();
    ParquetWriter::new(File::create(sandbox.path("old/results/runs.parquet")).unwrap()).finish(&mut altered).unwrap();
    sandbox.exits(1, "wldmt verify old/results").says("differs from the journal in seconds;");
    sandbox.exits(0, "wldmt run old/config.toml --out old/results --stale keep").says("with 0 to do").says("MIXED");
    assert!(sandbox.read("old/results/tables/paired.csv").contains("exact,lazy,4,4,0,0.125"));
    assert!(!sandbox.exits(0, "wldmt verify old/results").stderr.contains("OUTDATED"));

    sandbox
        .exits(0, "mv old/results moved && wldmt report moved && cat moved/report.html")
        .says("UNCHECKED: it is not known whether 4 of 6")
        .says("The optimum is proved on 3 of 6");
    sandbox.exits(1, "wldmt verify moved --base old").says("`wldmt report`");
    let mended = sandbox.exits(0, "wldmt report moved --base old && wldmt verify moved --base old");
    assert!(!mended.says("Faults: 0").stderr.contains("OUTDATED"));
}

#[test]
fn a_sampled_duration_leaves_no_false_optimum_for_a_second_method_to_find() {
    // The last term is 0, but hides the dip from interval arithmetic. With 24 more jobs, the search is too large.
    let duration = "9000000*min(1, (l - 2000003)^2 + 1e9*(floor(l) - floor(l)))";
    for padding in [0, 24] {
        let [p, w] = [", 4e6", ", 1"].map(|entry| entry.repeat(padding));
        let jobs = format!(r#""p": [3000001, 1000001, 1000002{p}], "w": [3000002, 1000001, 1000001{w}]"#);
        let sandbox = Sandbox::with_config("[[instances]]\nfile = \"a.json\"\n[[algorithms]]\nname = \"exact\"");
        sandbox.write("a.json", &format!(r#"{{{jobs}, "start": 3500000, "duration": "{duration}"}}"#));
        sandbox.exits(0, "wldmt run x.toml").says("SAMPLED");
        sandbox.exits(0, "wldmt verify results/x --prove").says("Confirmed 0 of 0");
    }
}
