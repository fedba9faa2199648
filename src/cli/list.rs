//! `wldmt list`.

use anyhow::Result;

use super::{Exit, terminal};
use crate::generate::{Entry, FAMILIES, SHAPES};
use crate::solve::Algorithm;

const ROUNDING: &str = "
  A named shape rounds each share of S in its formula, such as base*S or the width of a step: from 5 on to the
  nearest whole number (13.3 becomes 13), and below that up to six decimals, binary noise included (0.05*6 becomes
  0.300001). Your own formula keeps its constants. `wldmt generate` writes the formulas as they are used.
";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Topic {
    Algorithms,
    Families,
    Shapes,
}

/// List the algorithms, families and shapes, with their parameters
#[derive(clap::Args)]
pub(super) struct Args {
    /// Only these
    topic: Option<Topic>,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let own = item("{formula = \"...\"}", "your own, in l, the actual start t, S and the total time P", "")
            + &item("{table = \"f.csv\"}", "your own, as a table", "interpolate = false");
        let sections = [
            (
                Topic::Algorithms,
                format!(
                    "Algorithms (each also takes max_n and assume_duration)\n{}",
                    String::from_iter(Algorithm::ALL.iter().map(algorithm))
                ),
            ),
            (
                Topic::Families,
                format!("Families (M is p_max; U[a, b] is a uniform whole number)\n{}", entries(FAMILIES)),
            ),
            (
                Topic::Shapes,
                format!(
                    "Shapes (l is the load; S is the earliest start of the maintenance)\n{}{own}{ROUNDING}",
                    entries(SHAPES)
                ),
            ),
        ];
        let shown: Vec<String> = sections
            .into_iter()
            .filter(|(topic, _)| self.topic.is_none_or(|only| only == *topic))
            .map(|(_, text)| text)
            .collect();
        terminal::print(shown.join("\n")).map(|()| Exit::Done)
    }
}

fn item(name: &str, about: &str, parameters: &str) -> String {
    let parameters = if parameters.is_empty() { String::new() } else { format!("{:32}{parameters}\n", "") };
    format!("  {name:27} {about}\n{parameters}")
}

fn entries<Make>(entries: &[Entry<Make>]) -> String {
    let describe = |entry: &Entry<Make>| {
        let parameters = entry
            .parameters
            .iter()
            .map(|p| format!("{} = {} ({} to {})", p.name, p.default, p.range.start(), p.range.end()));
        item(entry.name, entry.about, &parameters.collect::<Vec<_>>().join(", "))
    };
    entries.iter().map(describe).collect()
}

fn algorithm(algorithm: &Algorithm) -> String {
    let (about, parameters) = (algorithm.descriptor().about, algorithm.descriptor().parameters.iter());
    let parameters =
        Vec::from_iter(parameters.map(|parameter| format!("{} = {}", parameter.name(), parameter.values())));
    item(
        algorithm.name(),
        &algorithm.backend().map_or(about.to_owned(), |backend| format!("{about}; this build uses {backend}")),
        &parameters.join(", "),
    )
}
