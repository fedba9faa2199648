//! Progress bars.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Drawn on standard error if that is a terminal, or if a caller that passes it on to one sets `WLDMT_PROGRESS`.
pub(crate) fn progress_bar(length: u64, unit: &str) -> ProgressBar {
    let target = match std::env::var_os("WLDMT_PROGRESS") {
        Some(_) => ProgressDrawTarget::term_like_with_hz(Box::new(console::Term::buffered_stderr()), 5),
        None => ProgressDrawTarget::stderr(),
    };
    let style =
        ProgressStyle::with_template(&format!("{{wide_bar}} {{pos}}/{{len}} {unit}, about {{eta}} left {{msg}}"));
    ProgressBar::with_draw_target(Some(length), target)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
