//! Fitting text into a width.

pub(super) const FONT_SIZE: f64 = 12.0;
pub(super) const LINE_HEIGHT: f64 = 19.0;

/// An estimate, on the generous side.
pub(super) fn text_width(text: &str) -> f64 {
    let width = |c: char| match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | ' ' | '.' | ',' | ':' | '(' | ')' | '-' | '⁰'..='⁻' | '¹' | '²' | '³' => {
            0.41
        }
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '\u{2e80}'.. => 1.0,
        'A'..='Z' | '=' | '+' | '−' | '<' | '>' | '^' | '&' | '#' | '×' => 0.82,
        _ => 0.64,
    };
    text.chars().map(width).sum::<f64>() * FONT_SIZE
}

/// `text`, cut in the middle if it is wider than `width`, since labels differ at either end.
pub(in crate::report) fn shortened(text: &str, width: f64) -> String {
    let all: Vec<char> = text.chars().collect();
    let cut = |kept: usize| all[..kept].iter().chain(&['…']).chain(&all[all.len() - kept..]).collect::<String>();
    let mut candidates = [text.to_owned()].into_iter().chain((0..=(all.len() / 2).min(100)).rev().map(cut));
    candidates.find(|candidate| text_width(candidate) <= width).unwrap_or_default()
}

/// The notes as lines no wider than `width`.
pub(super) fn wrapped(notes: &[String], width: f64) -> Vec<String> {
    let wrap = |note: &String| {
        note.split(' ').fold(Vec::<String>::new(), |mut lines, word| {
            match lines.last_mut().filter(|line| text_width(&format!("{line} {word}")) <= width) {
                Some(line) => *line += &format!(" {word}"),
                None => lines.push(shortened(word, width)),
            }
            lines
        })
    };
    notes.iter().flat_map(wrap).collect()
}
