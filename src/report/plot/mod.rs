//! Drawing. Every plot is drawn once, as SVG, and converted from there, so all its formats look alike.

pub(super) mod axis;
pub(super) mod canvas;
pub(super) mod figure;
pub(super) mod fonts;
pub(crate) mod gantt;
pub(super) mod heat_map;
pub(super) mod style;
mod text;

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use resvg::{tiny_skia, usvg};

use crate::formats::output::files;
use crate::warnings::Warnings;

pub(crate) const FORMATS: [&str; 3] = ["svg", "png", "pdf"];
/// The pixels to an inch in SVG, and those of a PNG file.
const SVG_DPI: f32 = 96.0;
const PNG_SCALE: f32 = 300.0 / SVG_DPI;

pub(crate) fn write(path: &Path, svg: &str, warnings: &mut Warnings) -> Result<()> {
    let format = files::extension(path);
    warnings.extend(fonts::warning((format != "svg").then_some(svg)));
    files::write(path, convert(svg, &format)?)
}

/// The plot in the format with the file ending `format`.
pub(crate) fn convert(svg: &str, format: &str) -> Result<Vec<u8>> {
    let parse =
        || usvg::Tree::from_str(svg, &usvg::Options { fontdb: fonts::for_text(svg), ..usvg::Options::default() });
    match format {
        "svg" => Ok(svg.into()),
        "pdf" => svg2pdf::to_pdf(&parse()?, Default::default(), svg2pdf::PageOptions { dpi: SVG_DPI })
            .map_err(|error| anyhow!("cannot make a PDF: {error}")),
        "png" => {
            let tree = parse()?;
            let size = tree.size().to_int_size().scale_by(PNG_SCALE).context("the plot is empty")?;
            let mut pixels = tiny_skia::Pixmap::new(size.width(), size.height()).context("the plot is too large")?;
            resvg::render(&tree, tiny_skia::Transform::from_scale(PNG_SCALE, PNG_SCALE), &mut pixels.as_mut());
            Ok(pixels.encode_png()?)
        }
        _ => bail!("a plot's file name must end in .svg, .png or .pdf"),
    }
}
