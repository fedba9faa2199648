//! The proof for breaks alone: a table of the cheapest paths over the work, and a search that the table prunes.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::input::{Break, BreakProof, Job, gcd};
use super::{Allow, Checked, FALSE_BOUND, NEVER, require};

/// With these limits, no sum along a path overflows.
const LARGEST_COST: i128 = 10_i128.pow(29);
const MOST_STEPS: i128 = 100_000_000;
const MOST_JOBS: usize = 10_000;
/// A state takes about this much memory, with its share of a layer and without its set of jobs.
const BYTES_PER_STATE: usize = 200;

/// The work at which each segment ends, with the total length of the breaks before that segment.
struct Segments(Vec<(i128, i128)>);

impl Segments {
    fn covering(work: i128, breaks: &[Break], allow: Allow) -> Checked<Self> {
        let mut coming = BinaryHeap::from_iter(breaks.iter().filter(|it| it.duration > 0).map(|&it| Reverse(it)));
        let (mut segments, mut now, mut paused) = (Vec::new(), 0, 0);
        while let Some(Reverse(next)) = coming.pop().filter(|next| next.0.start - paused < work) {
            allow(2 * size_of_val(&segments[..]))?;
            if next.start > now {
                segments.push((next.start - paused, paused));
                now = next.start;
            }
            let rest = (next.start + next.duration - now).max(0);
            (now, paused) = (now + rest, paused + rest);
            coming.extend(next.every.map(|every| Reverse(Break { start: next.start + every, ..next })));
        }
        segments.push((work, paused));
        Ok(Self(segments))
    }

    /// The total length of the breaks before a job that ends after so much `work`. It differs from segment to segment.
    fn paused(&self, work: i128) -> i128 {
        self.0[self.0.partition_point(|&(end, _)| end < work)].1
    }
}

struct Table {
    /// For each number of steps: what a job pays if it ends there, and what the counts from there on pay back.
    fees: Vec<i128>,
    refunds: Vec<i128>,
    /// For each number of steps and each row: the least cost of a path from there on, if the jobs of the earlier rows
    /// may not end in the present segment.
    costs: Vec<Vec<i128>>,
}

pub(super) fn check(jobs: &[Job], breaks: &[Break], bound: i128, proof: &BreakProof, allow: Allow) -> Checked {
    let (work, weight) = jobs.iter().fold((0, 0), |(work, weight), job| (work + job.p, weight + job.w));
    let segments = Segments::covering(work, breaks, allow)?;
    let times = jobs.iter().map(|job| job.p).chain(segments.0.iter().map(|&(_, paused)| paused));
    let bound = bound - (bound - 1) % (times.fold(0, gcd) * jobs.iter().map(|job| job.w).fold(0, gcd));

    let is_in_range = |cost: &i128| (0..=LARGEST_COST).contains(cost);
    require(
        jobs.len() <= MOST_JOBS && is_in_range(&(weight * (work + segments.paused(work)))),
        "the instance is too large",
    )?;
    require(proof.step > 0 && work / proof.step <= MOST_STEPS, "the step is out of range")?;
    require(proof.jobs.len() == jobs.len(), "the number of multipliers is wrong")?;
    let total_fee = proof.counts.iter().map(|count| count.1).fold(0, i128::saturating_add);
    let mut multipliers = proof.jobs.iter().chain(proof.counts.iter().map(|count| &count.1)).chain([&total_fee]);
    require(multipliers.all(is_in_range), "a multiplier is out of range")?;
    search(jobs, &segments, bound, proof, &Table::fill(jobs, &segments, proof, allow)?, allow)
}

