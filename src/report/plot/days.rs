//! The rows of a Gantt chart with a dated clock: one for each day.

use super::rows::{Bar, Layout, MAX_ROWS, Row, pieces, scope};
use crate::formats::Named;
use crate::formats::clock::{Begin, Clock, Unit};
use crate::formats::instance::Kind;
use crate::model::Schedule;

const HOURS_IN_A_DAY: f64 = 24.0;
/// The axis covers the hours in which jobs run. It covers the maintenances too, except those of more hours than this.
const LONGEST_WHOLE_MAINTENANCE: f64 = 3.0;

impl<'a> Layout<'a> {
    pub(super) fn by_day(named: &'a Named, schedule: &'a Schedule) -> Option<Self> {
        let clock = named.clock.as_ref()?;
        let day_count = ((clock.hours_at(schedule.end()) / HOURS_IN_A_DAY).ceil() as usize).max(1);
        let dates = clock.begin.date?.series(jiff::Span::new().days(1)).take(day_count.min(MAX_ROWS));
        let row_of = |date: jiff::civil::Date| Row {
            labels: [date.strftime("%a %-d %b").to_string(), String::new()],
            ..Row::default()
        };
        let mut rows = Vec::from_iter(dates.map(row_of));

        let (mut first_hour, mut last_hour) = (HOURS_IN_A_DAY - 1.0, 1.0_f64);
        let (mut last_job, mut job_count) = (None, 0);
        for piece in pieces(named, schedule) {
            if matches!(piece.kind, Kind::Job(_)) && last_job.replace(piece.kind) != Some(piece.kind) {
                job_count += 1;
            }
            let [start, end] = [piece.start, piece.end].map(|time| clock.hours_at(time));
            let must_be_shown = match piece.kind {
                Kind::Job(_) => true,
                Kind::Maintenance(_) => end - start <= LONGEST_WHOLE_MAINTENANCE,
                Kind::Break(_) => false,
            };
            for (day, row) in rows.iter_mut().enumerate().skip((start / HOURS_IN_A_DAY) as usize) {
                let midnight = day as f64 * HOURS_IN_A_DAY;
                if end <= midnight {
                    break;
                }
                let (from, to) = ((start - midnight).max(0.0), (end - midnight).min(HOURS_IN_A_DAY));
                // A job that goes on the next day keeps its colour.
                if !row.bars.iter().any(|bar| matches!(bar.kind, Kind::Job(_))) && last_job == Some(piece.kind) {
                    row.first_colour = job_count + 1;
                }
                row.bars.push(Bar { kind: piece.kind, from, to });
                if must_be_shown {
                    (first_hour, last_hour) = (first_hour.min(from.floor()), last_hour.max(to.ceil()));
                }
            }
        }

        let first_hour = first_hour.min(last_hour - 1.0);
        for row in &mut rows {
            row.bars.retain(|bar| bar.to > first_hour && bar.from < last_hour);
            for bar in &mut row.bars {
                (bar.from, bar.to) = ((bar.from - first_hour).max(0.0), bar.to.min(last_hour) - first_hour);
            }
        }
        let begin = Begin { date: None, since_midnight: first_hour as i64 * Unit::Hours.seconds() };
        Some(Self {
            rows,
            scope: scope(day_count, "day"),
            axis_label: "time of day".to_owned(),
            reach: last_hour - first_hour,
            clock: Some(Clock { begin, unit: Unit::Hours, zone: None }),
            is_by_day: true,
            ..Self::default()
        })
    }
}
