//! `stackgate upcoming`

use super::target::{Destination, Target};
use super::who::At;
use super::{Settings, counted, print, print_json, table};
use crate::error::Result;
use crate::http::DEFAULT_UPCOMING_DAYS;
use crate::{Caller, Upcoming};
use clap::Args;
use serde_json::json;
use ureq::http::Method;

#[derive(Args)]
pub(super) struct Arguments {
    /// How far ahead to look
    #[arg(long, value_name = "N", default_value_t = DEFAULT_UPCOMING_DAYS)]
    days: u32,
    /// Print the answer that the HTTP route gives
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    at: At,
    #[command(flatten)]
    target: Target,
}

pub(super) fn run(Arguments { days, json, at, target }: &Arguments, settings: &Settings) -> Result<()> {
    let config = settings.load()?;
    let operator = at.applied_to(Caller::administrator(), &config);
    let upcoming: Vec<Upcoming> = match target.existing(config)? {
        Destination::Own(gate) => gate.upcoming(&operator, *days)?,
        Destination::Server(remote) => remote.call_for(
            "upcoming",
            Method::GET,
            &format!("/v1/upcoming?days={days}"),
            at.header().as_slice(),
            &[],
        )?,
    };
    if *json {
        return print_json(&json!({"upcoming": upcoming}));
    }
    if upcoming.is_empty() {
        return print(&format!("Nothing opens or closes in the next {}", counted((*days).into(), "day", "days")));
    }
    let rows = upcoming.into_iter().map(|each| [each.at, each.id, each.what, each.effect, each.detail]);
    print(&table::with_headings(["WHEN", "ID", "WHAT ENDS", "EFFECT", "CHANGE"], rows))
}
