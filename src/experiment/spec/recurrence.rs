//! What a recipe says about several maintenances.

use std::sync::Arc;

use crate::model::{Amount, Maintenance, Recurrence};

/// How the maintenances of a recipe recur.
#[derive(Clone, PartialEq)]
pub(crate) enum Recurs {
    /// As those of the source do.
    Own,
    Once,
    Every(Amount),
    /// Like `Every`, with a formula for the shift.
    EveryFormula(Arc<str>),
    Repeat,
}

impl Recurs {
    pub(crate) fn only_own() -> Vec<Self> {
        vec![Self::Own]
    }

    /// The recurrence, if it is known without the instance.
    pub(super) fn recurrence(&self) -> Option<Recurrence> {
        match *self {
            Self::Own | Self::EveryFormula(_) => None,
            Self::Once => Some(Recurrence::Once),
            Self::Every(shift) => Some(Recurrence::Every(shift)),
            Self::Repeat => Some(Recurrence::Repeat),
        }
    }

    pub(super) fn words(&self) -> Vec<String> {
        match self {
            Self::Own => Vec::new(),
            Self::Once => vec!["once".to_owned()],
            Self::Every(shift) => vec!["every".to_owned(), shift.to_string()],
            Self::EveryFormula(formula) => vec!["every".to_owned(), formula.to_string()],
            Self::Repeat => vec!["repeat".to_owned()],
        }
    }
}

impl From<Recurrence> for Recurs {
    fn from(recurrence: Recurrence) -> Self {
        match recurrence {
            Recurrence::Once => Self::Once,
            Recurrence::Every(shift) => Self::Every(shift),
            Recurrence::Repeat => Self::Repeat,
        }
    }
}

/// What a plan must know about an instance's calendar without building the instance.
#[derive(Clone, PartialEq)]
pub(crate) struct CalendarKind {
    /// Whether it lists more than one maintenance.
    pub(crate) is_list: bool,
    pub(crate) lists_windows: bool,
    /// This is never `Own`.
    pub(crate) recurs: Recurs,
    pub(crate) has_breaks: bool,
    pub(crate) worked: Amount,
}

impl Default for CalendarKind {
    fn default() -> Self {
        Self::of(&[], Recurs::Once)
    }
}

impl CalendarKind {
    pub(super) fn of(list: &[Maintenance], recurs: Recurs) -> Self {
        let lists_windows = list.iter().any(|maintenance| maintenance.window_end().is_some());
        Self { is_list: list.len() > 1, lists_windows, recurs, has_breaks: false, worked: Amount::ZERO }
    }
}
