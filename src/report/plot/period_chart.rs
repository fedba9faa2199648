//! The Gantt chart for several maintenances. Each period has a row, and time counts from the start of that period.

use anyhow::Result;

use super::axis::{Axis, Scale};
use super::canvas::{self, Align, Canvas};
use super::figure::{MARGIN, x_ticks};
use super::style::{AFTER, BEFORE, Colour, FAINT, GREY, INK, Line, MAINTENANCE, WHITE};
use super::text::{shortened, text_width};
use crate::formats::Named;
use crate::formats::text::words::counted;
use crate::model::{Amount, Period, Schedule};

const WIDTH: f64 = 1100.0;
const ROW_PITCH: f64 = 20.0;
const BAR_HEIGHT: f64 = 16.0;
/// Later periods are left out, since nobody could read a longer chart.
const MAX_ROWS: usize = 200;
const TOP_MARGIN: f64 = 52.0;
const BOTTOM_MARGIN: f64 = 46.0;
const MAX_TITLE_WIDTH: f64 = 300.0;
const MAX_NAME_WIDTH: f64 = 190.0;
/// A narrower job is drawn together with the jobs after it.
const LEAST_BAR_WIDTH: f64 = 1.0;
/// The axis reaches at most this factor beyond the longest period. A long night or weekend is cut off there.
const MAX_REACH: f64 = 1.3;

const LEFT_HEADING: &str = "period: begins";
const RIGHT_HEADING: &str = "maintenance";

/// One period with its two labels.
struct Row<'a> {
    period: Period<'a>,
    begins: String,
    ends: String,
}

struct Chart<'a> {
    named: &'a Named,
    /// The last time that is shown.
    reach: f64,
    axis: Axis,
    left: f64,
    right: f64,
}

pub(super) fn svg(named: &Named, schedule: &Schedule) -> Result<String> {
    let mut rows = Vec::new();
    for (place, (period, stop)) in named.periods(schedule).take(MAX_ROWS).enumerate() {
        let begins = format!("{}: {}", place + 1, named.show_briefly(period.start));
        rows.push(Row { period, begins, ends: describe_maintenance(named, period, stop) });
    }

    let longest =
        |length: &dyn Fn(Period) -> Amount| rows.iter().map(|row| length(row.period).to_f64()).fold(0.0, f64::max);
    let longest_period = longest(&|period| Amount(period.load(&named.instance).0 + period.idle_time().0));
    let longest_row =
        longest(&|period| period.maintenance.map_or(Amount::ZERO, |it| Amount(it.end().0 - period.start.0)));
    let reach = longest_row.clamp(longest_period, MAX_REACH * longest_period);
    let unit = named.clock.as_ref().map_or("time".to_owned(), |clock| clock.unit_name());
    let chart = Chart {
        named,
        reach,
        axis: Axis::fitting(&format!("{unit} since the period began"), Scale::Linear, [0.0, reach]),
        left: 2.0 * MARGIN + rows.iter().map(|row| text_width(&row.begins)).fold(text_width(LEFT_HEADING), f64::max),
        right: WIDTH
            - 2.0 * MARGIN
            - rows.iter().map(|row| text_width(&row.ends)).fold(text_width(RIGHT_HEADING), f64::max),
    };

    let count = named.periods(schedule).count();
    let mut scope = counted(count, "period");
    if count > rows.len() {
        scope = format!("the first {} of {scope}", rows.len());
    }
    let title = format!("{}: cost {}, {scope}", shortened(&named.name, MAX_TITLE_WIDTH), schedule.cost());
    let bottom = TOP_MARGIN + ROW_PITCH * rows.len() as f64;
    canvas::draw((WIDTH, bottom + BOTTOM_MARGIN), |canvas| {
        canvas.text(&title, (WIDTH / 2.0, TOP_MARGIN - 36.0), Align::Centre, INK)?;
        chart.draw_frame(canvas, bottom)?;
        for (place, row) in rows.iter().enumerate() {
            chart.draw_row(canvas, row, TOP_MARGIN + ROW_PITCH * (place as f64 + 0.5))?;
        }
        Ok(())
    })
}

