//! Dates as people and spreadsheets write them.

use chrono::{NaiveDate, NaiveTime, TimeZone};
use chrono_tz::Tz;

use crate::access::{Deadline, Instant};
use crate::config::DateOrder;
use crate::wording::quoted;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const TIMES: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%p", "%I:%M%p"];

/// A time with no zone is in `zone`, and its midnight is the bare day.
pub(super) fn read(text: &str, order: Option<DateOrder>, zone: Tz) -> Result<Deadline, String> {
    if let Ok(deadline) = Deadline::parse(text) {
        return Ok(deadline);
    }
    let expected = || {
        format!("expected a date with a year of four digits, such as 2027-06-01 or 1 June 2027, found {}", quoted(text))
    };
    let lower = text.to_lowercase();
    let (day, time) = match lower.find(':') {
        Some(colon) => lower.split_at(lower[..colon].trim_end_matches(|each: char| each.is_ascii_digit()).len()),
        None => (lower.as_str(), "00:00"),
    };
    let day = match days(
        day.strip_suffix('t')
            .filter(|day| day.ends_with(char::is_numeric) && time.len() + day.len() < lower.len())
            .unwrap_or(day),
        order,
    )
    .as_slice()
    {
        [only] => *only,
        [] => return Err(expected()),
        _ => {
            return Err(format!(
                "{} is ambiguous; write it as 2027-06-01, or set `date_order` to `day_first` or `month_first`",
                quoted(text)
            ));
        }
    };
    let time = time.replace(char::is_whitespace, "");
    let (time, zone) =
        time.strip_suffix("utc").or(time.strip_suffix('z')).map_or((time.as_str(), zone), |time| (time, Tz::UTC));
    let time = TIMES.iter().find_map(|form| NaiveTime::parse_from_str(time, form).ok()).ok_or_else(expected)?;
    if time == NaiveTime::MIN && !lower.ends_with("utc") && !lower.ends_with('z') {
        return Ok(Deadline::Day(day));
    }
    let at = zone.from_local_datetime(&day.and_time(time)).single();
    at.map(|at| Deadline::At(Instant(at.timestamp_millis())))
        .ok_or_else(|| format!("{} is skipped or repeated as the clocks change; give its zone", quoted(text)))
}

/// Every day that the text could mean.
fn days(text: &str, order: Option<DateOrder>) -> Vec<NaiveDate> {
    let starts = |names: &[&str], word: &str| names.iter().position(|name| word.len() >= 3 && name.starts_with(word));
    let words = text.split(|each: char| each.is_whitespace() || "/-.,".contains(each));
    let words =
        Vec::from_iter(words.filter(|word| !["", "of", "at"].contains(word) && starts(&WEEKDAYS, word).is_none()));
    let digits = |word: &str, lengths: std::ops::RangeInclusive<usize>| {
        let word = ["st", "nd", "rd", "th"].iter().find_map(|ending| word.strip_suffix(ending)).unwrap_or(word);
        (lengths.contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_digit()))
            .then(|| word.parse::<u32>().ok())?
    };
    let named = |word: &str| starts(&MONTHS, word).map(|month| month as u32 + 1);
    let date = |year: &str, month: &str, day: &str| {
        let month = named(month).or_else(|| digits(month, 1..=2))?;
        NaiveDate::from_ymd_opt(digits(year, 4..=4)?.try_into().ok()?, month, digits(day, 1..=2)?)
    };
    let mut days = match words[..] {
        [packed] if packed.len() == 8 && packed.is_ascii() => vec![date(&packed[..4], &packed[4..6], &packed[6..])],
        [year, month, day] if digits(year, 4..=4).is_some() => vec![date(year, month, day)],
        [first, second, year] => match order.filter(|_| named(first).or(named(second)).is_none()) {
            Some(DateOrder::DayFirst) => vec![date(year, second, first)],
            Some(DateOrder::MonthFirst) => vec![date(year, first, second)],
            None => vec![date(year, second, first), date(year, first, second)],
        },
        _ => Vec::new(),
    };
    days.dedup();
    days.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(text: &str, order: Option<DateOrder>) -> Result<String, String> {
        read(text, order, Tz::America__Los_Angeles).map(String::from)
    }

    #[test]
    fn common_spellings_are_one_day() {
        for text in [
            "2027-08-21",
            "2027/8/21",
            "2027.08.21",
            "20270821",
            "21 August 2027",
            "21st Aug 2027",
            "21-AUG-2027",
            "August 21st, 2027",
            "Aug. 21 2027",
            "Saturday, August 21, 2027",
            "21/08/2027",
            "8/21/2027",
            "21.8.2027",
            "2027-08-21 00:00:00",
            "2027-08-21T00:00:00",
            "8/21/2027 12:00 AM",
            "8/21/2027 0:00",
            "21st of August 2027",
        ] {
            assert_eq!(shown(text, None).as_deref(), Ok("2027-08-21"), "{text}");
        }
        assert_eq!(shown("21 Aug 2027 5:30 pm", None).unwrap(), "2027-08-22T00:30:00Z");
        assert_eq!(shown("2027-08-21 00:00:00 UTC", None).unwrap(), "2027-08-21T00:00:00Z");
    }

    #[test]
    fn only_a_setting_settles_day_and_month() {
        assert!(shown("03/04/2027", None).unwrap_err().contains("ambiguous"));
        assert_eq!(shown("04/04/2027", None).unwrap(), "2027-04-04");
        assert_eq!(shown("03/04/2027", Some(DateOrder::DayFirst)).unwrap(), "2027-04-03");
        assert_eq!(shown("03/04/2027", Some(DateOrder::MonthFirst)).unwrap(), "2027-03-04");
        assert_eq!(shown("3 April 2027", Some(DateOrder::MonthFirst)).unwrap(), "2027-04-03");
        assert!(shown("13/04/2027", Some(DateOrder::MonthFirst)).is_err());
    }

    #[test]
    fn a_date_in_doubt_is_refused() {
        for text in
            ["21/08/27", "27-08-21", "46620", "2027", "August 2027", "30 Feb 2027", "soon", "é:", "2027-11-07 01:30"]
        {
            assert!(shown(text, None).is_err(), "{text}");
        }
    }
}
