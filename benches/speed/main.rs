//! The figures of docs/benchmark.md, as Markdown. Run it on an idle machine:
//!
//! ```text
//! cargo bench --features highs [-- SECTION ...] [SET.toml ...]
//! ```

mod breaks;
mod calendars;
mod certificates;
mod command;
mod hard;
mod periods;
mod solvers;

type Section = (&'static str, fn() -> anyhow::Result<()>);

const SECTIONS: [Section; 18] = [
    ("reading", command::reading),
    ("runner", command::runner),
    ("outside", command::outside),
    ("hard", hard::sets),
    ("few", hard::few_jobs),
    ("rivals", solvers::against_rivals),
    ("dp", hard::beside_dp),
    ("floor", solvers::against_the_floor),
    ("windows", solvers::with_windows),
    ("largest", solvers::largest_proved),
    ("periods", periods::rules),
    ("calendars", calendars::uncorrelated),
    ("correlated", calendars::correlated),
    ("large", calendars::large),
    ("threads", calendars::threads),
    ("certificates", certificates::small_instances),
    ("breaks", breaks::alone),
    ("tools", breaks::with_a_tool_limit),
];

fn main() -> anyhow::Result<()> {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-') && !argument.ends_with(".toml"))
        .collect();
    for (name, section) in
        SECTIONS.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("\n## {name}\n");
        section()?;
    }
    Ok(())
}

fn heading(titles: &[&str]) {
    println!("| {} |\n|{}", titles.join(" | "), " --- |".repeat(titles.len()));
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2].midpoint(values[(values.len() - 1) / 2])
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

fn time(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{:.0} µs", seconds * 1e6),
        ..1.0 => format!("{:.1} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}

/// The peak resident memory of a running process.
fn peak_megabytes(pid: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    Some(
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<u64>().ok())?
            >> 10,
    )
}
