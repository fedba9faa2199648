//! Designing an experiment: ranges, formulas, lists of parameters, and sets of instances.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::sandbox::Sandbox;

const RULE: &str = "[[algorithms]]\nname = 'first-fit'\n";

/// The instances that `generate` writes for the settings `top` and one block, in their order.
fn generated(top: &str, block: &str) -> Vec<Value> {
    let sandbox = Sandbox::with_config(&format!("{top}\n[[instances]]\n{block}\n{RULE}"));
    let lines = sandbox.run("wldmt generate x.toml --out all > /dev/null && cat all/*.json");
    let mut instances: Vec<Value> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    instances.sort_by_key(|instance| instance["design"]["number"].as_u64());
    instances
}

fn numbers(instance: &Value, key: &str) -> Vec<u64> {
    instance[key].as_array().unwrap().iter().map(|number| number.as_u64().unwrap()).collect()
}

fn distinct(instances: &[Value], key: &str) -> Vec<u64> {
    Vec::from_iter(BTreeSet::from_iter(instances.iter().flat_map(|instance| numbers(instance, key))))
}

#[test]
fn jobs_fill_their_ranges_and_stay_within_them() {
    let ranges = "p_min = 5\np_max = 9\nw_min = 2\nw_max = 4";
    let instances = generated("", &format!("family = 'uncorrelated'\nn = 200\n{ranges}\nshape = 3"));
    assert_eq!((distinct(&instances, "p"), distinct(&instances, "w")), (vec![5, 6, 7, 8, 9], vec![2, 3, 4]));

    let own = "family = {name = 'uncorrelated', p_min = 5, w_min = 2, w_max = 4}\np_max = 9\nn = 200\nshape = 3";
    assert_eq!(generated("", own), instances);
    let plain = "family = 'strongly-correlated'\nn = 9\nshape = 3";
    assert_eq!(generated("", &format!("{plain}\np_min = 1")), generated("", plain));

    let families = "['weakly-correlated', 'strongly-correlated', 'equal-ratio', 'unit-weight', \
                    'almost-strongly-correlated', 'profit-ceiling', 'price-list']";
    assert_eq!(
        distinct(&generated("", &format!("family = {families}\nn = 50\np_min = 99\nshape = 3")), "p"),
        [99, 100]
    );
}

#[test]
fn formulas_give_times_and_durations_for_each_size() {
    let block = "family = 'uncorrelated'\nn = [7, 20]\nstart = '100 + P/3'\nlatest_start = 'S + n'\nevery = '2*S + 0.5'\n\
                 shape = 'min(n, 10)'";
    for instance in generated("", block) {
        let p = numbers(&instance, "p");
        let (n, start) = (p.len() as u64, 100 + p.iter().sum::<u64>() / 3);
        let times = ["start", "latest_start", "every"].map(|key| instance[key].as_u64().unwrap());
        assert_eq!(times, [start, start + n, 2 * start]);
        assert_eq!(instance["duration"], format!("min(({n}), 10)"));
    }
}

#[test]
fn draws_fill_their_range_and_are_the_same_for_instances_that_share_their_jobs() {
    let block = "family = 'uncorrelated'\nn = 4\nstart = 'U[100.5, 100 + n]'\nrepeat = true\nshape = ['U[1, max(2, 3)]', '9']\n\
                 repetitions = 40";
    let instances = generated("", block);
    let starts = Vec::from_iter(instances.iter().map(|instance| instance["start"].as_u64().unwrap()));
    assert_eq!(starts[..40], starts[40..]);
    assert_eq!(BTreeSet::from_iter(starts), BTreeSet::from([101, 102, 103, 104]));
    let durations = BTreeSet::from_iter(instances[..40].iter().map(|instance| instance["duration"].as_str().unwrap()));
    assert_eq!(durations, BTreeSet::from(["(1)", "(2)", "(3)"]));
}

#[test]
fn different_ranges_are_drawn_independently() {
    let block = "family = 'uncorrelated'\nn = 4\nstart = ['U[1, 2]', 'U[11, 12]']\nshape = 1\nrepetitions = 40";
    let mut starts = Vec::from_iter(generated("", block).iter().map(|instance| instance["start"].as_u64().unwrap()));
    let second = starts.split_off(40);
    let differences = BTreeSet::from_iter(starts.iter().zip(second).map(|(first, second)| first.abs_diff(second)));
    assert_eq!(differences, BTreeSet::from([9, 10, 11]));
}

