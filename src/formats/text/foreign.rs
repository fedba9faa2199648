//! Files that are taken for job lists but are something else, often under the ending .xls.

use anyhow::{Result, bail};

/// Only so many bytes at the beginning are looked at.
const HEAD_BYTES: usize = 2048;
const SAVE_AGAIN: &str = "open it in a spreadsheet program, and save it as .xlsx or .csv";

/// Refuses such a file, with a message that says what the file is.
pub(super) fn refuse(text: &str) -> Result<()> {
    let head = text[..text.floor_char_boundary(HEAD_BYTES)].trim_start().to_lowercase();
    let has_tag = |tags: &[&str]| head.starts_with('<') && tags.iter().any(|tag| head.contains(tag));
    let is_web_page =
        head.starts_with("mime-version:") || has_tag(&["<html", "<!doctype html", "<table>", "<table ", "<meta "]);
    if head.starts_with("%pdf-") {
        bail!("this is a PDF document; copy its table into a spreadsheet");
    } else if is_web_page {
        bail!("this is a web page (HTML), whatever its name ends in; {SAVE_AGAIN}");
    } else if has_tag(&["<?xml", "<workbook"]) {
        bail!("this is an XML file, such as an Excel 2003 XML spreadsheet or a flat .fods; {SAVE_AGAIN}");
    }
    Ok(())
}
