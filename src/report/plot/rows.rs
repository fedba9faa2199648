//! How a schedule is cut into the rows of a Gantt chart.

use std::ops::Range;

use super::text::shortened;
use crate::formats::Named;
use crate::formats::clock::Clock;
use crate::formats::instance::{Activity, Kind};
use crate::formats::text::words::counted;
use crate::model::{Amount, Class, Recurrence, Schedule, ScheduledMaintenance};

/// Up to this many jobs may each have a row.
const MAX_SINGLE_JOBS: usize = 100;
/// Later periods or days are left out, since nobody could read a longer chart.
pub(super) const MAX_ROWS: usize = 200;
const MAX_ID_WIDTH: f64 = 140.0;
const MAX_NAME_WIDTH: f64 = 190.0;
/// The axis reaches at most this factor beyond the longest period. A long night or weekend is cut off there.
const MAX_REACH: f64 = 1.3;

/// A job or a stop, or the part of it between two breaks.
#[derive(Clone, Copy)]
pub(super) struct Bar<'a> {
    pub(super) kind: Kind<'a>,
    /// Its ends, from the left end of its row.
    pub(super) from: f64,
    pub(super) to: f64,
}

#[derive(Default)]
pub(super) struct Row<'a> {
    /// The texts at its left and at its right.
    pub(super) labels: [String; 2],
    pub(super) bars: Vec<Bar<'a>>,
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
    /// The last time after the left end of a row that is shown.
    pub(super) reach: f64,
    /// The axis shows the times of this clock.
    pub(super) clock: Option<Clock>,
    pub(super) shaded: Option<Range<Amount>>,
    /// Whether the rows are days. They are high enough for upright ids, and each stop has its name on it.
    pub(super) is_by_day: bool,
}

/// The activities in order, with each job and maintenance cut at the breaks in which it pauses.
pub(super) fn pieces<'a>(named: &'a Named, schedule: &'a Schedule) -> impl Iterator<Item = Activity<'a>> {
    let (mut activities, mut rest) = (named.activities(schedule).peekable(), None::<Activity>);
    std::iter::from_fn(move || {
        if let Some(pause) = activities.next_if(|next| rest.is_some_and(|rest| next.start < rest.start)) {
            return Some(pause);
        }
        let piece = rest.take().or_else(|| activities.next())?;
        let Some(pause) = activities.peek().filter(|next| next.start < piece.end) else { return Some(piece) };
        rest = Some(Activity { start: pause.end, ..piece });
        Some(Activity { end: pause.start, ..piece })
    })
}

/// The bar of a `piece` in a row that begins at the time `origin`.
fn bar(piece: Activity, origin: Amount) -> Bar {
    let [from, to] = [piece.start, piece.end].map(|time| Amount((time.0 - origin.0).max(0)).to_f64());
    Bar { kind: piece.kind, from, to }
}

/// As in `the first 200 of 300 days`.
pub(super) fn scope(count: usize, noun: &str) -> String {
    let first_rows = if count > MAX_ROWS { format!("the first {MAX_ROWS} of ") } else { String::new() };
    format!(", {first_rows}{}", counted(count, noun))
}

impl<'a> Layout<'a> {
    pub(super) fn of(named: &'a Named, schedule: &'a Schedule) -> Self {
        let period_count = named.periods(schedule).count();
        let has_few_rows = period_count <= 2 && named.instance.jobs().len() <= MAX_SINGLE_JOBS;
        match Self::by_day(named, schedule) {
            // One day with one maintenance is clearer with a row for each job.
            Some(days) if days.rows.len() > 1 || named.has_periods() || !has_few_rows => days,
            _ if has_few_rows => Self::by_job(named, schedule),
            _ => Self::by_period(named, schedule, period_count),
        }
    }

    /// Each job and each maintenance has a row, and time counts from the beginning of the work.
    fn by_job(named: &'a Named, schedule: &'a Schedule) -> Self {
        let (mut rows, mut breaks) = (Vec::<Row>::new(), Vec::new());
        for piece in pieces(named, schedule) {
            let name = match piece.kind {
                Kind::Job(index) => named.ids.get(index),
                Kind::Maintenance("") => "maintenance".into(),
                Kind::Maintenance(name) => name.into(),
                Kind::Break(_) => {
                    breaks.push(bar(piece, Amount::ZERO));
                    continue;
                }
            };
            match rows.last_mut().filter(|row| row.bars[0].kind == piece.kind) {
                Some(row) => row.bars.push(bar(piece, Amount::ZERO)),
                None => {
                    let labels = [shortened(&name, MAX_ID_WIDTH), String::new()];
                    rows.push(Row { labels, bars: vec![bar(piece, Amount::ZERO)], first_colour: piece.period });
                }
            }
        }
        if !breaks.is_empty() {
            rows.insert(0, Row { labels: ["breaks".to_owned(), String::new()], bars: breaks, first_colour: 0 });
        }

        let first = named.instance.first_maintenance();
        // With `repeat`, a window counts neither the breaks nor the time before 0.
        let is_on_the_clock =
            named.instance.recurrence() != Recurrence::Repeat || named.instance.class() == Class::SeveralMaintenances;
        let shaded = first.window_end().filter(|_| is_on_the_clock).map(|window_end| first.start..window_end);
        let axis_label = if shaded.is_some() { "time (shaded: when the maintenance may start)" } else { "time" };
        let last_period = named.periods(schedule).last();
        let reach = last_period.map_or(Amount::ZERO, |(period, _)| period.start).max(schedule.end()).to_f64();
        Self { rows, axis_label: axis_label.to_owned(), reach, clock: named.clock.clone(), shaded, ..Self::default() }
    }

    /// Each period has a row, and time counts from the start of that period.
    fn by_period(named: &'a Named, schedule: &'a Schedule, period_count: usize) -> Self {
        let (mut rows, mut pieces) = (Vec::new(), pieces(named, schedule).peekable());
        let (mut longest_period, mut longest_row) = (0, 0);
        for (place, (period, stop)) in named.periods(schedule).take(MAX_ROWS).enumerate() {
            let (start, maintenance) = (period.start, period.maintenance);
            let end = maintenance.map_or(schedule.end(), ScheduledMaintenance::end);
            let own_pieces = std::iter::from_fn(|| {
                pieces.next_if(|piece| piece.period <= place && (piece.start < end || piece.length == Amount::ZERO))
            });
            let labels = [format!("{}: {}", place + 1, named.show_briefly(start)), describe(named, maintenance, stop)];
            rows.push(Row { labels, bars: own_pieces.map(|piece| bar(piece, start)).collect(), first_colour: 0 });
            longest_period = longest_period.max(maintenance.map_or(end, |it| it.start).0 - start.0);
            longest_row = longest_row.max(end.0 - start.0);
        }
        let [longest_period, longest_row] = [longest_period, longest_row].map(|length| Amount(length).to_f64());
        let unit = named.clock.as_ref().map_or("time".to_owned(), |clock| clock.unit_name());
        Self {
            rows,
            headings: ["period: begins", "maintenance"],
            scope: scope(period_count, "period"),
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
