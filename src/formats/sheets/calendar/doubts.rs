//! Signs that a calendar means something other than it would be read as.

use std::ops::ControlFlow;

use anyhow::{Result, bail, ensure};

use super::places::Places;
use crate::formats::clock::Time;
use crate::formats::hints::columns::normalised;
use crate::formats::sheets::sheet::{BodyCells, Sheet};
use crate::formats::text::words::quoted;

const LIST_THE_STOPS: &str = "a calendar lists the times when the machine stops, and not the shifts in which it works";
/// With one of these words, a name such as `no night shift` means a stop.
const WORDS_OF_A_STOP: [&str; 8] = ["no", "non", "off", "of", "after", "before", "between", "cancelled"];

pub(super) fn check_headings(sheet: &Sheet, places: &Places) -> Result<()> {
    let header = &sheet.header;
    for place in header.filled().filter(|&place| !header.is_kept(place)) {
        let (column, keep) = (header.describe(place), header.hints.spelling.setting("keep", &header.name(place)));
        let says_utc = sheet.headings(place).any(|heading| words(heading).any(|word| word == "utc" || word == "gmt"));
        ensure!(
            !(says_utc && places.times().any(|time| time == place)),
            "{column}: write the times that the clock on the wall shows; if that clock shows UTC, give {keep}"
        );
        if normalised(header.heading(place)) == "shift" && !header.is_ignored(place) {
            let ignore = header.hints.spelling.setting("ignore", &header.name(place));
            bail!("{column}: {LIST_THE_STOPS}; if these rows are stops, give {ignore}");
        }
    }
    for place in places.times() {
        let column = header.describe(place);
        ensure!(!sheet.has_minutes_first(place), "{column}: write times with hours first, as in 0:01:30");
    }
    check_above_the_header(sheet)
}

/// Rows above the header are skipped as titles, but one that begins with a day or a time may be a stop.
fn check_above_the_header(sheet: &Sheet) -> Result<()> {
    sheet.header.rows.each(|number, cells| {
        if number >= sheet.header.number {
            return Ok(ControlFlow::Break(()));
        }
        let first = cells.iter().find(|cell| !cell.is_empty()).copied().unwrap_or_default();
        ensure!(
            !first.parse().is_ok_and(Time::is_on_the_clock),
            "row {number} begins with {}, but it is above the header in row {}; move it below if it is a stop, or else delete it",
            quoted(first),
            sheet.header.number
        );
        Ok(ControlFlow::Continue(()))
    })
}

pub(super) fn check_row(sheet: &Sheet, row: &BodyCells, places: &Places) -> Result<()> {
    if let Some(place) = places.name.filter(|&place| !sheet.header.is_kept(place) && names_work(row.cell(place))) {
        let keep = sheet.header.hints.spelling.setting("keep", &sheet.header.name(place));
        bail!("{}: {LIST_THE_STOPS}; if {} is a stop, give {keep}", row.place(place), quoted(row.cell(place)));
    }

    let times = || places.times().filter(|&place| Some(place) != places.duration);
    if times().any(|place| has_half_of_the_day(row.cell(place)))
        && let Some(place) = times().find(|&place| lacks_half_of_the_day(row.cell(place)))
    {
        bail!("{}: add AM or PM to {}, as in the rest of the row", row.place(place), quoted(row.label(place)?));
    }
    Ok(())
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

/// As `early shift`, `Shift 2` and `working time` do. `shift change` does not.
fn names_work(name: &str) -> bool {
    // A single letter is the label of a shift, as a number is.
    let words = Vec::from_iter(words(name).filter(|word| word.len() > 1));
    let words = Vec::from_iter(words.iter().map(String::as_str));
    let is_work = matches!(
        words[..],
        [.., "shift"]
            | ["work" | "working" | "workday" | "production"]
            | ["work" | "working", "time" | "hours" | "day"]
    );
    is_work && !words.iter().any(|word| WORDS_OF_A_STOP.contains(word))
}

fn has_half_of_the_day(time: &str) -> bool {
    let time = time.to_lowercase().replace('.', "");
    time.ends_with("am") || time.ends_with("pm")
}

/// Whether the hour is from 1 to 12, with no AM or PM.
fn lacks_half_of_the_day(time: &str) -> bool {
    let hour = time.split_once(':').and_then(|(before, _)| before.rsplit(|c: char| !c.is_ascii_digit()).next());
    !has_half_of_the_day(time) && hour.is_some_and(|hour| matches!(hour.parse(), Ok(1..=12_u8)))
}
