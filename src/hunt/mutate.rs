//! Random cases and their neighbours. Numbers move on a logarithmic scale, since bad cases mix tiny and huge ones.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::case::{Bounds, Case, RecurrenceKind, Rise, WholeJob};

/// A random case has at most this many rises, and changes may add more up to [`MAX_RISES`].
const MAX_FIRST_RISES: usize = 2;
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
    let mut load = 0_u32;
    for job in &case.jobs {
        if rng.random() {
            load = load.saturating_add(job.p);
        }
    }
    load
}

fn random_rise(case: &Case, rng: &mut Rng) -> Rise {
    let load = some_load(case, rng).saturating_add(rng.random_range(0..=1));
    let height = log_uniform(rng, 4.0 * f64::from(case.start) + 2.0);
    Rise { load, height }
}

pub(super) fn random(bounds: Bounds, rng: &mut Rng) -> Case {
    let n = bounds.min_n + index(rng, bounds.max_n - bounds.min_n + 1);
    let most = f64::from(bounds.max_value);
    let jobs = (0..n).map(|_| WholeJob { p: log_uniform(rng, most), w: log_uniform(rng, most) }).collect();
    let base = log_uniform(rng, most) - 1;
    let interpolate = rng.random();

    let mut case = Case {
        jobs,
        start: 0,
        window: None,
        base,
        rises: Vec::new(),
        interpolate,
        distances: Vec::new(),
        recurs: bounds.recurs,
        slack: None,
    };
    case.start = some_load(&case, rng);
    if bounds.has_window {
        case.window = Some(some_load(&case, rng).abs_diff(case.start));
    }
    let rise_count = index(rng, MAX_FIRST_RISES + 1);
    case.rises = (0..rise_count).map(|_| random_rise(&case, rng)).collect();
    case.distances = (1..bounds.maintenances).map(|_| some_load(&case, rng)).collect();
    if bounds.recurs == RecurrenceKind::ByTheCalendar {
        case.slack = Some(some_load(&case, rng));
    }
    case.clamp(bounds);
    case
}

/// Makes one random change, and after each change makes another with probability 1/2.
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

/// Makes one of 20 equally likely moves. A move that the case does not allow changes a single number instead.
fn change(case: &mut Case, bounds: Bounds, rng: &mut Rng) {
    let n = case.jobs.len();
    let factor = factor(rng);
    let job = index(rng, n);
    let other = case.jobs[index(rng, n)];
    match rng.random_range(0..20_u32) {
        0 => case.start = some_load(case, rng).saturating_sub(rng.random_range(0..=1)),
        1 => case.jobs[job] = other,
        2 if n < bounds.max_n => case.jobs.push(other),
        3 if n > bounds.min_n => {
            case.jobs.remove(job);
        }
        4 if case.rises.len() < MAX_RISES => case.rises.push(random_rise(case, rng)),
        5 if !case.rises.is_empty() => {
            case.rises.remove(index(rng, case.rises.len()));
        }
        6 => case.interpolate = !case.interpolate,
        7 => case.times().for_each(|time| scale(time, factor)),
        8 => case.weights().for_each(|weight| scale(weight, factor)),
        9..=11 => resize_job(case, job, factor, rng),
        other_move => {
            let mut numbers = case.numbers();
            let number = numbers.swap_remove(index(rng, numbers.len()));
            // One in four of these moves changes the number by 1, and the others scale it.
            if other_move % 4 == 0 {
                *number = number.saturating_add_signed(if factor > 1.0 { 1 } else { -1 });
            } else {
                scale(number, factor);
            }
        }
    }
}

/// Scales a job and keeps its ratio. Half of the time the start moves with it, so that jobs which fitted still fit.
fn resize_job(case: &mut Case, job: usize, factor: f64, rng: &mut Rng) {
    let WholeJob { p, w } = &mut case.jobs[job];
    let old_p = *p;
    scale(p, factor);
    scale(w, factor);
    if rng.random() {
        case.start = case.start.saturating_add(*p).saturating_sub(old_p);
    }
}
