//! A user's own exact method, and solvers that read plain text.

use crate::sandbox::{Sandbox, answer, shell_solver};

#[test]
fn claims_of_optimality_are_counted_and_checked() {
    let solver = |name, line: &str| shell_solver(name, &format!("echo '{line}'"));
    let solvers = [
        solver("says-so", r#"{"before": [2], "optimal": true}"#),
        solver("by-bound", r#"{"before": [2], "lower_bound": 47.99999999999}"#),
        solver("open", r#"{"before": [1], "lower_bound": 36}"#),
        solver("wrong", r#"{"before": [1], "optimal": true}"#),
        solver("as-in-c", r#"{"before": [2], "optimal": 1}"#),
        solver("ends-badly", "{\"before\": [1]}'; echo '{\"before\": [1, 2], \"optimal\": true}"),
        solver("silent", r#"{"lower_bound": 12}"#),
        shell_solver("heuristic", &answer("2")),
        "[[algorithms]]\nname = 'dp'".to_owned(),
    ];
    let sandbox = Sandbox::with_two_jobs("digits = 1", &solvers.concat());
    sandbox.exits(0, "wldmt run x.toml").says("FALSE BOUND: in 1 run of wrong");
    let table = sandbox.run("wldmt report results/x --metrics proved,claimed_gap,claimed_bound_gap");
    let row = |name| {
        let words = table.lines().find(|line| line.starts_with(name)).unwrap().split_whitespace();
        Vec::from_iter(words.skip(3).take(6)).join(" ")
    };
    // The columns are: proved, final gap, bound gap, claimed solved, confirmed and refuted.
    assert_eq!(row("says-so"), "– 0.0 0.0 1 1 0", "{table}");
    assert_eq!(row("by-bound"), "– 0.0 0.0 1 1 0");
    assert_eq!(row("open"), "– 54.1 25.0 0 0 0");
    assert_eq!(row("wrong"), "– 0.0 63.5 1 0 1");
    assert_eq!(row("as-in-c"), "– 0.0 0.0 1 1 0");
    assert_eq!(row("ends-badly"), "– 100.0 100.0 0 0 0");
    assert_eq!(row("silent"), "– 100.0 75.0 0 0 0");
    assert_eq!(row("heuristic"), "– – – – – –");
    assert_eq!(row("dp"), "100.0 0.0 0.0 1 1 0");
    let standard = sandbox.read("results/x/tables/exact-methods.md");
    assert!(standard.contains("| dp ") && !standard.contains("| heuristic ") && !standard.contains("**"), "{standard}");
}

#[test]
fn only_a_second_method_confirms_an_optimum() {
    let says_so = shell_solver("says-so", r#"echo '{"before": [2], "optimal": true}'"#);
    for (other, confirmed) in [
        ("", "0"),
        ("[[algorithms]]\nname = 'exact'\ngap = 0.000001", "0"),
        ("[[algorithms]]\nname = 'wspt'", "0"),
        (&says_so, "0"),
        ("[[algorithms]]\nname = 'dp'", "1"),
        ("[[algorithms]]\nname = 'milp'", "1"),
    ] {
        let table = "[[tables]]\nname = 't'\nrows = ['n']\nmetrics = ['claimed_solved']";
        let sandbox = Sandbox::with_two_jobs("", &format!("[[algorithms]]\nname = 'exact'\n{other}\n{table}"));
        sandbox.run("wldmt run x.toml");
        let table = sandbox.read("results/x/tables/t.csv");
        // The columns are: n, algorithm, instances, claimed solved, confirmed and refuted.
        assert!(table.contains(&format!("\n2,exact,1,1,{confirmed},0")), "{other}\n{table}");
    }
}

#[test]
fn a_true_bound_is_not_refuted_where_costs_are_large() {
    let solver = shell_solver("mine", r#"echo '{"before": [1], "lower_bound": 30000000001}'"#);
    let sandbox = Sandbox::with_two_jobs("", &solver);
    sandbox.write("two.json", r#"{"p": [1, 1], "w": [10000000000, 10000000001], "start": 1, "duration": 0}"#);
    sandbox.run("wldmt run x.toml");
    assert_eq!(sandbox.rows("results/x", &["claimed_optimal"]), [["false"]]);
}

#[test]
fn plain_text_has_the_whole_instance_and_numbers_its_jobs() {
    let solver = shell_solver("text", &format!("cat > seen; {}", answer("2")));
    let sandbox = Sandbox::with_two_jobs("time_limit = 9", &format!("{solver}input = 'text'\nseeds = 1"));
    let instance = r#"{"ids": ["a", "b"], "p": [3, 4.5], "w": [2, 5], "start": 5, "latest_start": 6, "duration": "4 + floor(l/3)"}"#;
    sandbox.write("two.json", instance);
    sandbox.run("wldmt run x.toml");
    assert_eq!(sandbox.read("seen"), "2 1 0 0\n9 1 0\n3 2\n4.5 5\n5 6 3 1\n0 4\n3 5\n6 6\n");
    assert_eq!(sandbox.numbers("results/x/runs.parquet", "objective"), [Some(5.0 * 4.5 + 2.0 * 13.0)]);
}

#[test]
#[ignore = "needs a C++ compiler"]
fn the_example_in_cpp_is_first_fit_on_every_kind_of_calendar() {
    let maintenances = [
        "window = [0, 0.1]",
        "start = 0\nlatest_start = 150\nrepeat = true",
        "start = 120\nlatest_start = 140\nevery = 200",
        "calendar = 'stops.csv'",
        "calendar = 'stops.csv'\nevery = 400",
    ];
    let mut config = String::new();
    for keys in maintenances {
        let shape = if keys.contains("calendar") { "" } else { "shape = '2.5 + 0.1*l'" };
        config += &format!(
            "[[instances]]\nfamily = ['uncorrelated', 'unit-weight']\nn = 30\nrepetitions = 3\n{keys}\n{shape}\n"
        );
    }
    config +=
        "[[algorithms]]\nname = 'first-fit'\n[[algorithms]]\nname = 'cpp'\ncommand = './first_fit'\ninput = 'text'";
    let sandbox = Sandbox::with_config(&config);
    sandbox.write("stops.csv", "start,latest_start,duration\n110,130,5 + 0.5*l\n300,,20\n");
    sandbox.run("c++ -O2 -Wall -Wextra -Werror -o first_fit \"$REPOSITORY/experiments/solvers/first_fit.cpp\" && wldmt run x.toml");
    let rows = sandbox.rows("results/x", &["instance", "objective"]);
    assert_eq!(rows.len(), 72);
    for pair in rows.chunks(2) {
        assert_eq!(pair[0], pair[1]);
    }
}
