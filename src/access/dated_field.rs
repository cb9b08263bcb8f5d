//! Samvera's flat fields for embargoes and leases.

use super::{Access, PeriodKind, When};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Date,
    During,
    After,
    History,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DatedField(pub PeriodKind, pub Part);

impl DatedField {
    pub(crate) const ALL: [(&'static str, Self); 8] = [
        ("embargo_release_date_dtsi", Self(PeriodKind::Embargo, Part::Date)),
        ("visibility_during_embargo_ssim", Self(PeriodKind::Embargo, Part::During)),
        ("visibility_after_embargo_ssim", Self(PeriodKind::Embargo, Part::After)),
        ("embargo_history_ssim", Self(PeriodKind::Embargo, Part::History)),
        ("lease_expiration_date_dtsi", Self(PeriodKind::Lease, Part::Date)),
        ("visibility_during_lease_ssim", Self(PeriodKind::Lease, Part::During)),
        ("visibility_after_lease_ssim", Self(PeriodKind::Lease, Part::After)),
        ("lease_history_ssim", Self(PeriodKind::Lease, Part::History)),
    ];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|(known, _)| *known == name).map(|(_, field)| *field)
    }

    pub(crate) fn name(self) -> &'static str {
        Self::ALL.iter().find(|(_, field)| *field == self).map_or("", |(name, _)| name)
    }

    pub(crate) fn is_history(self) -> bool {
        self.1 == Part::History
    }

    /// The lines of history that came as text, under the names of their fields.
    pub(crate) fn imported_history(access: &Access) -> [(String, serde_json::Value); 2] {
        PeriodKind::BOTH.map(|kind| {
            let lines = access.history.iter().filter(|ending| ending.kind == kind && ending.at.is_none());
            (Self(kind, Part::History).name().to_owned(), lines.map(|ending| ending.text.as_str()).collect())
        })
    }

    /// The date and the visibilities show only while the period holds.
    pub(crate) fn values(self, access: &Access, when: When<'_>) -> Vec<String> {
        let Self(kind, part) = self;
        let (calendar, period) = (&when.policy.calendar, access.in_force(kind, when));
        Vec::from_iter(match (part, kind) {
            (Part::History, _) => return access.history_at(kind, when),
            (Part::Date, PeriodKind::Embargo) => {
                period.map(|period| calendar.show_flat_embargo(period.until).to_string())
            }
            (Part::Date, PeriodKind::Lease) => period.map(|period| calendar.instant(period.until).to_string()),
            (Part::During, _) => period.map(|period| period.during.clone()),
            (Part::After, _) => period.map(|_| access.visibility.clone()),
        })
    }
}
