//! `wldmt export-milp`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::Exit;
use super::input::InstanceArgs;
use crate::formats::output::overwrite::{Output, Overwrite};
use crate::formats::output::{files, milp};
use crate::solve::Algorithm;
use crate::solve::milp::model::Model;

/// Write an instance's mixed-integer program for Gurobi, CPLEX and other solvers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wldmt export-milp jobs.csv --start 480 --duration \"30 + 0.1*l\" --out model.lp")]
pub(super) struct Args {
    /// The file to write, as .lp or as free-format .mps
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    overwrite: Overwrite,
    /// Write the model even if it only approximates f, so that its optimum may differ from the true one
    #[arg(long)]
    approximate: bool,
    #[command(flatten)]
    input: InstanceArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit> {
        files::check_ending(&self.out, &["lp", "mps"])?;
        self.overwrite.check(&self.out, Output::Model, self.input.reads(&self.out))?;
        let (named, _) = self.input.read(None)?;
        let class = named.instance.class();
        ensure!(Algorithm::Milp.applies_to(class), Algorithm::Milp.refusal(class));
        let (model, is_exact) = Model::of(&named.instance)
            .context("the instance is too large for a MILP; the limit is about 500,000 jobs, or jobs × periods")?;
        let cause = "over a million loads can occur, or f depends on t within a window of a calendar";
        ensure!(
            is_exact || self.approximate,
            "{}: the model would only approximate f, because {cause}; give --approximate if f is linear in l and has no t, or if you accept another optimum",
            named.name
        );
        let is_lp = files::extension(&self.out) == "lp";
        files::write_with(&self.out, |out| {
            Ok(if is_lp { milp::write_lp(&model, out) } else { milp::write_mps(&model, out) }?)
        })?;
        Ok(Exit::Done)
    }
}
