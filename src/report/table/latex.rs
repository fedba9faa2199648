//! A table as LaTeX in booktabs style. Each number is set as two columns that meet at its decimal point.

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
    let columns: String = table.columns.iter().map(|heading| if heading.is_numeric { "r@{}l" } else { "l" }).collect();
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

fn width(heading: &Heading) -> usize {
    1 + usize::from(heading.is_numeric)
}

fn head(columns: &[Heading]) -> String {
    let (mut groups, mut rules, mut first) = (Vec::new(), String::new(), 1);
    for run in columns.chunk_by(|a, b| a.group == b.group) {
        let span: usize = run.iter().map(width).sum();
        groups.push(format!("\\multicolumn{{{span}}}{{c}}{{{}}}", latex(&run[0].group)));
        rules += &if run[0].group.is_empty() {
            String::new()
        } else {
            format!("\\cmidrule(lr){{{first}-{}}}", first + span - 1)
        };
        first += span;
    }
    // A heading wider than its numbers would push them off centre, so it is set in two lines.
    let title = |heading: &Heading| {
        let stacked = heading.title.split_once(' ').map_or(latex(&heading.title), |(top, bottom)| {
            format!("\\shortstack{{\\strut {}\\\\\\strut {}}}", latex(top), latex(bottom))
        });
        if heading.is_numeric { format!("\\multicolumn{{2}}{{c}}{{{stacked}}}") } else { latex(&heading.title) }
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
    let has_blocks = (0..table.rows.len()).any(|index| repeats(index) > 0);
    let line = |(index, row): (usize, &Vec<Cell>)| {
        let cell = |(column, cell): (usize, &Cell)| match column {
            _ if column < repeats(index) => String::new(),
            _ if column < labels => latex(&cell.text),
            _ => number(cell),
        };
        let space = if has_blocks && index > 0 && repeats(index) == 0 { "\\addlinespace\n" } else { "" };
        format!("{space}{} \\\\\n", row.iter().enumerate().map(cell).collect::<Vec<_>>().join(" & "))
    };
    table.rows.iter().enumerate().map(line).collect()
}

fn number(cell: &Cell) -> String {
    let (digits, exponent) = cell.text.split_once('e').unwrap_or((&cell.text, "0"));
    let (whole, rest) = digits.split_at(digits.find(['.', '/']).unwrap_or(digits.len()));
    let power = if exponent == "0" { String::new() } else { format!("${{}}\\times10^{{{exponent}}}$") };
    let set =
        |text: String| if cell.is_best && !text.is_empty() { format!("{{\\bfseries\\boldmath {text}}}") } else { text };
    format!(
        "{}&{}{}",
        set(latex(whole)),
        set(format!("{rest}{power}")),
        if cell.uses_bound { "$^\\dagger$" } else { "" }
    )
}
