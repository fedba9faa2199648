//! The means of Linux: /proc, `poll`, and workers that adopt every orphan below them.
#![expect(unsafe_code, reason = "this file is where libc is called")]

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write, stdin, stdout};
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ChildStdin, Command, ExitStatus};
use std::time::{Duration, Instant};

pub(crate) const IS_PORTABLE: bool = false;

/// Makes a limit on file size an error from `write`, like a full disk, and not the end of the process.
pub(crate) fn survive_file_size_limit() {
    // SAFETY: no handler is installed.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

pub(crate) fn own_program() -> io::Result<Command> {
    // This path names the running binary even after a rebuild has replaced its file.
    let mut command = Command::new("/proc/self/exe");
    command.arg0("wldmt");
    Ok(command)
}

pub(crate) struct WorkerProcess {
    child: Child,
    /// The worker's own process id. The child may be only a launcher of the worker.
    pid: u32,
}

impl WorkerProcess {
    /// All three standard streams of `command` must be piped.
    pub(crate) fn start(mut command: Command) -> io::Result<(Self, ChildStdin, Pipes)> {
        // In a group of its own, a worker outlives a signal to the runner's group just long enough to clean up.
        let mut child = command.process_group(0).spawn()?;
        let (requests, pipes) = (child.stdin.take().ok_or(ErrorKind::BrokenPipe)?, Pipes::of(&mut child));
        Ok((Self { pid: child.id(), child }, requests, pipes))
    }

    /// Takes the process `pid` for the worker from now on.
    pub(crate) fn follow(&mut self, pid: u32) {
        self.pid = pid;
    }

    /// The peak bytes of what it has started, with its own if `counts_itself`, and the CPU seconds of all.
    pub(crate) fn usage(&mut self, counts_itself: bool) -> (u64, f64) {
        usage_of_tree(self.pid, counts_itself)
    }

    /// What is known only from here of an outside solver's CPU time: nothing, since the worker's count is complete.
    pub(crate) fn sampled_cpu_seconds(&self) -> f64 {
        0.0
    }

    /// Always, since a worker can start its measures afresh and kill all that a solver leaves.
    pub(crate) fn is_reusable(_was_built_in: bool, _peak_bytes: u64) -> bool {
        true
    }

    pub(crate) fn kill_solver(&self) {
        kill_descendants(self.pid);
    }

    pub(crate) fn stop(&mut self) -> io::Result<ExitStatus> {
        kill_descendants(self.child.id());
        kill_group(self.child.id());
        self.child.wait()
    }
}

/// A worker's lines of requests, and where its replies go. From now on it ends with its runner, with all it started.
pub(crate) fn attach_to_runner() -> io::Result<(impl Iterator<Item = io::Result<String>>, impl Write)> {
    // Orphans become children of this process, so that none escapes by detaching itself.
    // SAFETY: this only sets a flag of the process.
    unsafe { libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1) };
    std::thread::spawn(|| {
        // With no events asked for, this returns only when the runner's end of the pipe closes.
        let mut input = libc::pollfd { fd: libc::STDIN_FILENO, events: 0, revents: 0 };
        // SAFETY: the pointer is to one `pollfd`.
        while unsafe { libc::poll(&mut input, 1, -1) } <= 0 {}
        kill_descendants(std::process::id());
        kill_group(std::process::id());
        // Under a launcher the worker leads no group, and is still alive.
        send(libc::SIGKILL, std::process::id() as i32);
    });
    // Whatever a library prints must not be taken for a reply.
    let replies = File::from(stdout().as_fd().try_clone_to_owned()?);
    // SAFETY: both descriptors stay open for the life of the process.
    unsafe { libc::dup2(libc::STDERR_FILENO, libc::STDOUT_FILENO) };
    Ok((stdin().lines(), replies))
}

/// Starts a new measure of this process's peak memory, from no more than it really holds.
pub(crate) fn reset_own_peak() {
    // SAFETY: this only hands free memory back to the system.
    #[cfg(target_env = "gnu")]
    unsafe {
        libc::malloc_trim(0)
    };
    // If this fails, the peak also covers the worker's earlier runs.
    let _ = fs::write("/proc/self/clear_refs", "5");
}

