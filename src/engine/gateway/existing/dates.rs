//! Which embargoes and leases hold at an instant.

use std::ops::Bound::{Excluded, Unbounded};

use chrono::DateTime;

use super::survey::Survey;
use crate::access::{DatedField, DatedPart, Deadline, Instant, PeriodKind};
use crate::engine::gateway::clause::Clause;

const DAY: i64 = 86_400_000;
/// No time zone puts a day's end further than this from its start in UTC.
const NEAR_DAYS: i64 = 3;
/// The instants that a date with four digits of year can be.
const FIRST: Instant = Instant(-62_167_219_200_000);
const LAST: Instant = Instant(253_402_300_799_999);

pub(super) fn date_field(kind: PeriodKind) -> &'static str {
    DatedField(kind, DatedPart::Date).name()
}

impl Survey {
    pub(super) fn in_force(&self, kind: PeriodKind, at: Instant) -> Clause {
        let (field, at) = (date_field(kind), at.clamp(FIRST, LAST));
        let differing = |holds: bool| {
            let days = self.days_near(kind, at).filter(|(day, end)| (at < *end) == holds && (at < *day) != holds);
            self.among(field, days.map(|(day, _)| day.to_string()))
        };
        let later = Clause::above(field, at).only_if(self.in_use.contains(field));
        later.without(differing(false)).or(differing(true))
    }

    /// At least the documents on which one ends after the one instant, up to and including the other.
    pub(super) fn ending(&self, after: Instant, until: Instant) -> Clause {
        let [after, until] = [after, until].map(|at| at.clamp(FIRST, LAST));
        Clause::any(PeriodKind::BOTH.map(|kind| {
            let days = self.days_near(kind, after).chain(self.days_near(kind, until));
            let days = days.filter(|(_, end)| after < *end && *end <= until).map(|(day, _)| day.to_string());
            let field = date_field(kind);
            Clause::between(field, after, until).only_if(self.in_use.contains(field)).or(self.among(field, days))
        }))
    }

    /// Solr takes years that the evaluator does not.
    pub(super) fn with_an_unreadable_date(&self) -> Clause {
        let fields = PeriodKind::BOTH.map(date_field).into_iter().filter(|field| self.in_use.contains(*field));
        Clause::any(fields.flat_map(|field| {
            [Clause::Range(field.to_owned(), Unbounded, Excluded(FIRST.to_string())), Clause::above(field, LAST)]
        }))
    }

    /// Where embargoes include their last day, midnight UTC stands for a date. These are the
    /// midnights that could be on the other side of `at` from their embargo's end, each with that end.
    fn days_near(&self, kind: PeriodKind, at: Instant) -> impl Iterator<Item = (Instant, Instant)> {
        let (calendar, today) = (self.rules.policy.calendar, at.0.div_euclid(DAY));
        let days = (today - NEAR_DAYS..=today + NEAR_DAYS).map(|day| Instant(day * DAY));
        let applies = kind == PeriodKind::Embargo && calendar.embargo_includes_last_day;
        days.filter(move |day| applies && (FIRST..=LAST).contains(day)).filter_map(move |day| {
            Some((day, calendar.embargo_end(Deadline::Day(DateTime::from_timestamp_millis(day.0)?.date_naive()))))
        })
    }
}
