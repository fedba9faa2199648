//! Families of jobs. U[a, b] is a uniform whole number, and M (`m` in the code) is `p_max`.
//!
//! A seed must always give the same jobs, so the order of a family's random draws must not change.

use anyhow::Result;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Pareto;

use super::catalogue::{ChosenEntry, Entry, parameter, unpack};
use super::ranges::{P_MIN, Ranges, W_MAX, W_MIN, share};
use crate::keys::Stream;
use crate::model::{Amount, Job};

/// How a family makes its jobs, as (p, w).
pub enum Family {
    /// Draws one job. The arguments are the random stream, the job's index, the ranges and the values of the parameters.
    Random(fn(&mut ChaCha8Rng, u64, Ranges, &[f64]) -> (u64, u64)),
    /// Makes all the jobs, the start and a constant duration from M.
    Adversarial(fn(u64) -> Trap),
}

pub struct Trap {
    jobs: Vec<(u64, u64)>,
    pub start: u64,
    pub duration: u64,
}

pub const FAMILIES: &[Entry<Family>] = &[
    Entry {
        name: "uncorrelated",
        about: "p = U[p_min, M], w = U[w_min, w_max]; without w_max, the weights go up to weights*M",
        parameters: &[parameter("weights", 1.0, 0.0..=1e3), P_MIN, W_MIN, W_MAX],
        make: Family::Random(|rng, _, ranges, _| {
            (rng.random_range(ranges.processing_times()), rng.random_range(ranges.weights()))
        }),
    },
    Entry {
        name: "weakly-correlated",
        about: "p = U[p_min, M], w within spread*M of p",
        parameters: &[parameter("spread", 0.1, 0.0..=1.0), P_MIN],
        make: Family::Random(|rng, _, ranges, values| {
            let [spread] = unpack(values);
            let p = rng.random_range(ranges.processing_times());
            (p, draw_near(p, share(ranges.p_max, spread), rng))
        }),
    },
    Entry {
        name: "strongly-correlated",
        about: "p = U[p_min, M], w = p + offset*M",
        parameters: &[parameter("offset", 0.1, 0.0..=1e3), P_MIN],
        make: Family::Random(|rng, _, ranges, values| {
            let [offset] = unpack(values);
            let p = rng.random_range(ranges.processing_times());
            (p, p + share(ranges.p_max, offset))
        }),
    },
    Entry {
        name: "inversely-correlated",
        about: "w = U[1, M], p = w + offset*M",
        parameters: &[parameter("offset", 0.1, 0.0..=1e3)],
        make: Family::Random(|rng, _, Ranges { p_max: m, .. }, values| {
            let [offset] = unpack(values);
            let w = rng.random_range(1..=m);
            (w + share(m, offset), w)
        }),
    },
    Entry {
        name: "equal-ratio",
        about: "p = w = U[p_min, M]",
        parameters: &[P_MIN],
        make: Family::Random(|rng, _, ranges, _| {
            let p = rng.random_range(ranges.processing_times());
            (p, p)
        }),
    },
    Entry {
        name: "unit-weight",
        about: "p = U[p_min, M], w = 1",
        parameters: &[P_MIN],
        make: Family::Random(|rng, _, ranges, _| (rng.random_range(ranges.processing_times()), 1)),
    },
    Entry {
        name: "heavy-tailed",
        about: "p is Pareto from M/100 with index alpha, capped at M; w = U[w_min, w_max], by default up to M",
        parameters: &[parameter("alpha", 1.2, 0.1..=10.0), W_MIN, W_MAX],
        make: Family::Random(|rng, _, ranges, values| {
            let m = ranges.p_max;
            let [alpha] = unpack(values);
            let p = Pareto::new(share(m, 0.01) as f64, alpha).map_or(f64::MAX, |pareto| rng.sample(pareto));
            ((p as u64).min(m), rng.random_range(ranges.weights()))
        }),
    },
    Entry {
        name: "few-large-jobs",
        about: "`count` jobs have p, w = U[M/2, M]; the others have p, w = U[1, small*M]",
        parameters: &[parameter("count", 3.0, 0.0..=1e9), parameter("small", 0.05, 0.0..=1.0)],
        make: Family::Random(|rng, index, Ranges { p_max: m, .. }, values| {
            let [count, small] = unpack(values);
            let range = if (index as f64) < count { share(m, 0.5)..=m } else { 1..=share(m, small) };
            (rng.random_range(range.clone()), rng.random_range(range))
        }),
    },
    Entry {
        name: "nine-sevenths",
        about: "adversarial, with p = (1, M, M, M), w = (M + 1, M, M, M), S = M, f = 1: h1 tends to 9/7",
        parameters: &[],
        make: Family::Adversarial(|m| Trap { jobs: vec![(1, m + 1), (m, m), (m, m), (m, m)], start: m, duration: 1 }),
    },
    Entry {
        name: "wspt-trap",
        about: "adversarial, with p = (1, M), w = (2, M), S = M, f = M^2: wspt is about M/3 times the optimum",
        parameters: &[],
        make: Family::Adversarial(|m| Trap { jobs: vec![(1, 2), (m, m)], start: m, duration: m.saturating_mul(m) }),
    },
    Entry {
        name: "clustered",
        about: "each job is in one of `clusters` clusters, and each cluster has a time from M/100 to M\n\
                p is up to a share `spread` below that time; for a share `tiny` of the jobs, p = U[1, M/1000]\n\
                w is 1, 2, 5 or 10; four jobs in five have the weight of their cluster",
        parameters: &[
            parameter("clusters", 4.0, 1.0..=1e6),
            parameter("spread", 0.05, 0.0..=1.0),
            parameter("tiny", 0.1, 0.0..=1.0),
        ],
        make: Family::Random(|rng, _, Ranges { p_max: m, .. }, values| {
            let [clusters, spread, tiny] = unpack(values);
            let mut cluster_rng = one_of(clusters, rng);
            let cluster_time = share(m, libm::pow(0.01, cluster_rng.random()));
            let cluster_weight = draw_priority(&mut cluster_rng);
            let other_weight = draw_priority(rng);

            let is_tiny = rng.random_bool(tiny);
            let times = if is_tiny { 1..=share(m, 0.001) } else { share(cluster_time, 1.0 - spread)..=cluster_time };
            let p = rng.random_range(times);
            let w = if rng.random_bool(0.8) { cluster_weight } else { other_weight };
            (p, w)
        }),
    },
    Entry {
        name: "nearly-equal",
        about: "p = U[(1 - spread)*M, M], w = U[1, classes]",
        parameters: &[parameter("spread", 0.01, 0.0..=1.0), parameter("classes", 10.0, 1.0..=1e9)],
        make: Family::Random(|rng, _, Ranges { p_max: m, .. }, values| {
            let [spread, classes] = unpack(values);
            (rng.random_range(share(m, 1.0 - spread)..=m), rng.random_range(1..=classes as u64))
        }),
    },
    Entry {
        name: "almost-strongly-correlated",
        about: "p = U[p_min, M], w within spread*M of p + offset*M",
        parameters: &[parameter("offset", 0.1, 0.0..=1e3), parameter("spread", 0.002, 0.0..=1.0), P_MIN],
        make: Family::Random(|rng, _, ranges, values| {
            let [offset, spread] = unpack(values);
            let p = rng.random_range(ranges.processing_times());
            (p, draw_near(p + share(ranges.p_max, offset), share(ranges.p_max, spread), rng))
        }),
    },
    Entry {
        name: "spanner",
        about: "there are `size` base jobs, with p, w = U[1, M/multiples]\n\
                each job is a base job multiplied by U[1, multiples]",
        parameters: &[parameter("size", 2.0, 1.0..=1e6), parameter("multiples", 10.0, 1.0..=1e6)],
        make: Family::Random(|rng, _, Ranges { p_max: m, .. }, values| {
            let [size, multiples] = unpack(values);
            let multiples = (multiples as u64).min(m);
            let mut base_rng = one_of(size, rng);
            let base_p = base_rng.random_range(1..=m / multiples);
            let base_w = base_rng.random_range(1..=m / multiples);
            let factor = rng.random_range(1..=multiples);
            (factor * base_p, factor * base_w)
        }),
    },
    Entry {
        name: "profit-ceiling",
        about: "p = U[p_min, M], w = p rounded up to a multiple of `step`",
        parameters: &[parameter("step", 3.0, 1.0..=1e9), P_MIN],
        make: Family::Random(|rng, _, ranges, values| {
            let [step] = unpack(values);
            let p = rng.random_range(ranges.processing_times());
            (p, p.next_multiple_of(step as u64))
        }),
    },
    Entry {
        name: "price-list",
        about: "p = U[p_min, M], w = p times one of `rates` rates, rounded to a whole number\n\
                each rate is from top/5 to `top`, in steps of 0.5, 0.25, 0.1 or 0.01",
        parameters: &[parameter("rates", 2.0, 1.0..=1e6), parameter("top", 50.0, 5.0..=1e3), P_MIN],
        make: Family::Random(|rng, _, ranges, values| {
            let [rates, top] = unpack(values);
            let hundredths = draw_rate(top, &mut one_of(rates, rng));
            let p = rng.random_range(ranges.processing_times());
            (p, p.saturating_mul(hundredths).saturating_add(50) / 100)
        }),
    },
];

