//! Settings as text: in the label of an algorithm, in the columns of results, and as flags.

use super::BuiltInSolver;
use super::parameters::{GridName, SubroutineName};
use crate::solve::Parameter;
use crate::suggest::name_of;

/// One setting of an algorithm, as text.
pub(crate) struct Setting {
    pub(crate) name: String,
    pub(crate) value: String,
    /// The text that the setting adds to the algorithm's label. A default adds nothing.
    pub(crate) in_label: String,
}

impl Setting {
    pub(crate) fn is_in_label(&self) -> bool {
        !self.in_label.is_empty()
    }

    /// A label names a choice only if it is not the default.
    fn choice(parameter: Parameter, value: String, is_default: bool) -> Self {
        let in_label = if is_default { String::new() } else { format!("-{value}") };
        Self { name: parameter.name().to_owned(), value, in_label }
    }
}

impl BuiltInSolver {
    /// Its settings other than ε.
    pub(crate) fn listed(&self) -> Vec<Setting> {
        let mut listed = Vec::new();
        if self.takes(Parameter::Grid) {
            listed.push(Setting::choice(Parameter::Grid, name_of(&self.grid), self.grid == GridName::default()));
        }
        if self.takes(Parameter::Subroutine) {
            let is_default = self.subroutine == SubroutineName::default();
            listed.push(Setting::choice(Parameter::Subroutine, name_of(&self.subroutine), is_default));
        }
        if self.takes(Parameter::Gap) {
            let in_label = if self.gap > 0.0 { format!("-gap={}", self.gap) } else { String::new() };
            listed.push(Setting { name: Parameter::Gap.name().to_owned(), value: self.gap.to_string(), in_label });
        }
        if let Some(assumption) = self.assume_duration {
            let value = name_of(&assumption);
            listed.push(Setting { name: "assume_duration".to_owned(), in_label: format!("-assume-{value}"), value });
        }
        listed
    }

    /// Its name, with the settings other than ε that are not the defaults.
    pub(crate) fn label(&self) -> String {
        labelled(self.algorithm.name(), &self.listed())
    }

    /// The flags that give `wldmt solve` the same settings.
    pub(crate) fn flags(&self) -> String {
        let mut flags = format!("--algorithm {}", self.algorithm.name());
        if let Some(epsilon) = self.epsilon {
            flags += &format!(" --epsilon {epsilon}");
        }
        for setting in self.listed().iter().filter(|setting| setting.is_in_label()) {
            flags += &format!(" --{} {}", setting.name.replace('_', "-"), setting.value);
        }
        flags
    }
}

pub(crate) fn labelled(stem: &str, settings: &[Setting]) -> String {
    settings.iter().fold(stem.to_owned(), |label, setting| label + &setting.in_label)
}

/// An algorithm's label with its ε.
pub(crate) fn title(label: &str, epsilon: Option<f64>) -> String {
    epsilon.map_or(label.to_owned(), |epsilon| format!("{label} ε={epsilon}"))
}