pub(crate) fn own_peak_bytes() -> u64 {
    kilobyte_field("/proc/self/status", "VmHWM:")
}

pub(crate) fn own_cpu_seconds() -> f64 {
    cpu_seconds_of(libc::RUSAGE_SELF)
}

fn cpu_seconds_of(who: i32) -> f64 {
    // SAFETY: zeros are a valid `rusage`, and the call only writes to it.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    unsafe { libc::getrusage(who, &mut usage) };
    [usage.ru_utime, usage.ru_stime].map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).iter().sum()
}

/// Of all descendants so far: those that have ended to the microsecond, and the living to the clock's tick.
fn cpu_seconds_of_descendants() -> f64 {
    cpu_seconds_of(libc::RUSAGE_CHILDREN)
        + seconds_of_ticks(descendants().filter_map(stat).map(|stat| stat.ticks).sum())
}

pub(crate) struct SolverProcess {
    pid: u32,
    began: Instant,
    peak_bytes: u64,
    cpu_seconds_before: f64,
    is_reset: bool,
}

impl SolverProcess {
    /// How long a solver is watched from here, until the supervisor has surely had its first look.
    const YOUTH: Duration = Duration::from_millis(20);

    /// The standard output and error of `command` must be piped.
    pub(crate) fn start(command: &mut Command) -> io::Result<(Self, Option<ChildStdin>, Pipes)> {
        let cpu_seconds_before = cpu_seconds_of(libc::RUSAGE_CHILDREN);
        let mut child = command.spawn()?;
        let (began, peak_bytes) = (Instant::now(), largest_peak_of_descendants());
        let process = Self { pid: child.id(), began, peak_bytes, cpu_seconds_before, is_reset: false };
        Ok((process, child.stdin.take(), Pipes::of(&mut child)))
    }

    /// Starts its measures afresh, for the next run of a persistent solver.
    pub(crate) fn reset_usage(&mut self) {
        // If this fails, the peak also covers its earlier runs.
        descendants().for_each(|pid| drop(fs::write(format!("/proc/{pid}/clear_refs"), "5")));
        (self.peak_bytes, self.cpu_seconds_before, self.is_reset) = (0, cpu_seconds_of_descendants(), true);
    }

    /// The largest peak of memory that was seen from here, and the CPU seconds.
    pub(crate) fn usage(&self) -> (u64, f64) {
        let cpu_seconds = cpu_seconds_of_descendants() - self.cpu_seconds_before;
        (self.peak_bytes.max(largest_peak_of_descendants()), cpu_seconds.max(0.0))
    }

    /// Whether one of its processes has a handler for SIGTERM. `_guess` is for systems that cannot tell.
    pub(crate) fn may_catch_signal(&self, _guess: bool) -> bool {
        let caught = |pid: u32| u64::from_str_radix(&field(&format!("/proc/{pid}/status"), "SigCgt:")?, 16).ok();
        descendants().filter_map(caught).any(|signals| signals >> (libc::SIGTERM - 1) & 1 == 1)
    }

    /// Sends SIGTERM to all its processes.
    pub(crate) fn signal(&self) {
        descendants().for_each(|pid| send(libc::SIGTERM, pid as i32));
    }

    /// How it ended, if it just has.
    pub(crate) fn exit(&mut self) -> Option<ExitStatus> {
        let mut exit = None;
        while let Some((ended, status, peak)) = reap() {
            self.peak_bytes = self.peak_bytes.max(peak.unwrap_or(0));
            exit = exit.or((ended == self.pid).then(|| ExitStatus::from_raw(status)));
        }
        if exit.is_none() && !self.is_reset && self.began.elapsed() < Self::YOUTH {
            self.peak_bytes = self.peak_bytes.max(largest_peak_of_descendants());
        }
        exit
    }

    /// Kills whatever is left of it.
    pub(crate) fn stop(&mut self) {
        kill_descendants(std::process::id());
        while reap().is_some() {}
    }
}

