//! A schedule as a Gantt chart.

use anyhow::Result;

use super::axis::{Axis, Scale};
use super::canvas::{self, Align, Canvas};
use super::cost_panel;
use super::figure::{MARGIN, x_ticks};
use super::rows::{Layout, Row};
use super::style::{AFTER, BEFORE, Colour, FAINT, GREY, INK, Line, MAINTENANCE, WHITE};
use super::text::{shortened, text_width};
use crate::formats::Named;
use crate::model::{Amount, Schedule};

const WIDTH: f64 = 1100.0;
/// The part of that width which the cost panel takes.
const PANEL_WIDTH: f64 = 500.0;
const LEAST_ROW_PITCH: f64 = 20.0;
/// Beside a panel, the rows spread out over its height, but no further than this.
const MOST_ROW_PITCH: f64 = 50.0;
/// A bar's share of the height of its row.
const BAR_SHARE: f64 = 0.8;
const TOP_MARGIN: f64 = 52.0;
const BOTTOM_MARGIN: f64 = 46.0;
/// The last label of the axis needs this much room at the right.
const LEAST_RIGHT_MARGIN: f64 = 30.0;
const MAX_TITLE_WIDTH: f64 = 260.0;
/// A narrower job is drawn together with the jobs after it.
const LEAST_BAR_WIDTH: f64 = 1.0;
const ARROW_LENGTH: f64 = 8.0;
const COLOURS_WITH_TEXT: [(Colour, Colour); 2] = [(BEFORE, WHITE), (AFTER, INK)];

struct Chart<'a> {
    named: &'a Named,
    layout: Layout<'a>,
    axis: Axis,
    left: f64,
    right: f64,
    pitch: f64,
}

/// The chart, as SVG.
pub fn svg(named: &Named, schedule: &Schedule) -> Result<String> {
    let costs = cost_panel::figure(&named.instance, schedule);
    let panel = costs.as_ref().map(|figure| (figure, figure.laid_out(PANEL_WIDTH)));
    let (width, panel_height) = panel.as_ref().map_or((WIDTH, 0.0), |(_, grid)| (WIDTH - PANEL_WIDTH, grid.whole.1));
    let chart = Chart::new(named, Layout::of(named, schedule), width, panel_height);
    let title = format!("{}: cost {}{}", shortened(&named.name, MAX_TITLE_WIDTH), schedule.cost(), chart.layout.scope);

    canvas::draw((WIDTH, panel_height.max(chart.bottom() + BOTTOM_MARGIN)), |canvas| {
        canvas.text(&title, (width / 2.0, TOP_MARGIN - 36.0), Align::Centre, INK)?;
        chart.draw_frame(canvas)?;
        for (place, row) in chart.layout.rows.iter().enumerate() {
            chart.draw_row(canvas, row, TOP_MARGIN + chart.pitch * (place as f64 + 0.5))?;
        }
        panel.as_ref().map_or(Ok(()), |(figure, grid)| figure.paint(canvas, grid, width))
    })
}

impl<'a> Chart<'a> {
    fn new(named: &'a Named, layout: Layout<'a>, width: f64, wanted_height: f64) -> Self {
        let room_for_labels = |side: usize| {
            let widths = layout.rows.iter().map(|row| text_width(&row.labels[side]));
            2.0 * MARGIN + widths.fold(text_width(layout.headings[side]), f64::max)
        };
        let wanted_pitch = (wanted_height - TOP_MARGIN - BOTTOM_MARGIN) / layout.rows.len().max(1) as f64;
        Self {
            named,
            axis: Axis::fitting(&layout.axis_label, Scale::Linear, [0.0, layout.reach]),
            left: room_for_labels(0),
            right: width - room_for_labels(1).max(LEAST_RIGHT_MARGIN),
            pitch: wanted_pitch.clamp(LEAST_ROW_PITCH, MOST_ROW_PITCH),
            layout,
        }
    }

    fn bottom(&self) -> f64 {
        TOP_MARGIN + self.pitch * self.layout.rows.len() as f64
    }

