//! Certificates: a schedule and a lower bound, with a proof that needs no trust in any solver.

#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::model::{Amount, Break, CheckError, Class, Cost, Instance, Recurrence, Schedule, Sequence, check};
use crate::proof_checker::{self, FALSE_BOUND, input};
use crate::solve::{Attempt, Options, SolveError, Status, prove, prove_with_breaks};

/// With one maintenance, the checker's tables have a cell for each job and load. More cells would take minutes.
const MOST_CELLS: i64 = 1_000_000_000;
/// With so few jobs and more loads than this, a search is faster than those tables.
const FEW_JOBS: i64 = 24;
const FEW_LOADS: i64 = 1_000_000;

/// A schedule with its cost, and a lower bound with its proof. The schedule is optimal if the two are equal.
///
/// ```
/// use wldmt::{Algorithm, Certificate, DurationFn, Instance, Job, Options, solve};
///
/// let instance = Instance::new(vec![Job::new(3, 2), Job::new(4, 5)], 5, DurationFn::formula("4 + 0.5*l")?)?;
/// let options = Options::default();
/// let solution = solve(&instance, Algorithm::Exact, &options)?;
/// let certificate = Certificate::prove(&instance, &solution.schedule.unwrap(), solution.lower_bound, &options)?;
///
/// certificate.check(&instance, &options)?;
/// assert_eq!(certificate.lower_bound(), "48".parse()?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Certificate {
    pub(crate) objective: Cost,
    pub(crate) lower_bound: Cost,
    /// The indices of the jobs in each period, in running order.
    pub(crate) periods: Vec<Vec<usize>>,
    pub(crate) proofs: input::Proofs,
}

/// Why there is no certificate, or why one is not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CertificateError {
    /// Some schedule costs less than the lower bound.
    #[error("{FALSE_BOUND}")]
    FalseBound,
    /// The certificate has another fault.
    #[error("{0}")]
    Invalid(String),
    /// The instance cannot have a certificate.
    #[error("{0}")]
    Impossible(String),
    /// The time limit came first.
    #[error("the time limit came first")]
    Timeout,
    /// The memory limit came first.
    #[error("the memory limit came first")]
    OutOfMemory,
}

impl Certificate {
    /// The usual time limit of a check.
    pub const TIME_TO_CHECK: Duration = Duration::from_secs(600);

    /// The usual time limit of [`Self::prove`], after a solve that took these `seconds`.
    pub fn time_to_prove(seconds: f64) -> Duration {
        const FACTOR: f64 = 10.0;
        const SPARE_SECONDS: f64 = 10.0;
        Duration::from_secs_f64(FACTOR * seconds + SPARE_SECONDS)
    }

    /// Proves `lower_bound`, or as much of it as the limits in `options` allow. The certificate is checked before it is
    /// returned.
    pub fn prove(
        instance: &Instance,
        schedule: &Schedule,
        lower_bound: Cost,
        options: &Options,
    ) -> Result<Self, CertificateError> {
        require_rules_for(instance)?;
        let periods = schedule.sequence().periods().map(<[usize]>::to_vec).collect();
        let mut certificate =
            Self { objective: schedule.cost(), lower_bound, periods, proofs: input::Proofs::default() };
        if lower_bound <= Cost::default() || suits_tables(instance) {
            // The checker needs no help here.
            return certificate.check(instance, options).map(|()| certificate);
        }

        if instance.has_breaks() {
            let (bound, proof) = proof_of(prove_with_breaks(instance, schedule, lower_bound, options), lower_bound)?;
            (certificate.lower_bound, certificate.proofs.breaks) = (bound, Some(proof));
        } else {
            let (bound, proof) = proof_of(prove(instance, schedule, lower_bound, options), lower_bound)?;
            (certificate.lower_bound, certificate.proofs.network) = (bound, Some(proof));
        }
        match certificate.check(instance, &Options { time_limit: Some(Self::TIME_TO_CHECK), ..options.clone() }) {
            Err(CertificateError::Invalid(fault)) => {
                Err(CertificateError::Impossible(format!("in its proof, {fault}")))
            }
            checked => checked.map(|()| certificate),
        }
    }

    /// Checks that the schedule costs the objective, and that no schedule costs less than the lower bound. It obeys the
    /// limits on time and memory in `options`.
    pub fn check(&self, instance: &Instance, options: &Options) -> Result<(), CertificateError> {
        require_rules_for(instance)?;
        self.check_schedule(instance).map_err(CertificateError::Invalid)?;
        check_bound(instance, self.lower_bound, &self.proofs, options)
    }

