//! The encodings that users can name: those of the web, and the code pages of DOS.

use std::fmt;
use std::str::FromStr;

use anyhow::{Result, ensure};
use encoding_rs::DecoderResult;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use serde::{Deserialize, Serialize};

use super::words::{line_at, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) enum Encoding {
    Web(&'static encoding_rs::Encoding),
    /// By its number, which is one of those in `oem_cp`.
    Dos(u16),
}

impl Encoding {
    pub(super) fn is_ascii_compatible(self) -> bool {
        match self {
            Self::Web(encoding) => encoding.is_ascii_compatible(),
            Self::Dos(_) => true,
        }
    }

    /// Refuses bytes that the encoding does not have.
    pub(super) fn decode(self, bytes: &[u8]) -> Result<String> {
        let mut text = String::new();
        let is_valid = match self {
            Self::Web(encoding) => {
                let mut decoder = encoding.new_decoder_without_bom_handling();
                text.reserve_exact(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
                decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 == DecoderResult::InputEmpty
            }
            Self::Dos(number) => {
                let table = &DECODING_TABLE_CP_MAP[&number];
                text.extend(bytes.iter().map_while(|&byte| table.decode_char_checked(byte)));
                text.chars().count() == bytes.len()
            }
        };
        ensure!(is_valid, "line {} is not valid {self}", line_at(&text, text.len()));
        Ok(text)
    }

    fn numbered(number: u16) -> Option<Self> {
        let of_dos = DECODING_TABLE_CP_MAP.contains_key(&number).then_some(Self::Dos(number));
        codepage::to_encoding_no_replacement(number).map(Self::Web).or(of_dos)
    }
}

impl FromStr for Encoding {
    type Err = String;

    /// Takes the web's names, the numbers of Windows, and Python's names.
    fn from_str(name: &str) -> Result<Self, String> {
        let lower = name.trim().to_lowercase().replace('_', "-");
        let label = match lower.as_str() {
            "utf-8-sig" => "utf-8",
            "mac-roman" | "macroman" => "macintosh",
            label => label,
        };
        let on_the_web = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Web);
        // Python has a hyphen more than the web in `latin-1` and `utf-16-le`.
        let joined = || label.rsplit_once('-').and_then(|(stem, end)| on_the_web(&format!("{stem}{end}")));
        let numbered = || Self::numbered(label.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok()?);
        on_the_web(name).or(on_the_web(label)).or_else(joined).or_else(numbered).ok_or_else(|| {
            let usual = "utf-8, utf-16, gbk, big5, shift_jis, euc-kr, windows-1250 to windows-1258, and cp850";
            format!("unknown encoding {}; the usual ones are {usual}", quoted(name))
        })
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Web(encoding) => f.write_str(encoding.name()),
            Self::Dos(number) => write!(f, "cp{number}"),
        }
    }
}

impl TryFrom<String> for Encoding {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}

impl From<Encoding> for String {
    fn from(encoding: Encoding) -> Self {
        encoding.to_string()
    }
}
