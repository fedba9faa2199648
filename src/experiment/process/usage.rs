//! What processes use, and ending them. It relies on Linux's /proc.

use std::fs;
use std::time::{Duration, Instant};

/// A field such as `VmHWM:  1234 kB`, in bytes; 0 if it cannot be read.
pub(crate) fn kilobyte_field(path: &str, name: &str) -> u64 {
    let text = fs::read_to_string(path).unwrap_or_default();
    text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse::<u64>().ok()).unwrap_or(0)
        << 10
}

/// Starts a new measure of this process's peak memory, from no more than it really holds.
pub(super) fn reset_own_peak() {
    // SAFETY: this only hands free memory back to the system.
    #[cfg(target_env = "gnu")]
    unsafe {
        libc::malloc_trim(0)
    };
    // If this fails, the peak also covers the worker's earlier runs.
    let _ = fs::write("/proc/self/clear_refs", "5");
}

pub(super) fn own_peak_bytes() -> u64 {
    kilobyte_field("/proc/self/status", "VmHWM:")
}

/// The CPU time of this process and of the children that it has waited for.
pub(super) fn own_cpu_seconds() -> f64 {
    let of = |who| {
        // SAFETY: zeros are a valid `rusage`, and the call only writes to it.
        let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
        unsafe { libc::getrusage(who, &mut usage) };
        [usage.ru_utime, usage.ru_stime].map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).iter().sum::<f64>()
    };
    of(libc::RUSAGE_SELF) + of(libc::RUSAGE_CHILDREN)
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

/// The peak bytes of `root`'s descendants together, with its own if `counts_root`, and the CPU seconds of all.
pub(super) fn of_tree(root: u32, counts_root: bool) -> (u64, f64) {
    let (mut ticks, mut counted) = (0, Vec::new());
    for (pid, own) in tree(root).into_iter().filter_map(|pid| Some((pid, stat(pid)?))) {
        ticks += own.ticks;
        // A process that is being started runs in its parent's memory for a moment, and shows that as its own.
        let is_guest = own.is_copy && stat(own.parent).is_some_and(|parent| parent.size == own.size);
        counted.extend(((counts_root || pid != root) && !is_guest).then_some(pid));
    }
    // SAFETY: `sysconf` only reads a constant.
    (joint_bytes(&counted), ticks as f64 / unsafe { libc::sysconf(libc::_SC_CLK_TCK) } as f64)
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
pub(super) fn largest_peak_of_descendants() -> u64 {
    let programs = tree(std::process::id()).into_iter().skip(1).filter(|&pid| stat(pid).is_some_and(|s| !s.is_copy));
    programs.map(|pid| status(pid, "VmHWM:")).max().unwrap_or(0)
}

/// Kills the descendants of `root`, and again until none has forked meanwhile.
pub(super) fn kill_descendants(root: u32) {
    let began = Instant::now();
    // A process that waits for a dead disk cannot be killed, and must not hold up the experiment.
    while began.elapsed() < Duration::from_secs(5) {
        let descendants = tree(root).split_off(1);
        let any_was_alive = descendants.iter().any(|&pid| stat(pid).is_some_and(|stat| stat.is_alive));
        descendants.into_iter().for_each(|pid| kill(pid as i32));
        if !any_was_alive {
            return;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

pub(super) fn kill_group(leader: u32) {
    kill(-(leader as i32));
}

fn kill(target: i32) {
    // SAFETY: sending a signal touches no memory.
    unsafe { libc::kill(target, libc::SIGKILL) };
}

/// Makes orphaned descendants children of this process, so that none escapes by detaching itself.
pub(super) fn adopt_orphans() {
    // SAFETY: this only sets a flag of the process.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1)
    };
}

/// Collects one ended child, if there is one: its id, its wait status and, if that can be told, its peak bytes.
pub(super) fn reap() -> Option<(u32, i32, Option<u64>)> {
    /// The kernel counts pages in batches.
    const MISCOUNT: u64 = 2 << 20;
    // SAFETY: zeros are a valid `rusage`, and the call only writes to it and to `status`.
    let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
    let pid = unsafe { libc::wait4(-1, &mut status, libc::WNOHANG, &mut usage) };
    // A child's peak starts from that of this process, so only a higher one is its own.
    let peak = (usage.ru_maxrss as u64) << 10;
    (pid > 0).then(|| (pid as u32, status, (peak > own_peak_bytes() + MISCOUNT).then_some(peak)))
}
