//! Values that stored results depend on. They were worked out apart from this code, and may never change.

use serde_json::json;

use super::*;

fn amount(text: &str) -> Amount {
    text.parse().unwrap()
}

fn values(pairs: &[(&str, f64)]) -> BTreeMap<String, f64> {
    pairs.iter().map(|&(name, value)| (name.to_owned(), value)).collect()
}

fn family(values: &BTreeMap<String, f64>) -> FamilyOrShape<'_> {
    FamilyOrShape { name: "weakly-correlated", values, defaults: vec![("spread", Some(0.1))] }
}

#[test]
fn instances_keep_their_keys() {
    let (spread, steps) = (values(&[("spread", 0.2)]), values(&[("base", 0.05), ("size", 0.5), ("steps", 2.0)]));
    let generated = Jobs::Generated { family: family(&spread), n: 9, p_max: 100, seed: 1, repetition: 2 };
    let shape = FamilyOrShape {
        name: "step",
        values: &steps,
        defaults: vec![("steps", Some(4.0)), ("base", Some(0.05)), ("size", Some(1.0))],
    };
    let (jobs, formula) = ([Job::new(3, amount("2.5"))], DurationFn::formula("4 + 0.5*l").unwrap());
    let points = vec![(amount("0"), amount("1")), (amount("9"), amount("4.5"))];
    let table = DurationFn::table(points, Interpolation::Linear).unwrap();
    let file = Jobs::File { name: "jobs", content: Key::of_data(&jobs, None, None) };
    for (key, pinned) in [
        (source(&generated), "6173a44ada0b62fc"),
        (recipe(&generated, Start::Fraction(amount("0.5")), Duration::Shape(shape)), "a8200e621a465514"),
        (Key::of_instance(&Instance::new(jobs.to_vec(), amount("7.5"), formula).unwrap()), "9a1d57644c653adc"),
        (Key::of_job_set(&jobs), "a6afbb95fb5847f5"),
        (recipe(&file, Start::At(amount("7.5")), Duration::Table { name: "f", table: &table }), "5597bfbe5edb9015"),
        (recipe(&file, Start::Own, Duration::Formula { name: "mine", text: "S/10" }), "5e81f2b1771a91c3"),
        (recipe(&Jobs::Inline { json: "{}" }, Start::Own, Duration::Own), "1405f155c6cbb612"),
        (Key(1).with_window(amount("0.1")), "00b2b5e33b745de4"),
        (Key(1).with_latest_start(Some(amount("7.5"))), "6fd0184467542b37"),
    ] {
        assert_eq!(key.to_string(), pinned);
    }
}

#[test]
fn methods_and_runs_keep_their_keys() {
    let params = serde_json::from_value(json!({"depth": 2, "rate": 1.0, "mode": "a", "fast": true})).unwrap();
    let command = ["python3", "mine.py"].map(String::from);
    let h1 = Method {
        name: "h1",
        epsilon: Some(1e-6),
        has_coarse_grid: true,
        assumes_longest: Some(false),
        ..Method::default()
    };
    let exact = Method { name: "exact", gap: 0.01, assumes_longest: Some(true), ..Method::default() };
    let outside =
        Method { name: "mine", command: &command, epsilon: Some(0.5), params: Some(&params), ..Method::default() };
    assert_eq!(
        [&h1, &exact, &outside].map(|settings| method(settings).to_string()),
        ["0a581872a4d264bd", "5270641b092ee3f5", "de8552a1150248ec"]
    );
    let h2 = Method { name: "h2", epsilon: Some(0.1), is_primal_dual: true, ..Method::default() };
    assert_eq!(method(&h2).to_string(), "49379ee489edce9b");
    let limited = Method { name: "exact", time_limit: Some("0.01*n"), ..Method::default() };
    assert_eq!(method(&limited).to_string(), "58d55a83588733e2");
    assert_eq!(
        [None, Some(3)].map(|seed| run(Key(1), Key(2), seed).to_string()),
        ["0c730b69905c5ef7", "f4b5862d9c4a4671"]
    );
}

#[test]
fn streams_keep_their_seeds() {
    let spread = values(&[("spread", 0.2)]);
    for (stream, pinned) in [
        (Stream::Jobs { family: family(&spread), n: 9, p_max: 100, seed: 1, repetition: 2 }, "a2c8e8922bc41eb5"),
        (Stream::RunOrder { seed: 1 }, "1139552a7cdd90e6"),
        (Stream::Climb { seed: 1, round: 2, climb: 3 }, "34dccb9a38553b94"),
        (Stream::Bootstrap, "333c04dd151a2a68"),
    ] {
        assert_eq!(String::from_iter(stream.open().get_seed()[..8].iter().map(|byte| format!("{byte:02x}"))), pinned);
    }
}
