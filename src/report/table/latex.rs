//! A table as LaTeX in booktabs style.

use super::{Cell, Heading, Table};
use crate::formats::escape::{file_name, latex};

/// A table with more rows breaks across pages.
const MAX_FLOAT_ROWS: usize = 48;

/// A document that shows every table.
pub(in crate::report) fn document(tables: &[Table]) -> String {
    let inputs: String =
        tables.iter().map(|table| format!("\\input{{{}.tex}}\n\\clearpage\n", file_name(&table.name))).collect();
    format!(
        "\\documentclass{{article}}\n\\usepackage[a4paper,margin=15mm]{{geometry}}\n\\usepackage{{booktabs,graphicx,longtable}}\n\
         \\begin{{document}}\n{inputs}\\end{{document}}\n"
    )
}

pub(in crate::report) fn table(table: &Table) -> String {
    let columns: String = table.columns.iter().map(|heading| if heading.is_numeric { "r" } else { "l" }).collect();
    let caption = format!(
        "\\caption{{{}}}\\label{{tab:{}}}",
        latex(format!("{} {}", table.caption, table.notes.join(" ")).trim()),
        file_name(&table.name)
    );
    let (head, body) = (head(&table.columns), body(table));
    if table.rows.len() > MAX_FLOAT_ROWS {
        return format!(
            "% Needs booktabs and longtable.\n{{\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\n\\begin{{longtable}}{{{columns}}}\n{caption}\\\\\n\
             {head}\\endfirsthead\n{head}\\endhead\n{body}\\bottomrule\n\\end{{longtable}}}}\n"
        );
    }
    format!(
        "% Needs booktabs and graphicx. The table shrinks only if it is wider than the text.\n\\begin{{table}}[htbp]\n\\centering\\small\n{caption}\n\\smallskip\n\
         \\resizebox{{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}}{{!}}{{%\n\\begin{{tabular}}{{{columns}}}\n{head}{body}\\bottomrule\n\
         \\end{{tabular}}}}\n\\end{{table}}\n"
    )
}

fn head(columns: &[Heading]) -> String {
    let (mut groups, mut rules, mut first) = (Vec::new(), String::new(), 1);
    for run in columns.chunk_by(|a, b| a.group == b.group) {
        let span = run.len();
        groups.push(format!("\\multicolumn{{{span}}}{{c}}{{{}}}", latex(&run[0].group)));
        rules += &if run[0].group.is_empty() {
            String::new()
        } else {
            format!("\\cmidrule(lr){{{first}-{}}}", first + span - 1)
        };
        first += span;
    }
    // Headings of numbers take two lines, to keep their columns narrow.
    let title = |heading: &Heading| {
        let stacked = heading.title.split_once(' ').map_or(latex(&heading.title), |(top, bottom)| {
            format!("\\shortstack[r]{{\\strut {}\\\\\\strut {}}}", latex(top), latex(bottom))
        });
        if heading.is_numeric { stacked } else { latex(&heading.title) }
    };
    let groups = if rules.is_empty() { String::new() } else { format!("{} \\\\\n{rules}\n", groups.join(" & ")) };
    format!("\\toprule\n{groups}{} \\\\\n\\midrule\n", columns.iter().map(title).collect::<Vec<_>>().join(" & "))
}

/// Labels that repeat the row above are left out, and a change of the first one opens a little space.
fn body(table: &Table) -> String {
    let labels = table.columns.iter().take_while(|heading| !heading.is_numeric).count();
    let repeats = |index: usize| {
        let above = index.checked_sub(1).map_or(&[][..], |above| &table.rows[above][..labels.saturating_sub(1)]);
        above.iter().zip(&table.rows[index]).take_while(|(a, b)| a.text == b.text).count()
    };
    let longest =
        |column: usize| table.rows.iter().map(|row| parts(&row[column]).1).max_by_key(String::len).unwrap_or_default();
    let longest: Vec<String> = (0..table.columns.len()).map(longest).collect();
    let has_blocks = (0..table.rows.len()).any(|index| repeats(index) > 0);
    let line = |(index, row): (usize, &Vec<Cell>)| {
        let cell = |(column, cell): (usize, &Cell)| match column {
            _ if column < repeats(index) => String::new(),
            _ if column < labels => latex(&cell.text),
            _ => number(cell, &longest[column]),
        };
        let space = if has_blocks && index > 0 && repeats(index) == 0 { "\\addlinespace\n" } else { "" };
        format!("{space}{} \\\\\n", row.iter().enumerate().map(cell).collect::<Vec<_>>().join(" & "))
    };
    table.rows.iter().enumerate().map(line).collect()
}

/// A number's text up to its decimal point, and the LaTeX for the rest.
fn parts(cell: &Cell) -> (&str, String) {
    let (digits, exponent) = cell.text.split_once('e').unwrap_or((&cell.text, "0"));
    let (whole, rest) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let power = if exponent == "0" { String::new() } else { format!("${{}}\\times10^{{{exponent}}}$") };
    (whole, format!("{rest}{power}{}", if cell.uses_bound { "$^\\dagger$" } else { "" }))
}

/// What follows the decimal point takes the room of the column's `longest`, which lines the points up.
fn number(cell: &Cell, longest: &str) -> String {
    let (whole, rest) = parts(cell);
    let (whole, is_plain) = (latex(whole), rest == longest && !cell.is_best);
    let (open, close) = if cell.is_best { ("{\\bfseries\\boldmath ", "}") } else { ("", "") };
    let rest = if is_plain || rest.is_empty() { rest } else { format!("\\rlap{{{rest}}}") };
    let room = if is_plain || longest.is_empty() { String::new() } else { format!("\\phantom{{{longest}}}") };
    format!("{open}{whole}{rest}{close}{room}")
}
