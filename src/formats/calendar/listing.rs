//! The plain list of maintenances that the solvers get for a shift calendar.
//!
//! The list ends some time after the last job, and the solvers take the time after it to be free. That can only make
//! plans cheaper. So a lower bound holds for the whole calendar, and so does an optimum that ends before the first stop
//! that is left out. [`StopNotes::check_end`] refuses any other plan.

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::rounded_clock::RoundedClock;
use super::rules::{Rule, ShiftCalendar, WEEK};
use super::stops::{self, Stop};
use super::{BreakListing, at};
use crate::formats::clock::{Clock, LONGEST};
use crate::formats::timing::has_fine_times;
use crate::model::{Amount, DurationFn, Job, Maintenance, Timer};
use crate::suggest::Spelling;

/// The list is this many times as long as the jobs take in their given order. Any sensible packing takes less than twice
/// as long as the tightest one.
pub(crate) const RESERVE: i64 = 3;
/// Rules whose periods have no smaller common multiple are searched for their longest shift only for this long.
const LONGEST_CYCLE: i64 = 520 * WEEK;
/// The most parts into which a fixed stop is cut.
const MAX_PARTS: i64 = 200;

#[derive(Clone, Default)]
pub(crate) struct Listing {
    pub(crate) maintenances: Vec<Maintenance>,
    pub(crate) notes: StopNotes,
    /// The most room that rounding has added to a period, in millionths.
    pub(crate) gain: f64,
}

/// What a calendar says beyond its list of maintenances.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct StopNotes {
    /// One for each maintenance of the list, or none at all.
    labels: Vec<Label>,
    /// One for each break of the list, or none at all.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    break_names: Vec<String>,
    /// The time by which a plan must end, and the reason.
    end: Option<(Amount, String)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Label {
    name: String,
    /// The index of the calendar's entry, if the maintenance has that entry's f.
    entry: Option<usize>,
    /// Whether it is a later part of the same stop as the maintenance before it.
    continues: bool,
}

/// A plan that goes on where the list has no more stops, although the machine has.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct RunsPastTheEnd(String);

impl StopNotes {
    /// The label of the maintenance after the period at `place`. A plain list may recur.
    fn label(&self, place: usize) -> Option<&Label> {
        self.labels.get(place.checked_rem(self.labels.len())?)
    }

    pub(crate) fn name(&self, place: usize) -> &str {
        self.label(place).map_or("", |label| &label.name)
    }

    pub(crate) fn break_name(&self, place: usize) -> &str {
        self.break_names.get(place).map_or("", String::as_str)
    }

    pub(crate) fn add_breaks(&mut self, names: Vec<String>, end: Option<(Amount, String)>) {
        self.break_names = names;
        self.end = self.end.take().into_iter().chain(end).min();
    }

    /// The notes once the maintenances have joined the breaks, at the end of their list.
    pub(crate) fn resumable(mut self) -> Self {
        self.break_names.extend(self.labels.drain(..).map(|label| label.name));
        self
    }

    pub(crate) fn continues(&self, place: usize) -> bool {
        self.label(place).is_some_and(|label| label.continues)
    }

    pub fn entry(&self, place: usize) -> Option<usize> {
        self.label(place).map_or(Some(place), |label| label.entry)
    }

    pub(crate) fn check_end(&self, plan_end: Amount) -> Result<(), RunsPastTheEnd> {
        match &self.end {
            Some((end, reason)) if plan_end > *end => Err(RunsPastTheEnd(reason.clone())),
            _ => Ok(()),
        }
    }
}

impl Listing {
    pub(super) fn push(&mut self, maintenance: Maintenance, name: String, entry: Option<usize>) {
        self.maintenances.push(maintenance);
        self.notes.labels.push(Label { name, entry, continues: false });
    }
}

