//! Instants, and the embargoes and leases that end at them.

use std::time::{Duration, SystemTime};

use super::{Model, Name, Record, Scalar};

/// Milliseconds into January 2030.
pub type Time = u64;

pub const DAY: Time = 24 * 60 * 60 * 1000;
/// Every generated date is one of these, so that endings often coincide.
pub const DEADLINES: [Time; 8] = [DAY, 3 * DAY, 7 * DAY / 2, 5 * DAY, 6 * DAY, 15 * DAY / 2, 9 * DAY, 20 * DAY];
/// The date, `during` and `after` fields of an embargo, then of a lease.
pub const PERIOD_FIELDS: [[Name; 3]; 2] = [
    ["embargo_release_date_dtsi", "visibility_during_embargo_ssim", "visibility_after_embargo_ssim"],
    ["lease_expiration_date_dtsi", "visibility_during_lease_ssim", "visibility_after_lease_ssim"],
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    pub until: Time,
    pub during: Name,
}

pub fn system_time(time: Time) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(1_893_456_000) + Duration::from_millis(time)
}

/// For a whole hour.
pub fn rfc_3339(time: Time) -> String {
    format!("2030-01-{:02}T{:02}:00:00Z", time / DAY + 1, time % DAY * 24 / DAY)
}

impl Model {
    pub fn embargo(&self, record: &Record) -> Option<Period> {
        record.standing.embargo.filter(|period| self.now < period.until)
    }

    pub fn lease(&self, record: &Record) -> Option<Period> {
        record.standing.lease.filter(|period| self.now < period.until)
    }

    /// The fields of the periods that have not ended, each with the permission that it needs.
    pub(super) fn period_fields(&self, record: &Record) -> Vec<(Name, Name, Scalar)> {
        let mut fields = Vec::new();
        for (period, [date, during, after]) in [self.embargo(record), self.lease(record)].into_iter().zip(PERIOD_FIELDS)
        {
            let Some(period) = period else { continue };
            fields.push((date, "discover", Scalar::Text(rfc_3339(period.until))));
            fields.push((during, "read_metadata", period.during.into()));
            fields.push((after, "read_metadata", record.access.visibility.into()));
        }
        fields
    }
}
