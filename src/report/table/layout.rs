//! Fitting a table to a two-column page without scaling it. Lengths are in TeX's points.

use std::ops::Range;

use super::{Cell, Heading, Table};
use crate::experiment::spec::Width;

pub(in crate::report) const SPANS: &str = "span the page";
const POINTS_PER_MM: f64 = 72.27 / 25.4;
/// What one float may take of a page's height. Elsevier's shortest two-column page has 622.
const MAX_HEIGHT: f64 = 570.0;
/// The sizes of type that are tried, each with the space on either side of a cell.
const TYPES: [Type; 3] =
    [Type { size: 9.0, padding: 5.0 }, Type { size: 8.0, padding: 4.0 }, Type { size: 8.0, padding: 2.5 }];

#[derive(Clone, Copy)]
pub(super) struct Type {
    pub(super) size: f64,
    pub(super) padding: f64,
}

pub(super) struct Layout {
    pub(super) width: Width,
    pub(super) font: Type,
    /// The number of columns of labels, which every part repeats.
    pub(super) labels: usize,
    /// The most that a line of a label may take, in ems.
    label_ems: f64,
    /// The other columns of each part, and its rows.
    pub(super) parts: Vec<(Range<usize>, Range<usize>)>,
    /// What has had to be done to it, as is said of several tables.
    pub(super) changes: Vec<&'static str>,
}

/// Its width in Computer Modern at 8 points, which is wider than Times, or a little more.
fn ems(text: &str) -> f64 {
    let width = |c: char| match c {
        'i' | 'j' | 'l' | '.' | ',' | ':' | ';' | '\'' | '[' | ']' | '|' => 0.33,
        ' ' | '-' | 'f' | 'I' => 0.39,
        'r' | 's' | 't' | '(' | ')' => 0.42,
        'c' | 'e' | 'z' | '†' => 0.48,
        '0'..='9' | 'a' | 'g' | 'o' | '/' | '–' => 0.532,
        'm' | '%' | '#' => 0.89,
        'M' | 'W' | '∞' | '—' => 1.09,
        'w' | 'A'..='Z' | '=' | '+' | '−' | '<' | '>' | '&' | '@' => 0.83,
        ..='ž' | 'α'..='ω' => 0.62,
        'Ά'..='Ω' | '∀'..='⋿' => 0.85,
        // It is written as its code point.
        _ => 4.9,
    };
    text.chars().map(width).sum()
}

fn cell_ems(cell: &Cell) -> f64 {
    // A minus is wider than the hyphen that stands for it.
    (ems(&cell.marked_text().replace('-', "−"))) * if cell.is_best { 1.16 } else { 1.0 }
}

/// A heading of numbers takes two lines, to keep its column narrow.
pub(super) fn stacked(title: &str) -> Vec<&str> {
    let splits = title.match_indices(' ').map(|(at, _)| [&title[..at], &title[at + 1..]]);
    let widest = |lines: &[&str; 2]| ems(lines[0]).max(ems(lines[1]));
    let splits = splits.filter(|[top, bottom]| !top.ends_with('−') && !bottom.starts_with('−'));
    splits.min_by(|a, b| widest(a).total_cmp(&widest(b))).map_or(vec![title], Vec::from)
}

impl Layout {
    pub(super) fn of(table: &Table) -> Self {
        let asked = table.presentation.width.unwrap_or(Width::COLUMN);
        let page = if asked.spans_columns() { asked } else { Width(2.0 * asked.0 + 4.0) };
        let labels = table.columns.iter().take_while(|heading| !heading.is_numeric).count();
        let wrapped = 0.6 * page.0 * POINTS_PER_MM / 8.0 / labels.max(2) as f64;
        let layout =
            |width, label_ems, font| Self { width, font, labels, label_ems, parts: Vec::new(), changes: Vec::new() };
        let choices = [asked, page].into_iter().flat_map(|width| [(width, f64::INFINITY), (width, wrapped)]);
        let mut tried = choices.flat_map(|(width, label_ems)| TYPES.map(|font| layout(width, label_ems, font)));
        let all = labels..table.columns.len();
        let mut layout =
            tried.find(|layout| layout.fits(table, all.clone())).unwrap_or(layout(page, wrapped, TYPES[1]));
        let (columns, rows) = (layout.column_parts(table), layout.row_parts(table));
        let changes =
            [(layout.width != asked, SPANS), (columns.len() > 1, "are split"), (rows.len() > 1, "are continued")];
        layout.changes = changes.into_iter().filter(|change| change.0).map(|change| change.1).collect();
        layout.parts =
            columns.iter().flat_map(|columns| rows.iter().map(|rows| (columns.clone(), rows.clone()))).collect();
        layout
    }

