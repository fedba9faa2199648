//! Fitting text into a width.

use std::sync::LazyLock;

use ttf_parser::Face;

pub(super) const FONT_SIZE: f64 = 12.0;
pub(super) const LINE_HEIGHT: f64 = 17.0;
/// This makes all text 8 points in print, which leaves 7 points if a page shrinks a plot by a tenth.
pub(super) const UNITS_PER_MM: f64 = FONT_SIZE / 8.0 * 72.0 / 25.4;

/// The width of `text` in our font. A character that the font lacks counts as a full square.
pub(super) fn text_width(text: &str) -> f64 {
    static FACE: LazyLock<Option<Face>> = LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).ok());
    let ems = |c: char| {
        let face = FACE.as_ref()?;
        Some(f64::from(face.glyph_hor_advance(face.glyph_index(c)?)?) / f64::from(face.units_per_em()))
    };
    text.chars().map(|c| ems(c).unwrap_or(1.0)).sum::<f64>() * FONT_SIZE
}

/// `text`, cut in the middle if it is wider than `width`, since labels may differ at either end.
pub(in crate::report) fn shortened(text: &str, width: f64) -> String {
    /// The most characters that are kept at each end of a text that is cut.
    const MAX_KEPT: usize = 100;
    if text_width(text) <= width {
        return text.to_owned();
    }
    let characters: Vec<char> = text.chars().collect();
    let count = characters.len();
    for kept in (0..=(count / 2).min(MAX_KEPT)).rev() {
        let start = String::from_iter(&characters[..kept]);
        let end = String::from_iter(&characters[count - kept..]);
        let cut = format!("{start}…{end}");
        if text_width(&cut) <= width {
            return cut;
        }
    }
    String::new()
}
