//! Random cases and their neighbours. Numbers move on a logarithmic scale, since bad cases mix tiny and huge ones.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::case::{Bounds, Case};

const MAX_RISES: usize = 4;

fn index(rng: &mut Rng, count: usize) -> usize {
    rng.random_range(0..count as u32) as usize
}

fn log_uniform(rng: &mut Rng, most: f64) -> u32 {
    libm::pow(most, rng.random()) as u32
}

/// A factor near 1, or now and then far from it.
fn factor(rng: &mut Rng) -> f64 {
    let reach = libm::pow(10.0, rng.random_range(-3.0..0.5));
    libm::exp(reach * rng.random_range(-1.0..1.0))
}

fn scale(value: &mut u32, factor: f64) {
    *value = (f64::from(*value) * factor).round() as u32;
}

/// The load of a random set of jobs. Starts and jumps of f matter most right at such a load.
fn some_load(case: &Case, rng: &mut Rng) -> u32 {
    case.jobs.iter().filter(|_| rng.random()).fold(0, |load, job| load.saturating_add(job.0))
}

fn rise(case: &Case, rng: &mut Rng) -> (u32, u32) {
    (some_load(case, rng).saturating_add(rng.random_range(0..=1)), log_uniform(rng, 4.0 * f64::from(case.start) + 2.0))
}

pub(super) fn random(bounds: Bounds, rng: &mut Rng) -> Case {
    let (n, most) = (bounds.min_n + index(rng, bounds.max_n - bounds.min_n + 1), f64::from(bounds.max_value));
    let jobs = (0..n).map(|_| (log_uniform(rng, most), log_uniform(rng, most))).collect();
    let mut case = Case {
        jobs,
        start: 0,
        window: None,
        base: log_uniform(rng, most) - 1,
        rises: Vec::new(),
        interpolate: rng.random(),
    };
    case.start = some_load(&case, rng);
    case.window = bounds.has_window.then(|| some_load(&case, rng).abs_diff(case.start));
    case.rises = (0..index(rng, 3)).map(|_| rise(&case, rng)).collect();
    case
}

pub(super) fn neighbour(case: &Case, bounds: Bounds, rng: &mut Rng) -> Case {
    let mut case = case.clone();
    loop {
        change(&mut case, bounds, rng);
        if rng.random() {
            case.clamp(bounds);
            return case;
        }
    }
}

fn change(case: &mut Case, bounds: Bounds, rng: &mut Rng) {
    let (n, factor) = (case.jobs.len(), factor(rng));
    let (job, other) = (index(rng, n), case.jobs[index(rng, n)]);
    match rng.random_range(0..20_u32) {
        0 => case.start = some_load(case, rng).saturating_sub(rng.random_range(0..=1)),
        1 => case.jobs[job] = other,
        2 if n < bounds.max_n => case.jobs.push(other),
        3 if n > bounds.min_n => _ = case.jobs.remove(job),
        4 if case.rises.len() < MAX_RISES => case.rises.push(rise(case, rng)),
        5 if !case.rises.is_empty() => _ = case.rises.remove(index(rng, case.rises.len())),
        6 => case.interpolate ^= true,
        7 => case.times().for_each(|time| scale(time, factor)),
        8 => case.jobs.iter_mut().for_each(|job| scale(&mut job.1, factor)),
        // A job changes size at its ratio, and the start may follow so that what fitted still fits.
        9..=11 => {
            let (p, w) = &mut case.jobs[job];
            let before = *p;
            scale(p, factor);
            scale(w, factor);
            if rng.random() {
                case.start = case.start.saturating_add(*p).saturating_sub(before);
            }
        }
        choice => {
            let mut numbers = case.numbers();
            let number = numbers.swap_remove(index(rng, numbers.len()));
            if choice % 4 == 0 {
                *number = number.saturating_add_signed(if factor > 1.0 { 1 } else { -1 })
            } else {
                scale(number, factor)
            }
        }
    }
}