    /// A label in lines that are short enough, broken after a hyphen or a space where possible.
    pub(super) fn lines(&self, label: &str) -> Vec<String> {
        let words = label.split_inclusive(['-', ' ', '/', '_']);
        let pieces = words.flat_map(|word| word.split_inclusive(move |_| ems(word) > self.label_ems));
        pieces.fold(vec![String::new()], |mut lines, piece| {
            match lines.last_mut().filter(|line| ems(line) + ems(piece) <= self.label_ems) {
                Some(line) => line.push_str(piece),
                None => lines.push(piece.to_owned()),
            }
            lines
        })
    }

    fn column_width(&self, table: &Table, column: usize) -> f64 {
        let Heading { title, is_numeric, .. } = &table.columns[column];
        let cells = table.rows.iter().map(|row| &row[column]);
        let widest = if *is_numeric {
            cells.map(cell_ems).chain(stacked(title).into_iter().map(ems)).fold(0.0, f64::max)
        } else {
            cells.map(|cell| ems(&cell.text).min(self.label_ems)).fold(ems(title), f64::max)
        };
        widest * self.font.size + 2.0 * self.font.padding
    }

    fn fits(&self, table: &Table, columns: Range<usize>) -> bool {
        let shown = Vec::from_iter((0..self.labels).chain(columns));
        let groups = shown.chunk_by(|&a, &b| table.columns[a].group == table.columns[b].group).map(|run| {
            let title = self.lines(&table.columns[run[0]].group).iter().map(|line| ems(line)).fold(0.0, f64::max);
            let cells: f64 = run.iter().map(|&column| self.column_width(table, column)).sum();
            cells.max(title * self.font.size + 2.0 * self.font.padding)
        });
        // The outer sides have no padding.
        groups.sum::<f64>() - 2.0 * self.font.padding <= self.width.0 * POINTS_PER_MM
    }

    /// Each part takes as many whole groups as fit, or else as many columns.
    fn column_parts(&self, table: &Table) -> Vec<Range<usize>> {
        let (mut parts, mut start, count) = (Vec::new(), self.labels, table.columns.len());
        while start < count {
            let most = (start + 2..=count).take_while(|&end| self.fits(table, start..end)).last().unwrap_or(start + 1);
            let ends_group = |&end: &usize| {
                end == count
                    || (table.columns[end].group != table.columns[end - 1].group
                        && !table.columns[end - 1].group.is_empty())
            };
            let end = (start + 1..=most).rfind(ends_group).unwrap_or(most);
            parts.push(std::mem::replace(&mut start, end)..end);
        }
        parts
    }

    /// Parts that fill a page, and end with a block of rows where one ends nearby.
    fn row_parts(&self, table: &Table) -> Vec<Range<usize>> {
        let (leading, rows) = (1.2 * self.font.size, &table.rows);
        let words = ems(&table.caption) + table.notes.iter().map(|note| ems(note) + 1.0).sum::<f64>();
        let words_height = 10.0 * (1.1 * words * 8.0 / (self.width.0 * POINTS_PER_MM) + 3.0);
        let room = (MAX_HEIGHT - words_height - 6.0 * leading).max(8.0 * leading);
        let begins_block = |row: usize| row > 0 && self.labels > 1 && rows[row][0].text != rows[row - 1][0].text;
        let height = |row: usize| {
            let lines = rows[row][..self.labels].iter().map(|cell| self.lines(&cell.text).len()).max().unwrap_or(1);
            leading * lines as f64 + if begins_block(row) { 5.0 } else { 0.0 }
        };
        let (mut parts, mut start) = (Vec::new(), 0);
        loop {
            let heights = (start..rows.len()).scan(0.0, |sum, row| {
                *sum += height(row);
                Some(*sum)
            });
            let most = start + heights.take_while(|&sum| sum <= room).count().max(1);
            if most >= rows.len() {
                parts.push(start..rows.len());
                return parts;
            }
            let end = (start.midpoint(most) + 1..=most).rfind(|&row| begins_block(row)).unwrap_or(most);
            parts.push(std::mem::replace(&mut start, end)..end);
        }
    }
}
