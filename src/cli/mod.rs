//! The command line: a thin file for each subcommand.

mod algorithm;
mod allocator;
mod check;
mod check_plan;
mod compare;
mod ending;
mod export;
mod export_milp;
mod generate;
mod hunt;
mod init;
mod input;
mod list;
mod merge;
mod plan_files;
mod publish;
mod python;
mod report;
mod run;
mod solve;
mod solve_text;
mod terminal;
mod verify;
mod watch;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::experiment::run::{os, serve};
use crate::suggest::within;

pub use allocator::Allocator;

const EXAMPLES: &str = "\
Examples:
  wldmt init                  (writes experiment.toml and jobs.csv)
  wldmt run experiment.toml
  wldmt solve jobs.csv --start 480 --duration \"30 + 0.1*l\"
  wldmt hunt --algorithm h1 --epsilon 0.01 --seconds 30 --out worst.json

Exit codes:
  0  done
  1  a check failed: a broken guarantee, a failed verification, a refused certificate or a worse result
  2  bad usage or input, or a file that cannot be read or written
  3  a limit was reached before there was a result";

/// Schedule jobs around a maintenance that takes longer after more work, and compare algorithms for this problem
#[derive(Parser)]
#[command(name = "wldmt", version = concat!(env!("CARGO_PKG_VERSION"), " (", env!("WLDMT_COMMIT"), ")"), after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Args),
    Check(check::Args),
    Init(init::Args),
    Run(run::Args),
    Report(report::Args),
    Verify(verify::Args),
    Compare(compare::Args),
    Merge(merge::Args),
    Publish(publish::Args),
    Generate(generate::Args),
    Export(export::Args),
    ExportMilp(export_milp::Args),
    Hunt(hunt::Args),
    List(list::Args),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(wldmt completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
    #[command(hide = true)]
    Worker {
        base: PathBuf,
    },
    #[command(hide = true)]
    Python(python::Args),
}

#[derive(Clone, Copy)]
enum Exit {
    Done = 0,
    CheckFailed = 1,
    BadInput = 2,
    Limit = 3,
}

/// Runs the command.
pub fn main() -> ExitCode {
    ExitCode::from(run(std::env::args_os()))
}

/// Runs the command within another program, such as Python, and returns the exit code. The words `launcher` must start
/// the command again, as its workers need.
pub fn main_within(launcher: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    os::set_launcher(launcher);
    run(["wldmt".into()].into_iter().chain(arguments))
}

fn run(arguments: impl Iterator<Item = OsString>) -> u8 {
    os::survive_file_size_limit();
    let exit = dispatch(Cli::parse_from(arguments).command).unwrap_or_else(|error| {
        terminal::note(format!("error: {error:#}"));
        let is_rejected = matches!(error.downcast_ref(), Some(crate::SolveError::Rejected(_)));
        if is_rejected || error.is::<ending::Violated>() { Exit::CheckFailed } else { Exit::BadInput }
    });
    exit as u8
}

fn dispatch(command: Command) -> Result<Exit> {
    match command {
        Command::Solve(args) => args.run(),
        Command::Check(args) => args.run(),
        Command::Init(args) => args.run(),
        Command::Run(args) => args.run().map(|_folder| Exit::Done),
        Command::Report(args) => args.run(),
        Command::Verify(args) => args.run(),
        Command::Compare(args) => args.run(),
        Command::Merge(args) => args.run(),
        Command::Publish(args) => args.run(),
        Command::Generate(args) => args.run(),
        Command::Export(args) => args.run(),
        Command::ExportMilp(args) => args.run(),
        Command::Hunt(args) => args.run(),
        Command::List(args) => args.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "wldmt", &mut script);
            terminal::print(String::from_utf8(script)?).map(|()| Exit::Done)
        }
        Command::Worker { base } => serve(&base).map(|()| Exit::Done),
        Command::Python(args) => args.run(),
    }
}