/// A child's standard output and error, until they end.
pub(crate) struct Pipes([Option<File>; 2]);

impl Pipes {
    /// How long after it was written something may take to be there to read.
    pub(crate) const LAG: Duration = Duration::ZERO;

    fn of(child: &mut Child) -> Self {
        let pipes = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
        Self(pipes.map(|pipe| pipe.map(File::from)))
    }

    pub(crate) fn are_open(&self) -> [bool; 2] {
        self.0.each_ref().map(Option::is_some)
    }

    /// Waits up to `patience` for either to add something to its buffer or to end, and tells whether one did.
    pub(crate) fn read(&mut self, patience: Duration, buffers: [&mut Vec<u8>; 2]) -> bool {
        let watch = |pipe: &Option<File>| libc::pollfd {
            fd: pipe.as_ref().map_or(-1, File::as_raw_fd),
            events: libc::POLLIN,
            revents: 0,
        };
        let mut watches = self.0.each_ref().map(watch);
        // SAFETY: the pointer and the length describe `watches`.
        let ready = unsafe { libc::poll(watches.as_mut_ptr(), 2, patience.as_millis() as i32) };
        let mut chunk = [0; 16_384];
        for ((pipe, buffer), watch) in self.0.iter_mut().zip(buffers).zip(watches) {
            match pipe.as_mut().filter(|_| watch.revents != 0).map(|pipe| pipe.read(&mut chunk)) {
                None => {}
                Some(Ok(count @ 1..)) => buffer.extend(&chunk[..count]),
                Some(Err(error)) if error.kind() == ErrorKind::Interrupted => {}
                Some(_) => *pipe = None,
            }
        }
        ready > 0
    }
}

/// The first word after `name` at the start of a line.
fn field(path: &str, name: &str) -> Option<String> {
    let text = fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()).map(str::to_owned)
}

/// A field such as `VmHWM:  1234 kB`, in bytes; 0 if it cannot be read.
fn kilobyte_field(path: &str, name: &str) -> u64 {
    field(path, name).and_then(|kilobytes| kilobytes.parse().ok()).unwrap_or(0) << 10
}

/// A line of /proc/PID/stat.
struct Stat {
    is_alive: bool,
    parent: u32,
    /// Whether it has forked and not yet started a program of its own.
    is_copy: bool,
    ticks: u64,
    /// Its virtual size, and its resident pages.
    size: (u64, u64),
}

fn stat(pid: u32) -> Option<Stat> {
    let text = fs::read(format!("/proc/{pid}/stat")).ok()?;
    let text = String::from_utf8_lossy(&text);
    let fields: Vec<&str> = text.rsplit_once(')')?.1.split_whitespace().collect();
    let number = |index: usize| fields.get(index)?.parse::<u64>().ok();
    Some(Stat {
        is_alive: *fields.first()? != "Z",
        parent: number(1)? as u32,
        is_copy: number(6)? & libc::PF_FORKNOEXEC as u64 != 0,
        ticks: (11..=14).filter_map(number).sum(),
        size: (number(20)?, number(21)?),
    })
}

fn numbered_entries(folder: &str) -> impl Iterator<Item = u32> + use<> {
    fs::read_dir(folder).into_iter().flatten().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok())
}

fn children(pid: u32) -> Vec<u32> {
    // Some kernels keep no lists of children, and then every process must be asked for its parent.
    if !fs::exists("/proc/thread-self/children").unwrap_or(false) {
        return numbered_entries("/proc").filter(|&other| stat(other).is_some_and(|stat| stat.parent == pid)).collect();
    }
    let lists = numbered_entries(&format!("/proc/{pid}/task"))
        .filter_map(|task| fs::read_to_string(format!("/proc/{pid}/task/{task}/children")).ok());
    lists.collect::<String>().split_whitespace().filter_map(|child| child.parse().ok()).collect()
}

