//! A workbook's numbers, which their formats make into times, dates or padded ids.

use calamine::{Data, ExcelDateTime, ExcelDateTimeType};

pub(super) struct Cell {
    pub(super) text: String,
    /// What it is as an id.
    pub(super) label: Option<String>,
}

impl Cell {
    pub(super) fn text(text: String) -> Self {
        Self { text, label: None }
    }

    /// `label` makes the id from the plain digits.
    pub(super) fn number(number: f64, label: impl FnOnce(&str) -> Option<String>) -> Self {
        // Excel's 15 digits drop binary noise.
        let number = if number.fract() == 0.0 { number } else { format!("{number:.14e}").parse().unwrap_or(number) };
        let digits = number.to_string();
        let label = label(&digits);
        // With an exponent in place of a point, it says nothing of the decimal mark in the sheet's text.
        match digits.split_once('.').map(|(whole, decimals)| format!("{whole}{decimals}e-{}", decimals.len())) {
            Some(text) => Self { text, label: label.or(Some(digits)) },
            None => Self { text: digits, label },
        }
    }

    pub(super) fn time(seconds: f64) -> Self {
        let (sign, millis) = (if seconds < 0.0 { "-" } else { "" }, (seconds.abs() * 1e3).round() as u64);
        let fraction = if millis % 1000 == 0 { String::new() } else { format!(".{:03}", millis % 1000) };
        let (hours, minutes, seconds) = (millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60);
        let text = format!("{sign}{hours}:{minutes:02}:{seconds:02}{fraction}");
        Self { label: text.strip_suffix(":00").map(str::to_owned), text }
    }

    /// From ISO 8601, without a time of day that is midnight.
    pub(super) fn date(iso: &str) -> Self {
        let text = iso.trim_end_matches("T00:00:00").replace('T', " ");
        Self::text(text.strip_suffix(":00").unwrap_or(&text).to_owned())
    }

    /// From ISO 8601, as `PT1H30M` or `P1DT2H`.
    pub(super) fn duration(iso: &str) -> Self {
        let seconds = iso.strip_prefix('P').and_then(|parts| {
            parts.replace('T', "").split_inclusive(['D', 'H', 'M', 'S']).try_fold(0.0, |sum, part| {
                let units = [('D', 86_400.0), ('H', 3600.0), ('M', 60.0), ('S', 1.0)].into_iter();
                let mut values =
                    units.filter_map(|(unit, size)| Some(part.strip_suffix(unit)?.parse::<f64>().ok()? * size));
                Some(sum + values.next()?)
            })
        });
        seconds.map_or_else(|| Self::text(iso.to_owned()), Self::time)
    }

    /// Of Excel's. Its dates count from 1904 in some workbooks.
    pub(super) fn of(value: Data, format: &NumberFormat, is_1904: bool) -> Option<Self> {
        let number = match value {
            Data::Empty => return None,
            Data::Int(number) => number as f64,
            Data::Float(number) => number,
            Data::DateTime(time) => time.as_f64(),
            Data::DateTimeIso(iso) if iso.contains('-') => return Some(Self::date(&iso)),
            Data::DurationIso(iso) => return Some(Self::duration(&iso)),
            Data::String(text) => return Some(Self::text(text)),
            other => return Some(Self::text(other.to_string())),
        };
        Some(match format {
            NumberFormat::Plain => Self::number(number, |_| None),
            NumberFormat::Digits(pattern) => Self::number(number, |digits| filled(pattern, digits)),
            NumberFormat::Elapsed => Self::time(number * 86_400.0),
            // A day's number is in the tens of thousands.
            NumberFormat::Time if number < 1000.0 => Self::time(number * 86_400.0),
            NumberFormat::Time | NumberFormat::Date => {
                let date = ExcelDateTime::new(number.clamp(0.0, 3e6), ExcelDateTimeType::DateTime, is_1904);
                let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
                Self::date(&format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"))
            }
        })
    }
}

#[derive(Debug, PartialEq)]
pub(super) enum NumberFormat {
    Plain,
    /// Zeros among other text, as in `"A-"0000`.
    Digits(Vec<Symbol>),
    /// With hours or seconds, and perhaps a date too.
    Time,
    /// As `[h]:mm`.
    Elapsed,
    Date,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Symbol {
    Code(char),
    Literal(char),
}

impl NumberFormat {
    /// From its number, if it is built in, or else its code.
    pub(super) fn new(id: u32, code: Option<&str>) -> Self {
        match (id, code) {
            (_, Some(code)) if !code.eq_ignore_ascii_case("general") => Self::parse(code),
            (2, _) => Self::parse("0.00"),
            (14..=17 | 27..=31 | 36 | 50..=54 | 57 | 58, _) => Self::Date,
            (18..=22 | 32..=35 | 45 | 47 | 55 | 56, _) => Self::Time,
            (46, _) => Self::Elapsed,
            _ => Self::Plain,
        }
    }

