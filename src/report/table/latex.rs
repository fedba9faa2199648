//! A table as LaTeX in booktabs style, for one column or two.

use std::ops::Range;

use super::layout::{Layout, Type, stacked};
use super::{Cell, Heading, Table};
use crate::formats::text::escape::{file_name, latex};

/// LaTeX holds about fifty floats that wait for a page.
const MAX_WAITING_FLOATS: usize = 16;

/// A document that shows every table.
pub(in crate::report) fn document(tables: &[Table]) -> String {
    let inputs: String =
        tables.iter().map(|table| format!("\\input{{{}.tex}}\n\\clearpage\n", file_name(&table.name))).collect();
    format!(
        "\\documentclass{{article}}\n\\usepackage[a4paper,margin=15mm]{{geometry}}\n\\usepackage{{booktabs}}\n\
         \\begin{{document}}\n{inputs}\\end{{document}}\n"
    )
}

/// The table, and what has had to be done to fit it.
pub(in crate::report) fn table(table: &Table) -> (String, Vec<&'static str>) {
    let table = &with_sole_title_on_top(table);
    let layout = Layout::of(table);
    let float = if layout.width.spans_columns() { "table*" } else { "table" };
    let (Type { size, padding }, count) = (layout.font, layout.parts.len());
    let mut text = format!("% Needs booktabs. Laid out for a width of {} mm.\n", layout.width.0);
    for (index, (columns, rows)) in layout.parts.iter().enumerate() {
        let shown = Vec::from_iter((0..layout.labels).chain(columns.clone()));
        let alignments = String::from_iter(shown.iter().map(|&column| if column < layout.labels { 'l' } else { 'r' }));
        let caption = match index {
            0 => format!(
                "\\caption{{{}}}\\label{{tab:{}}}",
                latex(format!("{} {}", table.caption, table.notes_in_print()).trim()),
                file_name(&table.name)
            ),
            // hyperref names an anchor by \theHtable, which must differ though the table's number does not.
            _ => format!(
                "\\addtocounter{{table}}{{-1}}\\def\\theHtable{{\\thetable.part{part}}}\
                 \\caption[]{{Continued, part {part} of {count}.}}",
                part = index + 1
            ),
        };
        let (head, body) = (head(table, &shown, &layout), body(table, &shown, rows.clone(), &layout));
        text += &format!(
            "\\begin{{{float}}}[tp]\n\\centering\n{caption}\n\\smallskip\n\
             \\linespread{{1}}\\fontsize{{{size}}}{{{:.1}}}\\selectfont\\setlength{{\\tabcolsep}}{{{padding}pt}}\n\
             \\begin{{tabular}}{{@{{}}{alignments}@{{}}}}\n{head}{body}\\bottomrule\n\\end{{tabular}}\n\\end{{{float}}}\n",
            1.2 * size
        );
        text += if (index + 1) % MAX_WAITING_FLOATS == 0 { "\\clearpage\n" } else { "" };
    }
    (text, layout.changes)
}

/// Where each group has the same one column, that column's title stands once, above the groups.
fn with_sole_title_on_top(table: &Table) -> Table {
    let mut table = table.clone();
    let mut grouped = Vec::from_iter(table.columns.iter_mut().filter(|heading| !heading.group.is_empty()));
    if grouped.len() > 1 && grouped.iter().all(|heading| heading.title == grouped[0].title) {
        grouped.iter_mut().for_each(|Heading { group, title, .. }| std::mem::swap(group, title));
    }
    table
}

/// Lines in one cell. `place` is `t` or `b`, for the one that stands on the row's own line.
fn in_lines(lines: &[impl AsRef<str>], place: char, alignment: char) -> String {
    let escaped = Vec::from_iter(lines.iter().map(|line| latex(line.as_ref().trim()))).join("\\\\");
    if lines.len() < 2 {
        escaped
    } else {
        format!("\\begin{{tabular}}[{place}]{{@{{}}{alignment}@{{}}}}{escaped}\\end{{tabular}}")
    }
}

fn head(table: &Table, shown: &[usize], layout: &Layout) -> String {
    let headings = Vec::from_iter(shown.iter().map(|&column| &table.columns[column]));
    let (mut groups, mut rules, mut first) = (Vec::new(), String::new(), 1);
    for run in headings.chunk_by(|a, b| a.group == b.group) {
        let (span, last) = (run.len(), first + run.len() - 1);
        let (left, right) = (if first == 1 { "@{}" } else { "" }, if last == shown.len() { "@{}" } else { "" });
        let title = in_lines(&layout.lines(&run[0].group), 'b', 'c');
        groups.push(format!("\\multicolumn{{{span}}}{{{left}c{right}}}{{{title}}}"));
        if !run[0].group.is_empty() {
            rules += &format!("\\cmidrule({}){{{first}-{last}}}", if last == shown.len() { "l" } else { "lr" });
        }
        first = last + 1;
    }
    let title = |heading: &&Heading| {
        if heading.is_numeric { in_lines(&stacked(&heading.title), 'b', 'r') } else { latex(&heading.title) }
    };
    let groups = if rules.is_empty() { String::new() } else { format!("{} \\\\\n{rules}\n", groups.join(" & ")) };
    format!("\\toprule\n{groups}{} \\\\\n\\midrule\n", Vec::from_iter(headings.iter().map(title)).join("\n  & "))
}

/// Labels that repeat the row above are left out, and a change of the first one opens a little space.
fn body(table: &Table, shown: &[usize], rows: Range<usize>, layout: &Layout) -> String {
    let rows = &table.rows[rows];
    let repeats = |index: usize| {
        let above = index.checked_sub(1).map_or(&[][..], |above| &rows[above][..layout.labels.saturating_sub(1)]);
        above.iter().zip(&rows[index]).take_while(|(a, b)| a.text == b.text).count()
    };
    let has_blocks = (0..rows.len()).any(|index| repeats(index) > 0);
    let line = |(index, row): (usize, &Vec<Cell>)| {
        let cell = |&column: &usize| match column {
            _ if column < repeats(index) => String::new(),
            _ if column < layout.labels => in_lines(&layout.lines(&row[column].text), 't', 'l'),
            _ => number(&row[column]),
        };
        let space = if has_blocks && index > 0 && repeats(index) == 0 { "\\addlinespace\n" } else { "" };
        format!("{space}{} \\\\\n", Vec::from_iter(shown.iter().map(cell)).join(" & "))
    };
    rows.iter().enumerate().map(line).collect()
}

/// An exponent or a dagger stays on the line, since raised it would be too small.
fn number(cell: &Cell) -> String {
    let text = latex(&cell.marked_text().replace('-', "−"));
    if cell.is_best { format!("\\textbf{{{text}}}") } else { text }
}
