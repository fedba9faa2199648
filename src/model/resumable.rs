//! Turning maintenances into breaks, so that jobs may pause over them.

use super::breaks::{Break, Breaks};
use super::calendar::{Calendar, Recurrence};
use super::number::Amount;
use super::validity::InstanceError;

impl Calendar {
    /// The same stops as breaks. Each maintenance must have a fixed start and a constant duration.
    pub fn resumable(self) -> Result<Self, InstanceError> {
        if self.maintenances.is_empty() && !self.breaks.is_empty() {
            return Ok(Self { worked: Amount::ZERO, ..self });
        }
        self.check_windows()?;
        if self.recurrence == Recurrence::Repeat && !self.breaks.is_empty() {
            return Err(InstanceError::NotResumable("with breaks, a maintenance that repeats has no fixed times"));
        }
        let mut list = self.breaks.list().to_vec();
        for (place, maintenance) in self.maintenances.iter().enumerate() {
            let refusal = |cause| self.about(place, InstanceError::NotResumable(cause));
            if maintenance.latest_start > maintenance.start {
                return Err(refusal("the maintenance has a window"));
            }
            let duration = maintenance.duration.constant().ok_or_else(|| refusal("the duration depends on l or t"))?;
            let start = maintenance.start;
            list.push(match self.recurrence {
                Recurrence::Once => Break::new(start, duration),
                Recurrence::Every(shift) => Break::new(start, duration).recurring(shift),
                Recurrence::Repeat => Break::new(Amount((start.0 - self.worked.0).max(0)), duration)
                    .recurring(Amount(start.0 + duration.0)),
            });
        }
        Ok(Self { breaks: Breaks::new(list)?, ..Self::default() })
    }
}
