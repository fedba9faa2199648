//! What a user may say about a file where its content does not tell.

pub(super) mod columns;
pub(super) mod decimal;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::clock::Unit;
use super::text::{self, Encoding};
use crate::suggest::{Spelling, name_of};
use crate::warnings::Warnings;
use columns::Columns;
use decimal::DecimalMark;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Format {
    /// A job list with a header row
    Csv,
    /// A workbook with a job list on each sheet: .xlsx, .xls or .ods
    #[value(aliases = ["xls", "ods"])]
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

#[derive(Clone, Debug, Default, Serialize, Deserialize, clap::Args)]
pub(crate) struct Hints {
    /// The headers of the columns, as in id=Auftrag,p=Dauer,w=Gewicht; also load, duration, start and latest_start
    #[arg(long, value_name = "KEY=NAME,...")]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) columns: Option<Columns>,
    /// The unit of all times [default: from the header, or else minutes]
    #[arg(long)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) unit: Option<Unit>,
    /// The text's encoding, such as gbk, shift_jis or windows-1250 [default: found from its content]
    #[arg(long, value_name = "NAME")]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) encoding: Option<Encoding>,
    /// The file's format [default: found from its content]
    #[arg(long)]
    pub(crate) format: Option<Format>,
    /// The decimal mark, where a number such as 1,234 is ambiguous
    #[arg(long)]
    pub(crate) decimal: Option<DecimalMark>,
    /// The number of jobs in each instance of an OR-Library weighted-tardiness file [default: from its name]
    #[arg(long, value_name = "N")]
    pub(crate) jobs_per_instance: Option<usize>,
    /// Whether messages show these settings as flags or as keywords.
    #[arg(skip)]
    #[serde(skip)]
    pub(crate) spelling: Spelling,
}

impl Hints {
    /// The warning that the jobs are taken to be in the `unit` of another sheet, such as a "table" or a "calendar".
    pub(super) fn warning_of_assumed_unit(&self, sheet: &str, unit: Unit) -> String {
        let (unit, setting) = (name_of(&unit), self.spelling.text_example("unit", "minutes"));
        format!(
            "the unit of the jobs' times is not given, so this {sheet}'s unit, {unit}, is assumed; for another unit, give {setting}"
        )
    }

    /// The text of a file, in the encoding that the user has given or else in the likeliest.
    pub(super) fn decode(&self, bytes: Vec<u8>, warnings: &mut Warnings) -> Result<String> {
        let remedy = format!("give {}", self.spelling.text_example("encoding", "windows-1250"));
        text::decode_as(bytes, self.encoding, &remedy, warnings)
    }
}