    fn check_schedule(&self, instance: &Instance) -> Result<(), String> {
        const QUESTION: &str = "is the certificate for another instance?";
        let (count, n) = (self.periods.iter().map(Vec::len).sum::<usize>(), instance.jobs().len());
        if count != n {
            return Err(format!("the schedule has {count} jobs, but the instance has {n}; {QUESTION}"));
        }
        let schedule = check(instance, Sequence::from_periods(&self.periods));
        let fault = |error| match error {
            // The file numbers the jobs from 1.
            CheckError::UnknownJob(index) => format!("there is no job {}", index + 1),
            CheckError::Repeated(index) => format!("job {} runs twice", index + 1),
            error => format!("{error}; {QUESTION}"),
        };
        let cost = schedule.map_err(fault)?.cost();
        if cost != self.objective {
            return Err(format!("the schedule costs {cost}, and not {}; {QUESTION}", self.objective));
        }
        if self.lower_bound > cost {
            return Err(format!("the lower bound is {}, but the schedule costs only {cost}", self.lower_bound));
        }
        Ok(())
    }

    /// The cost of the schedule.
    pub fn objective(&self) -> Cost {
        self.objective
    }

    /// No schedule costs less than this.
    pub fn lower_bound(&self) -> Cost {
        self.lower_bound
    }
}

/// The bound and the proof that an attempt at the `wanted` bound has reached.
fn proof_of<Proof>(
    attempt: Result<Attempt<Proof>, SolveError>,
    wanted: Cost,
) -> Result<(Cost, Proof), CertificateError> {
    let attempt = attempt.map_err(|error| CertificateError::Impossible(error.to_string()))?;
    if attempt.least_cost < wanted {
        return Err(CertificateError::FalseBound);
    }
    attempt.proof.ok_or_else(|| match attempt.status {
        Status::Timeout => CertificateError::Timeout,
        Status::OutOfMemory => CertificateError::OutOfMemory,
        _ => CertificateError::Impossible("the instance is too large for a proof".to_owned()),
    })
}

/// Gives the instance to the checker in plain numbers.
fn check_bound(
    instance: &Instance,
    bound: Cost,
    proofs: &input::Proofs,
    options: &Options,
) -> Result<(), CertificateError> {
    let (began, limit) = (Instant::now(), Cell::new(None));
    let allow = |bytes: usize| {
        let is_late = options.time_limit.is_some_and(|limit| began.elapsed() > limit) || options.is_interrupted();
        if !is_late && bytes <= options.memory_limit {
            return Ok(());
        }
        limit.set(Some(if is_late { CertificateError::Timeout } else { CertificateError::OutOfMemory }));
        Err(String::new())
    };
    let duration = |place: usize, load: i128, start: i128| {
        let [load, start] = [load, start].map(|time| Amount(time.try_into().expect("it lies within a period")));
        let duration = instance.maintenances()[place].duration.at_with_start(load, start);
        duration.map(|duration| duration.0.into()).map_err(|error| error.to_string())
    };
    let plain_break = |it: &Break| input::Break {
        start: it.start.0.into(),
        duration: it.duration.0.into(),
        every: it.every.map(|every| every.0.into()),
    };
    let plain = input::Instance {
        jobs: instance.jobs().iter().map(|job| input::Job { p: job.p.0.into(), w: job.w.0.into() }).collect(),
        windows: instance.maintenances().iter().map(|it| (it.start.0.into(), it.latest_start.0.into())).collect(),
        duration: &duration,
        constants: instance.maintenances().iter().map(|it| Some(it.duration.constant()?.0.into())).collect(),
        every: if let Recurrence::Every(shift) = instance.recurrence() { Some(shift.0.into()) } else { None },
        repeats: instance.recurrence() == Recurrence::Repeat,
        worked: instance.worked().0.into(),
        breaks: instance.breaks().list().iter().map(plain_break).collect(),
    };
    proof_checker::check(plain, bound.0, proofs, &allow).map_err(|fault| match limit.take() {
        Some(limit) => limit,
        None if fault.ends_with(FALSE_BOUND) => CertificateError::FalseBound,
        None => CertificateError::Invalid(fault),
    })
}

/// Refuses an instance to which the rules of the checker do not apply.
pub(crate) fn require_rules_for(instance: &Instance) -> Result<(), CertificateError> {
    let reason = match instance.class() {
        Class::Breaks if !instance.maintenances().is_empty() => "certificates cover breaks only without maintenances",
        Class::RepeatWithWorked => "certificates do not cover `worked` together with `repeat`",
        _ if instance.duration_is_verified() => return Ok(()),
        // A user's word for this is no proof.
        _ => "it is not proved that the duration never decreases; write it as a table or as a simpler formula",
    };
    Err(CertificateError::Impossible(reason.to_owned()))
}

/// Whether the checker's tables are the faster way to a proof.
fn suits_tables(instance: &Instance) -> bool {
    if instance.class() != Class::OneMaintenance {
        return false;
    }
    let work: i64 = instance.jobs().iter().map(|job| job.p.0).sum();
    let (n, loads) = (instance.jobs().len() as i64, instance.latest_start().0.min(work) / instance.load_step.0);
    let most_loads = if n <= FEW_JOBS { FEW_LOADS } else { MOST_CELLS / n };
    loads <= most_loads
}
