//! The endings of embargoes and leases.
//!
//! Nothing runs when a date passes. A period that has ended is part of the history by that fact
//! alone, and is written down by the next change of access, before the change can replace it.

use serde::{Deserialize, Serialize};

use super::record::is_default;
use super::{Access, Deadline, Instant, Period, PeriodKind, When};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ending {
    pub kind: PeriodKind,
    pub text: String,
    /// `None` for an entry that came as text from another system.
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: Option<Instant>,
    /// The date that was reached, if one was, so that pushing it again adds no second entry.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reached: Option<Deadline>,
}

impl Access {
    /// The entries for one kind of period, oldest first.
    pub(super) fn history_at(&self, kind: PeriodKind, when: When<'_>) -> Vec<String> {
        let written =
            self.history.iter().filter(|ending| ending.kind == kind && ending.at.is_none_or(|at| at <= when.at));
        written.cloned().chain(self.unwritten_ending(kind, when)).map(|ending| ending.text).collect()
    }

    /// Carries over the history of the access that this replaces, with what the change ends.
    pub(crate) fn continue_history(&mut self, stored: Option<&Self>, when: When<'_>) {
        let imported = std::mem::take(&mut self.history);
        if let Some(stored) = stored {
            self.history.clone_from(&stored.history);
            self.history.extend(PeriodKind::BOTH.into_iter().filter_map(|kind| stored.unwritten_ending(kind, when)));
        }
        for kind in PeriodKind::BOTH {
            let known = self.history.len();
            for ending in imported.iter().filter(|ending| ending.kind == kind && ending.at.is_none()) {
                if !self.history.iter().any(|known| known.kind == kind && known.text == ending.text) {
                    self.history.push(ending.clone());
                }
            }
            // A push that drops the date and brings a line of its own, as Hyrax's does, has told of this ending.
            let dropped = stored.and_then(|stored| stored.period(kind)).filter(|_| self.period(kind).is_none());
            if let Some(period) = dropped.filter(|_| self.history.len() > known) {
                self.history.retain(|ending| ending.kind != kind || ending.reached != Some(period.until));
                continue;
            }
            let cut_short =
                stored.and_then(|stored| stored.in_force(kind, when)).filter(|_| self.in_force(kind, when).is_none());
            let ending = match cut_short {
                Some(period) => Some(Ending {
                    kind,
                    text: format!(
                        "{} until {} was ended early at {}; {}",
                        kind.title(),
                        period.until,
                        when.at,
                        self.outcome(period)
                    ),
                    at: Some(when.at),
                    reached: self.period(kind).map(|backdated| backdated.until),
                }),
                None => self.unwritten_ending(kind, when),
            };
            self.history.extend(ending);
        }
    }

    fn unwritten_ending(&self, kind: PeriodKind, when: When<'_>) -> Option<Ending> {
        let period = self.period(kind).filter(|_| self.in_force(kind, when).is_none())?;
        let end = |deadline: Deadline| kind.end(deadline, when.policy);
        let at = end(period.until);
        let is_written = self.history.iter().any(|ending| ending.kind == kind && ending.reached.map(end) == Some(at));
        let text = format!("{} until {} ended at {at}; {}", kind.title(), period.until, self.outcome(period));
        (!is_written).then_some(Ending { kind, text, at: Some(at), reached: Some(period.until) })
    }

    fn outcome(&self, period: &Period) -> String {
        format!("visibility was {} during it and {} after", period.during, self.visibility)
    }
}
