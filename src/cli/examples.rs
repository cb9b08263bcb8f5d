//! The examples that end each command's help. A test runs them all.

use clap::Command;

const EXAMPLES: [(&str, &[&str]); 19] = [
    ("demo", &["demo --no-serve"]),
    ("index", &["index catalogue.jsonl.gz", "index catalogue.jsonl.gz --keep-access --url http://127.0.0.1:8700"]),
    ("access", &["access review.csv --dry-run", "access review.csv --reason 'Spring review'"]),
    ("import", &["import --from-solr http://localhost:8983/solr/hyrax"]),
    ("search", &["search kelp", "search kelp --user ann --group staff", "search --at 2090-06-01 --facet subject_sim"]),
    ("serve", &["serve --data stackgate-data"]),
    ("solr", &["solr init --solr $SOLR --shards 2 --replicas 2"]),
    ("keys", &["keys create blacklight --scope search", "keys list", "keys revoke blacklight"]),
    ("explain", &["explain thesis-7 --user bob --ip 192.0.2.15"]),
    ("upcoming", &["upcoming --days 90"]),
    ("reindex", &["reindex --template etd-set --dry-run", "reindex --stale"]),
    ("rebuild", &["rebuild --url http://127.0.0.1:8700"]),
    ("verify", &["verify"]),
    ("audit", &["audit --document thesis-7", "audit --person ann --csv > ann.csv"]),
    ("backup", &["backup backups/monday"]),
    ("restore", &["restore backups/monday --data restored"]),
    ("export", &["export everything.jsonl"]),
    ("profile", &["profile adrl > ours.toml"]),
    ("completions", &["completions bash > stackgate.bash"]),
];

fn listed(examples: &[&str]) -> String {
    examples.iter().fold("Examples:".to_owned(), |text, example| format!("{text}\n  stackgate {example}"))
}

pub(super) fn added_to(command: Command) -> Command {
    let first_steps = listed(&["demo", "index catalogue.jsonl.gz", "search kelp --user ann", "serve"]);
    command.after_help(first_steps).mut_subcommands(|each| {
        match EXAMPLES.iter().find(|(name, _)| *name == each.get_name()) {
            Some((_, examples)) => each.after_help(listed(examples)),
            None => each,
        }
    })
}
