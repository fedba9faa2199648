//! The fonts of PNG and PDF plots. Our font is built in. The machine's fonts are read only if ours lacks a character.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use resvg::usvg::fontdb::Database;

use crate::formats::text::words::quoted;

static OWN: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    fonts.load_font_data(dejavu::sans::regular().to_vec());
    Arc::new(fonts)
});

static ALL: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::clone(&OWN);
    fonts.load_system_fonts();
    Arc::new(fonts)
});

/// The characters of `wanted` that none of `fonts` can draw.
fn lacking(fonts: &Database, mut wanted: BTreeSet<char>) -> BTreeSet<char> {
    for face in fonts.faces() {
        if wanted.is_empty() {
            break;
        }
        fonts.with_face_data(face.id, |data, index| {
            if let Ok(face) = ttf_parser::Face::parse(data, index) {
                wanted.retain(|&c| face.glyph_index(c).is_none());
            }
        });
    }
    wanted
}

/// The characters of `texts` that our own font cannot draw.
fn foreign<'a>(texts: impl IntoIterator<Item = &'a str>) -> BTreeSet<char> {
    let characters = texts.into_iter().flat_map(str::chars);
    lacking(&OWN, characters.filter(|c| !c.is_ascii() && !c.is_whitespace()).collect())
}

pub(super) fn for_text(text: &str) -> Arc<Database> {
    Arc::clone(if foreign([text]).is_empty() { &OWN } else { &ALL })
}

/// A warning if no font has some characters of `texts`.
pub(in crate::report) fn warning<'a>(texts: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let foreign = foreign(texts);
    // Returning here avoids reading the machine's fonts.
    if foreign.is_empty() {
        return None;
    }
    let missing = String::from_iter(lacking(&ALL, foreign));
    if missing.is_empty() {
        return None;
    }
    let remedy = "install one, such as Noto Sans CJK, or use SVG";
    Some(format!("no font on this machine has {}, which PNG and PDF plots show as boxes; {remedy}", quoted(&missing)))
}
