//! A worker process: it builds instances, runs methods, and leaves nothing behind when its runner goes.

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;

use super::outside::{Outside, Task};
use super::protocol::{Reply, Request};
use super::{builtin, os};
use crate::experiment::spec::{Builder, Solver};
use crate::experiment::store::{Facts, Record};
use crate::keys::Key;

pub(crate) fn serve(base: &Path) -> Result<()> {
    let (requests, mut replies) = os::attach_to_runner()?;
    let mut send = |reply: Reply| anyhow::Ok(replies.write_all((serde_json::to_string(&reply)? + "\n").as_bytes())?);
    send(Reply::Attached { pid: std::process::id() })?;
    let (mut builder, mut outside) = (Builder::new(base), Outside::new(base));
    for line in requests {
        let request: Request = serde_json::from_str(&line?)?;
        let (builds_at_once, Request { recipe, method, seed, limits }) = (request.builds_at_once(), request);
        os::reset_own_peak();
        let named = match builder.build_within(&recipe, limits.for_checking_f()) {
            Ok(named) => named,
            Err(error) => {
                send(Reply::BadInstance(format!("{error:#}")))?;
                continue;
            }
        };
        let (instance_hash, facts) = (Key::of_instance(&named.instance), Some(Facts::of(&named.instance)));
        let record = match &method.solver {
            Solver::BuiltIn(settings) => {
                let cpu_before = os::own_cpu_seconds();
                if !builds_at_once {
                    send(Reply::Started { instance_hash })?;
                }
                let began = Instant::now();
                builtin::run(&named.instance, settings, limits).map(|record| Record {
                    wall_seconds: began.elapsed().as_secs_f64(),
                    cpu_seconds: os::own_cpu_seconds() - cpu_before,
                    peak_bytes: os::own_peak_bytes(),
                    ..record
                })
            }
            Solver::Outside(solver) => outside.run(Task { named: &named, solver, seed, limits }, |is_running| {
                send(if is_running { Reply::Started { instance_hash } } else { Reply::Stopped })
            }),
        };
        send(match record {
            Ok(record) => {
                // Finer than a microsecond these are noise, which would only swell the journal.
                let [wall_seconds, cpu_seconds] =
                    [record.wall_seconds, record.cpu_seconds].map(|time| (time * 1e6).round() / 1e6);
                let instance_hash = Some(instance_hash);
                Reply::Ended(Record { instance_hash, facts, wall_seconds, cpu_seconds, ..record }.into())
            }
            Err(error) => Reply::BadInstance(format!("instance {}: {error:#}", named.name)),
        })?;
    }
    Ok(())
}
