//! The encodings that users can name: those of the web, and the code pages of DOS.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use serde::{Deserialize, Serialize};

use super::words::quoted;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) enum Encoding {
    Web(&'static encoding_rs::Encoding),
    /// The number of a code page that `oem_cp` has.
    Dos(u16),
}

impl Encoding {
    pub(super) const UTF_8: Self = Self::Web(encoding_rs::UTF_8);

    /// The text, the encoding that it was read in, and whether some bytes were not valid. Each of those becomes U+FFFD.
    /// A byte order mark overrules `self`.
    pub(super) fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, Self, bool) {
        match self {
            Self::Web(encoding) => {
                let (text, used, has_faults) = encoding.decode(bytes);
                (text, Self::Web(used), has_faults)
            }
            Self::Dos(_) if encoding_rs::Encoding::for_bom(bytes).is_some() => Self::UTF_8.decode(bytes),
            Self::Dos(number) => {
                let text = DECODING_TABLE_CP_MAP[&number].decode_string_lossy(bytes);
                let has_faults = text.contains(char::REPLACEMENT_CHARACTER);
                (text.into(), self, has_faults)
            }
        }
    }

    fn numbered(number: u16) -> Option<Self> {
        match codepage::to_encoding_no_replacement(number) {
            Some(encoding) => Some(Self::Web(encoding)),
            None if DECODING_TABLE_CP_MAP.contains_key(&number) => Some(Self::Dos(number)),
            None => None,
        }
    }

    fn from_web_label(label: &str) -> Option<Self> {
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Web)
    }

    fn named(name: &str) -> Option<Self> {
        let lower = name.trim().to_lowercase().replace('_', "-");
        let label = match lower.as_str() {
            "utf-8-sig" => "utf-8",
            "mac-roman" | "macroman" => "macintosh",
            label => label,
        };
        if let Some(encoding) = Self::from_web_label(name).or(Self::from_web_label(label)) {
            return Some(encoding);
        }
        // Python has one more hyphen than the web in `latin-1` and `utf-16-le`.
        if let Some((stem, end)) = label.rsplit_once('-')
            && let Some(encoding) = Self::from_web_label(&format!("{stem}{end}"))
        {
            return Some(encoding);
        }
        let number = label.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok()?;
        Self::numbered(number)
    }
}

impl FromStr for Encoding {
    type Err = String;

    /// Takes the web's names, the numbers of Windows, and Python's names.
    fn from_str(name: &str) -> Result<Self, String> {
        Self::named(name).ok_or_else(|| {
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
