//! From a file's bytes to text with plain line ends.

mod encoding;
pub(crate) mod escape;
mod foreign;
pub(crate) mod words;

use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, stdin};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

pub(crate) use encoding::Encoding;
use words::{has, line_at};

use crate::warnings::Warnings;

const MAX_BYTES: u64 = 2 << 30;

/// Hands the bytes of a file, or of standard input for `-`, to `parse`, and names the file in its messages.
pub(crate) fn parse_file<T>(
    path: &Path,
    warnings: &mut Warnings,
    parse: impl FnOnce(&[u8], &mut Warnings) -> Result<T>,
) -> Result<T> {
    let name = name_of(path);
    let mut file_warnings = Warnings::default();
    let parsed = read_bytes(path).and_then(|bytes| parse(&bytes, &mut file_warnings));
    warnings.extend(file_warnings.about(&name));
    parsed.context(name)
}

pub(super) fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    const TOO_LARGE: &str = "the file is larger than the limit of 2 GiB";
    let mut bytes = Vec::new();
    if path == "-" {
        stdin().take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    } else {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        ensure!(size <= MAX_BYTES, TOO_LARGE);
        bytes.reserve_exact(size as usize + 1);
        file.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    }
    ensure!(bytes.len() as u64 <= MAX_BYTES, TOO_LARGE);
    Ok(bytes)
}

/// Decodes a file for which there is no setting to give the encoding.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    decode_as(bytes, None, "save the file as UTF-8")
}

/// Decodes UTF-8, unless a byte order mark or the user has `given` another encoding. Every line then ends in `\n`. The
/// `remedy` tells the user what to do with a file that is not valid.
pub(super) fn decode_as<'a>(bytes: &'a [u8], given: Option<Encoding>, remedy: &str) -> Result<Cow<'a, str>> {
    let (mut text, encoding, has_faults) = given.unwrap_or(Encoding::UTF_8).decode(bytes);
    foreign::refuse(&text)?;
    if has(&text, b'\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    // UTF-16 without its mark is valid UTF-8, but is full of zeros.
    if has_faults || has(&text, b'\0') {
        let line = line_at(&text, text.find([char::REPLACEMENT_CHARACTER, '\0']).unwrap_or(0));
        bail!("line {line} is not text in {encoding}; {remedy}");
    }
    // Old DOS programs end a file with Ctrl-Z.
    if text.ends_with('\x1a') {
        text.to_mut().pop();
    }
    Ok(text)
}
