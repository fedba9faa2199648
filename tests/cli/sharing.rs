//! What a library and a report hold, and what they must not hold.

use std::collections::HashSet;
use std::fs;

use crate::sandbox::{ANSWER, H1, ONE_INSTANCE, Sandbox, TWO_JOBS, shell_solver};

fn files_in(sandbox: &Sandbox, folder: &str) -> String {
    sandbox.run(&format!("cd {folder} && find . -type f ! -path './instances/*' | cut -c 3- | LC_ALL=C sort | xargs"))
}

/// All text of a report.
fn text_of_report(sandbox: &Sandbox, folder: &str) -> String {
    let mut text = sandbox.run(&format!(
        "cd {folder} && find . -type f ! -path './journal/*' ! -name '*.json' ! -name '*.p[adn]*' -exec cat {{}} +"
    ));
    for file in ["runs", "summary", "traces"].map(|name| format!("{folder}/{name}.parquet")) {
        let frame = sandbox.frame(&file);
        let columns = Vec::from_iter(frame.get_column_names().into_iter().map(|name| name.as_str()));
        text += &sandbox.cells(&file, &columns).concat().join(" ");
    }
    // The page escapes its slashes.
    text.replace("&#x2f;", "/")
}

fn name_of_folder(sandbox: &Sandbox) -> String {
    sandbox.run("basename $PWD").trim().trim_start_matches('.').to_owned()
}

#[test]
fn nothing_is_published_if_verify_fails() {
    let sandbox = Sandbox::with_two_jobs("", "[[algorithms]]\nname = 'wspt'\n[[algorithms]]\nname = 'h2'");
    sandbox.run("wldmt run x.toml --out damaged && echo > damaged/summary.parquet");
    let false_bound = r#", "best": {"periods": [[1], [2]], "objective": 78.5, "lower_bound": 78.5}}"#;
    sandbox.write("two.json", &TWO_JOBS.replace('}', false_bound));
    sandbox.run("wldmt run x.toml --no-prove --out false");
    for folder in ["damaged", "false"] {
        sandbox.exits(1, &format!("wldmt verify {folder}"));
        sandbox.exits(1, &format!("wldmt publish {folder} --out new/library")).says("nothing is published");
        assert!(!sandbox.path("new").exists());
    }
}

#[test]
fn a_library_is_written_whole_or_not_at_all() {
    let sandbox = Sandbox::with_config(&format!("{ONE_INSTANCE}{H1}"));
    let before = sandbox.run("wldmt run x.toml >&2 && mkdir empty && find . | sort");
    // The instance and the index fit within this limit, but the README does not.
    for out in ["new/library", "empty"] {
        sandbox.exits(2, &format!("ulimit -f 2; wldmt publish results/x --out {out}")).says("README.md");
        assert_eq!(sandbox.run("find . | sort"), before);
    }
    sandbox.run("cd empty && wldmt publish ../results/x --out .");
    assert_eq!(files_in(&sandbox, "empty"), "README.md experiment.toml index.csv\n");
}

#[test]
fn a_library_gets_the_scripts_that_are_run_and_other_files_on_request() {
    let sandbox = Sandbox::new();
    let root = sandbox.path("").display().to_string();
    let config = format!(
        r#"{ONE_INSTANCE}
        [[algorithms]]
        name = "a"
        command = "/bin/sh {root}study/a.sh run LICENSE keys.py --licence={root}secret.lic"
        params = {{model = "data/model.txt"}}
        [[algorithms]]
        name = "b"
        command = ["sh", "-c", ". ./keys.sh; timeout 60 ./b | sh ../aux.sh"]"#
    );
    sandbox.write("study/x.toml", &config);
    for script in ["study/a.sh", "study/b", "aux.sh"] {
        sandbox.write(script, &format!("#!/bin/sh\n{ANSWER}\n"));
    }
    for other in ["study/LICENSE", "study/keys.py", "study/keys.sh", "study/data/model.txt", "secret.lic"] {
        sandbox.write(other, "KEY=1\n");
    }
    sandbox.run("chmod +x study/b && wldmt run study/x.toml");
    sandbox.exits(0, "wldmt publish results/x --out library").says("--include").says("data/model.txt");
    assert_eq!(files_in(&sandbox, "library"), "README.md a.sh b experiment.toml index.csv solvers/_aux.sh\n");
    sandbox.exits(1, &format!("grep -r -e KEY -e {} -e /bin/sh library/*.*[dlv]", name_of_folder(&sandbox)));

    sandbox.run("wldmt publish results/x --out more --include keys.sh --include study/data/model.txt");
    assert!(files_in(&sandbox, "more").contains("data/model.txt experiment.toml index.csv keys.sh"));
    sandbox.run("rm -r study aux.sh && wldmt run more/experiment.toml --out r");
    assert_eq!(sandbox.rows("r", &["status"]), [["feasible"]; 2]);
}

