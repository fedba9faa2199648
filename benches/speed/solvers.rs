//! The algorithms, in this process and on one thread.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use wldmt::generate::{FAMILIES, Family, SHAPES, Scope, Shape, start_at};
use wldmt::{Algorithm, Amount, DurationFn, Instance, InstanceError, Options, Solution, Status, solve};

use crate::{heading, largest, median, peak_megabytes, time};

const SEED: u64 = 2016;
/// Repetitions take these starts in turn.
const START_FRACTIONS: [&str; 3] = ["0.5", "0.25", "0.75"];
const EASY: [&str; 3] = ["uncorrelated", "weakly-correlated", "equal-ratio"];
const HARD: [&str; 3] = ["strongly-correlated", "inversely-correlated", "unit-weight"];

pub(crate) fn instance(family: &str, shape: &str, n: usize, p_max: u64, repetition: u32) -> Result<Instance> {
    let family = FAMILIES.iter().find(|entry| entry.name == family).context("no such family")?.with_defaults();
    let jobs = Family::jobs(&family, n, p_max, SEED, repetition)?;
    let start = start_at(START_FRACTIONS[repetition as usize % 3].parse()?, &jobs);
    let named = SHAPES.iter().find(|entry| entry.name == shape);
    let formula = named.map_or(Ok(Scope { jobs: &jobs, start: Some(start) }.filled_in(shape)), |entry| {
        Shape::formula(&entry.with_defaults(), start)
    })?;
    Ok(Instance::new(jobs, start, DurationFn::formula(&formula)?)?)
}

fn shapes() -> Vec<&'static str> {
    SHAPES.iter().map(|entry| entry.name).collect()
}

pub(crate) fn random_families() -> Vec<&'static str> {
    FAMILIES.iter().filter(|entry| matches!(entry.make, Family::Random(_))).map(|entry| entry.name).collect()
}

/// The median of `measure`, repeated for a fifth of a second or 25 times.
pub(crate) fn repeated(mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
    let mut times = vec![measure()?];
    while times.len() < 25 && times.iter().sum::<f64>() < 0.2 {
        times.push(measure()?);
    }
    Ok(median(times))
}

pub(crate) fn on_one_thread(limit_seconds: f64) -> Options {
    let mut options = Options::default();
    (options.parallel, options.time_limit) = (false, Some(Duration::from_secs_f64(limit_seconds)));
    options
}

pub(crate) fn solved(instance: &Instance, algorithm: Algorithm, limit_seconds: f64) -> Result<Solution> {
    Ok(solve(instance, algorithm, &on_one_thread(limit_seconds))?)
}

pub(crate) fn timed(instance: &Instance, algorithm: Algorithm, limit_seconds: u64) -> Result<(f64, Solution)> {
    let mut last = None;
    let seconds = repeated(|| Ok(last.insert(solved(instance, algorithm, limit_seconds as f64)?).seconds))?;
    Ok((seconds, last.context("nothing ran")?))
}

/// The time to sort the jobs into WSPT order and cost one schedule, by our sort or a plain one, whichever is faster.
fn floor(instance: &Instance) -> Result<f64> {
    // With no time before the maintenance, `wspt` has nothing else to do.
    let sort_only = Instance::new(instance.jobs().to_vec(), 0, DurationFn::formula("0")?)?;
    Ok(timed(&sort_only, Algorithm::Wspt, 60)?.0.min(repeated(|| Ok(plain_sort(instance)))?))
}

fn plain_sort(instance: &Instance) -> f64 {
    let began = Instant::now();
    let mut jobs: Vec<(u64, u64, usize)> = instance
        .jobs()
        .iter()
        .zip(0..)
        .map(|(job, index)| (job.p.micros() as u64, job.w.micros() as u64, index))
        .collect();
    jobs.sort_unstable_by(|a, b| (u128::from(a.0) * u128::from(b.1)).cmp(&(u128::from(b.0) * u128::from(a.1))));
    black_box(
        jobs.iter()
            .fold((0, 0), |(clock, cost), job| (clock + job.0, cost + u128::from(job.1) * u128::from(clock + job.0))),
    );
    began.elapsed().as_secs_f64()
}

