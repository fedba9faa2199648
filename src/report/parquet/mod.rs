//! Writing the parquet files.

mod audit;
mod frames;

use std::path::Path;

use anyhow::{Context, Result};
use polars_core::prelude::*;
use polars_io::prelude::{KeyValueMetadata, ParquetWriter};
use polars_parquet::write::schema_to_metadata_key;

pub(crate) use audit::audit;

use crate::experiment::audit::Results;
use crate::experiment::store::FORMAT_VERSION;
use crate::formats::output::files;

/// A file's rows, in batches.
type Frames<'a> = Box<dyn Iterator<Item = PolarsResult<DataFrame>> + 'a>;

struct ParquetFile {
    name: &'static str,
    frames: fn(&Results) -> Frames<'_>,
    /// The columns that it had when it was introduced, which a file of any version must have.
    first_columns: &'static str,
}

static FILES: [ParquetFile; 3] = [
    ParquetFile {
        name: "runs.parquet",
        frames: frames::runs,
        first_columns: "instance family shape n p_max start_fraction algorithm epsilon repetition params status \
            objective lower_bound reference reference_kind ratio gap guarantee start load duration idles \
            seconds repeats wall_seconds cpu_seconds peak_bytes intervals subproblems states evaluations \
            error backend workers time_limit memory_limit build host instance_hash run",
    },
    ParquetFile {
        name: "summary.parquet",
        frames: frames::summary,
        first_columns: "family shape n p_max start_fraction algorithm epsilon instances compared timeouts failures \
            missing uses_lower_bound mean_ratio worst_ratio mean_gap mean_gap_low mean_gap_high \
            worst_gap share_optimal share_proved geometric_mean_seconds median_seconds",
    },
    ParquetFile { name: "traces.parquet", frames: frames::traces, first_columns: "run seconds objective lower_bound" },
];

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    FILES.iter().map(|file| file.name)
}

pub(crate) fn write(folder: &Path, results: &Results) -> Result<()> {
    FILES.iter().try_for_each(|file| write_frames(&folder.join(file.name), (file.frames)(results)))
}

fn write_frames(path: &Path, mut frames: Frames) -> Result<()> {
    files::write_with(path, |out| {
        let first = frames.next().context("there are no rows")??;
        // polars would declare text as `string_view`, which pyarrow can neither filter nor sort.
        let schema = schema_to_metadata_key(&first.schema().to_arrow(CompatLevel::oldest()));
        let metadata = KeyValueMetadata::from_static(vec![
            (schema.key, schema.value.unwrap_or_default()),
            ("wldmt_format_version".to_owned(), FORMAT_VERSION.to_string()),
        ]);
        let mut writer = ParquetWriter::new(out).with_key_value_metadata(Some(metadata)).batched(first.schema())?;
        writer.write_batch(&first)?;
        frames.try_for_each(|frame| writer.write_batch(&frame?))?;
        Ok(writer.finish().map(drop)?)
    })
}
