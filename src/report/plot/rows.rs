//! How a schedule is cut into the rows of a Gantt chart.

use std::ops::Range;

use super::text::shortened;
use crate::formats::Named;
use crate::formats::clock::Clock;
use crate::formats::text::words::counted;
use crate::model::{Amount, Period, Schedule, ScheduledMaintenance};

/// Up to this many jobs may each have a row.
const MAX_SINGLE_JOBS: usize = 100;
/// Later periods are left out, since nobody could read a longer chart.
const MAX_PERIODS: usize = 200;
const MAX_ID_WIDTH: f64 = 140.0;
const MAX_NAME_WIDTH: f64 = 190.0;
/// The axis reaches at most this factor beyond the longest period. A long night or weekend is cut off there.
const MAX_REACH: f64 = 1.3;

/// Jobs that run without a break, and perhaps a maintenance after them.
#[derive(Default)]
pub(super) struct Row<'a> {
    /// The texts at its left and at its right.
    pub(super) labels: [String; 2],
    /// The time at the left end of the row.
    pub(super) origin: Amount,
    pub(super) start: Amount,
    pub(super) jobs: &'a [usize],
    pub(super) maintenance: Option<ScheduledMaintenance>,
    /// Which of the two colours its first job has.
    pub(super) first_colour: usize,
}

#[derive(Default)]
pub(super) struct Layout<'a> {
    pub(super) rows: Vec<Row<'a>>,
    /// What stands above the labels.
    pub(super) headings: [&'static str; 2],
    /// What the title says of the rows.
    pub(super) scope: String,
    pub(super) axis_label: String,
    /// The last time after a row's origin that is shown.
    pub(super) reach: f64,
    /// The axis shows the times of this clock.
    pub(super) clock: Option<&'a Clock>,
    pub(super) shaded: Option<Range<Amount>>,
}

impl<'a> Layout<'a> {
    pub(super) fn of(named: &'a Named, schedule: &'a Schedule) -> Self {
        let period_count = named.periods(schedule).count();
        if period_count <= 2 && named.instance.jobs().len() <= MAX_SINGLE_JOBS {
            Self::by_job(named, schedule)
        } else {
            Self::by_period(named, schedule, period_count)
        }
    }

    /// Each job and each maintenance has a row, and time counts from the beginning of the work.
    fn by_job(named: &'a Named, schedule: &'a Schedule) -> Self {
        let at_the_left = |text: &str| [shortened(text, MAX_ID_WIDTH), String::new()];
        let mut rows = Vec::new();
        let mut end = Amount::ZERO;
        for (first_colour, (period, stop)) in named.periods(schedule).enumerate() {
            end = period.start;
            for jobs in period.jobs.chunks(1) {
                let labels = at_the_left(&named.ids.get(jobs[0]));
                rows.push(Row { labels, start: end, jobs, first_colour, ..Row::default() });
                end.0 += named.instance.jobs()[jobs[0]].p.0;
            }
            if let maintenance @ Some(_) = period.maintenance {
                let labels = at_the_left(if stop.is_empty() { "maintenance" } else { stop });
                rows.push(Row { labels, maintenance, ..Row::default() });
            }
        }
        let first = named.instance.first_maintenance();
        let shaded = first.window_end().map(|window_end| first.start..window_end);
        let axis_label = if shaded.is_some() { "time (shaded: when the maintenance may start)" } else { "time" };
        let clock = named.clock.as_ref();
        Self { rows, axis_label: axis_label.to_owned(), reach: end.to_f64(), clock, shaded, ..Self::default() }
    }

    /// Each period has a row, and time counts from the start of that period.
    fn by_period(named: &'a Named, schedule: &'a Schedule, period_count: usize) -> Self {
        let mut rows = Vec::new();
        let (mut longest_period, mut longest_row) = (0, 0);
        for (place, (period, stop)) in named.periods(schedule).take(MAX_PERIODS).enumerate() {
            let Period { start, jobs, maintenance } = period;
            let labels = [format!("{}: {}", place + 1, named.show_briefly(start)), describe(named, maintenance, stop)];
            rows.push(Row { labels, origin: start, start, jobs, maintenance, first_colour: 0 });
            longest_period = longest_period.max(period.load(&named.instance).0 + period.idle_time().0);
            longest_row = longest_row.max(maintenance.map_or(0, |maintenance| maintenance.end().0 - start.0));
        }
        let [longest_period, longest_row] = [longest_period, longest_row].map(|length| Amount(length).to_f64());
        let first_rows =
            if period_count > rows.len() { format!("the first {} of ", rows.len()) } else { String::new() };
        let unit = named.clock.as_ref().map_or("time".to_owned(), |clock| clock.unit_name());
        Self {
            rows,
            headings: ["period: begins", "maintenance"],
            scope: format!(", {first_rows}{}", counted(period_count, "period")),
            axis_label: format!("{unit} since the period began"),
            reach: longest_row.clamp(longest_period, MAX_REACH * longest_period),
            ..Self::default()
        }
    }
}

fn describe(named: &Named, maintenance: Option<ScheduledMaintenance>, name: &str) -> String {
    let Some(maintenance) = maintenance else { return String::new() };
    let times = format!("{} to {}", named.show_briefly(maintenance.start), named.show_briefly(maintenance.end()));
    if name.is_empty() { times } else { format!("{times}, {}", shortened(name, MAX_NAME_WIDTH)) }
}
