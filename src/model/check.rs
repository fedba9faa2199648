//! The checker: it runs a sequence on a clock, job by job, and shares no logic with the solvers.

use std::sync::Arc;

use super::instance::Instance;
use super::machine::{CheckError, Machine};
use super::number::{Amount, Cost};
use super::schedule::Schedule;
use super::sequence::Sequence;

/// Checks that `sequence` runs every job once and clears the machine for each maintenance, and costs it exactly.
pub fn check(instance: &Instance, sequence: impl Into<Arc<Sequence>>) -> Result<Schedule, CheckError> {
    let sequence = sequence.into();
    let mut machine = Machine::new(instance.calendar());
    let mut is_done = vec![false; instance.jobs().len()];
    let (mut cost, mut end, mut maintenances) = (0, Amount::ZERO, Vec::new());
    for (place, jobs) in sequence.periods().enumerate() {
        // A sequence has a second period even if there is no maintenance.
        if place > 0 && !(jobs.is_empty() && instance.maintenances().is_empty()) {
            maintenances.push(machine.maintain()?);
        }
        for &index in jobs {
            let job = instance.jobs().get(index).ok_or(CheckError::UnknownJob(index))?;
            if std::mem::replace(&mut is_done[index], true) {
                return Err(CheckError::Repeated(index));
            }
            machine.work(job.p);
            end = machine.now();
            cost += i128::from(job.w.0) * i128::from(end.0);
        }
        machine.check_limits()?;
        if !jobs.is_empty()
            && !machine.has_room_for(Amount::ZERO)
            && let Some(start) = machine.deadline()
        {
            return Err(CheckError::Overrun { period: place + 1, end: machine.now(), start });
        }
    }
    if let Some(index) = is_done.iter().position(|&is_done| !is_done) {
        return Err(CheckError::Missing(index));
    }
    Ok(Schedule::new(instance, sequence, Cost(cost), end, maintenances))
}
