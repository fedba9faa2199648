//! A workbook's numbers, which their formats make into times, dates or padded ids.

use calamine::{Data, ExcelDateTime, ExcelDateTimeType};

use super::number_format::{NumberFormat, filled};

/// A time of fewer days than this is a length of time. The number of a real date is in the tens of thousands.
pub(super) const FIRST_DATE: f64 = 1000.0;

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

    /// A length of time, which workbooks count in days.
    pub(super) fn days(days: f64) -> Self {
        Self::time(days * 86_400.0)
    }

    fn time(seconds: f64) -> Self {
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

    /// A cell of an Excel workbook. In some workbooks, dates count from 1904.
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
            NumberFormat::Elapsed => Self::days(number),
            NumberFormat::Time if number < FIRST_DATE => Self::days(number),
            NumberFormat::Time | NumberFormat::Date => {
                let date = ExcelDateTime::new(number.clamp(0.0, 3e6), ExcelDateTimeType::DateTime, is_1904);
                let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
                Self::date(&format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"))
            }
        })
    }
}