/// A uniform whole number that is within `distance` of `centre`, and at least 1.
fn draw_near(centre: u64, distance: u64, rng: &mut ChaCha8Rng) -> u64 {
    rng.random_range(centre.saturating_sub(distance).max(1)..=centre + distance)
}

/// One of the four weights of the `clustered` family.
fn draw_priority(rng: &mut ChaCha8Rng) -> u64 {
    const WEIGHTS: [u64; 4] = [1, 2, 5, 10];
    WEIGHTS[usize::from(rng.random_range(0..4_u8))]
}

/// One rate of the `price-list` family, in hundredths.
fn draw_rate(top: f64, rng: &mut ChaCha8Rng) -> u64 {
    const STEPS: [u64; 4] = [50, 25, 10, 1];
    let step = STEPS[usize::from(rng.random_range(0..4_u8))];
    let highest = (100.0 * top) as u64 / step;
    step * rng.random_range(highest.div_ceil(5)..=highest)
}

/// Picks one of `count` random streams. All jobs of an instance that pick the same stream get the same draws from it.
fn one_of(count: f64, rng: &mut ChaCha8Rng) -> ChaCha8Rng {
    let mut stream = ChaCha8Rng::from_seed(rng.get_seed());
    stream.set_stream(rng.random_range(1..=count as u64));
    stream
}

impl Family {
    /// The jobs of one repetition. Start and shape play no part, so comparisons across them are paired.
    pub fn jobs(choice: &ChosenEntry, n: usize, p_max: u64, seed: u64, repetition: u32) -> Result<Vec<Job>> {
        let job = |(p, w): (u64, u64)| Ok(Job { p: Amount::from_f64(p as f64)?, w: Amount::from_f64(w as f64)? });
        match choice.look_up(FAMILIES)? {
            (Self::Adversarial(trap), _) => trap(p_max).jobs.into_iter().map(job).collect(),
            (Self::Random(draw), values) => {
                let mut rng = Stream::Jobs { family: choice.for_keys(FAMILIES), n, p_max, seed, repetition }.open();
                let ranges = Ranges::of(choice, p_max)?;
                let mut jobs = Vec::with_capacity(n);
                for index in 0..n as u64 {
                    jobs.push(job(draw(&mut rng, index, ranges, &values))?);
                }
                Ok(jobs)
            }
        }
    }
}

impl Trap {
    pub fn job_count(&self) -> usize {
        self.jobs.len()
    }
}
