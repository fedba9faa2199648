//! A table as LaTeX in booktabs style, for one column or two.

use super::layout::{Font, Layout, Part, stacked};
use super::{Cell, Heading, OVERALL, Table};
use crate::formats::text::escape::{file_name, latex};
use crate::report::caption::LatexCaption;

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

/// The table, and the changes that were needed to fit it to the page.
pub(in crate::report) fn table(table: &Table) -> (String, Vec<&'static str>) {
    let table = &with_sole_title_on_top(table);
    let layout = Layout::of(table);
    let mut text = format!("% Needs booktabs. Laid out for a width of {} mm.\n", layout.width.0);
    let LatexCaption { caption, below } =
        LatexCaption::new(&table.caption, &table.notes_in_print(), &table.presentation);
    let count = layout.parts.len();
    for (number, part) in (1..).zip(&layout.parts) {
        let caption = match number {
            1 => format!("{caption}\\label{{tab:{}}}", file_name(&table.name)),
            _ => continued_caption(number, count),
        };
        text += &float(table, &layout, part, &caption, if number == count { &below } else { "" });
        if number % MAX_WAITING_FLOATS == 0 {
            text += "\\clearpage\n";
        }
    }
    (text, layout.changes)
}

/// All parts have the same table number. hyperref names an anchor by `\theHtable`, so that must differ between parts.
fn continued_caption(part: usize, count: usize) -> String {
    format!(
        "\\addtocounter{{table}}{{-1}}\\def\\theHtable{{\\thetable.part{part}}}\
         \\caption[]{{Continued, part {part} of {count}.}}"
    )
}

fn float(table: &Table, layout: &Layout, part: &Part, caption: &str, below: &str) -> String {
    let float = if layout.width.spans_columns() { "table*" } else { "table" };
    let Font { size, padding } = layout.font;
    let leading = layout.font.leading();
    let shown = layout.with_labels(part.columns.clone());
    let alignments = String::from_iter(shown.iter().map(|&column| if column < layout.labels { 'l' } else { 'r' }));
    let head = head(table, &shown, layout);
    let rows = &table.rows[part.rows.clone()];
    // A rule sets apart the rows over all instances, if they come at the end.
    let is_overall = |row: &&Vec<Cell>| table.presentation.overall && row[0].text == OVERALL;
    let (single, overall) = rows.split_at(rows.len() - rows.iter().rev().take_while(is_overall).count());
    let bodies = [single, overall].into_iter().filter(|rows| !rows.is_empty()).map(|rows| body(rows, &shown, layout));
    let body = Vec::from_iter(bodies).join("\\midrule\n");
    format!(
        "\\begin{{{float}}}[tp]\n\\centering\n{caption}\n\\smallskip\n\
         \\linespread{{1}}\\fontsize{{{size}}}{{{leading:.1}}}\\selectfont\\setlength{{\\tabcolsep}}{{{padding}pt}}\n\
         \\begin{{tabular}}{{@{{}}{alignments}@{{}}}}\n{head}{body}\\bottomrule\n\\end{{tabular}}\n{below}\\end{{{float}}}\n"
    )
}

/// If every group has just one column, always with the same title, that title appears once, above the groups' names.
fn with_sole_title_on_top(table: &Table) -> Table {
    let mut table = table.clone();
    let grouped = Vec::from_iter(table.columns.iter_mut().filter(|heading| !heading.group.is_empty()));
    if grouped.len() > 1 && grouped.iter().all(|heading| heading.title == grouped[0].title) {
        for Heading { group, title, .. } in grouped {
            std::mem::swap(group, title);
        }
    }
    table
}

/// Several lines in one cell. `anchor` is `t` if the top line is level with the row, and `b` if the bottom line is.
fn in_lines(lines: &[impl AsRef<str>], anchor: char, alignment: char) -> String {
    let escaped = Vec::from_iter(lines.iter().map(|line| latex(line.as_ref().trim()))).join("\\\\");
    if lines.len() < 2 {
        escaped
    } else {
        format!("\\begin{{tabular}}[{anchor}]{{@{{}}{alignment}@{{}}}}{escaped}\\end{{tabular}}")
    }
}

fn head(table: &Table, shown: &[usize], layout: &Layout) -> String {
    let headings = Vec::from_iter(shown.iter().map(|&column| &table.columns[column]));
    let mut text = "\\toprule\n".to_owned();
    if headings.iter().any(|heading| !heading.group.is_empty()) {
        text += &group_row(&headings, layout);
    }
    let title = |heading: &Heading| {
        if heading.is_numeric { in_lines(&stacked(&heading.title), 'b', 'r') } else { latex(&heading.title) }
    };
    let titles = Vec::from_iter(headings.into_iter().map(title));
    format!("{text}{} \\\\\n\\midrule\n", titles.join("\n  & "))
}

/// The row with the names of the groups, and a rule under each name.
fn group_row(headings: &[&Heading], layout: &Layout) -> String {
    let mut cells = Vec::new();
    let mut rules = String::new();
    // LaTeX counts columns from 1.
    let mut first = 1;
    for group in headings.chunk_by(|a, b| a.group == b.group) {
        let (name, span) = (&group[0].group, group.len());
        let last = first + span - 1;
        let is_rightmost = last == headings.len();

        // The outer sides of the table have no padding.
        let left = if first == 1 { "@{}" } else { "" };
        let right = if is_rightmost { "@{}" } else { "" };
        let title = in_lines(&layout.lines(name), 'b', 'c');
        cells.push(format!("\\multicolumn{{{span}}}{{{left}c{right}}}{{{title}}}"));
        if !name.is_empty() {
            let trimmed_sides = if is_rightmost { "l" } else { "lr" };
            rules += &format!("\\cmidrule({trimmed_sides}){{{first}-{last}}}");
        }
        first = last + 1;
    }
    format!("{} \\\\\n{rules}\n", cells.join(" & "))
}

/// Labels that repeat the row above are left out. A little space then marks each change of the first label.
fn body(rows: &[Vec<Cell>], shown: &[usize], layout: &Layout) -> String {
    let repeats = Vec::from_iter((0..rows.len()).map(|index| repeated_labels(rows, index, layout)));
    let has_blocks = repeats.iter().any(|&count| count > 0);
    let mut text = String::new();
    for (index, row) in rows.iter().enumerate() {
        if has_blocks && index > 0 && repeats[index] == 0 {
            text += "\\addlinespace\n";
        }
        let cell = |&column: &usize| {
            if column < repeats[index] {
                String::new()
            } else if column < layout.labels {
                in_lines(&layout.lines(&row[column].text), 't', 'l')
            } else {
                number(&row[column])
            }
        };
        text += &format!("{} \\\\\n", Vec::from_iter(shown.iter().map(cell)).join(" & "));
    }
    text
}

/// How many labels at the start of a row are the same as in the row above. The last label never counts.
fn repeated_labels(rows: &[Vec<Cell>], index: usize, layout: &Layout) -> usize {
    if index == 0 {
        return 0;
    }
    let above = &rows[index - 1][..layout.labels.saturating_sub(1)];
    above.iter().zip(&rows[index]).take_while(|(a, b)| a.text == b.text).count()
}

/// An exponent or a dagger stays on the line, since a superscript would be too small.
fn number(cell: &Cell) -> String {
    let text = latex(&cell.marked_text().replace('-', "−"));
    if cell.is_best { format!("\\textbf{{{text}}}") } else { text }
}
