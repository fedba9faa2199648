//! Finding the encoding of a text, and decoding it.

use anyhow::{Context, Result, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::code_page::Encoding;
use super::words::{line_at, quoted};
use crate::warnings::Warnings;

/// The encoding is judged by about this many bytes of the lines that are not ASCII.
const SAMPLE: usize = 1 << 14;

/// The accented letters of French, German, Spanish, Portuguese, Italian, Dutch, Swedish and Danish.
const WESTERN_ALPHABETS: [&str; 8] =
    ["àâçéèêëîïôùûüœ", "äöüßé", "áéíñóúüºª", "áàâãçéêíóôõúºª", "àèéìòù", "éèëïö", "åäöé", "æøåé"];
const WESTERN_SIGNS: &str = "°§€µ×½¼¾²–—‘’“”„«»…·®©™´\u{a0}";

/// What Excel's "CSV (MS-DOS)" is in Western Europe.
const WESTERN_DOS: Encoding = Encoding::Dos(850);

/// A byte-order mark goes before the `given` encoding. `remedy` tells how to overrule a guess.
pub(super) fn decode(
    mut bytes: Vec<u8>,
    given: Option<Encoding>,
    remedy: &str,
    warnings: &mut Warnings,
) -> Result<String> {
    let marked = encoding_rs::Encoding::for_bom(&bytes).map(|(encoding, mark)| {
        bytes.drain(..mark);
        Encoding::Web(encoding)
    });
    let known = marked.or(given).or(match bytes[..] {
        [1..=255, 0, 1..=255, 0, ..] => Some(Encoding::Web(UTF_16LE)),
        [0, 1..=255, 0, 1..=255, ..] => Some(Encoding::Web(UTF_16BE)),
        _ => None,
    });
    let bytes = match known.filter(|&known| known != Encoding::Web(UTF_8)) {
        Some(known) => {
            if marked.is_none() && !bytes.is_ascii() && str::from_utf8(&bytes).is_ok() && known.is_ascii_compatible() {
                warnings.push(format!("read as {known}, though it looks like UTF-8"));
            }
            return known.decode(&bytes);
        }
        None => match String::from_utf8(bytes) {
            Ok(text) => return Ok(text),
            Err(error) => error.into_bytes(),
        },
    };
    ensure!(memchr::memchr(0, &bytes).is_none(), NOT_TEXT);
    let sample = sample(&bytes);
    if marked.is_some() || is_mostly_utf8(&sample) {
        return Ok(with_stray_bytes(&bytes, warnings));
    } else if let Some(known) = known {
        return known.decode(&bytes);
    }
    let guess = guess(&sample);
    let text = guess.decode(&bytes).with_context(|| format!("its encoding is in doubt; {remedy}"))?;
    let place = text.find(|c: char| !c.is_ascii()).unwrap_or(0);
    let example = cell_at(&text, place);
    warnings.push(format!("not UTF-8, so read as {guess}, which gives {example}; if that is garbled, {remedy}"));
    Ok(text)
}

pub(super) const NOT_TEXT: &str = "this is neither text nor a workbook";

fn sample(bytes: &[u8]) -> Vec<u8> {
    let mut sample = Vec::new();
    for line in bytes.split_inclusive(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii()) {
        sample.extend(line.iter().take(SAMPLE));
        if sample.len() >= SAMPLE {
            break;
        }
    }
    sample
}

/// Other encodings give valid UTF-8 by chance for a character or two, but seldom for a whole word.
fn is_mostly_utf8(sample: &[u8]) -> bool {
    let words = || sample.split(u8::is_ascii).filter(|word| !word.is_empty());
    let characters: usize = words().flat_map(<[u8]>::utf8_chunks).map(|chunk| chunk.valid().chars().count()).sum();
    let strays: usize = sample.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    2 * words().filter(|word| str::from_utf8(word).is_ok()).count() >= words().count() || characters >= 2 * strays
}

/// UTF-8, with what is not read as Windows-1252.
fn with_stray_bytes(bytes: &[u8], warnings: &mut Warnings) -> String {
    let (mut text, mut first, mut count) = (String::with_capacity(bytes.len()), None, 0);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        first.get_or_insert(text.len());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        count += chunk.invalid().len();
    }
    let example = cell_at(&text, first.unwrap_or(0));
    warnings.push(format!("read as UTF-8, apart from {count} of its bytes, which as windows-1252 give {example}"));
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

/// Whether it has one Western language's accents, among plain letters. The detector is made for whole pages, and
/// takes a few words of French for Czech.
fn looks_western(text: &str) -> bool {
    let text = Vec::from_iter(text.to_lowercase().chars());
    let runs = Vec::from_iter(text.chunk_by(|a, b| a.is_ascii() == b.is_ascii()));
    let is_in_a_word = |at: usize| {
        let neighbours =
            [at.checked_sub(1).and_then(|before| runs[before].last()), runs.get(at + 1).map(|run| &run[0])];
        runs[at].len() <= 3 && neighbours.into_iter().flatten().any(char::is_ascii_alphabetic)
    };
    // As the sign of a diameter, ø belongs to every language.
    let is_sign = |at: usize| {
        WESTERN_SIGNS.contains(text[at]) || (text[at] == 'ø' && !text.get(at + 1).is_some_and(|c| c.is_alphabetic()))
    };
    let letters = Vec::from_iter((0..text.len()).filter(|&at| !text[at].is_ascii() && !is_sign(at)).map(|at| text[at]));
    (0..runs.len()).all(|at| runs[at][0].is_ascii() || runs[at].len() == 1 || is_in_a_word(at))
        && WESTERN_ALPHABETS.iter().any(|alphabet| letters.iter().all(|&letter| alphabet.contains(letter)))
}

/// The cell around the byte at `place`, with its line.
fn cell_at(text: &str, place: usize) -> String {
    const ENDS: [char; 6] = [',', ';', '\t', '"', '\r', '\n'];
    let rest = &text[text[..place].rfind(ENDS).map_or(0, |end| end + 1)..];
    format!("{} in line {}", quoted(rest.split(ENDS).next().unwrap_or(rest)), line_at(text, place))
}
