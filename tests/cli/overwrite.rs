//! No command loses a user's file.

use crate::sandbox::{H1, ONE_INSTANCE, Sandbox, TWO_JOBS};

const SOLVE: &str = "wldmt solve jobs.csv --start 100 --duration 30";
const HUNT: &str = "wldmt hunt --algorithm wspt --evaluations 20";

fn with_jobs() -> Sandbox {
    let sandbox = Sandbox::with_config(&format!("{ONE_INSTANCE}repetitions = 3\n{H1}"));
    sandbox.write("jobs.csv", "id,p,w\nä,30,2\nb,90,1\n");
    sandbox
}

/// `command` is refused and leaves `file` as it is, unless it has `--overwrite`.
#[track_caller]
fn assert_kept(sandbox: &Sandbox, file: &str, command: &str) {
    sandbox.run(&format!("cp {file} before"));
    let refused = sandbox.exits(2, command);
    assert_eq!(refused.says(file).says("--overwrite").stdout, "", "the refusal must come before the work");
    sandbox.run(&format!("cmp {file} before && {command} --overwrite && ! cmp {file} before"));
}

#[test]
fn a_plan_or_a_chart_is_written_again_and_keeps_its_mode() {
    let sandbox = with_jobs();
    let outputs = ["--out a.csv", "--out a.xlsx", "--out a.json", "--plot a.svg", "--plot a.png", "--plot a.pdf"];
    for output in outputs {
        sandbox.run(&format!("{SOLVE} {output} && chmod 640 a.*"));
        sandbox.run(&format!("{SOLVE} {output} --begin 06:00 --repeat && {SOLVE} {output}"));
        assert_eq!(sandbox.run("stat -c %a a.* && rm a.*"), "640\n", "{output}");
    }
    sandbox.run(&format!("touch empty.csv && {SOLVE} --out empty.csv"));
}

#[test]
fn solve_replaces_no_other_file() {
    let sandbox = with_jobs();
    sandbox.write("other.csv", "id,p,priority\na,1,2\n");
    sandbox.write("two.json", TWO_JOBS);
    sandbox.write("paper.pdf", "%PDF-1.4\n");
    sandbox.run("chmod 600 other.csv && cp \"$REPOSITORY/tests/data/jobs.xlsx\" .");
    sandbox.run(&format!("{SOLVE} --out plan.csv && sed 's/$/,note/' plan.csv > noted.csv"));
    sandbox.run("ln -s x.toml link.csv && ln jobs.csv hard.csv");
    for file in ["other.csv", "two.json", "jobs.xlsx", "noted.csv", "link.csv", "hard.csv"] {
        assert_kept(&sandbox, file, &format!("{SOLVE} --out {file}"));
    }
    assert_kept(&sandbox, "paper.pdf", &format!("{SOLVE} --plot paper.pdf"));
    sandbox.write("logo.svg", "<svg width=\"1\">\n</svg>\n");
    sandbox.run(&format!(
        "{SOLVE} --plot plan.png && head -c 33 plan.png > photo.png && tail -c +60 plan.png >> photo.png"
    ));
    for file in ["logo.svg", "photo.png"] {
        assert_kept(&sandbox, file, &format!("{SOLVE} --plot {file}"));
    }
    sandbox.run("echo Total,,,,135,8 >> plan.csv");
    assert_kept(&sandbox, "plan.csv", &format!("{SOLVE} --out plan.csv"));
    assert_eq!(sandbox.run("stat -c %a other.csv"), "600\n");
    assert_kept(&sandbox, "jobs.csv", &format!("{SOLVE} --out ./jobs.csv"));
}

#[test]
fn each_command_replaces_only_its_own_kind_of_instance() {
    let sandbox = with_jobs();
    sandbox.run("wldmt run x.toml && wldmt publish results/x --out library");
    let export = |repetition: u32| format!("wldmt export results/x uncorrelated-n6-p100-s0.5-linear-r{repetition}");
    sandbox.run(&format!("{} --out a.json && {} --out a.json", export(1), export(2)));
    sandbox.run(&format!("{HUNT} --out worst.json && {HUNT} --seed 2 --out worst.json"));
    assert_kept(&sandbox, "a.json", &format!("{HUNT} --out a.json"));
    assert_kept(&sandbox, "worst.json", &format!("{} --out worst.json", export(1)));

    for command in [export(1), HUNT.to_owned()] {
        for making in ["echo '{\"version\": 1, \"name\": \"b\", \"p\": [1], \"w\": [1]}'", "cat library/*/*r1.json"] {
            sandbox.run(&format!("{making} > b.json"));
            assert_kept(&sandbox, "b.json", &format!("{command} --out b.json"));
        }
    }
    for file in ["jobs.csv", "x.toml", "results/x/experiment.json"] {
        assert_kept(&sandbox, file, &format!("{} --out {file}", export(1)));
    }
}

