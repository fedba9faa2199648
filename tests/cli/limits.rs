//! Limits on time and memory, and solvers that misbehave.

use std::ffi::OsString;

use crate::sandbox::{ANSWER, H1, ONE_INSTANCE, Sandbox, WLDMT, shell_solver, wait_until};

const IS_PORTABLE: bool = cfg!(feature = "portable");
/// Starts a grandchild and a child, and lists them in the file `pids`. Only Linux's means find one that is detached.
const FORK: &str = if IS_PORTABLE {
    "(sh -c 'echo $$ >> pids; exec sleep 600' & wait) & sleep 600 & echo $! >> pids; until [ $(wc -l < pids) = 2 ]; do sleep 0.01; done"
} else {
    "(setsid sh -c 'echo $$ >> pids; exec sleep 600' &); sleep 600 & echo $! >> pids; until [ $(wc -l < pids) = 2 ]; do sleep 0.01; done"
};

fn have_ended(sandbox: &Sandbox) -> bool {
    let is_gone =
        |pid: &str| std::fs::read_to_string(format!("/proc/{pid}/stat")).map_or(true, |stat| stat.contains(") Z "));
    sandbox.read("pids").lines().all(is_gone)
}

#[test]
fn each_fault_gets_its_status_and_the_rest_goes_on() {
    let solvers = [
        ("forks", format!("{FORK}; {ANSWER}"), "feasible", "null"),
        ("chats", format!("echo thinking; head -c 3000000 /dev/zero >&2; {ANSWER}"), "feasible", "null"),
        (
            "boasts",
            r#"echo '{"before": [], "status": "optimal", "objective": 1, "lower_bound": 1e9}'"#.into(),
            "feasible",
            "null",
        ),
        ("floods", "cat /dev/zero".into(), "invalid", "MB in one line"),
        ("overfills", r#"echo '{"before": [1, 2, 3, 4, 5, 6]}'"#.into(), "invalid", "its maintenance starts at"),
        ("invents", r#"echo '{"before": ["x"]}'"#.into(), "invalid", "not among the `ids`"),
        ("repeats", r#"echo '{"before": [1, "1"]}'"#.into(), "invalid", "listed twice"),
        ("babbles", "echo hello".into(), "invalid", "`hello`"),
        ("fails", "echo broken >&2; exit 7".into(), "crashed", "exit status: 7: broken"),
        ("segfaults", "kill -SEGV $$".into(), "crashed", "SIGSEGV"),
        ("kills-its-worker", "kill -9 $PPID; sleep 600".into(), "crashed", "SIGKILL"),
        ("hoards", "(head -c 400000000 /dev/zero; sleep 600) | tail".into(), "out_of_memory", "limit of 100 MB"),
    ];
    let blocks: String = solvers.iter().map(|(name, script, ..)| shell_solver(name, script)).collect();
    let absent = "[[algorithms]]\nname = \"absent\"\ncommand = [\"./absent\"]";
    let sandbox = Sandbox::with_config(&format!("memory_limit = 100\n{ONE_INSTANCE}{blocks}{absent}"));
    sandbox.write("absent", "#!/no/such/interpreter\n");
    sandbox.exits(0, "chmod +x absent && wldmt run x.toml && wldmt verify results/x").says("10 of the runs failed");
    let rows = sandbox.rows("results/x", &["algorithm", "status", "error", "reference_kind", "gap"]);
    for (row, (name, _, status, error)) in rows.iter().zip(solvers) {
        assert!(row[0] == name && row[1] == status && row[2].contains(error) && row[3] == "optimum", "{row:?}");
    }
    assert!(rows[2][4].parse::<f64>().unwrap() > 0.0, "a claim of optimality was believed");
    assert!(rows[12][2].contains("cannot start"));
    assert!(have_ended(&sandbox));
}

#[test]
fn a_solver_that_hangs_is_killed_with_all_that_it_started() {
    let solver = shell_solver("hangs", &format!("trap '' TERM; {FORK}; {ANSWER}; sleep 600"));
    let frozen = shell_solver("freezes-its-worker", "kill -STOP $PPID; sleep 600");
    let sandbox = Sandbox::with_config(&format!("time_limit = 2\n{ONE_INSTANCE}{solver}{frozen}"));
    sandbox.exits(0, "wldmt run x.toml").says("time-outs");
    assert_eq!(sandbox.rows("results/x", &["status", "load"]), [["timeout", "0.0"], ["timeout", "null"]]);
    assert!(have_ended(&sandbox));
}

#[test]
fn nothing_outlives_a_killed_runner_and_no_second_runner_gets_in() {
    let sandbox = Sandbox::with_config(&format!(
        "time_limit = 500\n{ONE_INSTANCE}{}",
        shell_solver("hangs", &format!("{FORK}; touch ready; wait"))
    ));
    let mut runner = sandbox.command("exec wldmt run x.toml").spawn().unwrap();
    wait_until("the solver has forked", || sandbox.path("ready").exists());
    sandbox.exits(2, "wldmt run x.toml").says("another wldmt is working");
    assert!(!have_ended(&sandbox));
    runner.kill().unwrap();
    runner.wait().unwrap();
    wait_until("its descendants are gone", || have_ended(&sandbox));
}

#[test]
fn built_in_algorithms_stop_at_their_limits_with_a_marked_reference() {
    let instances = "[[instances]]\nfamily = \"equal-ratio\"\nn = 90\np_max = 1e10\nshape = \"linear\"\n";
    let algorithms = ["exact", "dp", "wspt"].map(|name| format!("[[algorithms]]\nname = {name:?}\n")).concat();
    let sandbox = Sandbox::with_config(&format!("memory_limit = 40\n{instances}{algorithms}"));
    sandbox.exits(0, "wldmt run x.toml").says("†").says("against lower bounds");
    let expected = ["out_of_memory", "out_of_memory", "feasible"].map(|status| [status, "lower_bound"]);
    assert_eq!(sandbox.rows("results/x", &["status", "reference_kind"]), expected);
}

#[test]
fn a_built_in_algorithm_that_meets_its_memory_limit_keeps_its_schedule_and_bound() {
    let tied = "family = \"equal-ratio\"\nn = 400000\nshape = \"l - S + S*P/(P - l)\"";
    let subset_sum = "family = \"equal-ratio\"\nn = 90\np_max = 1e10\nshape = \"linear\"";
    let blocks = format!("[[instances]]\n{tied}\n[[instances]]\n{subset_sum}\n[[algorithms]]\nname = \"exact\"");
    let sandbox = Sandbox::with_config(&format!("memory_limit = 90\n{blocks}"));
    sandbox.run("wldmt run x.toml && wldmt verify results/x");
    for row in sandbox.rows("results/x", &["status", "objective", "lower_bound"]) {
        assert!(row[0] == "out_of_memory" && row[1] != "null" && row[2] != "null", "{row:?}");
    }
}

#[test]
fn the_check_of_a_long_formula_ends_with_the_time_limit() {
    // Its whole check would evaluate 3,000 operations at each of 900,000 loads.
    let formula = ["(l-max(0,l-9))"; 660].join("+");
    let sandbox =
        Sandbox::with_config("time_limit = 0.1\n[[instances]]\nfile = \"a.json\"\n[[algorithms]]\nname = \"exact\"");
    sandbox.write("a.json", &format!(r#"{{"p": [3.01, 4000], "w": [2, 5], "start": 9000, "duration": "{formula}"}}"#));
    sandbox
        .exits(0, "wldmt solve a.json --time-limit 0.2 --json")
        .says("the time limit cut the check of f short")
        .says(r#""objective":20021.07"#)
        .says(r#""duration_verified":false"#);
    sandbox.exits(0, "wldmt run x.toml").says("SAMPLED");
    assert_eq!(sandbox.numbers("results/x/runs.parquet", "objective"), [Some(20021.07)]);
}

#[test]
fn the_limits_follow_a_worker_behind_a_launcher() {
    let instances = "[[instances]]\nfamily = \"uncorrelated\"\nn = 2e6\nshape = \"linear\"\n";
    let idles = shell_solver("idles", &format!("sleep 0.5; {ANSWER}")) + "duration_steps = false\n";
    let hoards = shell_solver("hoards", &format!("{ANSWER}; (head -c 400000000 /dev/zero; sleep 600) | tail"));
    let sandbox = Sandbox::with_config(&format!(
        "memory_limit = 40\n{instances}{idles}{hoards}duration_steps = false\n[[algorithms]]\nname = \"wspt\""
    ));
    // As in a virtual environment on Windows, the process that the runner starts has the worker as its child.
    let launcher = ["sh", "-c", r#""$0" "$@"; exit $?"#, WLDMT].map(OsString::from);
    let arguments = ["run".into(), sandbox.path("x.toml").into(), "--out".into(), sandbox.path("r").into()];
    assert_eq!(wldmt::cli::main_within(launcher.into(), arguments.into()), 0);
    let rows = sandbox.rows("r", &["status", "load", "error"]);
    assert_eq!(rows[0], ["feasible", "0.0", "null"], "the worker's memory was charged to its solver");
    assert_eq!(rows[1][..2], ["out_of_memory", "0.0"], "the worker was killed with its solver");
    assert_eq!(rows[2][2], "killed above the limit of 40 MB", "the worker was not watched");
}

#[test]
fn a_dry_run_of_millions_of_runs_needs_little_memory_and_says_what_it_has_checked() {
    let sandbox = Sandbox::with_config(&format!("{ONE_INSTANCE}repetitions = 3000000\n{H1}"));
    sandbox
        .exits(0, "ulimit -v 1500000; wldmt run x.toml --dry-run")
        .says("9000000 of 9000000 runs are to do, on 3000000 instances")
        .says("of the 3000000 instances; a real run checks all");
}

#[test]
fn a_list_past_the_limit_on_jobs_is_refused_by_that_name_in_a_gigabyte() {
    let sandbox = Sandbox::new();
    sandbox.run("(printf 'p\\r\\n'; yes \"$(printf '1\\r')\" | head -n 50000001) > a.csv");
    sandbox.run(r#"(printf '{"w": [], "p": ['; yes 1, | head -n 50000000; echo '1]}') > a.json"#);
    for file in ["a.csv", "a.json"] {
        sandbox
            .exits(2, &format!("ulimit -v 1000000; wldmt solve {file} --start 1 --duration 1"))
            .says("there are more jobs than the limit of 50000000");
    }
}

#[test]
fn a_large_run_does_not_count_against_the_next_on_its_worker() {
    let instances = "[[instances]]\nfamily = \"uncorrelated\"\nn = [5, 500000]\nshape = \"linear\"\nrepetitions = 4\n";
    let sandbox = Sandbox::with_config(&format!("memory_limit = 40\n{instances}[[algorithms]]\nname = \"exact\""));
    sandbox.run("wldmt run x.toml --jobs 1");
    assert_eq!(sandbox.rows("results/x", &["status"]).concat(), [["optimal"; 4], ["out_of_memory"; 4]].concat());
}

#[test]
fn an_outside_solver_is_charged_for_its_own_memory_and_for_shared_pages_once() {
    let instances = "[[instances]]\nfamily = \"uncorrelated\"\nn = 1e6\nshape = \"linear\"\n";
    // Each subshell has the same 10 MB, or 10 MB of its own.
    let (fill, forks) = ("x=$(head -c 10000000 /dev/zero | tr '\\0' a)", "for i in $(seq 12); do");
    let solvers = [
        shell_solver("idles", &format!("sleep 1; {ANSWER}")),
        shell_solver("shares", &format!("{fill}; {forks} (sleep 1; :) & done; wait; {ANSWER}")),
        shell_solver("hoards", &format!("{forks} ({fill}; sleep 600; :) & done; wait; {ANSWER}")),
    ];
    let sandbox = Sandbox::with_config(&format!("memory_limit = 80\n{instances}{}", solvers.concat()));
    sandbox.run("wldmt run x.toml");
    let shared = if IS_PORTABLE { "out_of_memory" } else { "feasible" };
    assert_eq!(sandbox.rows("results/x", &["status"]).concat(), ["feasible", shared, "out_of_memory"]);
    let peak = |row: usize| sandbox.rows("results/x", &["peak_bytes"])[row][0].parse::<u64>().unwrap();
    assert!((1..10_000_000).contains(&peak(0)) && peak(1) > 10_000_000);
}

#[test]
fn the_way_of_enforcing_the_limits_is_on_record() {
    let sandbox = Sandbox::with_config(&format!("{ONE_INSTANCE}[[algorithms]]\nname = \"exact\""));
    assert_eq!(
        sandbox.run("wldmt run x.toml && cat results/x/report.html").contains("enforced by the portable method"),
        IS_PORTABLE
    );
    let swap = format!("sed -i 's/\"portable\":{IS_PORTABLE}/\"portable\":{}/' results/x/journal/*", !IS_PORTABLE);
    sandbox.exits(2, &format!("{swap}; wldmt run x.toml")).says("another way of enforcing the limits");
}

#[test]
fn a_run_that_was_suspended_is_done_again_and_not_timed_out() {
    // The first time, the solver stops its runner, its worker and itself, as Slurm would.
    let stop_all = "runner=$(cut -d ' ' -f 4 /proc/$PPID/stat); echo $runner $PPID $$ > all; kill -STOP $(cat all)";
    let solver = shell_solver("mine", &format!("test -e all || {{ {stop_all}; }}; {ANSWER}"));
    let sandbox = Sandbox::with_config(&format!("time_limit = 2\n{ONE_INSTANCE}{solver}"));
    sandbox.run("wldmt run x.toml & until test -s all; do sleep 0.05; done; sleep 3; kill -CONT $(cat all); wait $!");
    assert_eq!(sandbox.rows("results/x", &["status"]), [["feasible"]]);
}

#[test]
fn an_outside_solver_gets_its_parameters_and_f_without_a_formula() {
    let solver = shell_solver("mine", &format!("cat > in-{{epsilon}}-{{mode}}.json; {ANSWER}"));
    let instances = "[[instances]]\nfile = \"jobs.csv\"\nstart = 7\nshape = {formula = \"1 + floor(l/4)/2\"}\n";
    let sandbox = Sandbox::new();
    sandbox.write("sub/jobs.csv", "id,p,w\na,2,1\nb,6,1\n");
    sandbox
        .write("sub/x.toml", &format!("{instances}{solver}epsilon = [0.5, 0.25]\nparams = {{mode = [\"a\", \"b\"]}}"));
    sandbox.run("wldmt run sub/x.toml");
    assert_eq!(
        sandbox.rows("results/x", &["algorithm"]).concat(),
        ["mine-mode=a", "mine-mode=a", "mine-mode=b", "mine-mode=b"]
    );
    let input = sandbox.json("cat sub/in-0.25-b.json");
    let expected = serde_json::json!([["a", "b"], [[0, 1], [4, 1.5]], true, 0.25, {"mode": "b"}]);
    assert_eq!(
        serde_json::json!(
            ["ids", "duration_steps", "duration_steps_exact", "epsilon", "params"].map(|key| &input[key])
        ),
        expected
    );
}
