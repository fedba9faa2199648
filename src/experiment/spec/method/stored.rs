//! A method in experiment.json: one flat object for both kinds, in which a built-in algorithm has no command.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Method, OutsideSolver, Solver};
use crate::formats::output::private;
use crate::settings::{Assumption, BuiltInSolver, GridName, SubroutineName};

#[derive(Default, Serialize, Deserialize)]
struct Stored {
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

impl Serialize for Method {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { label, solver, guarantee, max_n, time_limit } = self.clone();
        let shared = Stored { label, guarantee, max_n, time_limit, ..Stored::default() };
        let stored = match solver {
            Solver::BuiltIn(BuiltInSolver { algorithm: _, epsilon, grid, subroutine, gap, assume_duration }) => {
                let subroutine = (subroutine != SubroutineName::default()).then_some(subroutine);
                let solver = OutsideSolver { name: self.name().to_owned(), epsilon, ..OutsideSolver::default() };
                Stored { solver, grid, subroutine, gap, assume_duration, ..shared }
            }
            Solver::Outside(solver) => Stored { solver, ..shared },
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Method {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { mut label, solver, grid, gap, assume_duration, guarantee, max_n, time_limit, subroutine } =
            Stored::deserialize(deserializer)?;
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