#[test]
fn generate_writes_no_file_if_one_would_be_lost() {
    let sandbox = with_jobs();
    sandbox.run("wldmt generate x.toml --out made && wldmt generate x.toml --out made");
    sandbox.write("y.toml", &format!("[[instances]]\nfile = 'made'\n{H1}"));
    sandbox.exits(2, "wldmt generate y.toml --out made").says("is an input");
    sandbox.run("wldmt run y.toml");
    let first = "uncorrelated-n6-p100-s0.5-linear-r1";
    sandbox.exits(2, &format!("wldmt export results/y {first} --out made/{first}.json")).says("is an input");

    sandbox.run("wldmt publish results/y --out library && rm library/instances/*r[12].json");
    sandbox.exits(2, "wldmt generate x.toml --out library/instances").says("r3.json").says("--overwrite");
    assert_eq!(sandbox.run("cat library/instances/* | grep -c '\"best\"'; ls library/instances | wc -l"), "1\n1\n");
}

#[test]
fn a_model_replaces_only_a_model_of_ours_and_is_exact_unless_a_flag_says_otherwise() {
    let sandbox = with_jobs();
    let export = "wldmt export-milp jobs.csv --start 100";
    for file in ["m.lp", "m.mps"] {
        let command = format!("{export} --duration 30 --out {file}");
        sandbox.run(&format!("{command} && {command} --repeat && {command}"));
        sandbox.write(file, "Minimize x\n");
        assert_kept(&sandbox, file, &command);
    }
    let in_a_window = format!("{export} --latest-start 110 --every 200 --duration '5 + 0.1*t' --out t.lp");
    sandbox.exits(2, &in_a_window).says("--approximate");
    sandbox.run(&format!("! test -e t.lp && {in_a_window} --approximate"));
}

#[test]
fn a_second_config_with_the_same_name_does_not_replace_the_report() {
    let sandbox = with_jobs();
    let config = sandbox.read("x.toml");
    sandbox.write("b/x.toml", &config.replace("h1", "h2"));
    sandbox.write("copy/x.toml", &config);
    sandbox.run("wldmt run x.toml && wldmt run copy/x.toml && cp results/x/report.html before");
    sandbox.write("copy/x.toml", &config.replace("0.5, ", ""));
    for other in ["b/x.toml", "copy/x.toml"] {
        sandbox.exits(2, &format!("wldmt run {other}")).says("results/x").says("--out").says("--overwrite");
    }
    sandbox.exits(2, "mv x.toml moved.toml; wldmt run b/x.toml").says("--overwrite");
    sandbox.run("cmp before results/x/report.html");

    // The same config may move, and may then be edited.
    sandbox.run("mv moved.toml copy/x.toml && wldmt run copy/x.toml");
    sandbox.run("sed -i 's/0.5, 0.1/0.2/' copy/x.toml && wldmt run copy/x.toml");
    assert_eq!(sandbox.rows("results/x", &["epsilon"]), [["0.2"]; 3]);
    sandbox.run("wldmt run b/x.toml --overwrite && wldmt run b/x.toml");
    assert_eq!(sandbox.rows("results/x", &["algorithm"]), [["h2"]; 6]);
}

#[test]
fn a_report_keeps_the_modes_of_its_files_and_the_tables_of_the_user() {
    let sandbox = with_jobs();
    sandbox.run("wldmt run x.toml && chmod 600 results/x/report.html && wldmt report results/x");
    assert_eq!(sandbox.run("wldmt run x.toml --rerun h1 >&2 && stat -c %a results/x/report.html"), "600\n");
    sandbox.write("results/x/tables/custom.csv", "mine");
    sandbox.exits(2, "wldmt report results/x --rows n").says("tables/custom.csv");
    assert_eq!(sandbox.read("results/x/tables/custom.csv"), "mine");
    sandbox.run("mv results/x/tables/custom.csv . && wldmt report results/x --rows n");
}
