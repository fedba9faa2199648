//! Outside solvers whose process serves many runs.

use crate::sandbox::{ANSWER, Sandbox, answer, shell_solver};

const READY: &str = r#"echo '{"ready": true}'"#;

/// A solver that notes each start in the file `starts`, and runs `body` on each `$line`.
fn serving(name: &str, start_up: &str, body: &str, settings: &str) -> String {
    let script = format!("echo $$ >> starts; {start_up}; {READY}; while read -r line; do {body}; {READY}; done");
    format!("{}persistent = true\noutputs = ['starts']\n{settings}\n", shell_solver(name, &script))
}

#[test]
fn one_process_serves_all_runs_and_its_start_is_not_timed() {
    let body = format!(r#"echo "$line" > last-$0.json; {}"#, answer("2"));
    let blocks = [
        serving("slow", "sleep 3; echo loaded", &body.replace("$0", "plain"), "seeds = 6"),
        serving("tabled", "true", &body.replace("$0", "tabled"), "duration_steps = true"),
        shell_solver("restarted", ANSWER) + "seeds = 3",
    ];
    let sandbox = Sandbox::with_two_jobs("time_limit = 2", &blocks.concat());
    sandbox.exits(0, "wldmt run x.toml --jobs 1").says("The times of restarted include the start of a process");
    assert_eq!(sandbox.rows("results/x", &["status"]).concat(), ["feasible"; 10]);
    assert_eq!(sandbox.read("starts").lines().count(), 2);
    let [plain, tabled] = ["plain", "tabled"].map(|name| sandbox.json(&format!("cat last-{name}.json")));
    assert!(plain["seed"].is_u64() && plain.get("duration_steps").is_none() && tabled["duration_steps"].is_array());
    sandbox.run("for pid in $(cat starts); do ! grep -qs ') [RS] ' /proc/$pid/stat || exit 1; done");
}

#[test]
fn it_is_started_again_after_a_crash_or_a_kill_and_keeps_its_answers() {
    let by_seed = r#"case $line in *:1}) exit 3;; *:2}) sleep 600;; *:3}) (head -c 400000000 /dev/zero; sleep 600) | tail;; esac"#;
    let body = format!("{}; {by_seed}; {}", answer("1"), answer("2"));
    let sandbox =
        Sandbox::with_two_jobs("time_limit = 3\nmemory_limit = 60", &serving("mine", "true", &body, "seeds = 9"));
    sandbox.run("wldmt run x.toml --jobs 1 && wldmt verify results/x");
    let statuses = [&["crashed", "timeout", "out_of_memory"][..], &["feasible"; 6]].concat();
    assert_eq!(sandbox.rows("results/x", &["status"]).concat(), statuses);
    assert_eq!(
        sandbox.numbers("results/x/runs.parquet", "objective"),
        [&[Some(78.5); 3][..], &[Some(48.0); 6]].concat()
    );
    assert!((3..=4).contains(&sandbox.read("starts").lines().count()));
}

#[test]
fn one_that_never_asks_for_an_instance_is_told_so() {
    let sandbox = Sandbox::with_two_jobs("", &(shell_solver("mine", ANSWER) + "persistent = true"));
    sandbox.exits(0, "wldmt run x.toml").says(r#"NO SCHEDULE: mine"#).says(r#"must print {"ready": true}"#);
}

#[test]
fn one_that_asks_twice_never_answers_a_run_with_the_one_before() {
    let body = r#"echo "{\"before\": [], \"ready\": true, \"stats\": {\"seed\": ${line##*:}}"; sleep 0.05"#;
    let sandbox = Sandbox::with_two_jobs("", &serving("mine", "true", body, "seeds = 6"));
    sandbox.run("wldmt run x.toml --jobs 1");
    let [seeds, claimed] = ["seed", "stat_seed"].map(|name| sandbox.numbers("results/x/runs.parquet", name));
    assert!(seeds.iter().zip(&claimed).all(|(seed, claimed)| claimed.is_none() || claimed == seed), "{claimed:?}");
}
