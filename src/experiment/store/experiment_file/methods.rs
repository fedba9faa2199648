//! A method in experiment.json: one flat object for both kinds, in which a built-in algorithm has no command.

use std::collections::BTreeMap;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use crate::experiment::spec::{InputFormat, Method, OutsideSolver, Solver};
use crate::formats::output::private;
use crate::settings::{Assumption, BuiltInSolver, GridName, SubroutineName};

#[derive(Default, Serialize, Deserialize)]
struct StoredMethod {
    label: String,
    /// A built-in algorithm has its name and its ε here.
    #[serde(flatten)]
    solver: OutsideSolver,
    grid: GridName,
    gap: f64,
    assume_duration: Option<Assumption>,
    guarantee: Option<f64>,
    max_n: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    time_limit: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    subroutine: Option<SubroutineName>,
}

stored_as! {
    OutsideSolver => StoredOutsideSolver,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "OutsideSolver")]
struct StoredOutsideSolver {
    name: String,
    command: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    outputs: Vec<String>,
    epsilon: Option<f64>,
    params: BTreeMap<String, Value>,
    #[serde(default, skip_serializing_if = "is_default")]
    seeds: Option<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    grace: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    early_sigterm: Option<bool>,
    #[serde(default, skip_serializing_if = "is_default")]
    persistent: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    duration_steps: Option<bool>,
    #[serde(default, skip_serializing_if = "is_default")]
    keep_log: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    input: InputFormat,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Serialize for Method {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { label, solver, guarantee, max_n, time_limit } = self.clone();
        let shared = StoredMethod { label, guarantee, max_n, time_limit, ..StoredMethod::default() };
        let stored = match solver {
            Solver::BuiltIn(BuiltInSolver { algorithm: _, epsilon, grid, subroutine, gap, assume_duration }) => {
                let subroutine = (subroutine != SubroutineName::default()).then_some(subroutine);
                let solver = OutsideSolver { name: self.name().to_owned(), epsilon, ..OutsideSolver::default() };
                StoredMethod { solver, grid, subroutine, gap, assume_duration, ..shared }
            }
            Solver::Outside(solver) => StoredMethod { solver, ..shared },
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Method {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredMethod { mut label, solver, grid, gap, assume_duration, guarantee, max_n, time_limit, subroutine } =
            StoredMethod::deserialize(deserializer)?;
        // The label of an earlier release may have a parameter with its absolute path.
        for (name, value) in solver.params_as_text() {
            label = label.replace(&format!("-{name}={value}"), &format!("-{name}={}", private::without_paths(&value)));
        }
        let solver = if solver.command.is_empty() {
            let algorithm = BuiltInSolver::named(&solver.name).map_err(D::Error::custom)?.algorithm;
            let subroutine = subroutine.unwrap_or_default();
            Solver::BuiltIn(BuiltInSolver {
                algorithm,
                epsilon: solver.epsilon,
                grid,
                subroutine,
                gap,
                assume_duration,
            })
        } else {
            Solver::Outside(solver)
        };
        Ok(Self { label, solver, guarantee, max_n, time_limit })
    }
}
