//! Time zones. An *instant* is in seconds of Unix time, and a *reading* is the instant at which a clock in UTC would
//! show the same date and time.

use std::str::FromStr;

use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone, TimeZoneDatabase};
use serde::{Deserialize, Serialize};

use crate::formats::text::words::quoted;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Zone(TimeZone);

fn timestamp(seconds: i64) -> Timestamp {
    Timestamp::from_second(seconds).unwrap_or(if seconds < 0 { Timestamp::MIN } else { Timestamp::MAX })
}

impl Zone {
    pub(super) fn of_this_computer() -> Option<Self> {
        TimeZone::try_system().ok().map(Self)
    }

    pub fn name(&self) -> Option<&str> {
        self.0.iana_name()
    }

    pub(super) fn reading_at(&self, instant: i64) -> i64 {
        instant + i64::from(self.0.to_offset(timestamp(instant)).seconds())
    }

    /// The first instant at which the clock shows this `reading` or a later one. That settles the hour that comes twice
    /// in autumn, and the hour that is skipped in spring.
    pub(super) fn instant_of(&self, reading: i64) -> i64 {
        let less = |offset: Offset| reading - i64::from(offset.seconds());
        match self.0.to_ambiguous_timestamp(Offset::UTC.to_datetime(timestamp(reading))).offset() {
            AmbiguousOffset::Unambiguous { offset } | AmbiguousOffset::Fold { before: offset, .. } => less(offset),
            AmbiguousOffset::Gap { after, .. } => self.next_change(less(after)).unwrap_or(less(after)),
        }
    }

    /// The first instant after `instant` at which the clocks are changed.
    pub(super) fn next_change(&self, instant: i64) -> Option<i64> {
        let offset = self.0.to_offset(timestamp(instant));
        let change = self.0.following(timestamp(instant)).find(|transition| transition.offset() != offset)?;
        Some(change.timestamp().as_second())
    }
}

impl FromStr for Zone {
    type Err = String;

    /// The rules come with the program, so that every computer has the same ones.
    fn from_str(name: &str) -> Result<Self, String> {
        let zone = TimeZoneDatabase::bundled().get(name.trim()).ok().filter(|zone| zone.iana_name().is_some());
        zone.map(Self).ok_or_else(|| format!("{} is not a time zone such as Europe/Berlin or UTC", quoted(name)))
    }
}

impl From<Zone> for String {
    fn from(zone: Zone) -> Self {
        zone.name().unwrap_or_default().to_owned()
    }
}

impl TryFrom<String> for Zone {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}
