//! A plotters drawing area with fractional coordinates, from the top left.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::style::{INK, Line, Marker, Style, WHITE};
use crate::formats::escape;

/// plotters rounds to whole units, so it draws at this many times the size.
const GRAIN: f64 = 8.0;
/// plotters draws each dash as a line of its own. So a dashed line is drawn whole and tagged by an opacity, which is
/// then exchanged for SVG's own pattern of (dash, gap).
const DASHES: [(Line, f64, Point); 3] =
    [(Line::Dashed, 0.99, (5.0, 3.0)), (Line::Dotted, 0.98, (1.6, 3.0)), (Line::LongDashed, 0.97, (12.0, 4.0))];
const FONT_SIZE: f64 = 12.0;
pub(super) const LINE_HEIGHT: f64 = 19.0;

pub(in crate::report) type Point = (f64, f64);

pub(super) struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

fn units((x, y): Point) -> (i32, i32) {
    ((x * GRAIN).round() as i32, (y * GRAIN).round() as i32)
}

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

/// The SVG of whatever `paint` draws on a white page of `size`.
pub(super) fn draw(size: Point, paint: impl FnOnce(&Canvas) -> Result<()>) -> Result<String> {
    let (mut svg, (width, height)) = (String::new(), units((size.0.ceil(), size.1.ceil())));
    let canvas = Canvas(SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area());
    canvas.0.fill(&WHITE)?;
    paint(&canvas)?;
    canvas.0.present()?;
    drop(canvas);
    for (_, opacity, pattern) in DASHES {
        let (dash, gap) = units(pattern);
        svg = svg.replace(&format!("opacity=\"{opacity}\""), &format!("stroke-dasharray=\"{dash} {gap}\""));
    }
    let attributes = |width: f64, height: f64| format!("<svg width=\"{width}\" height=\"{height}\"");
    Ok(svg.replacen(&attributes(width.into(), height.into()), &attributes(size.0.ceil(), size.1.ceil()), 1))
}

impl Canvas<'_> {
    pub(super) fn line(&self, points: &[Point], colour: RGBColor, width: f64, line: Line) -> Result<()> {
        if line == Line::None || points.len() < 2 {
            return Ok(());
        }
        let opacity = DASHES.iter().find(|dash| dash.0 == line).map_or(1.0, |dash| dash.1);
        let style = colour.mix(opacity).stroke_width((width * GRAIN) as u32);
        Ok(self.0.draw(&PathElement::new(points.iter().copied().map(units).collect::<Vec<_>>(), style))?)
    }

    pub(super) fn area(&self, outline: &[Point], colour: RGBColor, opacity: f64) -> Result<()> {
        Ok(self.0.draw(&Polygon::new(
            outline.iter().copied().map(units).collect::<Vec<_>>(),
            colour.mix(opacity).filled(),
        ))?)
    }

    pub(super) fn rectangle(&self, from: Point, to: Point, colour: RGBColor) -> Result<()> {
        self.area(&[from, (to.0, from.1), to, (from.0, to.1)], colour, 1.0)
    }

    pub(super) fn marker(&self, at: Point, style: Style, marker: Marker) -> Result<()> {
        if marker != Marker::None {
            self.area(&style.outline(at, 4.0), style.colour, 1.0)?;
        }
        if marker == Marker::Hollow {
            self.area(&style.outline(at, 2.5), WHITE, 1.0)?;
        }
        Ok(())
    }

    fn font(colour: &RGBColor, align: HPos) -> TextStyle<'_> {
        // plotters divides a font's size by 1.24 on its way to SVG.
        ("DejaVu Sans, Verdana, sans-serif", FONT_SIZE * GRAIN * 1.24)
            .into_font()
            .color(colour)
            .pos(Pos::new(align, VPos::Center))
    }

    pub(super) fn text(&self, text: &str, at: Point, align: HPos, colour: RGBColor) -> Result<()> {
        Ok(self.0.draw_text(&escape::printable(text), &Self::font(&colour, align), units(at))?)
    }

    /// Text that reads from the bottom up.
    pub(super) fn upright_text(&self, text: &str, at: Point, align: HPos) -> Result<()> {
        Ok(self.0.draw_text(
            &escape::printable(text),
            &Self::font(&INK, align).transform(FontTransform::Rotate270),
            units(at),
        )?)
    }

    pub(super) fn paragraph(&self, lines: &[String], (x, y): Point) -> Result<()> {
        lines
            .iter()
            .zip(0..)
            .try_for_each(|(line, index)| self.text(line, (x, y + LINE_HEIGHT * f64::from(index)), HPos::Left, INK))
    }
}
