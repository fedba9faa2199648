//! Seeded random instances and an independent optimum, for unit and integration tests alike.

#![allow(dead_code, reason = "each test crate uses only some of these")]

use std::collections::HashMap;
use std::ops::RangeInclusive;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wldmt::{
    Amount, Break, Breaks, Calendar, Cost, DurationFn, Instance, Job, Maintenance, Recurrence, Schedule, Sequencer,
    check,
};

/// A fixed seed. `WLDMT_TEST_EFFORT=100` runs a hundred times the cases.
pub(crate) fn cases(count: u32) -> ProptestConfig {
    let effort = std::env::var("WLDMT_TEST_EFFORT").map_or(1, |text| text.parse().unwrap());
    ProptestConfig {
        cases: count * effort,
        rng_seed: RngSeed::Fixed(2016),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Up to `max_n` jobs with ties, twins, zeros, decimals and huge values, under f with plateaus and jumps.
pub(crate) fn instances(max_n: usize) -> impl Strategy<Value = Instance> {
    instances_up_to(max_n, vec![3, 12, 100, 1000, 1_000_000_000])
}

/// The same, with the largest time drawn from `ranges`.
pub(crate) fn instances_up_to(max_n: usize, ranges: Vec<u64>) -> impl Strategy<Value = Instance> {
    instances_of(0..=max_n, ranges)
}

pub(crate) fn instances_of(sizes: RangeInclusive<usize>, ranges: Vec<u64>) -> impl Strategy<Value = Instance> {
    let draws = prop::collection::vec((0.0..1.0, 0.0..1.0), sizes);
    let settings = (prop::sample::select(ranges), 0..8, prop::sample::select(vec![1.0_f64, 1.0, 1.0, 0.25, 1e-6]));
    (draws, settings, 0.0..1.1_f64, (0..11, 0.0..1.0_f64, 0.0..1.0_f64)).prop_map(
        |(draws, (range, family, unit), share, (shape, a, b))| {
            let range = range as f64;
            let job = |&(u, v): &(f64, f64)| {
                let (x, y, offset) = ((u * (range + 1.0)).floor(), (v * (range + 1.0)).floor(), (range / 10.0).ceil());
                match family {
                    0 | 1 => (x, y),
                    2 => (x, x + offset),
                    3 => (x + offset, x),
                    4 => (x, 2.0 * x),
                    5 => (x, 1.0),
                    6 => (x, x + (y / 10.0).floor()),
                    _ => (range.powf(u).floor(), range.powf(v).floor()),
                }
            };
            let amount = |value: f64| Amount::from_f64(value).unwrap();
            let jobs: Vec<Job> = draws.iter().map(job).map(|(p, w)| Job::new(amount(p * unit), amount(w))).collect();
            let start = (jobs.iter().map(|job| job.p.to_f64()).sum::<f64>() * share / unit).round() * unit;
            let (size, knee): (f64, f64) = ((start * a * a).ceil(), start * b + unit);
            let formula = match shape {
                0 => "0".to_owned(),
                1 => format!("{size}"),
                2 => "1000000000".to_owned(),
                3 => format!("{size} + {b}*l"),
                4 => format!("(1 + {a})*l"),
                5 => format!("{size}*sqrt(l/{knee})"),
                6 => format!("l^2/({start} + {knee})"),
                7 => format!("{size}*floor(l/({knee} + {start}/9))"),
                8 => format!("3*{a}*max(0, l - {knee})"),
                9 => format!("1e9*min(1, floor(l/{knee}))"),
                _ => format!("min({size}, 2*l)"),
            };
            let formula = if range > 1e9 { format!("min(1e12, {formula})") } else { formula };
            Instance::new(jobs, amount(start), DurationFn::formula(&formula).unwrap()).unwrap()
        },
    )
}

/// Times and weights that each add up to exactly 10¹², the limit, with all six decimals, and f(S) up to it too.
pub(crate) fn instances_at_the_limits(max_n: usize) -> impl Strategy<Value = Instance> {
    let limit = Amount::MAX.micros();
    let cuts = prop::collection::vec((0..=limit, 0..=limit), 0..max_n);
    let shapes = vec!["0", "1e12", "l", "l^2/1e12", "1e6*sqrt(l)", "1e12*min(1, floor(l/3e11))", "0.000001"];
    let start = prop_oneof![9 => 0..=limit, 1 => limit - 1..=limit];
    (cuts, 0..3, start, prop::sample::select(shapes)).prop_map(move |(cuts, family, start, shape)| {
        let amount = |micros: i64| format!("{micros}e-6").parse::<Amount>().unwrap();
        // Unrelated weights, equal ratios, and ratios too close for a double.
        let weight_cut = |(p, w): (i64, i64)| [w, p, (p + w % 1000).min(limit)][family as usize];
        let [p, w] = [Vec::from_iter(cuts.iter().map(|cut| cut.0)), Vec::from_iter(cuts.into_iter().map(weight_cut))]
            .map(|mut cuts| {
                cuts.extend([0, limit]);
                cuts.sort_unstable();
                Vec::from_iter(cuts.array_windows().map(|[from, to]| amount(to - from)))
            });
        let jobs = p.into_iter().zip(w).map(|(p, w)| Job::new(p, w)).collect();
        Instance::new(jobs, amount(start), DurationFn::formula(shape).unwrap()).unwrap()
    })
}

/// Times of a few units beside times of up to half a million, with ratios alike or not, and S near a sum of times.
pub(crate) fn lumpy_instances(max_n: usize) -> impl Strategy<Value = Instance> {
    let draws = prop::collection::vec((0.0..1.0_f64, 0.0..1.0_f64, any::<bool>()), 2..=max_n);
    let shapes = vec!["0", "C", "l", "C + 0.5*l", "2*l", "C*floor(l/K)", "C*sqrt(l/K)", "l^2/K", "3*max(0, l - K)"];
    let settings = (3.5..5.7_f64, prop::sample::select(vec![1.0, 10.0, 100.0, 1000.0]), 0..4, -1..=1_i32);
    (draws, settings, (prop::sample::select(shapes), 0.0..1.0_f64, 0.05..1.0_f64)).prop_map(
        |(draws, (digits, weights, family, slack), (shape, size, knee))| {
            let range = 10_f64.powf(digits);
            let job = |(index, &(u, v, _)): (usize, &(f64, f64, bool))| {
                let p = if index == 0 || u < 0.3 { 1.0 + family as f64 * v } else { range * u };
                let w = if family == 3 { weights * v } else { weights * p / range };
                Job::new(p as u32, w as u32 + 1)
            };
            let jobs: Vec<Job> = draws.iter().enumerate().map(job).collect();
            let load: f64 = jobs.iter().zip(&draws).filter(|(_, draw)| draw.2).map(|(job, _)| job.p.to_f64()).sum();
            let start = (load + f64::from(slack)).max(1.0);
            let [size, knee] = [size.powi(3), knee].map(|share| (start * share).ceil().to_string());
            let duration = DurationFn::formula(&shape.replace('C', &size).replace('K', &knee)).unwrap();
            Instance::new(jobs, start as u32, duration).unwrap()
        },
    )
}

/// Lists as plants have them: clusters of times up to `scale`, some tiny jobs, and weights in classes or by size.
pub(crate) fn clustered_instances(sizes: RangeInclusive<usize>, scales: Vec<f64>) -> impl Strategy<Value = Instance> {
    let draws = prop::collection::vec((any::<prop::sample::Index>(), 0.0..1.0_f64, 0.0..1.0_f64), sizes);
    let clusters = (prop::collection::vec(1..=8_u32, 1..4), prop::sample::select(vec![0.002, 0.03, 0.2]));
    let shapes = vec!["0", "C", "l", "C + 0.5*l", "C + 0.9*l", "C*floor(l/K)", "C*sqrt(l/K)", "3*max(0, l - K)"];
    let duration = (prop::sample::select(shapes), 0.0..1.0_f64, 0.05..1.0_f64);
    (draws, clusters, prop::sample::select(scales), (0..7, 0.0..0.3_f64, 0.15..0.8_f64), duration).prop_map(
        |(draws, (clusters, spread), scale, (family, tiny, share), (shape, size, knee))| {
            let job = |&(cluster, u, v): &(prop::sample::Index, f64, f64)| {
                let time =
                    if v < tiny { 0.01 * u } else { f64::from(*cluster.get(&clusters)) / 8.0 * (1.0 - spread * u) };
                let (p, class) = ((scale * time) as u32 + 1, (v * 1000.0) as u32 % 10);
                let offset = (scale / 10.0) as u32;
                let weights =
                    [1, if class < 8 { 10 } else { 4 }, 1 + class, p, p + class, p + offset, p.next_multiple_of(3)];
                Job::new(p, weights[family as usize])
            };
            let jobs: Vec<Job> = draws.iter().map(job).collect();
            let start = (jobs.iter().map(|job| job.p.to_f64()).sum::<f64>() * share).ceil();
            let [size, knee] = [size.powi(3), knee].map(|share| (start * share).ceil().to_string());
            let duration = DurationFn::formula(&shape.replace('C', &size).replace('K', &knee)).unwrap();
            Instance::new(jobs, start as u32, duration).unwrap()
        },
    )
}

/// Times up to one of the `ranges`, each with a weight that is one of two rates times the time, rounded. f has at most
/// two values.
pub(crate) fn price_lists(sizes: RangeInclusive<usize>, ranges: Vec<u32>) -> impl Strategy<Value = Instance> {
    let draws = prop::collection::vec((0.0..1.0_f64, prop::bool::weighted(0.8)), sizes);
    let rate = (7..400_u32, prop::sample::select(vec![2, 2, 3, 4, 5, 10, 100]));
    let rate = rate.prop_map(|(weight, time)| f64::from(weight) / f64::from(time));
    let duration =
        (prop::sample::select(vec![0.0, 1.0, 1.234_567, 30.0, 10_000.0]), prop::sample::select(vec![0, 0, 1]));
    let unit = prop::sample::select(vec![1.0, 0.01]);
    (draws, prop::sample::select(ranges), [rate.clone(), rate], 0.1..0.9_f64, duration, unit).prop_map(
        |(draws, range, rates, share, (least, jump), unit)| {
            let amount = |whole: f64| Amount::from_f64(whole * unit).unwrap();
            let times = Vec::from_iter(draws.iter().map(|&(u, _)| (u * f64::from(range)).floor() + 1.0));
            let job = |(p, draw): (&f64, &(f64, bool))| {
                Job::new(amount(*p), amount((p * rates[usize::from(draw.1)]).round()))
            };
            let start = amount((times.iter().sum::<f64>() * share).ceil());
            let duration = DurationFn::formula(&format!("{least} + {jump}*floor(l/(0.98*{start}))")).unwrap();
            Instance::new(times.iter().zip(&draws).map(job).collect(), start, duration).unwrap()
        },
    )
}

/// The same `instances` with a window that ends at their start, and at times with `t` in the formula.
pub(crate) fn with_windows(instances: impl Strategy<Value = Instance>) -> impl Strategy<Value = Instance> {
    let forms = prop::sample::select(vec![
        "F",
        "F",
        "F",
        "(F)/1000",
        "F + 0.3*t",
        "max(F, t/2)",
        "(F)*t/E",
        "F + E*floor(3*t/E)",
    ]);
    let opening = prop_oneof![1 => Just(0.0), 3 => 0.0..1.0, 1 => 0.95..1.0];
    (instances, opening, any::<bool>(), forms).prop_map(|(instance, opening, is_whole, form)| {
        let (end, formula) = (instance.start(), format!("{:?}", instance.duration()));
        let start = end.to_f64() * opening;
        let start = Amount::from_f64(if is_whole { start.floor() } else { start }).unwrap().min(end);
        let formula = format!("min(1e12, {})", form.replace('E', &format!("({end} + 1)")).replace('F', &formula));
        Instance::with_window(instance.jobs().to_vec(), start, end, DurationFn::formula(&formula).unwrap()).unwrap()
    })
}

/// Every feasible choice of jobs before the maintenance, each side in WSPT order.
pub(crate) fn all_schedules(instance: &Instance) -> impl Iterator<Item = Schedule> {
    let sequencer = Sequencer::new(instance);
    let schedule = move |bits: usize| check(instance, sequencer.sequence(|index| 1 - (bits >> index & 1))).ok();
    (0..1 << instance.jobs().len()).filter_map(schedule)
}

pub(crate) fn brute_force(instance: &Instance) -> Cost {
    all_schedules(instance).map(|schedule| schedule.cost()).min().unwrap()
}

/// The optimum of up to about 24 jobs. A set costs its two sides from time 0, plus the wait of the weight after.
pub(crate) fn exhaustive_search(instance: &Instance) -> Cost {
    #[derive(Clone, Copy, Default)]
    struct Sides {
        load: i128,
        time_after: i128,
        weight_after: i128,
        cost: i128,
    }
    fn best(instance: &Instance, jobs: &[(i128, i128)], s: Sides) -> i128 {
        let Some((&(p, w), rest)) = jobs.split_first() else {
            let whole =
                if s.load as i64 % 1_000_000 == 0 { u32::try_from(s.load as i64 / 1_000_000).ok() } else { None };
            let load = whole.map_or_else(|| format!("{}e-6", s.load).parse().unwrap(), Amount::from);
            let start = instance.start().max(load);
            let duration = instance.duration().at_with_start(load, start).unwrap();
            return s.cost + s.weight_after * i128::from(start.micros() + duration.micros());
        };
        let time_after = s.time_after + p;
        let after = Sides { time_after, weight_after: s.weight_after + w, cost: s.cost + w * time_after, ..s };
        let before = Sides { load: s.load + p, cost: s.cost + w * (s.load + p), ..s };
        let capacity = i128::from(instance.latest_start().micros());
        [after, before].into_iter().filter(|s| s.load <= capacity).map(|s| best(instance, rest, s)).min().unwrap()
    }
    let sequencer = Sequencer::new(instance);
    let order = sequencer.wspt_order().iter().map(|&index| instance.jobs()[index]);
    let jobs = Vec::from_iter(order.map(|job| (job.p.micros().into(), job.w.micros().into())));
    format!("{}e-12", best(instance, &jobs, Sides::default())).parse().unwrap()
}

/// Each formula with the same function in whole numbers.
type Shape = (&'static str, fn(u32, u32) -> u32);
pub(crate) const SHAPES: [Shape; 8] = [
    ("0", |_, _| 0),
    ("2", |_, _| 2),
    ("7", |_, _| 7),
    ("l", |l, _| l),
    ("1 + 3*l", |l, _| 1 + 3 * l),
    ("1 + 9*floor(l/5)", |l, _| 1 + 9 * (l / 5)),
    ("floor(t/2)", |_, t| t / 2),
    ("floor(l*t/8)", |l, t| l * t / 8),
];

/// An instance in whole numbers, for a search that uses nothing from the library.
#[derive(Clone, Debug)]
pub(crate) struct Plain {
    pub(crate) jobs: Vec<(u32, u32)>,
    /// The start, the latest start and the place of the shape.
    pub(crate) list: Vec<(u32, u32, usize)>,
    pub(crate) every: Option<u32>,
    pub(crate) repeats: bool,
    /// The start and the duration of each break, and perhaps its `every`.
    pub(crate) breaks: Vec<(u32, u32, Option<u32>)>,
    pub(crate) worked: u32,
}

impl Plain {
    pub(crate) fn instance(&self) -> Option<Instance> {
        let maintenance = |&(start, latest, shape): &(u32, u32, usize)| {
            Maintenance::with_window(start, latest, DurationFn::formula(SHAPES[shape].0).unwrap())
        };
        let recurrence = match self.every {
            Some(shift) => Recurrence::Every(shift.into()),
            None if self.repeats => Recurrence::Repeat,
            None => Recurrence::Once,
        };
        let jobs = self.jobs.iter().map(|&(p, w)| Job::new(p, w)).collect();
        let one_break = |&(start, duration, every): &(u32, u32, Option<u32>)| {
            every.map_or(Break::new(start, duration), |every| Break::new(start, duration).recurring(every))
        };
        let mut calendar = Calendar::default();
        calendar.maintenances.extend(self.list.iter().map(maintenance));
        calendar.breaks = Breaks::new(self.breaks.iter().map(one_break).collect()).ok()?;
        (calendar.recurrence, calendar.worked) = (recurrence, self.worked.into());
        Instance::from_calendar(jobs, calendar).ok()
    }

    /// The first unit of time from `now` on that lies in no break.
    fn next_work(&self, now: u32) -> u32 {
        let covers = |tick: u32, &(start, duration, every): &(u32, u32, Option<u32>)| {
            tick >= start && (tick - start) % every.unwrap_or(u32::MAX) < duration
        };
        (now..).find(|&tick| !self.breaks.iter().any(|one| covers(tick, one))).unwrap()
    }

    /// The clock after so many units of working `time`.
    pub(crate) fn after(&self, now: u32, time: u32) -> u32 {
        if self.breaks.is_empty() { now + time } else { (0..time).fold(now, |now, _| self.next_work(now) + 1) }
    }
}

/// Valid instances with zeros, windows, and durations that overrun several periods.
pub(crate) fn calendars(max_n: usize) -> impl Strategy<Value = (Plain, Instance)> {
    let jobs = prop::collection::vec((0..7_u32, 0..6_u32), 0..=max_n);
    let width = prop_oneof![Just(0), 0..6_u32];
    let steps = prop::collection::vec((0..10_u32, width, 0..SHAPES.len()), 1..4);
    (jobs, steps, 0..3, 0..14_u32).prop_filter_map("it must be valid", |(jobs, steps, kind, pause)| {
        let (mut list, mut start, mut latest) = (Vec::new(), 0, 0);
        for (distance, width, shape) in steps {
            start += distance;
            latest = latest.max(start + width);
            list.push((start, latest, shape));
        }
        if kind == 2 {
            list.truncate(1);
        }
        let every = (kind == 1).then_some(start + pause);
        let plain = Plain { jobs, list, every, repeats: kind == 2, breaks: Vec::new(), worked: 0 };
        let instance = plain.instance()?;
        Some((plain, instance))
    })
}

/// The same `calendars` with a load at the start.
pub(crate) fn calendars_with_worked(max_n: usize) -> impl Strategy<Value = (Plain, Instance)> {
    (calendars(max_n), 1..12_u32).prop_filter_map("it must be valid", |((plain, _), worked)| {
        let plain = Plain { worked, ..plain };
        plain.instance().map(|instance| (plain, instance))
    })
}

/// Breaks that overlap, recur, and are so close that a job may span several.
fn breaks() -> impl Strategy<Value = Vec<(u32, u32, Option<u32>)>> {
    let every = prop::sample::select(vec![None, None, Some(4), Some(6), Some(9), Some(12), Some(18)]);
    prop::collection::vec((0..16_u32, 0..9_u32, every), 1..4)
}

pub(crate) fn breaks_alone(max_n: usize) -> impl Strategy<Value = (Plain, Instance)> {
    let jobs = (prop::collection::vec((0..10_u32, 0..8_u32), 0..=max_n), 0..3);
    (jobs, breaks()).prop_filter_map("it must be valid", |((jobs, family), breaks)| {
        let jobs = jobs.into_iter().map(|(p, w)| (p, if family == 0 { p + 2 } else { w })).collect();
        let plain = Plain { jobs, list: Vec::new(), every: None, repeats: false, breaks, worked: 0 };
        plain.instance().map(|instance| (plain, instance))
    })
}

pub(crate) fn breaks_and_maintenances(max_n: usize) -> impl Strategy<Value = (Plain, Instance)> {
    /// The later shapes use the start.
    const SHAPES_OF_THE_LOAD: usize = 6;
    let worked = prop_oneof![Just(0), 0..12_u32];
    (calendars(max_n), breaks(), worked).prop_filter_map("it must be valid", |((mut plain, _), breaks, worked)| {
        plain.list.iter_mut().for_each(|maintenance| maintenance.2 %= SHAPES_OF_THE_LOAD);
        // It takes long to find out that the breaks leave no room, so a recurring calendar gets only single breaks.
        let breaks = breaks.into_iter().map(|it| (it.0, it.1, it.2.filter(|_| plain.every.is_none()))).collect();
        let plain = Plain { breaks, worked, ..plain };
        plain.instance().map(|instance| (plain, instance))
    })
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Moment {
    done: u32,
    now: u32,
    load: u32,
    /// The place of the next maintenance in the list, and the time from which its window counts unless it repeats.
    place: usize,
    origin: u32,
}

/// Tries every order of the jobs, every period for each job, and every whole start of each maintenance.
pub(crate) struct Exhaustive<'a> {
    plain: &'a Plain,
    /// If given, the jobs must run in this order.
    order: Option<&'a [usize]>,
    seen: HashMap<Moment, u32>,
    best: u32,
}

impl Exhaustive<'_> {
    pub(crate) fn least_cost(plain: &Plain, order: Option<&[usize]>) -> Cost {
        let mut search = Exhaustive { plain, order, seen: HashMap::new(), best: u32::MAX };
        search.go_on(Moment { load: plain.worked, ..Moment::default() }, 0);
        search.best.to_string().parse().unwrap()
    }

    fn go_on(&mut self, at: Moment, cost: u32) {
        let plain @ Plain { jobs, list, every, repeats, .. } = self.plain;
        let waiting = || (0..jobs.len()).filter(|index| at.done & (1 << index) == 0);
        let weight: u32 = waiting().map(|index| jobs[index].1).sum();
        if cost + weight * at.now >= self.best || self.seen.get(&at).is_some_and(|&earlier| earlier <= cost) {
            return;
        }
        if weight == 0 {
            self.best = cost;
            return;
        }
        self.seen.insert(at, cost);

        // With `repeat`, a window counts the working time since the last maintenance.
        let is_by =
            |end: u32, now: u32, since: u32| now == 0 || if *repeats { since <= end } else { now <= at.origin + end };
        let maintenance = list.get(at.place);
        for index in waiting() {
            let (p, w) = jobs[index];
            let is_next = self.order.is_none_or(|order| order[at.done.count_ones() as usize] == index);
            let next = Moment { done: at.done | (1 << index), now: plain.after(at.now, p), load: at.load + p, ..at };
            if is_next && maintenance.is_none_or(|&(_, latest, _)| is_by(latest, next.now, next.load)) {
                self.go_on(next, cost + w * next.now);
            }
        }
        let Some(&(start, latest, shape)) = maintenance else { return };
        let (place, origin) = match every {
            _ if *repeats => (0, 0),
            Some(shift) if at.place + 1 == list.len() => (0, at.origin + shift),
            _ => (at.place + 1, at.origin),
        };
        let (mut begin, mut since, mut has_begun) = (at.now, at.load, false);
        while !has_begun || is_by(latest, begin, since) {
            let t =
                if *repeats { since.checked_sub(start) } else { plain.next_work(begin).checked_sub(at.origin + start) };
            if let Some(since_start) = t {
                let now = plain.after(begin, SHAPES[shape].1(at.load, latest.min(start + since_start)));
                self.go_on(Moment { done: at.done, now, load: 0, place, origin }, cost);
                has_begun = true;
            }
            (begin, since) = (plain.after(begin, 1), since + 1);
        }
    }
}

/// Arbitrary bytes, and `samples` with a few bytes changed, so that a parser is tried deep inside too.
pub(crate) fn garbled(samples: &'static [&'static str]) -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![any::<u8>(), prop::sample::select(b"0199.,;\"\n\r\t -e()[]{}=".to_vec())];
    let edits =
        prop::collection::vec((any::<prop::sample::Index>(), 0..3_usize, prop::collection::vec(byte, 0..3)), 0..5);
    let edited = (prop::sample::select(samples), edits).prop_map(|(sample, edits)| {
        let mut bytes = sample.as_bytes().to_vec();
        for (at, removed, inserted) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + removed), inserted);
        }
        bytes
    });
    prop_oneof![1 => prop::collection::vec(any::<u8>(), 0..200), 5 => edited]
}
