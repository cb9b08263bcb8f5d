//! From a row's visibility, groups and dates to the keys of an `access` object.

use serde_json::{Map, Value, json};

use crate::access::{AUDIENCES, DatedField, DatedPart, Deadline, PeriodKind, Policy, RESTRICTED};
use crate::wording::{quoted, unknown};

/// What a cell says to take something away, since a blank one changes nothing.
const CLEARING_WORDS: [&str; 3] = ["none", "no", "-"];
/// What repositories' forms call the built-in visibilities.
const OTHER_NAMES: [(&str, &str); 5] = [
    ("public", "open"),
    ("open_access", "open"),
    ("registered", "authenticated"),
    ("private", RESTRICTED),
    ("closed", RESTRICTED),
];

pub(super) fn clears(cell: &str) -> bool {
    CLEARING_WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

#[derive(Default)]
struct PeriodCells {
    /// An inner `None` takes the period away.
    until: Option<Option<Deadline>>,
    during: Option<String>,
    after: Option<String>,
    /// Whether the visibility column says `embargo` or `lease`, as Hyrax's forms do.
    is_named: bool,
}

#[derive(Default)]
pub(super) struct Terms {
    /// As in a Solr export, where the read groups are those of the present.
    pub has_solrs_date: bool,
    label: Option<String>,
    /// The position in [`AUDIENCES`] of the widest among the read groups.
    audience: Option<usize>,
    embargo: PeriodCells,
    lease: PeriodCells,
}

impl Terms {
    fn period(&mut self, kind: PeriodKind) -> &mut PeriodCells {
        match kind {
            PeriodKind::Embargo => &mut self.embargo,
            PeriodKind::Lease => &mut self.lease,
        }
    }

    pub(super) fn label(&mut self, cell: &str, policy: &Policy) -> Result<(), String> {
        match cell.to_lowercase().as_str() {
            "embargo" | "embargoed" => self.embargo.is_named = true,
            "lease" | "leased" => self.lease.is_named = true,
            _ => agree(&mut self.label, visibility(cell, policy)?)?,
        }
        Ok(())
    }

    pub(super) fn date(&mut self, kind: PeriodKind, until: Option<Deadline>) -> Result<(), String> {
        agree(&mut self.period(kind).until, until)
    }

    pub(super) fn period_label(
        &mut self,
        DatedField(kind, part): DatedField,
        cell: &str,
        policy: &Policy,
    ) -> Result<(), String> {
        let period = self.period(kind);
        agree(if part == DatedPart::During { &mut period.during } else { &mut period.after }, visibility(cell, policy)?)
    }

    /// Says whether a read group is an audience, which is then the visibility and no grant.
    pub(super) fn takes_audience(&mut self, group: &str) -> bool {
        let rank = AUDIENCES.iter().position(|(name, _)| name.eq_ignore_ascii_case(group));
        self.audience = self.audience.into_iter().chain(rank).min();
        rank.is_some()
    }

    /// Only the keys that the row speaks of.
    pub(super) fn into_keys(self, policy: &Policy) -> Result<Map<String, Value>, String> {
        let Self { has_solrs_date, label, audience, mut embargo, lease } = self;
        if has_solrs_date && audience.is_some() && embargo.until.flatten().is_some() && embargo.during.is_none() {
            embargo.after.get_or_insert_with(|| RESTRICTED.to_owned());
        }
        let by_groups = audience.map(|rank| AUDIENCES[rank]);
        if let Some((label, (group, wider))) =
            label.as_ref().zip(by_groups).filter(|(label, (_, wider))| !policy.is_within(wider, label))
        {
            return Err(format!(
                "the visibility `{label}` disagrees with the group `{group}`, which makes it `{wider}`"
            ));
        }
        let mut label = label.or(by_groups.map(|(_, visibility)| visibility.to_owned()));
        let (mut keys, mut after) = (Map::new(), None);
        for (kind, cells) in [(PeriodKind::Embargo, embargo), (PeriodKind::Lease, lease)] {
            let (name, PeriodCells { until, mut during, after: named_after, is_named }) = (kind.as_str(), cells);
            let Some(until) = until.flatten() else {
                if is_named || during.is_some() || named_after.is_some() {
                    return Err(format!("the {name} needs the date on which it ends"));
                }
                keys.extend(until.map(|_| (name.to_owned(), Value::Null)));
                continue;
            };
            // Alone, the visibility is the open side of the date: after an embargo, or during a lease.
            match (&during, &named_after, &label) {
                (Some(during), Some(after), Some(label)) if label != during && label != after => {
                    return Err(format!(
                        "the visibility `{label}` is neither that during the {name} nor that after it"
                    ));
                }
                (None, Some(after), Some(label)) if kind == PeriodKind::Embargo && label == after => {}
                (None, Some(_), _) => during = label.take(),
                (None, None, _) if kind == PeriodKind::Lease && keys.get("embargo").is_none_or(Value::is_null) => {
                    during = label.take()
                }
                (Some(during), None, Some(same)) if during == same => label = None,
                _ => {}
            }
            named_after.map(|named| agree(&mut after, named)).transpose()?;
            let until = if kind == PeriodKind::Embargo { policy.calendar.read_flat_embargo(until) } else { until };
            if kind == PeriodKind::Lease && during.is_none() {
                return Err("the lease needs the visibility that holds during it".to_owned());
            }
            keys.insert(name.to_owned(), json!({"until": until, "during": during}));
        }
        keys.extend(after.or(label).map(|visibility| ("visibility".to_owned(), visibility.into())));
        Ok(keys)
    }
}

fn agree<T: PartialEq>(slot: &mut Option<T>, value: T) -> Result<(), String> {
    match slot.replace(value) {
        earlier @ Some(_) if earlier != *slot => Err("disagrees with another column that says the same".to_owned()),
        Some(_) | None => Ok(()),
    }
}

/// In any letter case, and with spaces for underscores.
fn visibility(cell: &str, policy: &Policy) -> Result<String, String> {
    let folded = |text: &str| {
        Vec::from_iter(
            text.to_lowercase().split([' ', '\u{a0}', '-', '_']).filter(|word| !word.is_empty()).map(str::to_owned),
        )
        .join("_")
    };
    let own = policy
        .names
        .visibilities
        .iter()
        .flat_map(|(ours, names)| names.iter().map(move |name| (name.as_str(), ours.as_str())));
    let ours = || policy.visibilities().map(|(name, _)| name);
    let names =
        Vec::from_iter(ours().map(|name| (name, name)).chain(own).filter(|(name, _)| folded(name) == folded(cell)));
    match names.as_slice() {
        [] => OTHER_NAMES
            .iter()
            .find(|(name, _)| *name == folded(cell))
            .map(|(_, ours)| (*ours).to_owned())
            .ok_or_else(|| unknown("visibility", cell, ours())),
        [(_, first), rest @ ..] if rest.iter().all(|(_, other)| other == first) => Ok((*first).to_owned()),
        _ => Err(format!("{} names more than one visibility in this profile; use another of its names", quoted(cell))),
    }
}
