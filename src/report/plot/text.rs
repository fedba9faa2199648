//! Fitting text into a width.

use std::sync::LazyLock;

use ttf_parser::Face;

pub(super) const FONT_SIZE: f64 = 12.0;
pub(super) const LINE_HEIGHT: f64 = 17.0;
/// This makes all text 8 points in print, which leaves 7 if a page shrinks a plot by a tenth.
pub(super) const UNITS_PER_MM: f64 = FONT_SIZE / 8.0 * 72.0 / 25.4;

/// In our font, and with a full square for what that lacks.
pub(super) fn text_width(text: &str) -> f64 {
    static FACE: LazyLock<Option<Face>> = LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).ok());
    let ems = |c: char| {
        let face = FACE.as_ref()?;
        Some(f64::from(face.glyph_hor_advance(face.glyph_index(c)?)?) / f64::from(face.units_per_em()))
    };
    text.chars().map(|c| ems(c).unwrap_or(1.0)).sum::<f64>() * FONT_SIZE
}

/// `text`, cut in the middle if it is wider than `width`, since labels differ at either end.
pub(in crate::report) fn shortened(text: &str, width: f64) -> String {
    let all: Vec<char> = text.chars().collect();
    let cut = |kept: usize| all[..kept].iter().chain(&['…']).chain(&all[all.len() - kept..]).collect::<String>();
    let mut candidates = [text.to_owned()].into_iter().chain((0..=(all.len() / 2).min(100)).rev().map(cut));
    candidates.find(|candidate| text_width(candidate) <= width).unwrap_or_default()
}
