//! The maintenances and the breaks of an instance.

use super::breaks::Breaks;
use super::maintenance::Maintenance;
use super::number::Amount;

/// The most periods in one schedule. It may pass as many breaks.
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
    /// The list has one maintenance, which recurs. Its window and t count the working time since the end of the
    /// maintenance before.
    Repeat,
}

/// All that keeps the machine from working. Start from `Calendar::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Calendar {
    /// In the order of their windows. With breaks, there may be none.
    pub maintenances: Vec<Maintenance>,
    /// How the maintenances recur.
    pub recurrence: Recurrence,
    /// With breaks, f may not use the start t.
    pub breaks: Breaks,
    /// The load at time 0. With [`Recurrence::Repeat`], the maintenance before has ended this long before.
    pub worked: Amount,
}

/// The kinds of instances for which the algorithms need different code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Class {
    /// The problem of the paper.
    OneMaintenance,
    SeveralMaintenances,
    /// A maintenance that repeats, after a first period that differs from all others because of `worked`.
    RepeatWithWorked,
    Breaks,
}

impl Class {
    pub(crate) fn of(is_list: bool, recurrence: Recurrence, has_breaks: bool, has_worked: bool) -> Self {
        match recurrence {
            _ if has_breaks => Self::Breaks,
            Recurrence::Repeat if has_worked => Self::RepeatWithWorked,
            Recurrence::Once if !is_list => Self::OneMaintenance,
            _ => Self::SeveralMaintenances,
        }
    }
}

impl Calendar {
    pub(crate) fn has_several_maintenances(&self) -> bool {
        self.maintenances.len() > 1 || self.recurrence != Recurrence::Once
    }

    pub(crate) fn class(&self) -> Class {
        Class::of(self.maintenances.len() > 1, self.recurrence, !self.breaks.is_empty(), self.worked > Amount::ZERO)
    }

    /// The start t of the first maintenance after a `load` that includes `worked`, if it begins as soon as it can.
    #[cfg(feature = "cli")]
    pub(crate) fn start_after_whole_load(&self, load: Amount) -> Amount {
        let uncounted = if self.recurrence == Recurrence::Repeat { 0 } else { self.worked.0 };
        Amount(load.0 - uncounted).clamp(self.maintenances[0].start, self.maintenances[0].latest_start)
    }

    /// Whether the start t of a maintenance follows from its load alone. By the calendar, it also depends on when the
    /// period began.
    #[cfg(feature = "cli")]
    pub(crate) fn load_decides_start(&self) -> bool {
        !self.has_several_maintenances() || self.recurrence == Recurrence::Repeat
    }
}
