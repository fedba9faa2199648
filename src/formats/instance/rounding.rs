//! Keeping the rounding to six decimals from deciding whether jobs fit, which step of f applies, or whether a job
//! ends before a break.
//!
//! Processing times are rounded down and starts are rounded up. So all jobs that really fit still fit, no maintenance
//! gets longer, and a lower bound stays true. But a plan may work only with the rounded numbers. [`Rounding::check`]
//! finds such a plan, by running it again with what the rounding has taken away.

use anyhow::{Result, ensure};

use crate::formats::unrounded::Unrounded;
use crate::model::{Amount, Instance, Job, Machine, Schedule};

/// A spreadsheet keeps 15 digits, so the sum of its numbers is uncertain by this share.
const UNCERTAINTY: f64 = 1e-14;
/// Rounding may change the total of the times, or of the weights, by at most this share.
const LARGEST_CHANGE: f64 = 1e-3;

/// What has been rounded in an instance. All changes are in millionths.
#[derive(Clone, Debug, Default)]
pub struct Rounding {
    /// What each processing time has lost. The list ends with the last job that has lost anything.
    lost_times: Vec<f64>,
    /// The sum of the changes to the weights.
    weight_change: f64,
    /// The most that a start has gained.
    pub(super) start_gain: f64,
    /// The setting for a unit in which the times would be exact, if the reader has converted them.
    pub(crate) exact_unit: Option<String>,
}

/// A plan that is not possible, or has another cost, with the numbers that the user gave.
#[derive(Debug, thiserror::Error)]
#[error("rounding the times to six decimals would decide {question}; {remedy}")]
pub(crate) struct RoundingDecides {
    question: String,
    remedy: String,
}

impl Rounding {
    /// The job at `index`, which must come after all jobs so far.
    #[inline]
    pub(super) fn job(&mut self, index: usize, p: Unrounded, w: Unrounded) -> Job {
        let (time, lost_time) = p.down();
        if lost_time > 0.0 {
            self.lost_times.resize(index, 0.0);
            self.lost_times.push(lost_time);
        }
        let (_, lost_weight) = w.down();
        self.weight_change += lost_weight.min(1.0 - lost_weight);
        Job { p: time, w: w.nearest() }
    }

    pub(crate) fn start(&mut self, start: Unrounded) -> Amount {
        let (rounded, gain) = start.up();
        self.start_gain = self.start_gain.max(gain);
        rounded
    }

    /// What the processing time of the job at `index` has lost.
    fn lost_time(&self, index: usize) -> f64 {
        self.lost_times.get(index).copied().unwrap_or(0.0)
    }

    /// The processing time `p` of the job at `index` with the decimals that it has lost, as text.
    pub fn unrounded_time(&self, index: usize, p: Amount) -> String {
        const LOST_DECIMALS: usize = 12;
        let lost = (self.lost_time(index) * 10_f64.powi(LOST_DECIMALS as i32)) as u64;
        let text = format!("{}.{:06}{lost:0LOST_DECIMALS$}", p.0 / Amount::ONE.0, p.0 % Amount::ONE.0);
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    }

    pub(crate) fn round_to_nearest(self, jobs: &mut [Job]) {
        for (job, lost) in jobs.iter_mut().zip(self.lost_times) {
            job.p.0 += i64::from(lost >= 0.5);
        }
    }

    pub fn changes_times(&self) -> bool {
        !self.lost_times.is_empty()
    }

    pub fn warning(&self) -> Option<String> {
        let is_rounded = self.changes_times() || self.weight_change > 0.0;
        is_rounded.then(|| "the times and weights are rounded to six decimals".to_owned())
    }

    /// Refuses jobs whose numbers are so small that six decimals do not tell them well.
    pub(super) fn check_size(&self, jobs: &[Job]) -> Result<()> {
        let check = |what: &str, change: f64, value: fn(&Job) -> Amount| {
            ensure!(
                change == 0.0 || change <= LARGEST_CHANGE * jobs.iter().map(|job| value(job).0 as f64).sum::<f64>(),
                "the {what} are too small for six decimals; multiply them all by 1000 or more"
            );
            Ok(())
        };
        check("times", self.lost_times.iter().sum(), |job| job.p)?;
        check("weights", self.weight_change, |job| job.w)
    }

    /// Refuses a checked plan whose jobs do not really fit, or really reach a later step of f.
    pub(crate) fn check(&self, instance: &Instance, schedule: &Schedule) -> Result<()> {
        if !self.changes_times() && self.start_gain == 0.0 {
            return Ok(());
        }
        // The first machine runs the plan as it is. The second is never earlier than the real machine.
        let (mut planned, mut late) = (Machine::new(instance.calendar()), Machine::new(instance.calendar()));
        let busy = schedule.periods().enumerate().filter(|(_, period)| !period.jobs.is_empty());
        let last_busy = busy.last().map_or(0, |(place, _)| place);
        for (place, period) in schedule.periods().enumerate() {
            let load = period.load(instance);
            let lost: f64 = period.jobs.iter().map(|&index| self.lost_time(index)).sum();
            let lost = lost - UNCERTAINTY * load.0 as f64;
            let with_what_is_lost = Amount(load.0 + (lost + self.start_gain).max(0.0).ceil() as i64);
            let fits = load == Amount::ZERO || late.has_room_for(with_what_is_lost);
            ensure!(fits, self.doubt(format!("whether the jobs of period {} fit", place + 1)));
            if instance.has_breaks() {
                self.check_ends(instance, period.jobs, planned, late)?;
            }
            // A maintenance after the last job costs nothing.
            if place == last_busy {
                break;
            }

            late.work(Amount(load.0 + lost.max(0.0).ceil() as i64));
            let delay = late.timer().working_time.0 - (planned.timer().working_time.0 + load.0);
            let mut early = planned;
            early.work(Amount((load.0 - delay).max(0)));
            planned.work(load);
            // Without a step, f rises about as much over the delay as over the same time before it.
            let [shorter, own, longer] =
                [early.maintain()?, planned.maintain()?, late.maintain()?].map(|it| it.duration.0);
            ensure!(
                longer - own <= 2 * (own - shorter + 1),
                self.doubt(format!("which step of the duration applies after period {}", place + 1))
            );
        }
        Ok(())
    }

    /// Refuses `jobs` if one of them would really end after a break that it ends before in the plan.
    fn check_ends(&self, instance: &Instance, jobs: &[usize], planned: Machine, late: Machine) -> Result<()> {
        let mut timer = planned.timer();
        let mut lost = (late.timer().working_time.0 - timer.working_time.0) as f64 + self.start_gain;
        for &index in jobs {
            timer.run(instance.jobs()[index].p);
            lost += self.lost_time(index);
            let mut real = timer;
            real.run(Amount((lost - UNCERTAINTY * timer.working_time.0 as f64).max(0.0).ceil() as i64));
            let is_sure = real.pauses_passed == timer.pauses_passed || timer.working_time == Amount::ZERO;
            ensure!(is_sure, self.doubt(format!("whether a job ends before the break at {}", timer.clock)));
        }
        Ok(())
    }

    fn doubt(&self, question: String) -> RoundingDecides {
        let remedy = match &self.exact_unit {
            Some(setting) => format!("give {setting}, and write the starts and the durations in that unit"),
            None => "write all times in a smaller unit in which they are exact, or round them yourself".to_owned(),
        };
        RoundingDecides { question, remedy }
    }
}
