//! Finding the encoding of a text, and decoding it.

use anyhow::{Context, Result, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::code_page::Encoding;
use super::words::{line_at, quoted};
use crate::warnings::Warnings;

/// The encoding is judged by about this many bytes of the lines that are not ASCII.
const SAMPLE_BYTES: usize = 1 << 14;

/// The accented letters of French, German, Spanish, Portuguese, Italian, Dutch, Swedish and Danish.
const WESTERN_ALPHABETS: [&str; 8] =
    ["àâçéèêëîïôùûüœ", "äöüßé", "áéíñóúüºª", "áàâãçéêíóôõúºª", "àèéìòù", "éèëïö", "åäöé", "æøåé"];
const WESTERN_SIGNS: &str = "°§€µ×½¼¾²–—‘’“”„«»…·®©™´\u{a0}";

/// The encoding of Excel's "CSV (MS-DOS)" in Western Europe.
const WESTERN_DOS: Encoding = Encoding::Dos(850);

pub(super) const NOT_TEXT: &str = "this is neither text nor a workbook";

/// A byte-order mark overrules the `given` encoding. `remedy` tells the user how to overrule a guess.
pub(super) fn decode(
    mut bytes: Vec<u8>,
    given: Option<Encoding>,
    remedy: &str,
    warnings: &mut Warnings,
) -> Result<String> {
    let marked = remove_byte_order_mark(&mut bytes);
    let known = marked.or(given).or(unmarked_utf16(&bytes));
    if let Some(known) = known
        && known != Encoding::Web(UTF_8)
    {
        let looks_like_utf8 = || !bytes.is_ascii() && str::from_utf8(&bytes).is_ok();
        if marked.is_none() && known.is_ascii_compatible() && looks_like_utf8() {
            warnings.push(format!("read as {known}, though it looks like UTF-8"));
        }
        return known.decode(&bytes);
    }

    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Ok(text),
        Err(error) => error.into_bytes(),
    };
    ensure!(memchr::memchr(0, &bytes).is_none(), NOT_TEXT);
    let sample = sample(&bytes);
    if marked.is_some() || is_mostly_utf8(&sample) {
        return Ok(with_stray_bytes(&bytes, warnings));
    }
    if let Some(utf8) = known {
        // The user has asked for UTF-8. This fails, and names the first line that is not valid.
        return utf8.decode(&bytes);
    }

    let guess = guess(&sample);
    let text = guess.decode(&bytes).with_context(|| format!("the encoding is uncertain; {remedy}"))?;
    let place = text.find(|c: char| !c.is_ascii()).unwrap_or(0);
    let example = cell_at(&text, place);
    warnings.push(format!("not UTF-8, so read as {guess}, which gives {example}; if that is garbled, {remedy}"));
    Ok(text)
}

/// Returns the encoding that the mark stands for, if there is a mark.
fn remove_byte_order_mark(bytes: &mut Vec<u8>) -> Option<Encoding> {
    let (encoding, mark_length) = encoding_rs::Encoding::for_bom(bytes)?;
    bytes.drain(..mark_length);
    Some(Encoding::Web(encoding))
}

/// In UTF-16, every other byte of Latin text is 0.
fn unmarked_utf16(bytes: &[u8]) -> Option<Encoding> {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some(Encoding::Web(UTF_16LE)),
        [0, 1..=255, 0, 1..=255, ..] => Some(Encoding::Web(UTF_16BE)),
        _ => None,
    }
}

fn sample(bytes: &[u8]) -> Vec<u8> {
    let mut sample = Vec::new();
    for line in bytes.split_inclusive(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii()) {
        sample.extend(line.iter().take(SAMPLE_BYTES));
        if sample.len() >= SAMPLE_BYTES {
            break;
        }
    }
    sample
}