    fn parse(code: &str) -> Self {
        let (mut symbols, code) = (Vec::new(), code.replace("General", "#"));
        // A lone place for digits takes them all, as a lone zero does.
        let code = if code.matches(['#', '0']).count() == 1 { code.replace('#', "0") } else { code };
        let mut rest = code.chars();
        while let Some(c) = rest.next().filter(|&c| c != ';') {
            match c {
                '"' => symbols.extend(rest.by_ref().take_while(|&c| c != '"').map(Symbol::Literal)),
                '\\' => symbols.extend(rest.next().map(Symbol::Literal)),
                '-' | ' ' | '/' => symbols.push(Symbol::Literal(c)),
                '_' | '*' => drop(rest.next()),
                '[' => {
                    let inside = String::from_iter(rest.by_ref().take_while(|&c| c != ']')).to_lowercase();
                    if ["h", "hh", "m", "mm", "s", "ss"].contains(&inside.as_str()) {
                        return Self::Elapsed;
                    }
                }
                _ => symbols.push(Symbol::Code(c.to_ascii_lowercase())),
            }
        }
        let has = |codes: &str| codes.chars().any(|code| symbols.contains(&Symbol::Code(code)));
        // Letters beside a digit's place are a unit that someone has not put in quotes, unless they hold seconds.
        let has_digits = has("0#?") && !has(":");
        match () {
            () if has("hs") && !has_digits => Self::Time,
            () if has("dmy") && !has_digits => Self::Date,
            () if has("0")
                && symbols.iter().all(|symbol| matches!(symbol, Symbol::Code('0' | '.') | Symbol::Literal(_))) =>
            {
                Self::Digits(symbols)
            }
            () => Self::Plain,
        }
    }
}

/// `digits` in the places of the pattern's zeros, unless that would lose one or add nothing but decimals of zero.
fn filled(pattern: &[Symbol], digits: &str) -> Option<String> {
    const ZERO: Symbol = Symbol::Code('0');
    let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
    let point = pattern.iter().position(|&symbol| symbol == Symbol::Code('.')).unwrap_or(pattern.len());
    let [width, places] =
        [&pattern[..point], &pattern[point..]].map(|part| part.iter().filter(|&&it| it == ZERO).count());
    if decimals.len() > places
        || width == 0
        || whole.starts_with('-')
        || (decimals.is_empty() && places > 0 && point == 1)
    {
        return None;
    }
    let padded = format!("{whole:0>width$}{decimals:0<places$}");
    // The first place takes all the digits that have none.
    let (first, later) = padded.split_at(padded.len() - (width + places - 1));
    let mut parts = [first].into_iter().chain((0..later.len()).map(|at| &later[at..=at]));
    let shown = pattern.iter().map(|&symbol| match symbol {
        ZERO => parts.next().unwrap_or_default().to_owned(),
        Symbol::Code(c) | Symbol::Literal(c) => c.to_string(),
    });
    Some(String::from_iter(shown).trim().to_owned())
}
