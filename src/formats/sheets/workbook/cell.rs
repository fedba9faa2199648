//! A workbook's numbers, which their formats make into times, dates or padded ids.

use calamine::{Data, ExcelDateTime, ExcelDateTimeType};

use super::number_format::{NumberFormat, filled};

/// A time of fewer days than this is a length of time. The number of a real date is in the tens of thousands.
pub(super) const FIRST_DATE: f64 = 1000.0;
/// Larger numbers are shown as this date, which is just after the year 9999.
const LAST_DATE: f64 = 3e6;
pub(super) const SECONDS_PER_DAY: f64 = 86_400.0;

pub(super) struct Cell {
    pub(super) text: String,
    /// The id that the cell stands for, if that may differ from its text.
    pub(super) label: Option<String>,
}

impl Cell {
    pub(super) fn text(text: String) -> Self {
        Self { text, label: None }
    }

    /// `label` makes the id from the plain digits.
    pub(super) fn number(number: f64, label: impl FnOnce(&str) -> Option<String>) -> Self {
        // Rounding to Excel's 15 significant digits removes the noise of binary fractions.
        let number = if number.fract() == 0.0 { number } else { format!("{number:.14e}").parse().unwrap_or(number) };
        let digits = number.to_string();
        let label = label(&digits);
        match digits.split_once('.') {
            // 1.25 is written as `125e-2`, so that it is no evidence for the decimal mark of the sheet's text cells.
            Some((whole, decimals)) => {
                let text = format!("{whole}{decimals}e-{}", decimals.len());
                Self { text, label: label.or(Some(digits)) }
            }
            None => Self { text: digits, label },
        }
    }

    /// A length of time, which workbooks count in days.
    pub(super) fn days(days: f64) -> Self {
        Self::time(days * SECONDS_PER_DAY)
    }

    /// Writes `h:mm:ss`, with milliseconds if there are any.
    fn time(seconds: f64) -> Self {
        let sign = if seconds < 0.0 { "-" } else { "" };
        let millis = (seconds.abs() * 1e3).round() as u64;
        let (hours, minutes, seconds) = (millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60);
        let mut text = format!("{sign}{hours}:{minutes:02}:{seconds:02}");
        if !millis.is_multiple_of(1000) {
            text += &format!(".{:03}", millis % 1000);
        }
        Self { label: text.strip_suffix(":00").map(str::to_owned), text }
    }

    /// From a date in ISO 8601. The time of day is left out if it is midnight.
    pub(super) fn date(iso: &str) -> Self {
        let text = iso.trim_end_matches("T00:00:00").replace('T', " ");
        Self::text(text.strip_suffix(":00").unwrap_or(&text).to_owned())
    }

    /// From ISO 8601, as `PT1H30M` or `P1DT2H`.
    pub(super) fn duration(iso: &str) -> Self {
        match seconds_of_duration(iso) {
            Some(seconds) => Self::time(seconds),
            None => Self::text(iso.to_owned()),
        }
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
                let date = ExcelDateTime::new(number.clamp(0.0, LAST_DATE), ExcelDateTimeType::DateTime, is_1904);
                let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
                Self::date(&format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"))
            }
        })
    }
}

fn seconds_of_duration(iso: &str) -> Option<f64> {
    const UNITS: [(char, f64); 4] = [('D', SECONDS_PER_DAY), ('H', 3600.0), ('M', 60.0), ('S', 1.0)];
    let parts = iso.strip_prefix('P')?;
    // Before the `T`, an `M` means months, which have no fixed length.
    let (date, time) = parts.split_once('T').unwrap_or((parts, ""));
    if date.contains('M') {
        return None;
    }
    let parts = format!("{date}{time}");
    let mut seconds = 0.0;
    for part in parts.split_inclusive(['D', 'H', 'M', 'S']) {
        let (letter, unit_seconds) = UNITS.into_iter().find(|&(letter, _)| part.ends_with(letter))?;
        let count: f64 = part.strip_suffix(letter)?.parse().ok()?;
        seconds += count * unit_seconds;
    }
    Some(seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_month_is_not_read_as_a_minute() {
        assert_eq!(seconds_of_duration("P1DT1H1M30S"), Some(90_090.0));
        assert_eq!((seconds_of_duration("PT1M"), seconds_of_duration("P1M")), (Some(60.0), None));
    }
}
