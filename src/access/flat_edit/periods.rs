//! Changes to the flat fields of embargoes and leases.

use serde_json::Value;

use super::{Asked, FlatEdit, agree, narrower};
use crate::access::dated_field::Part;
use crate::access::history::Ending;
use crate::access::json::{deadline, refuse, text, visibility_name};
use crate::access::stated::only;
use crate::access::{Access, DatedField, Deadline, Lineage, Period, PeriodKind, Policy, RESTRICTED, When};
use crate::error::Result;
use crate::json::each;

/// An inner `None` is a field that is cleared.
#[derive(Default)]
struct PeriodEdit {
    until: Option<Option<Deadline>>,
    during: Option<Option<String>>,
    after: Option<Option<String>>,
    history: Option<Vec<String>>,
}

#[derive(Default)]
pub(super) struct PeriodEdits {
    embargo: PeriodEdit,
    lease: PeriodEdit,
}

impl FlatEdit {
    pub(crate) fn set_dated(&mut self, field: DatedField, given: &Value, policy: &Policy) -> Result<()> {
        let (DatedField(kind, part), place) = (field, field.name());
        let visibility = || only(given, place)?.map(|named| visibility_name(named, place, policy)).transpose();
        let (edit, is_embargo) = match kind {
            PeriodKind::Embargo => (&mut self.periods.embargo, true),
            PeriodKind::Lease => (&mut self.periods.lease, false),
        };
        match part {
            Part::Date => {
                let until = only(given, place)?.map(|date| deadline(date, place)).transpose()?;
                let read = |until| if is_embargo { policy.calendar.read_flat_embargo(until) } else { until };
                agree(&mut edit.until, until.map(read), place)
            }
            Part::During => agree(&mut edit.during, visibility()?, place),
            Part::After => agree(&mut edit.after, visibility()?, place),
            Part::History => {
                let lines = edit.history.get_or_insert_default();
                each(given).try_for_each(|line| text(line, place).map(|line| lines.push(line.to_owned())))
            }
        }
    }
}

impl PeriodEdits {
    fn of(&self, kind: PeriodKind) -> &PeriodEdit {
        match kind {
            PeriodKind::Embargo => &self.embargo,
            PeriodKind::Lease => &self.lease,
        }
    }

    /// Sets the periods and the visibility for afterwards. Gives the one for now, if that is to be set.
    pub(super) fn apply(&self, access: &mut Access, asked: &Asked<'_>, when: When<'_>) -> Result<Option<String>> {
        let (was, policy, shown) = (access.clone(), when.policy, asked.shown);
        let mut after = None;
        for kind in PeriodKind::BOTH {
            if let Some(named) = self.of(kind).apply(kind, access, when)? {
                agree(&mut after, named, DatedField(kind, Part::After).name())?;
            }
        }
        let (was_held, stated) = (was.outranking_kind(when).is_some(), asked.label.or(asked.by_groups));
        let is_dated = PeriodKind::BOTH.iter().any(|kind| matches!(self.of(*kind).until, Some(Some(_))));
        if let Some(after) = after.or((is_dated && !was_held).then_some(RESTRICTED)) {
            after.clone_into(&mut access.visibility);
        }
        if let Some(kind) = access.outranking_kind(when) {
            return Ok(self.of(kind).during(kind, (&was, access), asked, after.is_some(), when));
        }
        // A repeat of what held until a date that has passed says nothing of afterwards.
        let changed = stated.filter(|stated| *stated != shown);
        let now = match after {
            Some(after) => changed.map(|changed| narrower(changed, after, policy)),
            // What is stated beside a lease's date was for the lease, even if it arrives too late.
            None if !was_held => stated.filter(|_| !matches!(self.lease.until, Some(Some(_)))),
            None if is_dated => changed,
            None if asked.is_stated => stated.or(Some(shown)),
            None => stated.or(Some(narrower(shown, &was.visibility, policy))),
        };
        Ok(now.map(str::to_owned))
    }

