//! What happens to a world of trees: changes, reindexes, rebuilds and the passing of time.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use serde_json::json;
use stackgate::{Batch, Caller, JobState, ReindexRequest};

use super::generate::Generator;
use super::model::{Agent, Change, DEADLINES, Document, Person, Stated, Time};
use super::run::Run;
use super::world::World;

impl World {
    /// Makes changes in both, and requires them to accept and refuse the same ones.
    pub fn change(&mut self, changes: &[(String, Change)], run: &mut Run) {
        for together in changes.chunk_by(|one, next| one.1.author().or(next.1.author()).is_none()) {
            let author = together[0].1.author().map_or_else(Caller::indexer, Person::caller);
            let written = self.gate.write(&author, |batch| {
                for (id, change) in together {
                    let before = self.model.records.get(id).cloned();
                    run.doing(format!("at {}, `{id}` gets {change:?}\nover {before:?}", self.model.now));
                    let (actual, expected) = (perform(batch, id, change), self.model.change(id, change));
                    assert_eq!(actual.is_ok(), expected.is_ok(), "{actual:?}, but the model gives {expected:?}");
                    if let Err(cause) = expected {
                        run.count(cause, true);
                        continue;
                    }
                    let (before, after) = (before.as_ref(), self.model.records.get(id));
                    let is_parent = self.model.records.values().any(|it| it.standing.parent.as_ref() == Some(id));
                    let both = before.zip(after).map(|(before, after)| (&before.standing, &after.standing));
                    run.count("parent deleted", is_parent && after.is_none());
                    run.count("parent came after its children", is_parent && before.is_none());
                    run.count(
                        "subtree moved",
                        is_parent && both.is_some_and(|(one, other)| one.parent != other.parent),
                    );
                    let swaps =
                        both.is_some_and(|(one, other)| one.copies.keys().any(|it| !other.copies.contains_key(it)));
                    run.count("work left a template", swaps);
                    run.count("deposit accepted", matches!(change, Change::Deposit(..)));
                    run.count("move accepted", matches!(change, Change::Move(..)));
                }
                Ok(())
            });
            written.unwrap();
        }
    }

    /// A few changes, and at times a reindex, a rebuild or a step of the clock.
    pub fn evolve(&mut self, generator: &mut Generator, run: &mut Run) {
        if generator.chance(75) {
            let changes = Vec::from_iter((0..generator.random.usize(1..=10)).map(|_| generator.change(&self.model)));
            self.change(&changes, run);
        }
        if generator.chance(40) {
            self.reindex(&generator.template_id(), generator.chance(35), run);
        }
        if generator.chance(6) {
            run.doing("rebuilding".to_owned());
            run.count("rebuild", true);
            let count = self.gate.rebuild(&Caller::administrator(), self.config.clone());
            assert_eq!(count, Ok(self.model.records.len() as u64));
        }
        if generator.chance(45) {
            self.step_clock(run);
        }
    }

    /// To the last millisecond before the next deadline, or from there onto it.
    pub fn step_clock(&mut self, run: &mut Run) {
        let mut stops = DEADLINES.into_iter().flat_map(|deadline| [deadline - 1, deadline]);
        let Some(next) = stops.find(|stop| *stop > self.model.now) else { return };
        run.count(if DEADLINES.contains(&next) { "clock on a deadline" } else { "clock just before a deadline" }, true);
        self.set_clock(next);
    }

    pub fn set_clock(&mut self, now: Time) {
        self.model.now = now;
        self.clock.store(now, Ordering::SeqCst);
    }

    pub fn verify(&self, run: &mut Run) {
        run.doing("verifying".to_owned());
        let found = self.gate.verify(&Caller::administrator()).unwrap();
        assert_eq!(
            (found.documents, found.problems, found.made_again),
            (self.model.records.len() as u64, vec![], vec![])
        );
    }

    fn reindex(&mut self, template: &str, dry_run: bool, run: &mut Run) {
        run.doing(format!("reindexing `{template}`, with dry_run {dry_run}"));
        let caller = Caller::administrator();
        let is_stale = || self.gate.stale_templates(&caller).unwrap().iter().any(|stale| stale.template == template);
        let was_stale = is_stale();
        let started = self.gate.reindex(&caller, &ReindexRequest::new(template).dry_run(dry_run));
        assert_eq!(started.is_ok(), self.model.copy_of(template).is_some(), "{started:?}");
        let Ok(id) = started else { return };
        let began = Instant::now();
        while self.gate.job(&caller, &id).unwrap().state == JobState::Running {
            assert!(began.elapsed() < Duration::from_secs(60), "the job does not end");
            std::thread::sleep(Duration::from_millis(2));
        }
        let job = self.gate.job(&caller, &id).unwrap();
        let works = self.model.records.values().filter(|it| it.standing.copies.contains_key(template)).count() as u64;
        assert_eq!((job.state, job.done, job.total), (JobState::Done, works, works));

        let mut reindexed = self.model.clone();
        let changes_works = reindexed.reindex(template) > 0;
        assert!(was_stale || !changes_works, "it was not listed as stale");
        assert_eq!(is_stale(), was_stale && dry_run);
        run.count(if dry_run { "dry run with works behind" } else { "reindex with works behind" }, changes_works);
        if !dry_run {
            self.model = reindexed;
        }
    }
}

fn perform(batch: &mut Batch<'_, '_>, id: &str, change: &Change) -> stackgate::Result<()> {
    match change {
        Change::Put(fields, setting) | Change::Deposit(_, fields, setting) => {
            let mut json = Document { id: id.to_owned(), fields: fields.clone(), stated: Stated::default() }.to_json();
            json["access"] = setting.to_json();
            batch.put(json)
        }
        Change::SetAccess(setting) => batch.set_access(id, &setting.to_json()).map(drop),
        Change::PatchAccess(setting) | Change::Move(_, setting) => batch.patch_access(id, &setting.to_json()).map(drop),
        Change::Delete => batch.delete(id),
        Change::Template(Some(template)) => batch.set_template(id, &template.to_json()).map(drop),
        Change::Template(None) => batch.delete_template(id),
        Change::Group(name, Some(members)) => {
            let names = |key| Vec::from_iter(members.iter().filter(|it| it.key() == key).copied().map(Agent::name));
            batch.set_group(name, Some(id), &json!({"users": names("user"), "groups": names("group")}))
        }
        Change::Group(name, None) => batch.delete_group(name, Some(id)),
    }
}
