//! Instants, and the dates at which access changes.

use std::time::{SystemTime, UNIX_EPOCH};

use chrono::{DateTime, NaiveDate, NaiveTime, SecondsFormat, TimeDelta, TimeZone, Utc};
use chrono_tz::Tz;
use serde::{Deserialize, Serialize};

use crate::wording::quoted;

/// Milliseconds since 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Instant(pub i64);

impl Instant {
    /// Before every deadline.
    pub(crate) const FIRST: Self = Self(i64::MIN);
    pub(crate) const LAST: Self = Self(i64::MAX);

    pub(crate) fn after_days(self, days: u32) -> Self {
        Self(self.0.saturating_add(TimeDelta::days(days.into()).num_milliseconds()))
    }

    fn utc(self) -> DateTime<Utc> {
        let beyond = if self.0 < 0 { DateTime::<Utc>::MIN_UTC } else { DateTime::<Utc>::MAX_UTC };
        DateTime::from_timestamp_millis(self.0).unwrap_or(beyond)
    }
}

impl From<SystemTime> for Instant {
    fn from(time: SystemTime) -> Self {
        let milliseconds = |span: std::time::Duration| i64::try_from(span.as_millis()).unwrap_or(i64::MAX);
        Self(time.duration_since(UNIX_EPOCH).map_or_else(|before| -milliseconds(before.duration()), milliseconds))
    }
}

impl std::fmt::Display for Instant {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.utc().to_rfc3339_opts(SecondsFormat::AutoSi, true))
    }
}

/// A bare date is kept as one, so that its meaning follows the configured time zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) enum Deadline {
    Day(NaiveDate),
    At(Instant),
}

impl Deadline {
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let trimmed = text.trim();
        // Four digits of year, so that `03-04-05` is refused and not read as long past.
        let has_year = trimmed
            .as_bytes()
            .first_chunk::<5>()
            .is_some_and(|start| start[..4].iter().all(u8::is_ascii_digit) && start[4] == b'-');
        let day = NaiveDate::parse_from_str(trimmed, "%Y-%m-%d").map(Self::Day);
        let instant = || DateTime::parse_from_rfc3339(trimmed).map(|at| Self::At(Instant(at.timestamp_millis())));
        // An offset can carry the last day of 9999 into a year that RFC 3339 cannot write.
        let can_be_written = |deadline: &Self| !deadline.to_string().starts_with(['+', '-']);
        day.or_else(|_| instant()).ok().filter(|deadline| has_year && can_be_written(deadline)).ok_or_else(|| {
            format!(
                "expected a date such as 2027-06-01, or a time with its zone such as 2027-06-01T09:00:00Z, found {}",
                quoted(text)
            )
        })
    }
}

impl std::fmt::Display for Deadline {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Day(day) => day.fmt(formatter),
            Self::At(instant) => instant.fmt(formatter),
        }
    }
}

impl From<Deadline> for String {
    fn from(deadline: Deadline) -> Self {
        deadline.to_string()
    }
}

impl TryFrom<String> for Deadline {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Self::parse(&text)
    }
}

/// How bare dates are read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Calendar {
    pub zone: Tz,
    pub embargo_includes_last_day: bool,
}

impl Calendar {
    pub(crate) fn instant(&self, deadline: Deadline) -> Instant {
        match deadline {
            Deadline::At(instant) => instant,
            Deadline::Day(day) => {
                // Where clocks go forward at midnight, the day starts with the first time that exists.
                let times = (0..=96).filter_map(|quarters| {
                    day.and_time(NaiveTime::MIN).checked_add_signed(TimeDelta::minutes(15 * quarters))
                });
                let start = times.filter_map(|time| self.zone.from_local_datetime(&time).earliest()).next();
                start.map_or(Instant::LAST, |start| Instant(start.timestamp_millis()))
            }
        }
    }

    pub(crate) fn embargo_end(&self, deadline: Deadline) -> Instant {
        match deadline {
            Deadline::Day(day) if self.embargo_includes_last_day => {
                day.succ_opt().map_or(Instant::LAST, |next| self.instant(Deadline::Day(next)))
            }
            Deadline::Day(_) | Deadline::At(_) => self.instant(deadline),
        }
    }

    pub(crate) fn day(&self, deadline: Deadline) -> NaiveDate {
        match deadline {
            Deadline::Day(day) => day,
            Deadline::At(instant) => {
                let within_range = instant.clamp(Instant(-(1 << 52)), Instant(1 << 52));
                within_range.utc().with_timezone(&self.zone).date_naive()
            }
        }
    }

    /// Hyrax indexes a bare embargo date as midnight UTC. Where embargoes include their last day,
    /// as Hyrax's do, that value is read as the date again.
    pub(crate) fn read_flat_embargo(&self, deadline: Deadline) -> Deadline {
        match deadline {
            Deadline::At(instant) if self.embargo_includes_last_day && instant.utc().time() == NaiveTime::MIN => {
                Deadline::Day(instant.utc().date_naive())
            }
            Deadline::At(_) | Deadline::Day(_) => deadline,
        }
    }

    /// The reverse of [`Self::read_flat_embargo`].
    pub(super) fn show_flat_embargo(&self, deadline: Deadline) -> Instant {
        match deadline {
            Deadline::Day(day) if self.embargo_includes_last_day => {
                Instant(day.and_time(NaiveTime::MIN).and_utc().timestamp_millis())
            }
            Deadline::Day(_) | Deadline::At(_) => self.instant(deadline),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_date_starts_in_the_configured_zone() {
        for (zone, day, expected) in [
            (Tz::UTC, "9999-12-31", "9999-12-31T00:00:00Z"),
            (Tz::America__Los_Angeles, "2027-06-01", "2027-06-01T07:00:00Z"),
            (Tz::America__Los_Angeles, "2027-01-01", "2027-01-01T08:00:00Z"),
            // Midnight did not happen in São Paulo that day.
            (Tz::America__Sao_Paulo, "2018-11-04", "2018-11-04T03:00:00Z"),
        ] {
            let calendar = Calendar { zone, embargo_includes_last_day: false };
            assert_eq!(calendar.instant(Deadline::parse(day).unwrap()).to_string(), expected);
        }
    }

    #[test]
    fn a_date_in_doubt_is_refused() {
        for text in [
            "06/01/2027",
            "27-06-01",
            "2027-02-30",
            "2027-06",
            "2027-06-01T09:00:00",
            "soon",
            "",
            "9999-12-31T23:00:00-05:00",
        ] {
            assert!(Deadline::parse(text).is_err(), "{text}");
        }
    }
}