/// Other encodings give valid UTF-8 by chance for a character or two, but seldom for a whole word.
fn is_mostly_utf8(sample: &[u8]) -> bool {
    // A word is here a run of bytes that are not ASCII.
    let words = Vec::from_iter(sample.split(u8::is_ascii).filter(|word| !word.is_empty()));
    let valid_words = words.iter().filter(|word| str::from_utf8(word).is_ok()).count();
    let chunks = words.iter().flat_map(|word| word.utf8_chunks());
    let valid_characters: usize = chunks.map(|chunk| chunk.valid().chars().count()).sum();
    let stray_bytes: usize = sample.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    2 * valid_words >= words.len() || valid_characters >= 2 * stray_bytes
}

/// Decodes UTF-8, and reads the bytes that are not valid UTF-8 as Windows-1252.
fn with_stray_bytes(bytes: &[u8], warnings: &mut Warnings) -> String {
    let mut text = String::with_capacity(bytes.len());
    let (mut first_stray, mut count) = (None, 0);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        first_stray.get_or_insert(text.len());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        count += chunk.invalid().len();
    }
    let example = cell_at(&text, first_stray.unwrap_or(0));
    warnings.push(format!(
        "read as UTF-8, apart from {count} of its bytes; those are read as windows-1252, which gives {example}"
    ));
    text
}

fn guess(sample: &[u8]) -> Encoding {
    let western = WINDOWS_1252.decode_without_bom_handling(sample).0;
    // The ü of DOS is one of five bytes that Windows leaves unused.
    let has_unused_byte = western.contains(|c: char| c.is_control() && !c.is_ascii());
    if looks_western(&western) {
        return Encoding::Web(WINDOWS_1252);
    } else if has_unused_byte && WESTERN_DOS.decode(sample).is_ok_and(|text| looks_western(&text)) {
        return WESTERN_DOS;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    Encoding::Web(detector.guess(None, Utf8Detection::Deny))
}

/// Whether the text has the accented letters of one Western language, among plain letters. The detector alone is not
/// enough: it is made for whole pages, and takes a few words of French for Czech.
fn looks_western(text: &str) -> bool {
    let text = Vec::from_iter(text.to_lowercase().chars());
    has_accents_only_in_latin_words(&text) && fits_one_western_alphabet(&text)
}

/// Whether each run of characters that are not ASCII is a single character, or is short and next to an ASCII letter.
fn has_accents_only_in_latin_words(text: &[char]) -> bool {
    const LONGEST_RUN: usize = 3;
    let runs = Vec::from_iter(text.chunk_by(|a, b| a.is_ascii() == b.is_ascii()));
    runs.iter().enumerate().all(|(index, run)| {
        if run[0].is_ascii() || run.len() == 1 {
            return true;
        }
        let follows_a_letter = index > 0 && runs[index - 1].last().is_some_and(char::is_ascii_alphabetic);
        let precedes_a_letter = runs.get(index + 1).is_some_and(|next| next[0].is_ascii_alphabetic());
        run.len() <= LONGEST_RUN && (follows_a_letter || precedes_a_letter)
    })
}

fn fits_one_western_alphabet(text: &[char]) -> bool {
    let mut letters = Vec::new();
    for (index, &c) in text.iter().enumerate() {
        // As the sign of a diameter, ø belongs to every language.
        let is_diameter = c == 'ø' && !text.get(index + 1).is_some_and(|next| next.is_alphabetic());
        if !c.is_ascii() && !WESTERN_SIGNS.contains(c) && !is_diameter {
            letters.push(c);
        }
    }
    WESTERN_ALPHABETS.iter().any(|alphabet| letters.iter().all(|&letter| alphabet.contains(letter)))
}

/// The cell around the byte at `place`, with its line.
fn cell_at(text: &str, place: usize) -> String {
    const ENDS: [char; 6] = [',', ';', '\t', '"', '\r', '\n'];
    let start = text[..place].rfind(ENDS).map_or(0, |end| end + 1);
    let cell = text[start..].split(ENDS).next().unwrap_or_default();
    format!("{} in line {}", quoted(cell), line_at(text, place))
}