    fn x(&self, since_origin: f64) -> f64 {
        self.left + self.axis.place(since_origin.min(self.layout.reach)) * (self.right - self.left)
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        let (width, reach) = (self.right - self.left, self.layout.reach);
        let Some(clock) = self.layout.clock else { return x_ticks(&self.axis, width) };
        let longest_text = clock.show(Amount::from_f64(reach).unwrap_or(Amount::MAX));
        clock.ticks(reach, width / (text_width(&longest_text) + MARGIN))
    }

    fn draw_frame(&self, canvas: &Canvas) -> Result<()> {
        let (top, bottom) = (TOP_MARGIN, self.bottom());
        for (time, text) in self.ticks().into_iter().filter(|&(time, _)| time <= self.layout.reach) {
            let x = self.x(time);
            canvas.line(&[(x, top), (x, bottom)], FAINT, 0.8, Line::Solid)?;
            canvas.text(&text, (x, bottom + 12.0), Align::Centre, INK)?;
        }
        if let Some(shaded) = &self.layout.shaded {
            let [from, to] = [shaded.start, shaded.end].map(|time| self.x(time.to_f64()));
            canvas.area(&[(from, top), (to, top), (to, bottom), (from, bottom)], MAINTENANCE, 0.15)?;
        }
        canvas.text(&self.axis.label, (self.left.midpoint(self.right), bottom + 31.0), Align::Centre, INK)?;
        self.draw_labels(canvas, self.layout.headings, top - 10.0, [GREY, MAINTENANCE])
    }

    fn draw_labels(&self, canvas: &Canvas, texts: [&str; 2], y: f64, colours: [Colour; 2]) -> Result<()> {
        for (side, x) in [MARGIN, self.right].into_iter().enumerate().filter(|&(side, _)| !texts[side].is_empty()) {
            canvas.text(texts[side], (x, y), Align::Left, colours[side])?;
        }
        Ok(())
    }

    /// `y` is the middle of the row.
    fn draw_row(&self, canvas: &Canvas, row: &Row, y: f64) -> Result<()> {
        self.draw_labels(canvas, [&row.labels[0], &row.labels[1]], y, [INK; 2])?;
        self.draw_jobs(canvas, row, y)?;

        let Some(maintenance) = row.maintenance else { return Ok(()) };
        let [start, end] = [maintenance.start, maintenance.end()].map(|time| Amount(time.0 - row.origin.0).to_f64());
        let to = self.x(end);
        self.draw_bar(canvas, self.x(start), to, y, MAINTENANCE)?;
        if end > self.layout.reach {
            // An arrowhead shows that the bar is cut off.
            let half = self.half_a_bar();
            canvas.area(&[(to, y - half), (to + ARROW_LENGTH, y), (to, y + half)], MAINTENANCE, 1.0)?;
        }
        Ok(())
    }

    /// Neighbouring jobs have different colours. A job has its id on it if there is room.
    fn draw_jobs(&self, canvas: &Canvas, row: &Row, y: f64) -> Result<()> {
        let mut time = Amount(row.start.0 - row.origin.0);
        let (mut from, mut bars) = (self.x(time.to_f64()), 0);
        for (place, &index) in row.jobs.iter().enumerate() {
            time.0 += self.named.instance.jobs()[index].p.0;
            let to = self.x(time.to_f64());
            if to - from < LEAST_BAR_WIDTH && place + 1 < row.jobs.len() {
                continue;
            }
            let (colour, text_colour) = COLOURS_WITH_TEXT[(row.first_colour + bars) % 2];
            self.draw_bar(canvas, from, to, y, colour)?;
            let id = self.named.ids.get(index);
            if text_width(&id) + 2.0 <= to - from {
                canvas.text(&id, (from.midpoint(to), y), Align::Centre, text_colour)?;
            }
            (from, bars) = (to, bars + 1);
        }
        Ok(())
    }

    fn half_a_bar(&self) -> f64 {
        BAR_SHARE * self.pitch / 2.0
    }

    fn draw_bar(&self, canvas: &Canvas, from: f64, to: f64, y: f64, colour: Colour) -> Result<()> {
        canvas.rectangle((from, y - self.half_a_bar()), (to.max(from + LEAST_BAR_WIDTH), y + self.half_a_bar()), colour)
    }
}