    pub(super) fn surprises(&self, before: Lineage<'_>, after: Lineage<'_>) -> Vec<String> {
        let mut surprises = Vec::new();
        for kind in PeriodKind::BOTH {
            let (edit, field) = (self.of(kind), |part: Part| DatedField(kind, part).name());
            let is_closed_for_good = after.access.visibility == RESTRICTED && before.access.visibility != RESTRICTED;
            if matches!(edit.until, Some(Some(_))) && is_closed_for_good && edit.after.is_none() {
                let (period, after) = (kind.as_str(), field(Part::After));
                surprises.push(format!("is `restricted` after its {period}, as `{after}` was not set"));
            }
            let kept = before.access.history_at(kind, before.when);
            if edit.history.as_ref().is_some_and(|lines| kept.iter().any(|line| !lines.contains(line))) {
                surprises.push(format!("keeps the lines of `{}`, which no update removes", field(Part::History)));
            }
        }
        surprises
    }
}

impl PeriodEdit {
    /// The visibility while this period holds, if that is to be set. A label may also set the one for afterwards.
    fn during(
        &self,
        kind: PeriodKind,
        (was, access): (&Access, &mut Access),
        asked: &Asked<'_>,
        names_after: bool,
        when: When<'_>,
    ) -> Option<String> {
        let (policy, shown) = (when.policy, asked.shown);
        let (starts, mut stated) = (was.in_force(kind, when).is_none(), asked.by_groups);
        match asked.label {
            Some(label) if names_after || (starts && kind == PeriodKind::Lease) => stated = Some(label),
            Some(label) => {
                // Repeating what a lease shows must not make it permanent.
                if label != shown || starts || policy.is_within(label, &access.visibility) {
                    label.clone_into(&mut access.visibility);
                }
                if !starts {
                    stated = Some(narrower(stated.unwrap_or(shown), label, policy));
                }
            }
            None => {}
        }
        let during = access.period(kind).map_or(RESTRICTED, |period| &period.during);
        let is_named = self.during.is_some() && was.in_force(kind, when).is_none_or(|it| it.during != during);
        let now = match stated.filter(|stated| *stated != shown) {
            Some(changed) if is_named => narrower(changed, during, policy),
            None if is_named => during,
            // An embargo that would hide nothing is not what its author meant.
            changed if starts && kind == PeriodKind::Embargo => {
                let hides = |now: &&str| *now != access.visibility && policy.is_within(now, &access.visibility);
                Some(changed.unwrap_or(shown))
                    .filter(|now| hides(now) || asked.by_groups == Some(now))
                    .unwrap_or(RESTRICTED)
            }
            Some(changed) => changed,
            None if starts => shown,
            None if was.outranking_kind(when) != Some(kind) => narrower(shown, during, policy),
            None => return None,
        };
        Some(now.to_owned())
    }

    /// Gives the visibility for afterwards, if one is named.
    fn apply(&self, kind: PeriodKind, access: &mut Access, when: When<'_>) -> Result<Option<&str>> {
        let known = access.history_at(kind, when);
        let lines = self.history.iter().flatten().filter(|line| !known.contains(line));
        access.history.extend(lines.map(|line| Ending { kind, text: line.clone(), at: None, reached: None }));
        let held = access.in_force(kind, when).cloned();
        let end = |until: Deadline| kind.end(until, when.policy);
        let mut period = match (self.until, held.clone()) {
            (Some(Some(until)), Some(held)) if end(until) != end(held.until) => Some(Period { until, ..held }),
            (Some(Some(until)), None) => Some(Period { until, during: RESTRICTED.to_owned() }),
            (Some(None), _) => None,
            (Some(Some(_)) | None, held) => held,
        };
        let mut named = [(Part::During, &self.during), (Part::After, &self.after)].into_iter();
        if let Some((part, _)) = named.find(|(_, named)| period.is_none() && matches!(named, Some(Some(_)))) {
            let date = DatedField(kind, Part::Date).name();
            let cause = format!("needs the date on which the {} ends, as `{date}`", kind.as_str());
            return Err(refuse(DatedField(kind, part).name(), cause));
        }
        if let (Some(period), Some(during)) = (&mut period, &self.during) {
            during.as_deref().unwrap_or(RESTRICTED).clone_into(&mut period.during);
        }
        let after =
            self.after.as_ref().filter(|_| period.is_some()).map(|after| after.as_deref().unwrap_or(RESTRICTED));
        // One that has ended stays, for previews of earlier times.
        if period != held {
            *access.period_mut(kind) = period;
        }
        Ok(after)
    }
}
