//! Instance files, in and out.

mod decimal;
mod draft;
pub(crate) mod escape;
pub(crate) mod files;
mod header;
mod ids;
mod job_list;
pub(crate) mod json;
pub(crate) mod milp;
mod rows;
pub(crate) mod schedule;
mod sets;
mod sheet;
pub(crate) mod text;
mod xlsx;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

pub(crate) use decimal::DecimalMark;
pub use draft::{Draft, Maintenance, Named};
pub use ids::Ids;
pub(crate) use ids::Selection;
pub(crate) use job_list::read_duration_table;

use crate::suggest::{self, Spelling};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Format {
    /// A job list with a header row
    Csv,
    /// A workbook with a job list on each sheet
    Xlsx,
    /// Instance JSON: one object, an array, or one object a line
    Json,
    /// OR-Library weighted tardiness (wt40.txt)
    OrlibWt,
    /// OR-Library common due date (sch100.txt)
    OrlibSch,
    /// n and the capacity, then rows of profit and weight (knapPI_*, kplib)
    Knapsack,
    /// Pisinger's blocks of many knapsack instances
    KnapsackBlocks,
}

/// What a user may say about a file where its content does not tell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
pub(crate) struct Hints {
    /// The file's format [default: found from its content]
    #[arg(long)]
    pub(crate) format: Option<Format>,
    /// The decimal mark, where a number such as 1,234 is ambiguous
    #[arg(long)]
    pub(crate) decimal: Option<DecimalMark>,
    /// The number of jobs in each instance of an OR-Library weighted-tardiness file [default: from its name]
    #[arg(long, value_name = "N")]
    pub(crate) jobs_per_instance: Option<usize>,
}

/// Reads every instance in a file, or on standard input for `-`. Assumptions made are added to `warnings`.
pub(crate) fn read(path: &Path, hints: Hints, warnings: &mut Vec<String>) -> Result<Vec<Draft>> {
    text::parse_file(path, warnings, |bytes, warnings| parse(bytes, path, hints, warnings))
}

/// Reads a file's only instance, or the one with the name or number `wanted`.
pub(crate) fn read_one(
    path: &Path,
    wanted: Option<&str>,
    hints: Hints,
    spelling: Spelling,
    warnings: &mut Vec<String>,
) -> Result<Draft> {
    let (mut drafts, file) = (read(path, hints, warnings)?, path.display());
    let (count, example) = (drafts.len(), spelling.example("instance", "1"));
    ensure!(count == 1 || wanted.is_some(), "{file} holds {count} instances; choose one with {example}");
    let index = wanted.map_or(Ok(0), |wanted| find(&drafts, wanted)).with_context(|| file.to_string())?;
    Ok(drafts.swap_remove(index))
}

pub(crate) fn parse(bytes: Vec<u8>, path: &Path, hints: Hints, warnings: &mut Vec<String>) -> Result<Vec<Draft>> {
    let stem = path.file_stem().filter(|&stem| stem != "-").map_or("jobs".into(), |stem| stem.to_string_lossy());
    let mut drafts = if hints.format.map_or(xlsx::is_workbook(&bytes), |format| format == Format::Xlsx) {
        job_list::from_workbook(bytes, hints.decimal, warnings)?
    } else {
        let text = text::decode(bytes, warnings)?;
        ensure!(!text.trim().is_empty(), "the file is empty");
        match hints.format.unwrap_or_else(|| detect(&text, path, hints)) {
            Format::Csv | Format::Xlsx => vec![job_list::from_text(&text, hints.decimal, warnings)?],
            Format::Json => json::parse(&text, warnings)?,
            Format::OrlibWt => sets::weighted_tardiness(&text, &stem, hints.jobs_per_instance)?,
            Format::OrlibSch => sets::common_due_date(&text)?,
            Format::Knapsack => {
                // A job list without a header can look the same.
                if hints.format.is_none() && !stem.starts_with("knap") && files::extension(path) != "kp" {
                    warnings.push(
                        "read as a knapsack file: n and the capacity, then w and p; a job list needs a header row"
                            .to_owned(),
                    );
                }
                vec![sets::knapsack(&text)?]
            }
            Format::KnapsackBlocks => sets::knapsack_blocks(&text)?,
        }
    };
    ensure!(!drafts.is_empty(), "the file holds no instance");
    let is_alone = drafts.len() == 1;
    for (index, draft) in drafts.iter_mut().enumerate().filter(|(_, draft)| draft.name.is_empty()) {
        draft.name = if is_alone { stem.to_string() } else { format!("{stem}-{}", index + 1) };
    }
    Ok(drafts)
}

fn detect(text: &str, path: &Path, hints: Hints) -> Format {
    let head: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).take(3).collect();
    let numbers_in =
        |line: &&str| line.split_whitespace().try_fold(0, |count, word| word.parse::<u64>().map(|_| count + 1)).ok();
    let ending = files::extension(path);
    let is_sheet = ending == "csv" || ending == "tsv";
    let is_named_wt = path.file_stem().is_some_and(|stem| sets::size_in_name(&stem.to_string_lossy()).is_some());
    match (&head[..], head.iter().map(numbers_in).collect::<Option<Vec<usize>>>().as_deref()) {
        _ if ending.starts_with("json") || (!is_sheet && text.trim_start().starts_with(['{', '['])) => Format::Json,
        ([_, n, c], _) if n.starts_with("n ") && c.starts_with("c ") => Format::KnapsackBlocks,
        (_, None) => Format::Csv,
        _ if is_sheet => Format::Csv,
        _ if is_named_wt || hints.jobs_per_instance.is_some() => Format::OrlibWt,
        (_, Some([1, 1, 3])) => Format::OrlibSch,
        (_, Some([1, 1, 2] | [2, 2, ..])) => Format::Knapsack,
        (_, Some([(10..), ..])) => Format::OrlibWt,
        _ => Format::Csv,
    }
}

/// The place of the instance with the name `wanted`, or else with that number, counted from 1.
pub(crate) fn find(drafts: &[Draft], wanted: &str) -> Result<usize> {
    let named: Vec<usize> = (0..drafts.len()).filter(|&index| drafts[index].name == wanted).collect();
    match (&named[..], wanted.parse::<usize>()) {
        (&[index], _) => Ok(index),
        ([], Ok(number)) if (1..=drafts.len()).contains(&number) => Ok(number - 1),
        ([], Ok(number)) => bail!("there is no instance {number}: they are numbered from 1 to {}", drafts.len()),
        ([], Err(_)) => bail!(suggest::unknown("instance", wanted, drafts.iter().map(|draft| draft.name.as_str()))),
        _ => bail!("{} instances are named `{wanted}`; choose one by its number", named.len()),
    }
}

#[cfg(test)]
mod tests;