#[test]
fn a_module_that_a_command_runs_is_published_and_makes_runs_stale() {
    let sandbox = Sandbox::new();
    sandbox.write("x.toml", &format!("{ONE_INSTANCE}\n[[algorithms]]\nname = 'a'\ncommand = 'sh run.sh -m mine'"));
    sandbox.write("run.sh", ANSWER);
    sandbox.write("mine.py", "# first");
    sandbox.run("wldmt run x.toml && wldmt publish results/x --out library && test -f library/mine.py");
    sandbox.write("mine.py", "# second");
    sandbox.exits(2, "wldmt run x.toml").says("--stale");
}

#[test]
fn a_private_name_that_cannot_be_taken_out_stops_a_library() {
    let sandbox = Sandbox::with_two_jobs("", "[[algorithms]]\nname = 'mine'\ncommand = 'sh mine.sh'");
    sandbox.write("mine.sh", &format!("{ANSWER}\ntest -e /home/ann/data || true"));
    sandbox.exits(2, "wldmt run x.toml && wldmt publish results/x --out library").says("mine.sh, line 2");
    sandbox.run("wldmt publish results/x --out as-it-is --include mine.sh");

    sandbox.write("y.toml", &format!("{ONE_INSTANCE}{}", shell_solver("mine", &format!("ls /data/ann; {ANSWER}"))));
    sandbox.exits(2, "wldmt run y.toml && wldmt publish results/y --out library").says("/data/ann");
    assert!(!sandbox.path("library").exists());
}

#[test]
fn the_names_of_instance_files_are_legal_and_distinct_on_every_system() {
    let long = "x".repeat(300);
    let names = ["a", "A", "a-2", "CON", "nul.old", "com1", "end.", "a:b", "a?b", &long, &format!("{long}y")];
    let sandbox = Sandbox::with_config("[[instances]]\nfile = 'all.jsonl'\n[[algorithms]]\nname = 'wspt'");
    sandbox
        .write("all.jsonl", &names.map(|name| TWO_JOBS.replace('}', &format!(r#", "name": "{name}"}}"#))).join("\n"));
    sandbox.run("wldmt run x.toml && wldmt publish results/x --out library && wldmt generate x.toml --out made");
    for folder in ["library/instances", "made"] {
        let files = fs::read_dir(sandbox.path(folder)).unwrap();
        let files: HashSet<String> =
            files.map(|file| file.unwrap().file_name().to_string_lossy().to_lowercase()).collect();
        assert_eq!(files.len(), names.len());
        for file in files {
            assert!(!["con", "nul", "com1"].contains(&file.split('.').next().unwrap()), "{file}");
            assert!(file.len() < 200 && !file.contains([':', '?']) && !file.ends_with('.'), "{file}");
        }
    }
    sandbox.run("wldmt run library/experiment.toml --out r");
    assert_eq!(sandbox.rows("r", &["instance"]).concat(), names);
}

#[test]
fn no_folder_and_no_host_reaches_a_report_or_a_library() {
    let sandbox = Sandbox::new();
    let root = sandbox.path("").display().to_string();
    sandbox.write("f.csv", "load,duration\n0,1\n");
    for file in ["a/two.json", "b/two.json"] {
        sandbox.write(file, TWO_JOBS);
    }
    sandbox.write("mine.sh", &format!("echo \"on host $(uname -n) in $PWD, see $0\" >&2; test $1 != fail && {ANSWER}"));
    let config = format!(
        r#"name = "{root}study"
        [[instances]]
        file = "{root}*/two.json"
        [[algorithms]]
        name = "mine"
        command = "sh {root}mine.sh {{mode}}"
        keep_log = true
        params = {{mode = ["fail", "{root}a/two.json", "{root}b/two.json"]}}"#
    );
    sandbox.write("x.toml", &config);
    sandbox.run(&format!("wldmt run x.toml --out {root}r && echo >> mine.sh"));
    sandbox.exits(0, &format!("wldmt run x.toml --out {root}r --stale keep")).says("MIXED");
    sandbox.run("wldmt publish r --out library");
    sandbox.write(
        "y.toml",
        &format!("[[instances]]\nfamily = 'uncorrelated'\nn = 3\nshape = {{table = '{root}f.csv'}}\n{H1}"),
    );
    sandbox.run("wldmt run y.toml && wldmt publish results/y --out drawn");

    let host = sandbox.run("uname -n").trim().to_owned();
    let text = text_of_report(&sandbox, "r") + &sandbox.run("find library drawn -type f -print -exec cat {} +");
    assert!(!text.contains(&name_of_folder(&sandbox)) && !text.contains(&format!("host {host}")), "{text}");
    assert!(text.contains("]/mine.sh"));
    assert_ne!(sandbox.rows("r", &["host"])[0], [host]);
    assert_eq!(HashSet::<_>::from_iter(sandbox.rows("r", &["instance", "algorithm"])).len(), 6);
}

#[test]
fn the_host_in_a_file_of_an_earlier_release_is_outdated() {
    let sandbox = Sandbox::with_verified_fixture(4);
    sandbox.exits(0, "wldmt verify old/results").says("OUTDATED: runs.parquet").says("in host;");
    assert!(!sandbox.exits(0, "wldmt report old/results && wldmt verify old/results").stderr.contains("OUTDATED"));
    assert_ne!(sandbox.rows("old/results", &["host"])[0], sandbox.rows("", &["host"])[0]);
}
