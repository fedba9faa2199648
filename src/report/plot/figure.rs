//! Line plots in panels, with the legend below them where it covers nothing.

use anyhow::Result;

use super::axis::{Axis, Tick};
use super::canvas::{self, Align, Canvas, Point};
use super::style::{FAINT, GREY, INK, Line, Marker, Style, WHITE};
use super::text::{LINE_HEIGHT, UNITS_PER_MM, shortened, text_width};
use crate::experiment::spec::Width;

const SAMPLE_WIDTH: f64 = 38.0;
const MIN_PANEL_WIDTH: f64 = 150.0;
pub(super) const MARGIN: f64 = 4.0;
/// What leaves room for a caption on a journal's page.
pub(super) const MAX_HEIGHT: f64 = 180.0 * UNITS_PER_MM;
/// Above a panel for its title, below it for its ticks, and beside it.
const ABOVE: f64 = 22.0;
const BELOW: f64 = 20.0;
const BESIDE: f64 = 14.0;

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

/// Its panels have the same y axis.
pub(in crate::report) struct Figure {
    pub(in crate::report) panels: Vec<Panel>,
    pub(in crate::report) legend: Vec<LegendEntry>,
}

/// A picture, and what its caption must add.
pub(in crate::report) struct Drawing {
    pub(in crate::report) svg: String,
    pub(in crate::report) width: Width,
    pub(in crate::report) notes: Vec<String>,
}

impl Drawing {
    pub(in crate::report) fn noted(self, notes: Vec<String>) -> Self {
        Self { notes: [notes, self.notes].concat(), ..self }
    }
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
    /// Without a `width`, one panel takes a column and more take the page.
    pub(in crate::report) fn draw(self, width: Option<Width>) -> Result<Drawing> {
        let width = width.unwrap_or(if self.panels.len() > 1 { Width::PAGE } else { Width::COLUMN });
        let grid = self.laid_out(width.0 * UNITS_PER_MM);
        let svg = canvas::draw(grid.whole, |canvas| self.paint(canvas, &grid, 0.0))?;
        let (shown, count) = (grid.shown, self.panels.len());
        let cut = (shown < count).then(|| format!("Only the first {shown} of {count} panels fit a page."));
        Ok(Drawing { svg, width, notes: Vec::from_iter(cut) })
    }

    fn has_one_x(&self) -> bool {
        self.panels.iter().all(|panel| panel.x.label == self.panels[0].x.label)
    }

    pub(super) fn laid_out(&self, width: f64) -> Grid {
        let (places, legend_height) = legend_places(&self.legend, width);
        let y = &self.panels[0].y;
        let left_of = |height: f64| {
            LINE_HEIGHT + 8.0 + y_ticks(y, height).iter().map(|tick| text_width(&tick.1)).fold(0.0, f64::max)
        };
        let (count, most) = (self.panels.len(), (((width - left_of(150.0)) / MIN_PANEL_WIDTH) as usize).max(1));
        // Panels whose x axes differ each need a label, for which only the last row has room.
        let across = if self.has_one_x() { count.div_ceil(count.div_ceil(most)) } else { count };
        let room = (MAX_HEIGHT - legend_height - LINE_HEIGHT).max(200.0);
        let down = count.div_ceil(across).min((room / (ABOVE + 85.0 + BELOW)) as usize);
        let height = (0.68 * width / across as f64).min(270.0).min(room / down as f64 - ABOVE - BELOW);
        let (left, top) =
            (left_of(height), if self.panels.iter().all(|it| it.title.is_empty()) { MARGIN } else { ABOVE });
        let size = ((width - left - MARGIN + BESIDE) / across as f64 - BESIDE, height);
        let legend_top = (top + height + BELOW) * down as f64 + LINE_HEIGHT + 11.0;
        Grid {
            across,
            shown: count.min(across * down),
            corner: (left, top),
            size,
            places,
            legend_top,
            whole: (width, legend_top + legend_height - 8.0),
        }
    }

