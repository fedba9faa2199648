//! Drawing. Every plot is drawn once, as SVG, and converted from there, so all its formats look alike.

pub(super) mod axis;
pub(super) mod canvas;
pub(super) mod figure;
pub(crate) mod gantt;
pub(super) mod heat_map;
pub(super) mod style;
mod text;

use std::path::Path;
use std::sync::{Arc, LazyLock};

use anyhow::{Context, Result, anyhow, bail};
use resvg::{tiny_skia, usvg};

use crate::formats::files;

pub(crate) const FORMATS: [&str; 3] = ["svg", "png", "pdf"];
const PNG_SCALE: f32 = 1.5;

/// The font is built in, so that plots need nothing of the machine.
static FONTS: LazyLock<Arc<usvg::fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = usvg::fontdb::Database::new();
    fonts.load_font_data(dejavu::sans::regular().to_vec());
    Arc::new(fonts)
});

pub(crate) fn write(path: &Path, svg: &str) -> Result<()> {
    files::write(path, convert(svg, &files::extension(path))?)
}

/// The plot in the format with the file ending `format`.
pub(crate) fn convert(svg: &str, format: &str) -> Result<Vec<u8>> {
    let parse = || usvg::Tree::from_str(svg, &usvg::Options { fontdb: FONTS.clone(), ..usvg::Options::default() });
    match format {
        "svg" => Ok(svg.into()),
        "pdf" => svg2pdf::to_pdf(&parse()?, Default::default(), Default::default())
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