/// The process's peak resident memory since the last call, in MB.
pub(crate) fn take_peak() -> Result<u64> {
    let peak = peak_megabytes(std::process::id()).context("the benchmark needs Linux's /proc")?;
    std::fs::write("/proc/self/clear_refs", "5")?;
    Ok(peak)
}

pub(crate) fn against_rivals() -> Result<()> {
    heading(&["rival", "n", "shapes", "rival's time", "exact's time", "speed-up", "least", "rival proved", "peak MB"]);
    // The MILP gets the shapes that need no extra binaries, where it is at its best.
    for (rival, n, shapes) in
        [(Algorithm::Milp, 50, &["constant", "linear", "steep"][..]), (Algorithm::Dp, 200, &["linear", "steep"])]
    {
        let (mut pairs, mut proved) = (Vec::new(), 0);
        take_peak()?;
        for (shape, repetition) in shapes.iter().flat_map(|shape| (0..6).map(move |repetition| (shape, repetition))) {
            let instance = instance("uncorrelated", shape, n, 100, repetition)?;
            let ((ours, exact), (theirs, other)) =
                (timed(&instance, Algorithm::Exact, 60)?, timed(&instance, rival, 60)?);
            ensure!(
                other.status != Status::Optimal || other.objective() == exact.objective(),
                "exact methods disagree"
            );
            proved += usize::from(other.status == Status::Optimal);
            pairs.push((theirs, ours));
        }
        let name = rival.backend().map_or(rival.name().to_owned(), |backend| format!("milp on {backend}"));
        let speed_ups = || pairs.iter().map(|(theirs, ours)| theirs / ours);
        let (theirs, ours) =
            (time(median(pairs.iter().map(|pair| pair.0))), time(median(pairs.iter().map(|pair| pair.1))));
        let (typical, least) = (median(speed_ups()), speed_ups().fold(f64::INFINITY, f64::min));
        println!(
            "| {name} | {n} | {} | {theirs} | {ours} | {typical:.0}× | {least:.0}× | {proved}/{} | {} |",
            shapes.join(", "),
            pairs.len(),
            take_peak()?
        );
    }
    Ok(())
}

/// Families, n, p max and shapes.
fn exact_rows() -> [(&'static [&'static str], usize, u64, Vec<&'static str>); 5] {
    [
        (&EASY, 1_000_000, 100, shapes()),
        (&EASY[..1], 1_000_000, 1_000_000, shapes()),
        (&EASY[..1], 1_000_000, 1_000_000, vec!["500000"]),
        (&HARD, 10_000, 1000, shapes()),
        (&HARD, 100_000, 1000, shapes()),
    ]
}

fn row_name(family: &str, shapes: &[&str]) -> String {
    if let [formula] = shapes { format!("{family}, f = {formula}") } else { family.to_owned() }
}

pub(crate) fn against_the_floor() -> Result<()> {
    heading(&[
        "algorithm",
        "family",
        "n",
        "p max",
        "median",
        "slowest",
        "× floor",
        "slowest shape",
        "slowest run",
        "finished",
        "peak MB",
    ]);
    let approximate = [
        (Algorithm::H1, &["uncorrelated", "strongly-correlated"][..], 100_000, 1000, shapes()),
        (Algorithm::H2, &EASY[..1], 1000, 100, shapes()),
        (Algorithm::H2, &random_families()[..8], 200, 1_000_000_000, shapes()),
    ];
    let mut exact = exact_rows().map(|(families, n, p_max, shapes)| (Algorithm::Exact, families, n, p_max, shapes));
    // A million jobs is the headline, and so has every family.
    let all_families = random_families();
    exact[0].1 = &all_families;
    for (algorithm, families, n, p_max, shapes) in exact.into_iter().chain(approximate) {
        for family in families {
            let (mut by_shape, mut finished) = (Vec::new(), 0);
            take_peak()?;
            for shape in &shapes {
                let runs = (0..3).map(|repetition| {
                    let instance = instance(family, shape, n, p_max, repetition)?;
                    let (seconds, solution) = timed(&instance, algorithm, 60)?;
                    finished += usize::from(matches!(solution.status, Status::Optimal | Status::Feasible));
                    Ok((seconds, seconds / floor(&instance)?))
                });
                by_shape.push(runs.collect::<Result<Vec<(f64, f64)>>>()?);
            }
            let runs = by_shape.concat();
            let times = || runs.iter().map(|run| run.0);
            let seconds = [median(times()), largest(times())].map(time).join(" | ");
            let typical = median(runs.iter().map(|run| run.1));
            let slowest_shape = largest(by_shape.iter().map(|runs| median(runs.iter().map(|run| run.1))));
            let slowest = largest(runs.iter().map(|run| run.1));
            let family = row_name(family, &shapes);
            let (name, count, peak) = (algorithm.name(), runs.len(), take_peak()?);
            println!(
                "| {name} | {family} | {n} | {p_max} | {seconds} | {typical:.1} | {slowest_shape:.1} | {slowest:.1} | {finished}/{count} | {peak} |"
            );
        }
    }
    Ok(())
}

