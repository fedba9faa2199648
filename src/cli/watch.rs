//! Watching a long solve: its gap is printed as it goes, and Ctrl-C ends it with the best schedule so far.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use super::terminal;
use crate::model::Cost;
use crate::report::percent;
use crate::solve::{Interrupt, Observer, Options};

/// There is at most one line in this time, so a shorter solve prints none.
const TIME_BETWEEN_LINES: Duration = Duration::from_secs(3);

/// The best cost and the lower bound, if they have changed since the last line.
type News = Mutex<Option<(Cost, Cost)>>;

/// Calls `solve` with `options` that Ctrl-C interrupts. Also returns whether it did.
pub(super) fn until_ctrl_c<T>(options: Options, solve: impl FnOnce(Options) -> Result<T>) -> Result<(T, bool)> {
    let (is_pressed, is_over) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
    // A second Ctrl-C does no more than the first, since launchers such as `timeout` pass one signal on twice.
    flag::register(SIGINT, Arc::clone(&is_pressed))
        .and_then(|_| flag::register_conditional_default(SIGINT, Arc::clone(&is_over)))
        .context("cannot listen for Ctrl-C")?;
    let seen_by_solver = Arc::clone(&is_pressed);
    let result =
        solve(Options { interrupt: Some(Interrupt(Arc::new(move || seen_by_solver.load(Relaxed)))), ..options });
    let was_pressed = is_pressed.load(Relaxed);
    // From now on Ctrl-C ends the program as usual, unless the user is waiting for the plan after one.
    is_over.store(!was_pressed, Relaxed);
    Ok((result?, was_pressed))
}

/// Calls `solve` with `options` under which its progress goes to standard error.
pub(super) fn showing_progress<T>(options: Options, solve: impl FnOnce(Options) -> T) -> T {
    let news = Arc::new(News::default());
    let from_solver = Arc::clone(&news);
    let observer = Observer(Arc::new(move |cost, bound| {
        if let Ok(mut news) = from_solver.lock() {
            *news = Some((cost, bound));
        }
    }));
    thread::scope(|scope| {
        let (_is_solving, solving) = channel();
        // Without a thread there are no lines, but the solve goes on.
        let _ = thread::Builder::new().spawn_scoped(scope, move || print_news(&news, &solving));
        solve(Options { observer: Some(observer), ..options })
    })
}

/// Prints until the sender of `solving` is dropped.
fn print_news(news: &News, solving: &Receiver<()>) {
    let began = Instant::now();
    let mut advice = "; Ctrl-C stops with the best plan so far";
    while solving.recv_timeout(TIME_BETWEEN_LINES) == Err(RecvTimeoutError::Timeout) {
        if let Some((cost, bound)) = news.lock().ok().and_then(|mut news| news.take()) {
            let (seconds, gap) = (began.elapsed().as_secs(), percent(cost.gap_to(bound)));
            terminal::note(format!("after {seconds} s: objective {cost}, at most {gap} above the optimum{advice}"));
            advice = "";
        }
    }
}
