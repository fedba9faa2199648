//! Line plots in panels, with the legend and the notes below them where they cover nothing.

use anyhow::Result;

use super::axis::Axis;
use super::canvas::{self, Align, Canvas, Point};
use super::style::{FAINT, GREY, INK, Line, Marker, Style, WHITE};
use super::text::{LINE_HEIGHT, shortened, text_width, wrapped};

const MAX_PANELS: usize = 24;
const SAMPLE_WIDTH: f64 = 38.0;
pub(super) const MARGIN: f64 = 12.0;

#[derive(Clone)]
pub(in crate::report) struct Series {
    pub(in crate::report) style: Style,
    pub(in crate::report) line: Line,
    pub(in crate::report) points: Vec<(Point, Marker)>,
    /// (x, low, high) of a shaded band.
    pub(in crate::report) band: Vec<(f64, f64, f64)>,
}

pub(in crate::report) struct Panel {
    pub(in crate::report) title: String,
    pub(in crate::report) x: Axis,
    pub(in crate::report) y: Axis,
    pub(in crate::report) series: Vec<Series>,
}

pub(in crate::report) struct LegendEntry(
    pub(in crate::report) String,
    pub(in crate::report) Style,
    pub(in crate::report) Line,
    pub(in crate::report) Marker,
);

pub(in crate::report) struct Figure {
    pub(in crate::report) panels: Vec<Panel>,
    pub(in crate::report) legend: Vec<LegendEntry>,
    pub(in crate::report) notes: Vec<String>,
}

impl Series {
    pub(in crate::report) fn new(
        style: Style,
        line: Line,
        marker: Marker,
        points: impl IntoIterator<Item = Point>,
    ) -> Self {
        Self { style, line, points: points.into_iter().map(|point| (point, marker)).collect(), band: Vec::new() }
    }

    /// Every point that the axes must hold.
    pub(in crate::report) fn extent(&self) -> impl Iterator<Item = Point> {
        self.points
            .iter()
            .map(|point| point.0)
            .chain(self.band.iter().flat_map(|&(x, low, high)| [(x, low), (x, high)]))
    }
}

impl Figure {
    pub(in crate::report) fn svg(mut self) -> Result<String> {
        if self.panels.len() > MAX_PANELS {
            self.notes.push(format!("The first {MAX_PANELS} of {} panels.", self.panels.len()));
            self.panels.truncate(MAX_PANELS);
        }
        let (across, size) = match self.panels.len() {
            0 | 1 => (1, (620.0, 390.0)),
            2 | 4 => (2, (410.0, 320.0)),
            _ => (3, (330.0, 280.0)),
        };
        let (width, top) = (size.0 * across as f64, size.1 * self.panels.len().div_ceil(across) as f64 + MARGIN);
        let (places, legend_height) = legend_places(&self.legend, width);
        let notes = wrapped(&self.notes, width - 2.0 * MARGIN);
        canvas::draw((width, top + legend_height + LINE_HEIGHT * notes.len() as f64), |canvas| {
            for (index, panel) in self.panels.iter().enumerate() {
                panel.draw(canvas, (size.0 * (index % across) as f64, size.1 * (index / across) as f64), size)?;
            }
            draw_legend(canvas, &self.legend, &places, top)?;
            canvas.paragraph(&notes, (MARGIN, top + legend_height))
        })
    }
}

/// Where each entry goes when they flow in lines across `width`, and the height of them all.
pub(super) fn legend_places(legend: &[LegendEntry], width: f64) -> (Vec<Point>, f64) {
    let mut next = (MARGIN, 0.0);
    let places = legend.iter().map(|LegendEntry(text, ..)| {
        let needed = SAMPLE_WIDTH + text_width(&entry_text(text));
        let place = if next.0 + needed > width - MARGIN { (MARGIN, next.1 + LINE_HEIGHT) } else { next };
        next = (place.0 + needed + 18.0, place.1);
        place
    });
    (places.collect(), next.1 + LINE_HEIGHT)
}

fn entry_text(text: &str) -> String {
    shortened(text, 420.0)
}

