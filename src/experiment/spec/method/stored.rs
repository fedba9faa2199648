//! A method in experiment.json: one flat object for both kinds, in which a built-in algorithm has no command.

use std::collections::BTreeMap;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Method, OutsideSolver, Solver};
use crate::solve::{Assumption, GridName, Settings};

#[derive(Default, Serialize, Deserialize)]
struct Stored {
    label: String,
    name: String,
    command: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    outputs: Vec<String>,
    epsilon: Option<f64>,
    grid: GridName,
    gap: f64,
    assume_duration: Option<Assumption>,
    params: BTreeMap<String, serde_json::Value>,
    guarantee: Option<f64>,
    max_n: Option<usize>,
}

impl Serialize for Method {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { label, solver, guarantee, max_n } = self.clone();
        let shared = Stored { label, name: self.name().to_owned(), guarantee, max_n, ..Stored::default() };
        let stored = match solver {
            Solver::BuiltIn(Settings { algorithm: _, epsilon, grid, gap, assume_duration }) => {
                Stored { epsilon, grid, gap, assume_duration, ..shared }
            }
            Solver::Outside(OutsideSolver { name: _, command, outputs, epsilon, params }) => {
                Stored { command, outputs, epsilon, params, ..shared }
            }
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Method {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { label, name, command, outputs, epsilon, grid, gap, assume_duration, params, guarantee, max_n } =
            Stored::deserialize(deserializer)?;
        let solver = if command.is_empty() {
            let algorithm = Settings::named(&name).map_err(D::Error::custom)?.algorithm;
            Solver::BuiltIn(Settings { algorithm, epsilon, grid, gap, assume_duration })
        } else {
            Solver::Outside(OutsideSolver { name, command, outputs, epsilon, params })
        };
        Ok(Self { label, solver, guarantee, max_n })
    }
}
