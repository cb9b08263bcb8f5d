//! `stackgate reindex`

use std::time::Duration;

use clap::{ArgGroup, Args};
use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use serde_json::json;
use ureq::http::Method;

use super::target::{Destination, Target};
use super::{Settings, counted, print, print_json, table};
use crate::error::{Error, Result};
use crate::wording::quoted;
use crate::{Caller, ChangedHolding, Job, JobState, ReindexRequest, StaleTemplate};

const ASK_EVERY: Duration = Duration::from_millis(50);

#[derive(Args)]
#[command(group(ArgGroup::new("which").required(true)))]
pub(super) struct Arguments {
    /// The id of the document that carries the template; can be repeated
    #[arg(long, value_name = "ID", group = "which")]
    template: Vec<String>,
    /// Every template that has works behind it
    #[arg(long, group = "which")]
    stale: bool,
    /// Also make the template's own the flat grants that equal them, for works that Hyrax indexed
    #[arg(long)]
    adopt: bool,
    /// Change nothing, and show who would gain and lose what
    #[arg(long)]
    dry_run: bool,
    /// Print each finished job as the HTTP route gives it
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: Target,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let destination = arguments.target.existing(settings.load()?)?;
    let mut templates = arguments.template.clone();
    if arguments.stale {
        let stale: Vec<StaleTemplate> = match &destination {
            Destination::Own(gate) => gate.stale_templates(&Caller::administrator())?,
            Destination::Server(remote) => remote.call_for("stale", Method::GET, "/v1/reindex", &[], &[])?,
        };
        if !arguments.json {
            print(&list_stale(&stale))?;
        }
        templates.extend(stale.into_iter().map(|stale| stale.template));
    }
    for template in templates {
        let job = finish(&destination, &template, arguments)
            .map_err(|error| error.at(format!("template {}", quoted(&template))))?;
        if arguments.json { print_json(&job)? } else { print(&report(&job))? }
    }
    Ok(())
}

fn list_stale(stale: &[StaleTemplate]) -> String {
    if stale.is_empty() {
        return "No template has works behind it".to_owned();
    }
    let rows = stale
        .iter()
        .map(|each| [each.template.clone(), HumanCount(each.behind).to_string(), HumanCount(each.total).to_string()]);
    format!("{}\n", table::with_headings(["TEMPLATE", "BEHIND", "WORKS"], rows))
}

fn finish(destination: &Destination, template: &str, Arguments { adopt, dry_run, .. }: &Arguments) -> Result<Job> {
    let operator = super::operator(None);
    let id: String = match destination {
        Destination::Own(gate) => {
            gate.reindex(&operator, &ReindexRequest::new(template).adopt(*adopt).dry_run(*dry_run))?
        }
        Destination::Server(remote) => {
            let body = json!({"template": template, "adopt": adopt, "dry_run": dry_run}).to_string();
            remote.call_for("job", Method::POST, "/v1/reindex", &[], body.as_bytes())?
        }
    };
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} works  {eta} left").map_err(Error::io)?;
    let bar = ProgressBar::no_length().with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
    loop {
        let job: Job = match destination {
            Destination::Own(gate) => gate.job(&operator, &id)?,
            Destination::Server(remote) => remote.call(Method::GET, &format!("/v1/jobs/{id}"), &[], &[])?,
        };
        bar.set_length(job.total);
        bar.set_position(job.done);
        match job.state {
            JobState::Running => std::thread::sleep(ASK_EVERY),
            JobState::Done => return Ok(job),
            JobState::Failed => {
                return Err(Error::io(job.error.unwrap_or_default())
                    .at(format!("stopped after {}", counted(job.done, "work", "works"))));
            }
        }
    }
}

fn report(job: &Job) -> String {
    let (changes, outcome) = (&job.changes, if job.dry_run { "would change; this was a dry run" } else { "changed" });
    let (template, total) = (table::printable(&job.template), counted(job.total, "work", "works"));
    let mut lines = vec![format!("Template {template}: {} of {total} {outcome}", HumanCount(changes.works))];
    let row = |change: &str, holding: &ChangedHolding| {
        let who = holding.user.as_ref().map_or_else(
            || format!("group {}", holding.group.as_deref().unwrap_or_default()),
            |user| format!("user {user}"),
        );
        [
            who,
            change.to_owned(),
            holding.role.clone(),
            HumanCount(holding.works).to_string(),
            holding.examples.join(", "),
        ]
    };
    let rows: Vec<_> = changes
        .gains
        .iter()
        .map(|gain| row("gains", gain))
        .chain(changes.losses.iter().map(|loss| row("loses", loss)))
        .collect();
    lines
        .extend((!rows.is_empty()).then(|| table::with_headings(["WHO", "CHANGE", "ROLE", "WORKS", "EXAMPLES"], rows)));
    lines.extend(changes.warnings.iter().map(|warning| format!("warning: {}", table::printable(warning))));
    lines.join("\n")
}
