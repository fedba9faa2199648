//! Grids of shaded cells on one logarithmic scale. Each cell also shows its number, so none needs its colour.

use anyhow::Result;

use super::canvas::{self, Align};
use super::figure::MARGIN;
use super::style::{Colour, INK, WHITE};
use super::text::{LINE_HEIGHT, shortened, text_width, wrapped};

const CELL_HEIGHT: f64 = 24.0;
const MAX_LABEL_WIDTH: f64 = 170.0;

pub(in crate::report) struct HeatMap {
    pub(in crate::report) title: String,
    /// (row, column, value, its text).
    pub(in crate::report) cells: Vec<(usize, usize, f64, String)>,
}

/// The maps one above another, with the same `rows` and `columns`.
pub(in crate::report) fn svg(
    maps: &[HeatMap],
    rows: &[String],
    columns: &[String],
    notes: &[String],
) -> Result<String> {
    let [rows, columns] =
        [rows, columns].map(|labels| labels.iter().map(|label| shortened(label, MAX_LABEL_WIDTH)).collect::<Vec<_>>());
    let widest = |labels: &[String]| labels.iter().map(|label| text_width(label)).fold(62.0, f64::max);
    let (left, cell_width) = (2.0 * MARGIN + widest(&rows), widest(&columns) + 10.0);
    let (width, height) =
        ((left + cell_width * columns.len() as f64 + MARGIN).max(520.0), CELL_HEIGHT * (rows.len() as f64 + 2.6));
    let logs = || maps.iter().flat_map(|map| &map.cells).map(|cell| cell.2.log10()).filter(|log| log.is_finite());
    let (low, high) = (logs().fold(f64::INFINITY, f64::min) - 0.5, logs().fold(f64::NEG_INFINITY, f64::max));
    let (notes, notes_top) = (wrapped(notes, width - 2.0 * MARGIN), height * maps.len() as f64 + MARGIN);
    canvas::draw((width, notes_top + LINE_HEIGHT * notes.len() as f64), |canvas| {
        for (map, index) in maps.iter().zip(0..) {
            let top = height * f64::from(index) + 2.4 * CELL_HEIGHT;
            let centre = |row: f64, column: f64| (left + cell_width * (column + 0.5), top + CELL_HEIGHT * (row + 0.5));
            canvas.text(
                &shortened(&map.title, width - 2.0 * MARGIN),
                (MARGIN, top - 1.5 * CELL_HEIGHT),
                Align::Left,
                INK,
            )?;
            rows.iter().zip(0..).try_for_each(|(label, row)| {
                canvas.text(label, (left - 8.0, centre(row.into(), 0.0).1), Align::Right, INK)
            })?;
            columns
                .iter()
                .zip(0..)
                .try_for_each(|(label, column)| canvas.text(label, centre(-1.0, column.into()), Align::Centre, INK))?;
            for (row, column, value, text) in &map.cells {
                let (row, column) = (*row as f64, *column as f64);
                let depth = match *value {
                    ..=0.0 => 0.0,
                    f64::INFINITY => 1.0,
                    _ => (value.log10() - low) / (high - low),
                };
                let blend = |light: f64, dark: f64| (light + depth * (dark - light)) as u8;
                let shade = Colour(blend(244.0, 8.0), blend(248.0, 58.0), blend(252.0, 125.0));
                canvas.rectangle(centre(row - 0.47, column - 0.49), centre(row + 0.47, column + 0.49), shade)?;
                canvas.text(text, centre(row, column), Align::Centre, if depth > 0.55 { WHITE } else { INK })?;
            }
        }
        canvas.paragraph(&notes, (MARGIN, notes_top))
    })
}