impl ShiftCalendar {
    /// `job_name` names the job at an index. The list goes on at least until `reach`, since `breaks` delay the jobs.
    pub(crate) fn listing(
        &self,
        jobs: &[Job],
        job_name: impl Fn(usize) -> String,
        breaks: &BreakListing,
        reach: Amount,
        spelling: Spelling,
    ) -> Result<Listing> {
        let clock = &self.clock;
        let check_jobs = |room: i64, advice: &str| {
            let room = clock.in_unit(room)?.up().0;
            let Some(index) = jobs.iter().position(|job| job.p > room) else { return anyhow::Ok(()) };
            let (name, p, unit) = (job_name(index), jobs[index].p, clock.unit_name());
            bail!(
                "job {name} takes {p} {unit}, but the longest shift has only {room} {unit}, and jobs cannot pause; {advice}"
            )
        };
        if let Some(room) = self.longest_recurring_shift()? {
            ensure!(room > 0, "the stops that recur leave no time for jobs");
            let flag = spelling.text_example("breaks", "FILE");
            check_jobs(room, &format!("split the job, or give the stops over which it may pause with {flag}"))?;
        }

        let mut pattern_end = None;
        if let Some((end, reason)) = self.pattern_end(spelling) {
            let open_end = spelling.switch("open_end");
            let rooms = Vec::from_iter(rooms(&self.stops(end)?, 0, end));
            ensure!(end > 0, reason);
            let advice = format!("split the job; if the machine is free after the last stop, give {open_end}");
            check_jobs(rooms.iter().copied().max().unwrap_or(0), &advice)?;
            ensure!(clock.in_unit(rooms.iter().sum())?.up().0 >= total_time(jobs), reason);
            pattern_end = Some((clock.in_unit(end)?.up().0, reason));
        }

        let (stops, first_left_out) = self.enough_stops(jobs, clock.micros(reach))?;
        self.check_that_some_stop_is_left(!stops.is_empty(), spelling)?;
        stops::check_that_none_is_lost(&self.rules, &stops, clock)?;
        let mut listing = self.as_plain_list(&stops, jobs, breaks)?;
        let list_end =
            first_left_out.map(|start| anyhow::Ok((clock.in_unit(start)?.up().0, self.past_the_list(start))));
        listing.notes.end = pattern_end.into_iter().chain(list_end.transpose()?).min();
        Ok(listing)
    }

    /// The time from which on the calendar says nothing, and why a plan cannot go beyond it.
    pub(super) fn pattern_end(&self, spelling: Spelling) -> Option<(i64, String)> {
        let (moment, last) = self.end_of_pattern().filter(|_| !self.has_open_end)?;
        let reason = format!(
            "the plan would run past {}, where the stops look like a pattern that has not been written out any further (see {}); add more stops, or give them weekdays or `daily`; if the machine is free from then on, give {}",
            self.clock.show_moment(moment),
            last.place,
            spelling.switch("open_end")
        );
        Some((self.clock.elapsed_at(moment).max(0), reason))
    }

    pub(super) fn past_the_list(&self, end: i64) -> String {
        format!("the plan would run past {}, the last time for which stops are listed", self.clock.show_elapsed(end))
    }

    pub(super) fn check_that_some_stop_is_left(&self, is_left: bool, spelling: Spelling) -> Result<()> {
        ensure!(
            is_left || self.has_open_end,
            "all stops are over when work begins at {}; check the dates, or give {} to plan without stops",
            self.clock.begin,
            spelling.switch("open_end")
        );
        Ok(())
    }

    /// The latest start of a stop that does not recur, or of the first stop of a rule that does.
    pub(super) fn last_start(&self) -> i64 {
        self.rules.iter().map(|rule| self.clock.elapsed_at(rule.start + rule.window)).max().unwrap_or(0)
    }

