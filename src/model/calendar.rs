//! The maintenances of an instance, and how they recur.

use super::maintenance::Maintenance;
use super::number::Amount;

/// The most periods in one schedule.
pub const MAX_PERIODS: usize = 10_000_000;
/// No period may begin later than this. With this limit, every time fits in 64 bits and every cost in 128.
pub(crate) const LATEST_PERIOD_START: i64 = 3 * Amount::MAX.0;

/// What happens after the last maintenance of an instance's list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recurrence {
    /// Nothing: the last period has no end.
    #[default]
    Once,
    /// The list recurs by the calendar, shifted by this much each time. f gets its start t without the shift.
    Every(Amount),
    /// The list has one maintenance, which recurs. Its window and t count from the end of the maintenance before.
    Repeat,
}

/// A list of maintenances in the order of their windows, and how the list recurs.
#[derive(Clone, Debug)]
pub(crate) struct Calendar {
    pub(crate) list: Vec<Maintenance>,
    pub(crate) recurrence: Recurrence,
}

impl Calendar {
    pub(crate) fn has_several_maintenances(&self) -> bool {
        self.list.len() > 1 || self.recurrence != Recurrence::Once
    }

    /// Whether the start t of a maintenance follows from its load alone. By the calendar, it also depends on when the
    /// period began.
    #[cfg(feature = "cli")]
    pub(crate) fn load_decides_start(&self) -> bool {
        !self.has_several_maintenances() || self.recurrence == Recurrence::Repeat
    }
}