#[test]
fn another_seed_draws_other_times_for_a_file_and_reuses_no_run() {
    let config =
        |seed| format!("seed = {seed}\n[[instances]]\nfile = 'jobs.csv'\nstart = 'U[1, 1e6]'\nshape = 1\n{RULE}");
    let sandbox = Sandbox::with_config(&config(1));
    sandbox.write("jobs.csv", "p,w\n3,4\n5,6\n");
    sandbox.run("wldmt run x.toml");
    let first = sandbox.rows("results/x", &["start", "start_formula"]);
    sandbox.write("x.toml", &config(2));
    assert!(!sandbox.run("wldmt run x.toml && wldmt verify results/x").contains("Reusing"));
    let second = sandbox.rows("results/x", &["start", "start_formula"]);
    assert!(first[0][0] != second[0][0] && second[0][1] == "U[1, 1e6]");
}

#[test]
fn lists_of_parameters_give_the_same_instances_as_their_members() {
    let lists = "family = {name = 'spanner', size = [2, 3], multiples = [5]}\nshape = {name = 'linear', base = [0, 1], slope = [1, 2]}";
    let members = "family = [{name = 'spanner', multiples = 5}, {name = 'spanner', size = 3, multiples = 5}]\n\
                   shape = [{name = 'linear', base = 0, slope = 1}, {name = 'linear', base = 0, slope = 2},\
                            {name = 'linear', base = 1, slope = 1}, {name = 'linear', base = 1, slope = 2}]";
    let instances = generated("", &format!("n = 5\n{lists}"));
    assert_eq!(instances.len(), 8);
    assert_eq!(instances, generated("", &format!("n = 5\n{members}")));
}

#[test]
fn sets_of_instances_share_no_jobs() {
    let block = "family = 'uncorrelated'\nn = 10\nshape = 3\nrepetitions = 5";
    let sets = ["", "instance_set = 'training'", "instance_set = 'test'", "instance_set = 'test'\nseed = 2"];
    let jobs = sets.iter().flat_map(|top| generated(top, block)).map(|instance| numbers(&instance, "p"));
    assert_eq!(BTreeSet::from_iter(jobs).len(), 20);
    assert_eq!(generated(sets[1], block), generated(sets[1], block));
}

#[test]
fn a_faulty_design_names_its_line_and_its_cause() {
    for (keys, message) in [
        ("p_min = 101", "`p_min` is 101, but `p_max` is only 100"),
        ("w_min = 2.5", "line 5: `w_min` must be a whole number"),
        ("start = '100.5'", "line 5: `start` must be a number"),
        ("start = 'S/2'", "line 5: unknown name `S` (use `n`, `P`"),
        ("start = 'U[5]'", "line 5: a random number is written as U[a, b]"),
        ("start = 'U[1, U[2, 3]]'", "no other random number inside it"),
        ("start = 'U[9, n]'", "`start`: there is no whole number to draw from 9 to 5"),
        (
            "start = 'U[1, 2] + x'",
            "unknown name `x` (use `n`, `P` or sqrt, exp, ln, floor, ceil, min, max) at character 11",
        ),
        ("start = 'n - 9'", "`start`: it comes to -4, which"),
        ("every = '2U[1, 2]'", "line 5: expected an operator"),
    ] {
        let block = format!("[[instances]]\nfamily = 'uncorrelated'\nn = 5\nshape = 3\n{keys}\n{RULE}");
        Sandbox::with_config(&block).exits(2, "wldmt run x.toml").says(message);
    }
    let block = |family: &str| format!("[[instances]]\nfamily = {family}\nn = 5\nshape = 3\nw_max = 10\n{RULE}");
    Sandbox::with_config(&block("'equal-ratio'"))
        .exits(2, "wldmt run x.toml")
        .says("`w_max` does not apply to equal-ratio");
    let mixed = Sandbox::with_config(&block("['equal-ratio', 'uncorrelated']"));
    mixed.exits(0, "wldmt run x.toml --dry-run").says("line 5: `w_max` does not apply to equal-ratio");
}

#[test]
fn a_folder_of_format_version_6_still_opens() {
    let sandbox = Sandbox::with_verified_fixture(6);
    sandbox.exits(0, "wldmt run old/config.toml --out old/results --stale keep").says("with 0 to do");
    assert_eq!(sandbox.outcomes("old/results"), sandbox.outcomes(""));
}