impl Table {
    fn fill(jobs: &[Job], segments: &Segments, proof: &BreakProof, allow: Allow) -> Checked<Self> {
        let (n, steps) = (jobs.len(), Vec::from_iter(jobs.iter().map(|job| (job.p / proof.step) as usize)));
        let total: usize = steps.iter().sum();
        allow((total + 1) * (n + 6) * size_of::<i128>())?;
        let mut rows = Vec::from_iter(0..n);
        rows.sort_by(|&a, &b| (steps[a] as i128 * jobs[b].w).cmp(&(steps[b] as i128 * jobs[a].w)));
        let mut shortest_first = steps.clone();
        shortest_first.sort_unstable();
        (1..n).for_each(|count| shortest_first[count] += shortest_first[count - 1]);

        let (mut fees, mut refunds) = (vec![0; total + 2], vec![0; total + 2]);
        for &(last, multiplier) in &proof.counts {
            require(last <= total, "a count lies beyond the work")?;
            fees[last] += multiplier;
            refunds[last] += multiplier * shortest_first.partition_point(|&sum| sum <= last) as i128;
        }
        let paused = Vec::from_iter((0..=total).map(|done| segments.paused(done as i128 * proof.step)));
        let mut costs = vec![vec![NEVER; n + 1]; total + 1];
        costs[total][n] = 0;
        for done in (0..=total).rev() {
            allow(0)?;
            (fees[done], refunds[done]) = (fees[done] + fees[done + 1], refunds[done] + refunds[done + 1]);
            let with_row = |row: usize, costs: &[Vec<i128>]| {
                let (j, end) = (rows[row], done + steps[rows[row]]);
                let own = || jobs[j].w * (end as i128 * proof.step + paused[end]) + fees[end] - proof.jobs[j];
                if end > total { NEVER } else { (own() + costs[end][row + 1]).min(NEVER) }
            };
            for row in (0..n).filter(|&row| paused.get(done + steps[rows[row]]) != Some(&paused[done])) {
                costs[done][n] = costs[done][n].min(with_row(row, &costs));
            }
            for row in (0..n).rev() {
                costs[done][row] = costs[done][row + 1].min(with_row(row, &costs));
            }
        }
        Ok(Self { fees, refunds, costs })
    }
}

/// Builds partial schedules job by job, and must find no cheap schedule. For each set of jobs left, it keeps the least
/// cost so far, and then the least job that may follow without a break.
fn search(jobs: &[Job], segments: &Segments, bound: i128, proof: &BreakProof, table: &Table, allow: Allow) -> Checked {
    let (n, step) = (jobs.len(), proof.step);
    let is_exact = jobs.iter().all(|job| job.p % step == 0);
    let table_bytes = table.costs.len() * (n + 6) * size_of::<i128>();
    let is_proved_at_once = proof.jobs.iter().sum::<i128>() + table.costs[0][0] - table.refunds[0] >= bound;
    let mut layer = HashMap::from_iter((!is_proved_at_once).then(|| (vec![true; n], (0, 0))));
    for count in 1..=n as i128 {
        let mut next = HashMap::<Vec<bool>, (i128, usize)>::new();
        for (left, &(cost, next_job)) in &layer {
            allow(table_bytes + (layer.len() + next.len()) * (BYTES_PER_STATE + n))?;
            let (waiting, finished): (Vec<usize>, Vec<usize>) = (0..n).partition(|&j| left[j]);
            let (work, done) =
                finished.iter().fold((0, 0), |(work, done), &j| (work + jobs[j].p, done + jobs[j].p / step));
            let (weight, owed) =
                waiting.iter().fold((0, 0), |(weight, owed), &j| (weight + jobs[j].w, owed + proof.jobs[j]));
            for (place, &j) in waiting.iter().enumerate() {
                let Job { p, w } = jobs[j];
                let (end, done) = (work + p, (done + p / step) as usize);
                let cost = cost + w * (end + segments.paused(end));
                let rest = table.costs[done][if is_exact { j + 1 } else { 0 }] + table.fees[done] * count
                    - table.refunds[done];
                let may_be_cheap =
                    cost + owed - proof.jobs[j] + rest + (end - done as i128 * step) * (weight - w) < bound;
                let is_in_order = j >= next_job || segments.paused(end) > segments.paused(work);
                if may_be_cheap && is_in_order && waiting[..place].iter().all(|&i| jobs[i].p > p || jobs[i].w < w) {
                    let rival = next.entry([&left[..j], &[false], &left[j + 1..]].concat()).or_insert((NEVER, 0));
                    *rival = (cost, j + 1).min(*rival);
                }
            }
        }
        layer = next;
    }
    require(layer.values().all(|&(cost, _)| cost >= bound), FALSE_BOUND)
}
