//! A schedule as a Gantt chart.

use anyhow::Result;

use super::axis::{Axis, Scale};
use super::canvas::{self, Align, Canvas};
use super::cost_panel;
use super::figure::{MARGIN, x_ticks};
use super::rows::{Bar, Layout, Row};
use super::style::{AFTER, BEFORE, BREAK, Colour, FAINT, GREY, INK, Line, MAINTENANCE, WHITE};
use super::text::{FONT_SIZE, shortened, text_width};
use crate::formats::Named;
use crate::formats::instance::Kind;
use crate::model::{Amount, Schedule};

const WIDTH: f64 = 1100.0;
/// The part of that width which the cost panel takes.
const PANEL_WIDTH: f64 = 500.0;
const LEAST_ROW_PITCH: f64 = 20.0;
/// Beside a panel, the rows spread out over its height, but no further than this.
const MOST_ROW_PITCH: f64 = 50.0;
/// The row of a day is high enough for upright ids of up to this width.
const MOST_UPRIGHT_WIDTH: f64 = 110.0;
/// A label has this much space around it.
const PADDING: f64 = 2.0;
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
    let layout = Layout::of(named, schedule);
    let costs = if layout.is_by_day { None } else { cost_panel::figure(&named.instance, schedule) };
    let panel = costs.as_ref().map(|figure| (figure, figure.laid_out(PANEL_WIDTH)));
    let (width, panel_height) = panel.as_ref().map_or((WIDTH, 0.0), |(_, grid)| (WIDTH - PANEL_WIDTH, grid.whole.1));
    let chart = Chart::new(named, layout, width, panel_height);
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

fn colour_of_stop(kind: Kind) -> Option<Colour> {
    match kind {
        Kind::Job(_) => None,
        Kind::Maintenance(_) => Some(MAINTENANCE),
        Kind::Break(_) => Some(BREAK),
    }
}

impl<'a> Chart<'a> {
    fn new(named: &'a Named, layout: Layout<'a>, width: f64, wanted_height: f64) -> Self {
        let room_for_labels = |side: usize| {
            let widths = layout.rows.iter().map(|row| text_width(&row.labels[side]));
            2.0 * MARGIN + widths.fold(text_width(layout.headings[side]), f64::max)
        };
        let wanted_pitch = (wanted_height - TOP_MARGIN - BOTTOM_MARGIN) / layout.rows.len().max(1) as f64;
        let pitch = if layout.is_by_day {
            let ids = layout.rows.iter().flat_map(|row| &row.bars).filter_map(|bar| match bar.kind {
                Kind::Job(index) => Some(text_width(&named.ids.get(index))),
                _ => None,
            });
            ((ids.fold(0.0, f64::max).min(MOST_UPRIGHT_WIDTH) + 3.0 * PADDING) / BAR_SHARE).max(MOST_ROW_PITCH)
        } else {
            wanted_pitch.clamp(LEAST_ROW_PITCH, MOST_ROW_PITCH)
        };
        Self {
            named,
            axis: Axis::fitting(&layout.axis_label, Scale::Linear, [0.0, layout.reach]),
            left: room_for_labels(0),
            right: width - room_for_labels(1).max(LEAST_RIGHT_MARGIN),
            pitch,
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
        let Some(clock) = &self.layout.clock else { return x_ticks(&self.axis, width) };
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
        if self.layout.is_by_day || self.named.instance.has_breaks() {
            self.draw_legend(canvas, top - 10.0)?;
        }
        self.draw_labels(canvas, self.layout.headings, top - 10.0, [GREY, MAINTENANCE])
    }

    /// Names the colours of the stops, if the chart has such stops. `y` is the middle of the line.
    fn draw_legend(&self, canvas: &Canvas, y: f64) -> Result<()> {
        let mut right = self.right - MARGIN;
        for (name, colour) in [("break", BREAK), ("maintenance", MAINTENANCE)] {
            if self.layout.rows.iter().flat_map(|row| &row.bars).any(|bar| colour_of_stop(bar.kind) == Some(colour)) {
                canvas.text(name, (right, y), Align::Right, INK)?;
                right -= text_width(name) + 2.0 * PADDING + FONT_SIZE;
                canvas.rectangle((right, y - FONT_SIZE / 2.0), (right + FONT_SIZE, y + FONT_SIZE / 2.0), colour)?;
                right -= 2.0 * MARGIN;
            }
        }
        Ok(())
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
        // Neighbouring jobs have different colours, and the parts of one job have the same.
        let (mut narrow_from, mut last_job, mut jobs_drawn) = (None, None, 0);
        for (place, bar) in row.bars.iter().enumerate() {
            let Kind::Job(index) = bar.kind else {
                self.draw_stop(canvas, bar, y)?;
                continue;
            };
            let (from, to) = (narrow_from.take().unwrap_or(self.x(bar.from)), self.x(bar.to));
            if to - from < LEAST_BAR_WIDTH
                && row.bars.get(place + 1).is_some_and(|next| matches!(next.kind, Kind::Job(_)))
            {
                narrow_from = Some(from);
                continue;
            }
            jobs_drawn += usize::from(last_job.replace(index).is_some_and(|last| last != index));
            let (colour, text_colour) = COLOURS_WITH_TEXT[(row.first_colour + jobs_drawn) % 2];
            self.draw_bar(canvas, from, to, y, colour)?;
            self.draw_label(canvas, &self.named.ids.get(index), from, to, y, text_colour)?;
        }
        Ok(())
    }

    fn draw_stop(&self, canvas: &Canvas, bar: &Bar, y: f64) -> Result<()> {
        let (Kind::Maintenance(name) | Kind::Break(name), Some(colour)) = (bar.kind, colour_of_stop(bar.kind)) else {
            return Ok(());
        };
        let (from, to) = (self.x(bar.from), self.x(bar.to));
        self.draw_bar(canvas, from, to, y, colour)?;
        if bar.to > self.layout.reach {
            // An arrowhead shows that the bar is cut off.
            let half = self.half_a_bar();
            canvas.area(&[(to, y - half), (to + ARROW_LENGTH, y), (to, y + half)], colour, 1.0)?;
        }
        if self.layout.is_by_day && !name.is_empty() {
            self.draw_label(canvas, name, from, to, y, if colour == BREAK { INK } else { WHITE })?;
        }
        Ok(())
    }

    /// Puts a text on a bar if there is room. In the row of a day, it may stand upright.
    fn draw_label(&self, canvas: &Canvas, text: &str, from: f64, to: f64, y: f64, colour: Colour) -> Result<()> {
        let middle = (from.midpoint(to), y);
        if text_width(text) + PADDING <= to - from {
            canvas.text(text, middle, Align::Centre, colour)
        } else if self.layout.is_by_day && FONT_SIZE - PADDING <= to - from {
            canvas.upright_text(&shortened(text, 2.0 * self.half_a_bar() - PADDING), middle, Align::Centre, colour)
        } else {
            Ok(())
        }
    }

    fn half_a_bar(&self) -> f64 {
        BAR_SHARE * self.pitch / 2.0
    }

    fn draw_bar(&self, canvas: &Canvas, from: f64, to: f64, y: f64, colour: Colour) -> Result<()> {
        canvas.rectangle((from, y - self.half_a_bar()), (to.max(from + LEAST_BAR_WIDTH), y + self.half_a_bar()), colour)
    }
}
