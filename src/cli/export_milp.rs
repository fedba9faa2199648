//! `wldmt export-milp`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::input::InstanceArgs;
use super::{Exit, terminal};
use crate::formats::output::{files, milp};
use crate::solve::milp::model::Model;

/// Write an instance's mixed-integer program for Gurobi, CPLEX and other solvers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wldmt export-milp jobs.csv --start 480 --duration \"30 + 0.1*l\" --out model.lp")]
pub(super) struct Args {
    /// The file to write, as .lp or .mps
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    input: InstanceArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        let format = files::extension(&self.out);
        ensure!(format == "lp" || format == "mps", "{} must end in .lp or .mps", self.out.display());
        let (named, _) = self.input.read(None)?;
        let (model, is_exact) = Model::of(&named.instance)
            .context("the instance is too large for a MILP; the limit is about 500,000 jobs, or jobs × periods")?;
        if !is_exact && named.instance.has_several_maintenances() {
            terminal::note(
                "warning: the model only approximates f, because f depends on t within a window of the calendar, or because over a million loads can occur",
            );
        } else if !is_exact {
            terminal::note(
                "warning: over a million loads can occur, so f is interpolated between 65 of them; that is exact only if f is linear",
            );
        }
        files::write_with(&self.out, |out| {
            Ok(if format == "lp" { milp::write_lp(&model, out) } else { milp::write_mps(&model, out) }?)
        })?;
        Ok(Exit::Done)
    }
}