/// `root` and all its descendants.
fn tree(root: u32) -> Vec<u32> {
    let (mut found, mut visited) = (vec![root], 0);
    while let Some(&pid) = found.get(visited) {
        found.extend(children(pid));
        visited += 1;
    }
    found
}

fn usage_of_tree(root: u32, counts_root: bool) -> (u64, f64) {
    let (mut ticks, mut counted) = (0, Vec::new());
    for (pid, own) in tree(root).into_iter().filter_map(|pid| Some((pid, stat(pid)?))) {
        ticks += own.ticks;
        // A process that is being started runs in its parent's memory for a moment, and shows that as its own.
        let is_guest = own.is_copy && stat(own.parent).is_some_and(|parent| parent.size == own.size);
        counted.extend(((counts_root || pid != root) && !is_guest).then_some(pid));
    }
    (joint_bytes(&counted), seconds_of_ticks(ticks))
}

fn seconds_of_ticks(ticks: u64) -> f64 {
    // SAFETY: `sysconf` only reads a constant.
    ticks as f64 / unsafe { libc::sysconf(libc::_SC_CLK_TCK) } as f64
}

/// Those of this process.
fn descendants() -> impl Iterator<Item = u32> {
    tree(std::process::id()).into_iter().skip(1)
}

/// The memory that processes hold between them, each shared page once, or the peak of one if that was more.
fn joint_bytes(pids: &[u32]) -> u64 {
    let largest = pids.iter().map(|&pid| status(pid, "VmHWM:")).max().unwrap_or(0);
    // Shares take a walk through every page, which a small wrapper around one large process is not worth.
    if pids.iter().map(|&pid| status(pid, "VmRSS:")).sum::<u64>() <= largest + largest / 50 {
        return largest;
    }
    let share = |&pid: &u32| match kilobyte_field(&format!("/proc/{pid}/smaps_rollup"), "Pss:") {
        0 => status(pid, "VmRSS:"),
        share => share,
    };
    // A process that ends during one pass hands its shares to those still to be read.
    let [first, second] = [(); 2].map(|()| pids.iter().map(share).sum::<u64>());
    largest.max(first.min(second))
}

fn status(pid: u32, field: &str) -> u64 {
    kilobyte_field(&format!("/proc/{pid}/status"), field)
}

/// The largest peak so far of a program that this process has started, directly or not.
fn largest_peak_of_descendants() -> u64 {
    let programs = descendants().filter(|&pid| stat(pid).is_some_and(|s| !s.is_copy));
    programs.map(|pid| status(pid, "VmHWM:")).max().unwrap_or(0)
}

/// Kills the descendants of `root`, and again until none has forked meanwhile.
fn kill_descendants(root: u32) {
    let began = Instant::now();
    // A process that waits for a dead disk cannot be killed, and must not hold up the experiment.
    while began.elapsed() < Duration::from_secs(5) {
        let descendants = tree(root).split_off(1);
        let any_was_alive = descendants.iter().any(|&pid| stat(pid).is_some_and(|stat| stat.is_alive));
        descendants.into_iter().for_each(|pid| send(libc::SIGKILL, pid as i32));
        if !any_was_alive {
            return;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn kill_group(leader: u32) {
    send(libc::SIGKILL, -(leader as i32));
}

fn send(signal: i32, target: i32) {
    // SAFETY: sending a signal touches no memory.
    unsafe { libc::kill(target, signal) };
}

/// Collects one ended child, if there is one: its id, its wait status and, if that can be told, its peak bytes.
fn reap() -> Option<(u32, i32, Option<u64>)> {
    /// The kernel counts pages in batches.
    const MISCOUNT: u64 = 2 << 20;
    // SAFETY: zeros are a valid `rusage`, and the call only writes to it and to `status`.
    let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
    let pid = unsafe { libc::wait4(-1, &mut status, libc::WNOHANG, &mut usage) };
    // A child's peak starts from that of this process, so only a higher one is its own.
    let peak = (usage.ru_maxrss as u64) << 10;
    (pid > 0).then(|| (pid as u32, status, (peak > own_peak_bytes() + MISCOUNT).then_some(peak)))
}
