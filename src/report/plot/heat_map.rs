//! Grids of shaded cells on one logarithmic scale, with a colour bar. Cells show their numbers where those fit.

use anyhow::Result;

use super::axis::{Axis, Scale};
use super::canvas::{self, Align, Canvas};
use super::figure::{Drawing, MARGIN, MAX_HEIGHT, x_ticks};
use super::style::{Colour, GREY, INK, Line, WHITE};
use super::text::{LINE_HEIGHT, UNITS_PER_MM, shortened, text_width};
use crate::experiment::spec::Width;

const CELL_HEIGHT: f64 = 19.0;
const BETWEEN: f64 = 12.0;
const BAR_HEIGHT: f64 = 56.0;
const BAR_STEPS: u32 = 60;

pub(in crate::report) struct HeatMap {
    pub(in crate::report) title: String,
    /// (row, column, value, its text).
    pub(in crate::report) cells: Vec<(usize, usize, f64, String)>,
}

/// Maps with the same `rows` and `columns`, whose values are of `quantity`.
pub(in crate::report) struct HeatMaps<'a> {
    pub(in crate::report) maps: Vec<HeatMap>,
    pub(in crate::report) rows: Vec<String>,
    pub(in crate::report) columns: Vec<String>,
    pub(in crate::report) quantity: &'a str,
}

/// The shade at `depth` from 0 to 1. Even the darkest has a contrast of 5 with the text.
fn shade(depth: f64) -> Colour {
    let blend = |light: f64, dark: f64| (light + depth * (dark - light)) as u8;
    Colour(blend(255.0, 240.0), blend(247.0, 105.0), blend(205.0, 50.0))
}

fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> f64 {
    texts.into_iter().map(|text| text_width(text)).fold(0.0, f64::max)
}

impl HeatMaps<'_> {
    pub(in crate::report) fn draw(self, width: Option<Width>) -> Result<Drawing> {
        let cells = || self.maps.iter().flat_map(|map| &map.cells);
        let (count, columns) = (self.maps.len(), self.columns.len() as f64);
        let text_room = widest(cells().map(|cell| &cell.3)) + 6.0;
        let fits_column =
            widest(&self.rows) + count as f64 * (columns * text_room + BETWEEN) < Width::COLUMN.0 * UNITS_PER_MM;
        let width = width.unwrap_or(if fits_column { Width::COLUMN } else { Width::PAGE });
        let whole = width.0 * UNITS_PER_MM;
        let left = widest(&self.rows).min(0.47 * whole) + 2.0 * MARGIN;
        let most = (((whole - left + BETWEEN) / (columns * text_room + BETWEEN)) as usize).max(1);
        let across = count.div_ceil(count.div_ceil(most));
        let cell_width = ((whole - left - MARGIN + BETWEEN) / across as f64 - BETWEEN) / columns;
        let is_upright = widest(&self.columns) + 4.0 > cell_width;
        let head = LINE_HEIGHT + 6.0 + if is_upright { widest(&self.columns).min(90.0) } else { LINE_HEIGHT - 4.0 };
        let pitch = head + CELL_HEIGHT * self.rows.len() as f64 + 8.0;
        let down = count.div_ceil(across).min(((MAX_HEIGHT - BAR_HEIGHT) / pitch) as usize).max(1);
        let (shown, has_text) = (count.min(across * down), text_room <= cell_width);
        let scale = Axis::fitting(self.quantity, Scale::Log, cells().map(|cell| cell.2).filter(|&value| value > 0.0));

        let svg = canvas::draw((whole, pitch * down as f64 + BAR_HEIGHT), |canvas| {
            for (index, map) in self.maps[..shown].iter().enumerate() {
                let from = left + (columns * cell_width + BETWEEN) * (index % across) as f64;
                let top = pitch * (index / across) as f64 + head;
                let centre =
                    |row: f64, column: f64| (from + cell_width * (column + 0.5), top + CELL_HEIGHT * (row + 0.5));
                let title = shortened(&map.title, columns * cell_width);
                canvas.text(&title, (from + columns * cell_width / 2.0, top - head + 9.0), Align::Centre, INK)?;
                for (label, row) in self.rows.iter().zip(0..).filter(|_| index % across == 0) {
                    let at = (left - MARGIN, centre(row.into(), 0.0).1);
                    canvas.text(&shortened(label, left - MARGIN), at, Align::Right, INK)?;
                }
                for (label, column) in self.columns.iter().zip(0..) {
                    let x = centre(0.0, column.into()).0;
                    if is_upright {
                        canvas.upright_text(&shortened(label, 90.0), (x, top - 3.0), Align::Left)?;
                    } else {
                        canvas.text(label, (x, top - 9.0), Align::Centre, INK)?;
                    }
                }
                for (row, column, value, text) in &map.cells {
                    let (row, column) = (*row as f64, *column as f64);
                    let colour = if *value > 0.0 { shade(scale.place(*value).min(1.0)) } else { WHITE };
                    canvas.rectangle(centre(row - 0.47, column - 0.49), centre(row + 0.47, column + 0.49), colour)?;
                    canvas.text(
                        if has_text || *value == 0.0 { text } else { "" },
                        centre(row, column),
                        Align::Centre,
                        INK,
                    )?;
                }
            }
            let length = (whole - 50.0).min(320.0);
            draw_bar(canvas, &scale, left.min(whole - length - 25.0), pitch * down as f64, length)
        })?;
        let cut = (shown < count).then(|| format!("Only the first {shown} of {count} algorithms fit a page."));
        Ok(Drawing { svg, width, notes: Vec::from_iter(cut) })
    }
}

fn draw_bar(canvas: &Canvas, scale: &Axis, left: f64, top: f64, length: f64) -> Result<()> {
    for [from, to] in (0..BAR_STEPS).map(|step| [step, BAR_STEPS].map(|step| f64::from(step) / f64::from(BAR_STEPS))) {
        canvas.rectangle((left + from * length, top), (left + to * length, top + 12.0), shade(from))?;
    }
    for (value, text) in x_ticks(scale, length) {
        let x = left + scale.place(value) * length;
        canvas.line(&[(x, top + 12.0), (x, top + 16.0)], GREY, 1.0, Line::Solid)?;
        canvas.text(&text, (x, top + 25.0), Align::Centre, INK)?;
    }
    canvas.text(&scale.label, (left + length / 2.0, top + 44.0), Align::Centre, INK)
}