    /// With its left side at `from`.
    pub(super) fn paint(&self, canvas: &Canvas, grid: &Grid, from: f64) -> Result<()> {
        let Grid { across, shown, corner, size, .. } = *grid;
        let (pitch, first) = ((size.0 + BESIDE, corner.1 + size.1 + BELOW), &self.panels[0]);
        let bottom = pitch.1 * shown.div_ceil(across) as f64;
        let has_one_x = self.has_one_x();
        for (index, panel) in self.panels[..shown].iter().enumerate() {
            let at =
                (from + corner.0 + pitch.0 * (index % across) as f64, corner.1 + pitch.1 * (index / across) as f64);
            panel.draw(canvas, at, size, index % across == 0)?;
            if !has_one_x {
                canvas.text(&panel.x.label, (at.0 + size.0 / 2.0, at.1 + size.1 + BELOW + 7.0), Align::Centre, INK)?;
            }
        }
        if has_one_x {
            canvas.text(&first.x.label, (from + corner.0.midpoint(grid.whole.0), bottom + 7.0), Align::Centre, INK)?;
        }
        canvas.upright_text(&first.y.label, (from + 8.0, corner.1.midpoint(bottom - BELOW)), Align::Centre)?;
        for (LegendEntry(text, style, line, marker), &(x, y)) in self.legend.iter().zip(&grid.places) {
            let (x, y) = (from + x, grid.legend_top + y);
            canvas.line(&[(x, y), (x + SAMPLE_WIDTH - 6.0, y)], style.colour, 1.5, *line)?;
            canvas.marker((x + SAMPLE_WIDTH / 2.0 - 3.0, y), *style, *marker)?;
            canvas.text(&entry_text(text, grid.whole.0), (x + SAMPLE_WIDTH, y), Align::Left, INK)?;
        }
        Ok(())
    }
}

/// Where the parts of a figure go.
pub(super) struct Grid {
    across: usize,
    shown: usize,
    /// Of the first panel's plotting area.
    corner: Point,
    size: Point,
    places: Vec<Point>,
    legend_top: f64,
    pub(super) whole: Point,
}

/// Where each entry goes when they flow in lines across `width`, and the height of them all.
fn legend_places(legend: &[LegendEntry], width: f64) -> (Vec<Point>, f64) {
    let mut next = (MARGIN, 0.0);
    let places = legend.iter().map(|LegendEntry(text, ..)| {
        let needed = SAMPLE_WIDTH + text_width(&entry_text(text, width));
        let place = if next.0 + needed > width - MARGIN { (MARGIN, next.1 + LINE_HEIGHT) } else { next };
        next = (place.0 + needed + 14.0, place.1);
        place
    });
    (places.collect(), next.1 + LINE_HEIGHT)
}

fn entry_text(text: &str, width: f64) -> String {
    shortened(text, width - SAMPLE_WIDTH - 2.0 * MARGIN)
}

pub(super) fn x_ticks(axis: &Axis, length: f64) -> Vec<Tick> {
    axis.ticks(length, |text| text_width(text) + 7.0)
}

fn y_ticks(axis: &Axis, length: f64) -> Vec<Tick> {
    axis.ticks(length, |_| LINE_HEIGHT)
}

impl Panel {
    /// `corner` and `size` are those of its plotting area.
    fn draw(&self, canvas: &Canvas, (left, top): Point, size: Point, is_leftmost: bool) -> Result<()> {
        let (right, bottom) = (left + size.0, top + size.1);
        let (across, up) = (|share: f64| left + share * size.0, |share: f64| bottom - share * size.1);
        let at = |(x, y): Point| (across(self.x.place(x)), up(self.y.place(y)));

        // The outer labels move in, clear of the next panel's, and one that is then in their way is left out.
        let mut free_until = f64::INFINITY;
        for (value, text) in x_ticks(&self.x, size.0).into_iter().rev() {
            let (x, half) = (across(self.x.place(value)), text_width(&text) / 2.0);
            canvas.line(&[(x, top), (x, bottom)], FAINT, 0.8, Line::Solid)?;
            let centre = x.min(right + MARGIN - half).max(left - MARGIN + half);
            if centre + half <= free_until {
                canvas.text(&text, (centre, bottom + 11.0), Align::Centre, INK)?;
                free_until = centre - half - 3.0;
            }
        }
        for (value, text) in y_ticks(&self.y, size.1) {
            let y = up(self.y.place(value));
            canvas.line(&[(left, y), (right, y)], FAINT, 0.8, Line::Solid)?;
            if is_leftmost {
                canvas.text(&text, (left - 5.0, y.max(6.0)), Align::Right, INK)?;
            }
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
        canvas.text(&shortened(&self.title, size.0 + 2.0 * MARGIN), (across(0.5), top - 10.0), Align::Centre, INK)?;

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
