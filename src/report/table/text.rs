//! A table for the terminal, as Markdown and as CSV.

use anyhow::Result;

use super::{Cell, Heading, Table};
use crate::formats::text::escape;

/// Pads each column to one width, numbers to the right.
fn aligned(table: &Table, lines: Vec<Vec<String>>) -> Vec<Vec<String>> {
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..table.columns.len()).map(width).collect();
    let pad = |(text, (heading, &width)): (&String, (&Heading, &usize))| {
        let padding = " ".repeat(width - text.chars().count());
        if heading.is_numeric { padding + text } else { text.clone() + &padding }
    };
    lines.iter().map(|line| line.iter().zip(table.columns.iter().zip(&widths)).map(pad).collect()).collect()
}

fn lines(table: &Table, heading: impl Fn(&Heading) -> String, cell: impl Fn(&Cell) -> String) -> Vec<Vec<String>> {
    let body = table.rows.iter().map(|row| row.iter().map(&cell).collect());
    [table.columns.iter().map(heading).collect()].into_iter().chain(body).collect()
}

pub(in crate::report) fn terminal(table: &Table) -> String {
    let mut lines =
        lines(table, |heading| escape::printable(&heading.title), |cell| escape::printable(&cell.marked_text()));
    if table.columns.iter().any(|heading| !heading.group.is_empty()) {
        lines.insert(0, table.columns.iter().map(|heading| escape::printable(&heading.group)).collect());
    }
    let body: String = aligned(table, lines).iter().map(|line| line.join("  ").trim_end().to_owned() + "\n").collect();
    let notes: String = table.notes.iter().map(|note| escape::printable(note) + "\n").collect();
    format!("{}\n\n{body}\n{notes}", escape::printable(&table.caption))
}

pub(in crate::report) fn markdown(table: &Table) -> String {
    let cell =
        |cell: &Cell| format!("{0}{1}{0}", if cell.is_best { "**" } else { "" }, escape::markdown(&cell.marked_text()));
    let mut lines = lines(table, |heading| escape::markdown(&heading.full_title()), cell);
    lines.insert(
        1,
        table.columns.iter().map(|heading| if heading.is_numeric { "--:" } else { ":--" }.to_owned()).collect(),
    );
    let body: String = aligned(table, lines).iter().map(|line| format!("| {} |\n", line.join(" | "))).collect();
    format!("{}\n\n{body}\n{}\n", escape::markdown(&table.caption), escape::markdown(&table.notes_in_print()))
}

/// Numbers are not rounded. A last column says whether any in the row rests on a lower bound.
pub(in crate::report) fn csv(table: &Table) -> Result<String> {
    let heading = |heading: &Heading| escape::csv(&heading.full_title().replace('ε', "epsilon").replace('−', "-"));
    let cell = |cell: &Cell| {
        cell.value.filter(|_| !cell.is_exact).map_or_else(
            || if cell.text == "–" { String::new() } else { escape::csv(&cell.text) },
            |value| value.to_string(),
        )
    };
    let marks = table.rows.iter().map(|row| row.iter().any(|cell| cell.uses_bound).to_string());
    let mut writer = csv::Writer::from_writer(Vec::new());
    for (line, mark) in
        lines(table, heading, cell).into_iter().zip(["uses lower bound".to_owned()].into_iter().chain(marks))
    {
        writer.write_record(line.into_iter().chain([mark]))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}
