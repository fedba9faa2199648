//! The checker: it runs a sequence on a clock, job by job, and shares no logic with the solvers.

use std::sync::Arc;

use super::instance::Instance;
use super::machine::{CheckError, Machine};
use super::number::Cost;
use super::schedule::Schedule;
use super::sequence::Sequence;

/// Checks that `sequence` runs every job once and clears the machine for each maintenance, and costs it exactly.
pub fn check(instance: &Instance, sequence: impl Into<Arc<Sequence>>) -> Result<Schedule, CheckError> {
    let sequence = sequence.into();
    let mut machine = Machine::new(instance.calendar());
    let mut is_done = vec![false; instance.jobs().len()];
    let (mut cost, mut maintenances) = (0, Vec::new());
    for (place, jobs) in sequence.periods().enumerate() {
        if place > 0 {
            maintenances.push(machine.maintain()?);
        }
        for &index in jobs {
            let job = instance.jobs().get(index).ok_or(CheckError::UnknownJob(index))?;
            if std::mem::replace(&mut is_done[index], true) {
                return Err(CheckError::Repeated(index));
            }
            machine.work(job.p);
            cost += i128::from(job.w.0) * i128::from(machine.now().0);
        }
        if let Some(start) = machine.deadline()
            && machine.now() > start
            && !jobs.is_empty()
        {
            return Err(CheckError::Overrun { period: place + 1, end: machine.now(), start });
        }
    }
    if let Some(index) = is_done.iter().position(|&is_done| !is_done) {
        return Err(CheckError::Missing(index));
    }
    Ok(Schedule::new(instance, sequence, Cost(cost), maintenances))
}
