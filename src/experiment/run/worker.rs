//! A worker process: it builds instances, runs methods, and leaves nothing behind when its runner goes.

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;

use super::protocol::{Reply, Request};
use super::solver_input::input_file;
use super::{builtin, os, outside};
use crate::experiment::spec::{Builder, Solver};
use crate::experiment::store::{Facts, Record};
use crate::keys::Key;

pub(crate) fn serve(base: &Path) -> Result<()> {
    let (requests, mut replies) = os::attach_to_runner()?;
    let mut send = |reply: Reply| anyhow::Ok(replies.write_all((serde_json::to_string(&reply)? + "\n").as_bytes())?);
    let mut builder = Builder::new(base);
    for line in requests {
        let request: Request = serde_json::from_str(&line?)?;
        let (builds_at_once, Request { recipe, method, limits }) = (request.builds_at_once(), request);
        os::reset_own_peak();
        let named = match builder.build(&recipe) {
            Ok(named) => named,
            Err(error) => {
                send(Reply::BadInstance(format!("{error:#}")))?;
                continue;
            }
        };
        let (instance_hash, facts) = (Key::of_instance(&named.instance), Some(Facts::of(&named.instance)));
        let mut start_clocks = || {
            let cpu_seconds = os::own_cpu_seconds();
            if !builds_at_once {
                send(Reply::Started { instance_hash })?;
            }
            anyhow::Ok((Instant::now(), cpu_seconds))
        };
        let ((began, cpu_before), record) = match &method.solver {
            Solver::BuiltIn(settings) => (start_clocks()?, builtin::run(&named.instance, settings, limits)),
            Solver::Outside(solver) => {
                let input = input_file(&named, solver, limits)?;
                (start_clocks()?, outside::run(&named, solver, limits, base, input))
            }
        };
        // Finer than a microsecond these are noise, which would only swell the journal.
        let [wall_seconds, cpu_seconds] =
            [began.elapsed().as_secs_f64(), os::own_cpu_seconds() - cpu_before].map(|time| (time * 1e6).round() / 1e6);
        send(match record {
            Ok(record) => {
                let peak_bytes = if method.outside().is_some() { record.peak_bytes } else { os::own_peak_bytes() };
                let instance_hash = Some(instance_hash);
                Reply::Ended(Record { instance_hash, facts, wall_seconds, cpu_seconds, peak_bytes, ..record }.into())
            }
            Err(error) => Reply::BadInstance(format!("instance {}: {error:#}", named.name)),
        })?;
    }
    Ok(())
}
