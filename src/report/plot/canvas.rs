//! A drawing area with fractional coordinates, from the top left. Only this file knows plotters and its quirks.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::style::{Colour, INK, Line, Marker, Style, WHITE};
use super::text::{FONT_SIZE, UNITS_PER_MM};
use crate::formats::text::escape;

/// plotters rounds to whole units, so it draws at this many times the size.
const GRAIN: f64 = 8.0;
/// plotters draws each dash as a line of its own. So a dashed line is drawn whole and tagged by an opacity, which is
/// then exchanged for SVG's own pattern of dashes and gaps.
const DASHES: [(Line, f64, &[f64]); 5] = [
    (Line::Dashed, 0.99, &[5.0, 3.0]),
    (Line::Dotted, 0.98, &[1.5, 3.0]),
    (Line::LongDashed, 0.97, &[13.0, 4.0]),
    (Line::DashDotted, 0.96, &[8.0, 3.0, 1.5, 3.0]),
    (Line::DashDoubleDotted, 0.95, &[8.0, 2.5, 1.5, 2.5, 1.5, 2.5]),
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

/// The SVG of whatever `paint` draws on a white page of `size`.
pub(super) fn draw(size: Point, paint: impl FnOnce(&Canvas) -> Result<()>) -> Result<String> {
    let (mut svg, (width, height)) = (String::new(), units(size));
    let canvas = Canvas(SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area());
    canvas.0.fill(&rgb(WHITE))?;
    paint(&canvas)?;
    canvas.0.present()?;
    drop(canvas);
    for (_, opacity, pattern) in DASHES {
        let pattern = Vec::from_iter(pattern.iter().map(|length| (length * GRAIN).to_string())).join(" ");
        svg = svg.replace(&format!("opacity=\"{opacity}\""), &format!("stroke-dasharray=\"{pattern}\""));
    }
    let in_print = format!("<svg width=\"{:.2}mm\" height=\"{:.2}mm\"", size.0 / UNITS_PER_MM, size.1 / UNITS_PER_MM);
    Ok(svg.replacen(&format!("<svg width=\"{width}\" height=\"{height}\""), &in_print, 1))
}

impl Canvas<'_> {
    pub(super) fn line(&self, points: &[Point], colour: Colour, width: f64, line: Line) -> Result<()> {
        if line == Line::None || points.len() < 2 {
            return Ok(());
        }
        let opacity = DASHES.iter().find(|dash| dash.0 == line).map_or(1.0, |dash| dash.1);
        let style = rgb(colour).mix(opacity).stroke_width((width * GRAIN) as u32);
        Ok(self.0.draw(&PathElement::new(points.iter().copied().map(units).collect::<Vec<_>>(), style))?)
    }

    pub(super) fn area(&self, outline: &[Point], colour: Colour, opacity: f64) -> Result<()> {
        Ok(self.0.draw(&Polygon::new(
            outline.iter().copied().map(units).collect::<Vec<_>>(),
            rgb(colour).mix(opacity).filled(),
        ))?)
    }

    pub(super) fn rectangle(&self, from: Point, to: Point, colour: Colour) -> Result<()> {
        self.area(&[from, (to.0, from.1), to, (from.0, to.1)], colour, 1.0)
    }

    pub(super) fn marker(&self, at: Point, style: Style, marker: Marker) -> Result<()> {
        if marker != Marker::None {
            self.area(&style.outline(at, 3.4), style.colour, 1.0)?;
        }
        if marker == Marker::Hollow {
            self.area(&style.outline(at, 2.1), WHITE, 1.0)?;
        }
        Ok(())
    }

    fn font(colour: Colour, align: Align) -> TextStyle<'static> {
        let align = match align {
            Align::Left => HPos::Left,
            Align::Centre => HPos::Center,
            Align::Right => HPos::Right,
        };
        // plotters divides a font's size by 1.24 on its way to SVG.
        let font = ("DejaVu Sans, Verdana, sans-serif", FONT_SIZE * GRAIN * 1.24).into_font();
        font.color(&rgb(colour)).pos(Pos::new(align, VPos::Center))
    }

    pub(super) fn text(&self, text: &str, at: Point, align: Align, colour: Colour) -> Result<()> {
        Ok(self.0.draw_text(&escape::printable(text), &Self::font(colour, align), units(at))?)
    }

    /// Text that reads from the bottom up.
    pub(super) fn upright_text(&self, text: &str, at: Point, align: Align) -> Result<()> {
        Ok(self.0.draw_text(
            &escape::printable(text),
            &Self::font(INK, align).transform(FontTransform::Rotate270),
            units(at),
        )?)
    }
}
