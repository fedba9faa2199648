//! `wldmt list`.

use anyhow::Result;

use super::{Exit, terminal};
use crate::generate::{Entry, FAMILIES, SHAPES};
use crate::solve::Algorithm;

const ROUNDING: &str = "
  A named shape rounds each share of S in its formula. From 5 upwards it rounds to a whole number (13.3 becomes 13),
  and below 5 it rounds up to six decimals. `wldmt generate` writes the formulas as they are used.
";
/// The column in which the descriptions begin.
const INDENT: usize = 30;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Topic {
    Algorithms,
    Families,
    Shapes,
}

/// List the algorithms, families and shapes, with their parameters
#[derive(clap::Args)]
pub(super) struct Args {
    /// List only this topic
    topic: Option<Topic>,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let topics = match self.topic {
            Some(topic) => vec![topic],
            None => vec![Topic::Algorithms, Topic::Families, Topic::Shapes],
        };
        let sections: Vec<String> = topics.into_iter().map(section).collect();
        terminal::print(sections.join("\n"))?;
        Ok(Exit::Done)
    }
}

fn section(topic: Topic) -> String {
    match topic {
        Topic::Algorithms => {
            let algorithms: String = Algorithm::ALL.iter().copied().map(algorithm).collect();
            format!(
                "Algorithms, with the default and the range of each parameter. Each also takes max_n and assume_duration.\n\
                 h1 and h2 are only for one maintenance. All others are also for several, and all but milp for breaks.\n{algorithms}"
            )
        }
        Topic::Families => format!(
            "Families: rules for the processing times p and the weights w.\n\
             M is p_max, and U[a, b] is a random whole number from a to b. p_min and w_min are 1 unless you give them.\n{}",
            entries(FAMILIES)
        ),
        Topic::Shapes => {
            let formula = item(
                "{formula = \"...\"}",
                "your own formula; it may use l, S, the actual start t, the total processing time P,\n\
                 the number of jobs n, and U[a, b] for a random whole number",
                &[],
            );
            let table = item(
                "{table = \"f.csv\"}",
                "your own table, with the columns load and duration",
                &["interpolate = false".to_owned()],
            );
            let heading =
                "Shapes: the duration of the maintenance. l is the load before it, and S is its earliest start.";
            format!("{heading}\n{}{formula}{table}{ROUNDING}", entries(SHAPES))
        }
    }
}

fn item(name: &str, about: &str, parameters: &[String]) -> String {
    let about = about.replace('\n', &format!("\n{:INDENT$}", ""));
    let mut text = format!("{:INDENT$}{about}\n", format!("  {name}"));
    if !parameters.is_empty() {
        text += &format!("{:INDENT$}  {}\n", "", parameters.join(", "));
    }
    text
}

fn entries<Make>(entries: &[Entry<Make>]) -> String {
    let mut text = String::new();
    for entry in entries {
        let mut parameters = Vec::new();
        for parameter in entry.parameters {
            let (least, most) = (parameter.range.start(), parameter.range.end());
            parameters.push(match parameter.default {
                Some(default) => format!("{} = {default} ({least} to {most})", parameter.name),
                None => parameter.name.to_owned(),
            });
        }
        text += &item(entry.name, entry.about, &parameters);
    }
    text
}

fn algorithm(algorithm: Algorithm) -> String {
    let descriptor = algorithm.descriptor();
    let mut about = descriptor.about.to_owned();
    if let Some(backend) = algorithm.backend() {
        about += &format!("; this build uses {backend}");
    }
    let parameters: Vec<String> = descriptor
        .parameters
        .iter()
        .map(|parameter| format!("{} = {}", parameter.name(), parameter.values()))
        .collect();
    item(algorithm.name(), &about, &parameters)
}