    pub(super) fn stops(&self, until: i64) -> Result<Vec<Stop<'_>>> {
        stops::between(&Vec::from_iter(&self.rules), &self.clock, 0, until)
    }

    /// The time after which all rules that recur begin anew, or 0 if none recurs.
    pub(super) fn cycle(&self) -> i64 {
        let with = |cycle: i64, period: i64| {
            let mut multiples =
                (1..).map(|count| count * cycle.max(period)).take_while(|&length| length <= LONGEST_CYCLE);
            multiples.find(|length| length % cycle.min(period) == 0).unwrap_or(LONGEST_CYCLE.max(period))
        };
        self.rules.iter().filter_map(|rule| rule.period).reduce(with).unwrap_or(0)
    }

    /// The most work that fits between two stops, once all rules that recur have begun.
    pub(super) fn longest_recurring_shift(&self) -> Result<Option<i64>> {
        let recurring: Vec<&Rule> = self.rules.iter().filter(|rule| rule.period.is_some()).collect();
        let Some(last_first_start) = recurring.iter().map(|rule| rule.start).max() else { return Ok(None) };
        let from = self.clock.elapsed_at(last_first_start).max(0);
        // A change of the clocks makes a shift longer, but only once. So two cycles must both have such a shift.
        let cycle = self.cycle();
        let stops = stops::between(&recurring, &self.clock, from, from + 4 * cycle)?;
        let longest_from = |from: i64| {
            let rooms =
                stops.array_windows().map(|[one, next]| (one.earliest_end, next.latest_start - one.earliest_end));
            rooms.filter(|(begins, _)| (from..from + cycle).contains(begins)).map(|(_, room)| room).max().unwrap_or(0)
        };
        let mut longest = [0, 1, 2].map(|count| longest_from(from + count * cycle));
        longest.sort_unstable();
        Ok(Some(longest[1]))
    }

    /// The stops that a plan for `jobs` may meet, and the start of the first stop after them.
    fn enough_stops(&self, jobs: &[Job], reach: i64) -> Result<(Vec<Stop<'_>>, Option<i64>)> {
        let (clock, cycle, last_start) = (&self.clock, self.cycle(), self.last_start());
        let mut until = clock.micros(total_time(jobs)).max(1);
        loop {
            let mut stops = self.stops(until)?;
            let needed = self.end_in_given_order(&stops, jobs)?.saturating_mul(RESERVE).saturating_add(cycle);
            // With fewer than two maintenances, the instance would be one for the paper's algorithms.
            let count = stops.partition_point(|stop| stop.start <= needed.max(reach)).max(2);
            // The last stop so far may lack a part that begins later, and so may change the stop before it.
            if count + 2 < stops.len() || (cycle == 0 && until >= last_start) {
                let first_left_out = stops.get(count).map(|stop| stop.start);
                stops.truncate(count);
                return Ok((stops, first_left_out));
            }
            ensure!(until < LONGEST, "the jobs do not fit between the stops");
            until = (2 * until).min(LONGEST);
        }
    }

    /// When the jobs end if each begins a new period just when it does not fit into the current one.
    fn end_in_given_order(&self, stops: &[Stop], jobs: &[Job]) -> Result<i64> {
        let (mut stops, mut now, mut load) = (stops.iter().peekable(), 0, Amount::ZERO);
        for job in jobs {
            let time = self.clock.micros(job.p);
            // A time that was rounded up in the list must not make a job wait for ever here.
            while let Some(stop) = stops.next_if(|stop| now + time > stop.latest_start + self.clock.micros(Amount(1))) {
                (now, load) = (self.end_of(stop, now, load)?, Amount::ZERO);
            }
            (now, load) = ((now + time).min(LONGEST), Amount(load.0.saturating_add(job.p.0)));
        }
        Ok(now)
    }

    /// When a stop ends if the machine is free at `free`, after this `load`.
    fn end_of(&self, stop: &Stop, free: i64, load: Amount) -> Result<i64> {
        let Some(f) = &stop.duration else { return Ok(free.max(stop.earliest_end)) };
        let start = free.max(stop.start);
        let t = self.clock.in_unit(start.min(stop.latest_start))?.up().0;
        let duration = f.at_with_start(load, t).map_err(Into::into).map_err(at(&stop.rules[0].place))?;
        Ok((start + self.clock.micros(duration)).min(LONGEST))
    }

    fn as_plain_list(&self, stops: &[Stop], jobs: &[Job], breaks: &BreakListing) -> Result<Listing> {
        let mut lister = Lister::new(&self.clock, jobs, breaks);
        let total_time = total_time(jobs);
        // The earliest and the latest time at which the stops so far can be over.
        let (mut earliest_end, mut latest_end) = (0, 0);
        for stop in stops {
            match &stop.duration {
                Some(f) => lister.add_flexible(stop, f)?,
                None => lister.add_fixed(stop, latest_end).map_err(at(&stop.rules[0].place))?,
            }
            let most_load = self.clock.in_unit((stop.latest_start - earliest_end).max(0))?.up().0.min(total_time);
            latest_end = self.end_of(stop, latest_end.max(stop.latest_start), most_load)?;
            earliest_end = earliest_end.max(stop.earliest_end);
        }
        if stops.is_empty() {
            lister.listing.push(Maintenance::new(Amount::ZERO, DurationFn::formula("0")?), String::new(), None);
        }
        let gain = if has_fine_times(jobs) { lister.start_gain + lister.length_loss } else { 0.0 };
        Ok(Listing { gain, ..lister.listing })
    }
}

