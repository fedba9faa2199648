//! Instance files, in and out.
//!
//! Each module imports only from those before it in this order: [`text`], [`clock`], [`hints`], [`instance`], and then
//! [`sheets`], [`benchmarks`] and [`output`].

mod benchmarks;
pub(crate) mod clock;
mod hints;
pub(crate) mod instance;
pub(crate) mod output;
mod sheets;
pub(crate) mod text;

use std::path::Path;

use anyhow::{Result, ensure};

pub(crate) use hints::columns::Columns;
pub(crate) use hints::{Format, Hints};
pub(crate) use instance::{Contents, Selection};
pub use instance::{Draft, GivenMaintenance, Ids, Named};
pub(crate) use sheets::duration_table::read_duration_table;

use crate::model::Amount;
use crate::warnings::Warnings;
use instance::json;
use output::files;
use sheets::{job_list, workbook};

/// Reads every instance in a file, or on standard input for `-`. Assumptions made are added to `warnings`.
pub(crate) fn read(path: &Path, hints: &Hints, warnings: &mut Warnings) -> Result<Contents> {
    text::parse_file(path, warnings, |bytes, warnings| parse(bytes, path, hints, warnings))
}

pub(crate) fn parse(bytes: Vec<u8>, path: &Path, hints: &Hints, warnings: &mut Warnings) -> Result<Contents> {
    let stem = path.file_stem().filter(|&stem| stem != "-").map_or("jobs".into(), |stem| stem.to_string_lossy());
    let mut contents = if hints.format.map_or(workbook::is_workbook(&bytes), |format| format == Format::Xlsx) {
        job_list::from_workbook(&bytes, hints)?
    } else {
        let text = hints.decode(bytes, warnings)?;
        ensure!(!text.trim().is_empty(), "the file is empty");
        let format = hints.format.unwrap_or_else(|| detect(&text, path, hints));
        if format != Format::Csv && hints.columns.is_some() {
            warnings.push("it is no job list, so no columns are looked for in it".to_owned());
        }
        Contents::from(match format {
            Format::Csv | Format::Xlsx => vec![job_list::from_text(&text, hints, warnings)?],
            Format::Json => json::parse(&text, warnings)?,
            Format::OrlibWt => benchmarks::weighted_tardiness(&text, &stem, hints.jobs_per_instance, warnings)?,
            Format::OrlibSch => benchmarks::common_due_date(&text, warnings)?,
            Format::Knapsack => {
                let draft = benchmarks::knapsack(&text, warnings)?;
                // A job list without a header can look the same.
                if hints.format.is_none() && !stem.starts_with("knap") && files::extension(path) != "kp" {
                    warnings.push(
                        "read as a knapsack file: n and the capacity, then w and p; a job list needs a header row"
                            .to_owned(),
                    );
                }
                vec![draft]
            }
            Format::KnapsackBlocks => benchmarks::knapsack_blocks(&text, warnings)?,
        })
    };
    ensure!(!contents.entries.is_empty(), "the file holds no instance");
    let is_alone = contents.entries.len() == 1;
    for (index, draft) in contents.entries.iter_mut().map(|entry| &mut entry.draft).enumerate() {
        draft.unit = draft.unit.or(hints.unit);
        if draft.name.is_empty() {
            draft.name = if is_alone { stem.to_string() } else { format!("{stem}-{}", index + 1) };
        }
    }
    Ok(Contents { file: text::name_of(path), ..contents })
}

fn detect(text: &str, path: &Path, hints: &Hints) -> Format {
    let head: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).take(3).collect();
    let numbers_in = |line: &&str| {
        line.split_whitespace().try_fold(0, |count, word| Amount::parse_rounded(word).map(|_| count + 1)).ok()
    };
    let ending = files::extension(path);
    let is_sheet = ending == "csv" || ending == "tsv";
    let is_named_wt = path.file_stem().is_some_and(|stem| benchmarks::size_in_name(&stem.to_string_lossy()).is_some());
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

#[cfg(test)]
mod tests;