/// The rows of `exact` again, beside the same instances with a window of a tenth of the total time.
pub(crate) fn with_windows() -> Result<()> {
    heading(&["family", "n", "p max", "fixed start", "window", "ratio", "slowest, fixed", "slowest, window", "proved"]);
    for (families, n, p_max, shapes) in exact_rows() {
        for family in families {
            let (mut pairs, mut proved) = (Vec::new(), 0);
            for (shape, repetition) in shapes.iter().flat_map(|shape| [0, 1, 2].map(|seed| (shape, seed))) {
                let fixed = instance(family, shape, n, p_max, repetition)?;
                let (jobs, start) = (fixed.jobs().to_vec(), fixed.start());
                let latest = Amount::from_f64(start.to_f64() + start_at("0.1".parse()?, &jobs).to_f64())?;
                let open = Instance::with_window(jobs, start, latest, fixed.duration().clone())?;
                let (fixed, open) = (timed(&fixed, Algorithm::Exact, 60)?, timed(&open, Algorithm::Exact, 60)?);
                proved += usize::from(open.1.status == Status::Optimal);
                pairs.push([fixed.0, open.0]);
            }
            let medians = [0, 1].map(|side| median(pairs.iter().map(|pair| pair[side])));
            let slowest = [0, 1].map(|side| time(largest(pairs.iter().map(|pair| pair[side])))).join(" | ");
            let (family, typical, ratio) =
                (row_name(family, &shapes), medians.map(time).join(" | "), medians[1] / medians[0]);
            println!("| {family} | {n} | {p_max} | {typical} | {ratio:.2} | {slowest} | {proved}/{} |", pairs.len());
        }
    }
    Ok(())
}

/// For each family, the largest power of ten up to which every shape is proved within ten seconds.
pub(crate) fn largest_proved() -> Result<()> {
    heading(&["family", "p max", "largest n proved", "slowest time there", "certified gap at the next size"]);
    for (p_max, most_digits) in [(1000, 7), (1_000_000, 6)] {
        for family in random_families() {
            let (mut reached, mut gap) = ("none | –".to_owned(), "–".to_owned());
            'sizes: for n in (1..=most_digits).map(|digits| 10_usize.pow(digits)) {
                let mut slowest = 0.0_f64;
                for shape in shapes() {
                    // The weights of a price list pass their limit before the times do.
                    let instance = match instance(family, shape, n, p_max, 0) {
                        Err(error) if error.is::<InstanceError>() => break 'sizes,
                        built => built?,
                    };
                    let solution = solved(&instance, Algorithm::Exact, 10.0)?;
                    if solution.status != Status::Optimal {
                        gap = format!(
                            "{:.0e} ({shape})",
                            solution.objective().context("no schedule")?.gap_to(solution.lower_bound)
                        );
                        break 'sizes;
                    }
                    slowest = slowest.max(solution.seconds);
                }
                reached = format!("{n} | {}", time(slowest));
            }
            println!("| {family} | {p_max} | {reached} | {gap} |");
        }
    }
    Ok(())
}