fn total_time(jobs: &[Job]) -> Amount {
    Amount(jobs.iter().fold(0, |sum, job| job.p.0.saturating_add(sum)))
}

/// The most work that fits into each period from `from` to `until`.
fn rooms(stops: &[Stop], from: i64, until: i64) -> impl Iterator<Item = i64> {
    let begins = [from].into_iter().chain(stops.iter().map(|stop| stop.earliest_end));
    let ends = stops.iter().map(move |stop| stop.latest_start.min(until)).chain([until]);
    begins.zip(ends).map(|(begin, end)| (end - begin).max(0))
}

/// Writes stops in the unit of the jobs. Starts are rounded up and lengths down, so that all jobs that fit still fit.
struct Lister<'a> {
    clock: &'a Clock,
    rounded_clock: &'a RoundedClock,
    /// The longest time into which no job fits.
    too_short: Amount,
    /// It stands at the end of the last fixed stop.
    timer: Timer<'a>,
    listing: Listing,
    start_gain: f64,
    length_loss: f64,
}

impl<'a> Lister<'a> {
    fn new(clock: &'a Clock, jobs: &[Job], breaks: &'a BreakListing) -> Self {
        let shortest = jobs.iter().map(|job| job.p).filter(|&p| p > Amount::ZERO).min().unwrap_or(Amount::MAX);
        Self {
            clock,
            too_short: Amount(shortest.0 - 1),
            rounded_clock: &breaks.rounded_clock,
            timer: Timer::new(&breaks.breaks),
            listing: Listing::default(),
            start_gain: 0.0,
            length_loss: 0.0,
        }
    }

    fn start(&mut self, elapsed: i64) -> Result<Amount> {
        let (start, gain) = self.rounded_clock.time(self.clock, elapsed)?;
        self.start_gain = self.start_gain.max(gain);
        Ok(start)
    }

    fn working_time(&mut self, start: Amount, end: Amount) -> Amount {
        self.timer.wait_until(start);
        let before = self.timer.working_time;
        self.timer.wait_until(end);
        Amount(self.timer.working_time.0 - before.0)
    }

    fn add_flexible(&mut self, stop: &Stop, f: &DurationFn) -> Result<()> {
        let maintenance = Maintenance::with_window(self.start(stop.start)?, self.start(stop.latest_start)?, f.clone());
        self.listing.push(maintenance, stop.name(), Some(stop.rules[0].entry));
        Ok(())
    }

    /// In a plain list, a maintenance that overruns would delay the end of a night. So as far as one can overrun, which is
    /// until `overrun`, the night is a row of stops without a duration. They are too close for any job to fit between them.
    fn add_fixed(&mut self, stop: &Stop, overrun: i64) -> Result<()> {
        let mut start = self.start(stop.start)?;
        let (length, loss) = self.clock.in_unit(stop.earliest_end - stop.start)?.down();
        self.length_loss = self.length_loss.max(loss);
        let mut end = Amount(start.0 + length.0);
        if stop.has_a_fixed_end() {
            // The breaks within the stop have been rounded too.
            end = end.min(self.rounded_clock.time(self.clock, stop.earliest_end)?.0);
        }
        let last_start = self.start(overrun.max(stop.start))?.min(end);
        if last_start.0 - start.0 > MAX_PARTS.saturating_mul(self.too_short.0) {
            bail!(
                "the maintenance before it may last until {}, far into this stop at {}; wldmt cannot plan that with such short jobs, so let that maintenance start earlier",
                self.clock.show_elapsed(overrun),
                self.clock.show_elapsed(stop.start)
            );
        }

        let mut continues = false;
        loop {
            let is_last = start == last_start;
            let length = if !is_last {
                Amount::ZERO
            } else if stop.has_a_fixed_end() {
                self.working_time(start, end)
            } else {
                Amount(end.0 - start.0)
            };
            self.listing.maintenances.push(Maintenance::new(start, DurationFn::formula(&length.to_string())?));
            self.listing.notes.labels.push(Label { name: stop.name(), entry: None, continues });
            if is_last {
                return Ok(());
            }
            (start, continues) = (Amount(start.0 + self.too_short.0).min(last_start), true);
        }
    }
}
