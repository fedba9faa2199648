//! Writing the parquet files.

mod audit;
mod frames;

use std::path::Path;

use anyhow::{Context, Result};
use polars_core::prelude::*;
use polars_io::prelude::{KeyValueMetadata, ParquetWriter};
use polars_parquet::write::schema_to_metadata_key;

pub(crate) use audit::{Audit, audit};

use crate::experiment::audit::Results;
use crate::formats::output::files;

const FORMAT_VERSION: u32 = 1;

/// A file's rows, in batches.
type Frames<'a> = Box<dyn Iterator<Item = PolarsResult<DataFrame>> + 'a>;

struct ParquetFile {
    name: &'static str,
    frames: fn(&Results) -> Frames<'_>,
}

static FILES: [ParquetFile; 3] = [
    ParquetFile { name: "runs.parquet", frames: frames::runs },
    ParquetFile { name: "summary.parquet", frames: frames::summary },
    ParquetFile { name: "traces.parquet", frames: frames::traces },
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