pub(super) fn draw_legend(canvas: &Canvas, legend: &[LegendEntry], places: &[Point], top: f64) -> Result<()> {
    for (LegendEntry(text, style, line, marker), &(x, y)) in legend.iter().zip(places) {
        canvas.line(&[(x, top + y), (x + SAMPLE_WIDTH - 6.0, top + y)], style.colour, 1.5, *line)?;
        canvas.marker((x + SAMPLE_WIDTH / 2.0 - 3.0, top + y), *style, *marker)?;
        canvas.text(&entry_text(text), (x + SAMPLE_WIDTH, top + y), Align::Left, INK)?;
    }
    Ok(())
}

/// As many ticks as fit side by side along `length`.
pub(super) fn spaced_ticks(axis: &Axis, length: f64) -> Vec<(f64, String)> {
    let widest = axis.ticks(6.0).iter().map(|(_, text)| text_width(text)).fold(0.0, f64::max);
    axis.ticks((length / (widest + 16.0)).clamp(2.0, 8.0))
}

impl Panel {
    pub(super) fn draw(&self, canvas: &Canvas, corner: Point, size: Point) -> Result<()> {
        let y_ticks = self.y.ticks(7.0);
        let y_tick_width = y_ticks.iter().map(|(_, text)| text_width(text)).fold(30.0, f64::max);
        let (left, right, top, bottom) =
            (corner.0 + 34.0 + y_tick_width, corner.0 + size.0 - 18.0, corner.1 + 30.0, corner.1 + size.1 - 46.0);
        let (across, up) = (|share: f64| left + share * (right - left), |share: f64| bottom - share * (bottom - top));
        let at = |(x, y): Point| (across(self.x.place(x)), up(self.y.place(y)));

        for (value, text) in spaced_ticks(&self.x, right - left) {
            let x = across(self.x.place(value));
            canvas.line(&[(x, top), (x, bottom)], FAINT, 0.8, Line::Solid)?;
            canvas.text(
                &text,
                (x.min(corner.0 + size.0 - 2.0 - text_width(&text) / 2.0), bottom + 12.0),
                Align::Centre,
                INK,
            )?;
        }
        for (value, text) in y_ticks {
            let y = up(self.y.place(value));
            canvas.line(&[(left, y), (right, y)], FAINT, 0.8, Line::Solid)?;
            canvas.text(&text, (left - 6.0, y), Align::Right, INK)?;
        }
        canvas.line(&[(left, top), (left, bottom), (right, bottom)], GREY, 1.0, Line::Solid)?;
        let breaks = [
            self.x.break_place().map(|share| (across(share), bottom)),
            self.y.break_place().map(|share| (left, up(share))),
        ];
        for (x, y) in breaks.into_iter().flatten() {
            let slash = |shift: f64| [(x - 4.0 + shift, y + 4.0 + shift), (x + 4.0 + shift, y - 4.0 + shift)];
            canvas.line(&slash(0.0), WHITE, 3.0, Line::Solid)?;
            [-1.4, 1.4].into_iter().try_for_each(|shift| canvas.line(&slash(shift), GREY, 1.0, Line::Solid))?;
        }
        canvas.text(&shortened(&self.title, right - left), (across(0.5), top - 13.0), Align::Centre, INK)?;
        canvas.text(&self.x.label, (across(0.5), bottom + 31.0), Align::Centre, INK)?;
        canvas.upright_text(&self.y.label, (corner.0 + 15.0, up(0.5)), Align::Centre)?;

        for Series { style, band, .. } in self.series.iter().filter(|series| !series.band.is_empty()) {
            let edge = band
                .iter()
                .map(|&(x, low, _)| at((x, low)))
                .chain(band.iter().rev().map(|&(x, _, high)| at((x, high))));
            match edge.collect::<Vec<_>>()[..] {
                [low, high] => canvas.line(&[low, high], style.colour, 1.0, Line::Solid)?,
                ref edge => canvas.area(edge, style.colour, 0.18)?,
            }
        }
        for Series { style, line, points, .. } in &self.series {
            canvas.line(&points.iter().map(|point| at(point.0)).collect::<Vec<_>>(), style.colour, 1.5, *line)?;
            points.iter().try_for_each(|&(point, marker)| canvas.marker(at(point), *style, marker))?;
        }
        Ok(())
    }
}
