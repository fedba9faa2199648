//! A drawing area with fractional coordinates, from the top left. Only this file knows plotters and its quirks.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::style::{Colour, INK, Line, Marker, Style, WHITE};
use super::text::{FONT_SIZE, UNITS_PER_MM};
use crate::formats::text::escape;

/// plotters rounds to whole units, so everything is drawn larger by this factor.
const GRAIN: f64 = 8.0;
/// plotters divides a font's size by this on its way to SVG.
const FONT_SHRINKAGE: f64 = 1.24;
const MARKER_RADIUS: f64 = 3.4;
/// The radius of the white centre of a hollow marker.
const HOLE_RADIUS: f64 = 2.1;

/// plotters draws each dash as a separate line. So a dashed line is drawn whole and tagged by an opacity, and the
/// opacity is then replaced with SVG's own pattern of dashes and gaps.
struct Dashes {
    line: Line,
    opacity: f64,
    /// The lengths of a dash, a gap, a dash and so on.
    pattern: &'static [f64],
}

const DASHES: [Dashes; 5] = [
    Dashes { line: Line::Dashed, opacity: 0.99, pattern: &[5.0, 3.0] },
    Dashes { line: Line::Dotted, opacity: 0.98, pattern: &[1.5, 3.0] },
    Dashes { line: Line::LongDashed, opacity: 0.97, pattern: &[13.0, 4.0] },
    Dashes { line: Line::DashDotted, opacity: 0.96, pattern: &[8.0, 3.0, 1.5, 3.0] },
    Dashes { line: Line::DashDoubleDotted, opacity: 0.95, pattern: &[8.0, 2.5, 1.5, 2.5, 1.5, 2.5] },
];

pub(in crate::report) type Point = (f64, f64);

#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
}

pub(super) struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

fn rgb(Colour(red, green, blue): Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

fn units((x, y): Point) -> (i32, i32) {
    ((x * GRAIN).round() as i32, (y * GRAIN).round() as i32)
}

fn path(points: &[Point]) -> Vec<(i32, i32)> {
    points.iter().copied().map(units).collect()
}

/// The SVG of whatever `paint` draws on a white page of `size`.
pub(super) fn draw(size: Point, paint: impl FnOnce(&Canvas) -> Result<()>) -> Result<String> {
    let (width, height) = units(size);
    let mut svg = String::new();
    let canvas = Canvas(SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area());
    canvas.0.fill(&rgb(WHITE))?;
    paint(&canvas)?;
    canvas.0.present()?;
    drop(canvas);

    for Dashes { opacity, pattern, .. } in DASHES {
        let pattern = Vec::from_iter(pattern.iter().map(|length| (length * GRAIN).to_string())).join(" ");
        svg = svg.replace(&format!("opacity=\"{opacity}\""), &format!("stroke-dasharray=\"{pattern}\""));
    }
    // The picture gets the size that it has in print.
    let in_print = format!("<svg width=\"{:.2}mm\" height=\"{:.2}mm\"", size.0 / UNITS_PER_MM, size.1 / UNITS_PER_MM);
    Ok(svg.replacen(&format!("<svg width=\"{width}\" height=\"{height}\""), &in_print, 1))
}

impl Canvas<'_> {
    pub(super) fn line(&self, points: &[Point], colour: Colour, width: f64, line: Line) -> Result<()> {
        if line == Line::None || points.len() < 2 {
            return Ok(());
        }
        let opacity = DASHES.iter().find(|dashes| dashes.line == line).map_or(1.0, |dashes| dashes.opacity);
        let style = rgb(colour).mix(opacity).stroke_width((width * GRAIN) as u32);
        Ok(self.0.draw(&PathElement::new(path(points), style))?)
    }

    pub(super) fn area(&self, outline: &[Point], colour: Colour, opacity: f64) -> Result<()> {
        let style = rgb(colour).mix(opacity).filled();
        Ok(self.0.draw(&Polygon::new(path(outline), style))?)
    }

    pub(super) fn rectangle(&self, from: Point, to: Point, colour: Colour) -> Result<()> {
        self.area(&[from, (to.0, from.1), to, (from.0, to.1)], colour, 1.0)
    }

    pub(super) fn marker(&self, at: Point, style: Style, marker: Marker) -> Result<()> {
        if marker != Marker::None {
            self.area(&style.outline(at, MARKER_RADIUS), style.colour, 1.0)?;
        }
        if marker == Marker::Hollow {
            self.area(&style.outline(at, HOLE_RADIUS), WHITE, 1.0)?;
        }
        Ok(())
    }

    fn font(colour: Colour, align: Align) -> TextStyle<'static> {
        let align = match align {
            Align::Left => HPos::Left,
            Align::Centre => HPos::Center,
            Align::Right => HPos::Right,
        };
        let font = ("DejaVu Sans, Verdana, sans-serif", FONT_SIZE * GRAIN * FONT_SHRINKAGE).into_font();
        font.color(&rgb(colour)).pos(Pos::new(align, VPos::Center))
    }

    pub(super) fn text(&self, text: &str, at: Point, align: Align, colour: Colour) -> Result<()> {
        Ok(self.0.draw_text(&escape::printable(text), &Self::font(colour, align), units(at))?)
    }

    /// Text that reads from the bottom up.
    pub(super) fn upright_text(&self, text: &str, at: Point, align: Align) -> Result<()> {
        let font = Self::font(INK, align).transform(FontTransform::Rotate270);
        Ok(self.0.draw_text(&escape::printable(text), &font, units(at))?)
    }
}
