//! A worker process: it builds instances, runs methods, and leaves nothing behind when its runner goes.

use std::fs::File;
use std::io::{Write, stdin, stdout};
use std::os::fd::AsFd;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;

use super::{Reply, Request, builtin, outside, usage};
use crate::experiment::builder::{Builder, instance_hash};
use crate::experiment::facts::Facts;
use crate::experiment::record::Record;

pub(crate) fn serve(base: &Path) -> Result<()> {
    usage::adopt_orphans();
    std::thread::spawn(|| {
        // With no events asked for, this returns only when the runner's end of the pipe closes.
        let mut input = libc::pollfd { fd: libc::STDIN_FILENO, events: 0, revents: 0 };
        // SAFETY: the pointer is to one `pollfd`.
        while unsafe { libc::poll(&mut input, 1, -1) } <= 0 {}
        usage::kill_descendants(std::process::id());
        usage::kill_group(std::process::id());
    });
    // Whatever a library prints must not be taken for a reply.
    let mut replies = File::from(stdout().as_fd().try_clone_to_owned()?);
    // SAFETY: both descriptors stay open for the life of the process.
    unsafe { libc::dup2(libc::STDERR_FILENO, libc::STDOUT_FILENO) };
    let mut send = |reply: Reply| anyhow::Ok(replies.write_all((serde_json::to_string(&reply)? + "\n").as_bytes())?);

    let mut builder = Builder::new(base);
    for line in stdin().lines() {
        let request: Request = serde_json::from_str(&line?)?;
        let (builds_at_once, Request { recipe, method, limits }) = (request.builds_at_once(), request);
        usage::reset_own_peak();
        let named = match builder.build(&recipe) {
            Ok(named) => named,
            Err(error) => {
                send(Reply::BadInstance(format!("{error:#}")))?;
                continue;
            }
        };
        let input = method.algorithm().is_none().then(|| outside::input(&named, &method, limits)).transpose()?;
        let (instance_hash, facts) = (instance_hash(&named), Some(Facts::of(&named.instance)));
        let cpu_seconds = usage::own_cpu_seconds();
        if !builds_at_once {
            send(Reply::Started { instance_hash })?;
        }
        let began = Instant::now();
        let record = match input {
            Some(input) => outside::run(&named, &method, limits, base, input),
            None => builtin::run(&named.instance, &method, limits),
        };
        // Finer than a microsecond these are noise, which would only swell the journal.
        let [wall_seconds, cpu_seconds] = [began.elapsed().as_secs_f64(), usage::own_cpu_seconds() - cpu_seconds]
            .map(|time| (time * 1e6).round() / 1e6);
        send(match record {
            Ok(record) => {
                let peak_bytes = if method.command.is_empty() { usage::own_peak_bytes() } else { record.peak_bytes };
                let instance_hash = Some(instance_hash);
                Reply::Ended(Record { instance_hash, facts, wall_seconds, cpu_seconds, peak_bytes, ..record }.into())
            }
            Err(error) => Reply::BadInstance(format!("instance {}: {error:#}", named.name)),
        })?;
    }
    Ok(())
}
