//! A drawing area with fractional coordinates, from the top left. Only this file knows plotters and its quirks.

use std::cell::RefCell;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::style::{Colour, Line, Marker, Style, WHITE};
use super::text::{FONT_SIZE, UNITS_PER_MM};
use crate::formats::text::escape;

/// plotters rounds to whole units, so everything is drawn larger by this factor.
const GRAIN: f64 = 8.0;
/// plotters divides a font's size by this on its way to SVG.
const FONT_SHRINKAGE: f64 = 1.24;
const MARKER_RADIUS: f64 = 3.4;
/// The radius of the white centre of a hollow marker.
const HOLE_RADIUS: f64 = 2.1;

/// The lengths of a dash, a gap, a dash and so on.
fn dashes(line: Line) -> &'static [f64] {
    match line {
        Line::None | Line::Solid => &[],
        Line::Dashed => &[5.0, 3.0],
        Line::Dotted => &[1.5, 3.0],
        Line::LongDashed => &[13.0, 4.0],
        Line::DashDotted => &[8.0, 3.0, 1.5, 3.0],
        Line::DashDoubleDotted => &[8.0, 2.5, 1.5, 2.5, 1.5, 2.5],
    }
}

pub(in crate::report) type Point = (f64, f64);

#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
}

pub(super) struct Canvas<'a> {
    page: DrawingArea<SVGBackend<'a>, Shift>,
    /// The kind of each line that has been drawn, in order.
    lines: RefCell<Vec<Line>>,
}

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
    let page = SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area();
    let canvas = Canvas { page, lines: RefCell::default() };
    canvas.page.fill(&rgb(WHITE))?;
    paint(&canvas)?;
    canvas.page.present()?;
    let lines = canvas.lines.take();
    drop(canvas);

    let svg = with_dashes(&svg, &lines);
    // The picture gets the size that it has in print.
    let in_print = format!("<svg width=\"{:.2}mm\" height=\"{:.2}mm\"", size.0 / UNITS_PER_MM, size.1 / UNITS_PER_MM);
    Ok(svg.replacen(&format!("<svg width=\"{width}\" height=\"{height}\""), &in_print, 1))
}

/// plotters would draw each dash as a separate line. So it draws whole `lines`, and they get SVG's own pattern here.
fn with_dashes(svg: &str, lines: &[Line]) -> String {
    let parts = Vec::from_iter(svg.split_inclusive("<polyline"));
    assert_eq!(parts.len(), lines.len() + 1, "each line is one element");
    let mut dashed = String::new();
    for (part, &line) in parts.iter().zip(lines) {
        dashed += part;
        let lengths = Vec::from_iter(dashes(line).iter().map(|length| (length * GRAIN).to_string()));
        if !lengths.is_empty() {
            dashed += &format!(" stroke-dasharray=\"{}\"", lengths.join(" "));
        }
    }
    dashed + parts[lines.len()]
}

impl Canvas<'_> {
    pub(super) fn line(&self, points: &[Point], colour: Colour, width: f64, line: Line) -> Result<()> {
        if line == Line::None || points.len() < 2 {
            return Ok(());
        }
        self.lines.borrow_mut().push(line);
        let style = rgb(colour).stroke_width((width * GRAIN) as u32);
        Ok(self.page.draw(&PathElement::new(path(points), style))?)
    }

    pub(super) fn area(&self, outline: &[Point], colour: Colour, opacity: f64) -> Result<()> {
        let style = rgb(colour).mix(opacity).filled();
        Ok(self.page.draw(&Polygon::new(path(outline), style))?)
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
        Ok(self.page.draw_text(&escape::printable(text), &Self::font(colour, align), units(at))?)
    }

    /// Text that reads from the bottom up.
    pub(super) fn upright_text(&self, text: &str, at: Point, align: Align, colour: Colour) -> Result<()> {
        let font = Self::font(colour, align).transform(FontTransform::Rotate270);
        Ok(self.page.draw_text(&escape::printable(text), &font, units(at))?)
    }
}