fn describe_maintenance(named: &Named, period: Period, name: &str) -> String {
    match period.maintenance {
        Some(maintenance) => {
            let times =
                format!("{} to {}", named.show_briefly(maintenance.start), named.show_briefly(maintenance.end()));
            if name.is_empty() { times } else { format!("{times}, {}", shortened(name, MAX_NAME_WIDTH)) }
        }
        None => String::new(),
    }
}

impl Chart<'_> {
    fn x(&self, time: f64) -> f64 {
        self.left + self.axis.place(time.min(self.reach)) * (self.right - self.left)
    }

    fn draw_frame(&self, canvas: &Canvas, bottom: f64) -> Result<()> {
        for (time, text) in x_ticks(&self.axis, self.right - self.left) {
            if time <= self.reach {
                let x = self.x(time);
                canvas.line(&[(x, TOP_MARGIN), (x, bottom)], FAINT, 0.8, Line::Solid)?;
                canvas.text(&text, (x, bottom + 12.0), Align::Centre, INK)?;
            }
        }
        canvas.text(&self.axis.label, (self.left.midpoint(self.right), bottom + 31.0), Align::Centre, INK)?;
        canvas.text(LEFT_HEADING, (MARGIN, TOP_MARGIN - 10.0), Align::Left, GREY)?;
        canvas.text(RIGHT_HEADING, (self.right, TOP_MARGIN - 10.0), Align::Left, MAINTENANCE)
    }

    /// `y` is the middle of the row.
    fn draw_row(&self, canvas: &Canvas, row: &Row, y: f64) -> Result<()> {
        let Row { period, begins, ends } = row;
        canvas.text(begins, (MARGIN, y), Align::Left, INK)?;
        canvas.text(ends, (self.right, y), Align::Left, INK)?;
        self.draw_jobs(canvas, period.jobs, y)?;

        let Some(maintenance) = period.maintenance else { return Ok(()) };
        let [start, end] = [maintenance.start, maintenance.end()].map(|time| Amount(time.0 - period.start.0).to_f64());
        let (from, to) = (self.x(start), self.x(end).max(self.x(start) + LEAST_BAR_WIDTH));
        bar(canvas, from, to, y, MAINTENANCE)?;
        if end > self.reach {
            // An arrowhead shows that the bar is cut off.
            let half = BAR_HEIGHT / 2.0;
            canvas.area(&[(to, y - half), (to + half, y), (to, y + half)], MAINTENANCE, 1.0)?;
        }
        Ok(())
    }

    /// Neighbouring jobs have different colours. A job has its id on it if there is room.
    fn draw_jobs(&self, canvas: &Canvas, jobs: &[usize], y: f64) -> Result<()> {
        const COLOURS_WITH_TEXT: [(Colour, Colour); 2] = [(BEFORE, WHITE), (AFTER, INK)];
        let (mut load, mut from, mut bars) = (0, self.x(0.0), 0);
        for (place, &index) in jobs.iter().enumerate() {
            load += self.named.instance.jobs()[index].p.0;
            let to = self.x(Amount(load).to_f64());
            if to - from < LEAST_BAR_WIDTH && place + 1 < jobs.len() {
                continue;
            }
            let (colour, text_colour) = COLOURS_WITH_TEXT[bars % 2];
            bar(canvas, from, to, y, colour)?;
            let id = self.named.ids.get(index);
            if text_width(&id) + 2.0 <= to - from {
                canvas.text(&id, (from.midpoint(to), y), Align::Centre, text_colour)?;
            }
            (from, bars) = (to, bars + 1);
        }
        Ok(())
    }
}

fn bar(canvas: &Canvas, from: f64, to: f64, y: f64, colour: Colour) -> Result<()> {
    canvas.rectangle((from, y - BAR_HEIGHT / 2.0), (to, y + BAR_HEIGHT / 2.0), colour)
}
