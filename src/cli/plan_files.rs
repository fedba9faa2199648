//! The arguments that ask for a plan as a file or as a chart.

use std::path::PathBuf;

use anyhow::Result;

use super::terminal;
use crate::formats::Named;
use crate::formats::output::overwrite::{Output, Overwrite};
use crate::formats::output::{files, schedule};
use crate::model::Schedule;
use crate::report::plot;

#[derive(clap::Args)]
pub(super) struct PlanFiles {
    /// Write the schedule with its start and end times, as .csv, .xlsx or .json
    #[arg(long, value_name = "FILE")]
    pub(super) out: Option<PathBuf>,
    /// Draw a Gantt chart, as .svg, .png or .pdf
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    pub(super) overwrite: Overwrite,
}

impl PlanFiles {
    /// Call this first, so that a mistake in a file name does not waste a long solve.
    pub(super) fn check(&self, is_an_input: impl Fn(&std::path::Path) -> bool) -> Result<()> {
        for (path, output, endings) in
            [(&self.out, Output::Plan, &schedule::FORMATS), (&self.plot, Output::Chart, &plot::FORMATS)]
        {
            if let Some(path) = path {
                files::check_ending(path, endings)?;
                self.overwrite.check(path, output, is_an_input(path))?;
            }
        }
        Ok(())
    }

    pub(super) fn write(&self, named: &Named, schedule: &Schedule) -> Result<()> {
        terminal::with_warnings(|warnings| {
            if let Some(path) = &self.out {
                schedule::write(path, named, schedule, warnings)?;
            }
            if let Some(path) = &self.plot {
                plot::write(path, &plot::gantt::svg(named, schedule)?, warnings)?;
            }
            Ok(())
        })
    }
}
