//! The text of a workbook's cell.

use calamine::{Data, DataType, ExcelDateTime, ExcelDateTimeType};

use super::number_format::{NumberFormat, filled};

/// A time of fewer days than this is a length of time. The number of a real date is in the tens of thousands.
const FIRST_DATE: f64 = 1000.0;
/// Larger numbers are shown as this date, which is just after the year 9999.
const LAST_DATE: f64 = 3e6;
const MILLIS_PER_DAY: f64 = 86_400_000.0;

pub(super) struct Cell {
    pub(super) text: String,
    /// The id that the cell stands for, if that may differ from its text.
    pub(super) label: Option<String>,
    /// Its value, if it is a number with decimals. The decimal mark of the sheet's text cells does not apply to it.
    pub(super) fraction: Option<f64>,
}

impl Cell {
    /// Only an .xlsx file gives the cell's `format`. In the other files, calamine has already told times from numbers.
    pub(super) fn of(value: &Data, format: Option<&NumberFormat>) -> Self {
        let (number, stored_format) = match *value {
            Data::Int(number) => (number as f64, NumberFormat::Plain),
            Data::Float(number) => (number, NumberFormat::Plain),
            Data::DateTime(time) if time.is_duration() => (time.as_f64(), NumberFormat::Elapsed),
            // A whole number that a date format shows as 5 January is not a length of five days.
            Data::DateTime(time) if time.as_f64() >= 1.0 && time.as_f64().fract() == 0.0 => {
                (time.as_f64(), NumberFormat::Date)
            }
            Data::DateTime(time) => (time.as_f64(), NumberFormat::Time),
            Data::DateTimeIso(ref iso) if iso.contains('-') => return Self::date(iso),
            _ if let Some(length) = value.as_duration() => return Self::time(length.as_seconds_f64() * 1e3),
            _ => return Self { text: value.to_string(), label: None, fraction: None },
        };
        match format.unwrap_or(&stored_format) {
            NumberFormat::Plain => Self::number(number, |_| None),
            NumberFormat::Digits(pattern) => Self::number(number, |digits| filled(pattern, digits)),
            NumberFormat::Elapsed => Self::time(number * MILLIS_PER_DAY),
            NumberFormat::Time if number < FIRST_DATE => Self::time(number * MILLIS_PER_DAY),
            shown @ (NumberFormat::Time | NumberFormat::Date) => {
                let plain = ExcelDateTime::new(number.clamp(0.0, LAST_DATE), ExcelDateTimeType::DateTime, false);
                // calamine's own date knows whether the workbook counts from 1904.
                let date = value.get_datetime().filter(|_| (0.0..LAST_DATE).contains(&number)).unwrap_or(plain);
                let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
                let iso = format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}");
                Self::date(if *shown == NumberFormat::Date { iso.trim_end_matches("T00:00:00") } else { &iso })
            }
        }
    }

    /// `label` makes the id from the plain digits.
    fn number(number: f64, label: impl FnOnce(&str) -> Option<String>) -> Self {
        // Rounding to Excel's 15 significant digits removes the noise of binary fractions.
        let number = if number.fract() == 0.0 { number } else { format!("{number:.14e}").parse().unwrap_or(number) };
        let digits = number.to_string();
        Self { label: label(&digits), text: digits, fraction: (number.fract() != 0.0).then_some(number) }
    }

    /// Writes `h:mm:ss`, with milliseconds if there are any.
    fn time(millis: f64) -> Self {
        let (sign, millis) = (if millis < 0.0 { "-" } else { "" }, millis.abs().round() as u64);
        let (hours, minutes, seconds) = (millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60);
        let mut text = format!("{sign}{hours}:{minutes:02}:{seconds:02}");
        if !millis.is_multiple_of(1000) {
            text += &format!(".{:03}", millis % 1000);
        }
        Self { label: text.strip_suffix(":00").map(str::to_owned), text, fraction: None }
    }

    /// From a date in ISO 8601, perhaps with a time.
    fn date(iso: &str) -> Self {
        let text = iso.replace('T', " ");
        let text = text.strip_suffix(":00").unwrap_or(&text).to_owned();
        Self { label: text.strip_suffix(" 00:00").map(str::to_owned), text, fraction: None }
    }
}
