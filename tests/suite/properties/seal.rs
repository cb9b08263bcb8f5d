//! An index of everything answers a caller exactly as an index of only what they may see does.

use std::fmt::Debug;

use stackgate::{Caller, SearchRequest, Stackgate};

use super::generate::{Generator, MISSING_ID};
use super::model::{FIELDS, PERMISSIONS, Person, Sight};
use super::run::{Run, each_seed};
use super::world::{World, abandon, perform, without_history};
use crate::support::is_solr;

#[test]
fn hidden_documents_and_fields_change_no_answer() {
    let expected = [
        ("search with scores", 150),
        ("search with scores, where `public` sees nothing", 30),
        ("search with highlights", 80),
        ("search with facet values", 150),
        ("page reached by cursor", 150),
        ("search that only hidden things match", 40),
        ("suggestions", 100),
        ("suggestions that only hidden things give", 10),
        ("field that is only in hidden places", 15),
        ("search refused", 50),
        ("write refused", 25),
    ];
    each_seed(0..6, &expected, |run| {
        let has_public = run.seed % 3 != 2;
        let generator = Generator::new(run.seed, 70);
        let mut generator = if has_public { generator } else { generator.without_public() };
        let mut everything = World::new(run.seed % 2 == 0);
        everything.fill(&mut generator, 4, run);
        for step in 1..=3 {
            run.step = step;
            // The later rounds meet whatever the earlier ones left in the cache.
            for _ in 0..if step % 2 == 1 { 6 } else { 0 } {
                everything.write(&generator.write(&everything.model), run);
            }
            everything.write(&generator.access_changes(&everything.model), run);
            assert_eq!(everything.model.sights(&Person::default()).is_empty(), !has_public);

            let person = generator.person();
            let sights = everything.model.sights(&person);
            let visible = index_of(&sights, &mut generator);
            let mut pair = Pair { everything: &everything, visible: &visible.gate, person: &person, has_public, run };
            pair.compare_searches(&mut generator);
            pair.compare_suggestions(&mut generator);
            pair.compare_refused_searches(&mut generator);
            pair.compare_fields(&sights);
            pair.compare_documents(&mut generator);
            pair.compare_writes(&sights, &mut generator);
        }
    });
}

#[test]
fn hidden_ancestors_templates_and_dates_change_no_answer() {
    let expected = [
        ("search with scores", 60),
        ("search with facet values", 80),
        ("search that only hidden things match", 15),
        ("document seen under a hidden parent", 25),
    ];
    each_seed(0..3, &expected, |run| {
        let mut generator = Generator::new(run.seed, 60).with_trees(14);
        let mut everything = World::new(run.seed % 2 == 0);
        everything.change(&generator.forest(), run);
        for step in 1..=3 {
            run.step = step;
            (0..4).for_each(|_| everything.evolve(&mut generator, run));
            let (model, mut person) = (&everything.model, generator.person());
            // A superuser would see the smaller index's blank parents.
            person.claims.retain(|claim| *claim != "admin");
            let sights = model.sights(&person);
            let is_hidden = |id: &String| model.records.contains_key(id) && sights.iter().all(|it| it.id != id);
            for sight in &sights {
                run.count("document seen under a hidden parent", sight.record.standing.parent.iter().any(is_hidden));
            }
            let mut visible = World::new(true);
            visible.set_clock(model.now);
            visible.change(&model.flattened(&person), run);
            let mut pair =
                Pair { everything: &everything, visible: &visible.gate, person: &person, has_public: true, run };
            pair.compare_searches(&mut generator);
            pair.compare_suggestions(&mut generator);
            pair.compare_fields(&sights);
            pair.compare_documents(&mut generator);
        }
    });
}

fn index_of(sights: &[Sight<'_>], generator: &mut Generator) -> World {
    let mut documents = Vec::from_iter(sights.iter().map(|sight| sight.alone().to_json()));
    generator.random.shuffle(&mut documents);
    let world = World::new(true);
    world.gate.write(&Caller::indexer(), |batch| documents.into_iter().try_for_each(|each| batch.put(each))).unwrap();
    world
}

struct Pair<'a> {
    everything: &'a World,
    visible: &'a Stackgate,
    person: &'a Person,
    has_public: bool,
    run: &'a mut Run,
}

impl Pair<'_> {
    /// Two scores above zero are equal only if every bit is.
    fn same<T: Debug + PartialEq>(&mut self, what: impl Debug, ask: impl Fn(&Stackgate, &Caller) -> T) -> T {
        self.run.doing(format!("{:?} asks {what:?}", self.person));
        let caller = self.person.caller();
        let answer = ask(&self.everything.gate, &caller);
        assert_eq!(answer, ask(self.visible, &caller));
        answer
    }

    fn search(&mut self, request: &SearchRequest) -> stackgate::Result<stackgate::SearchAnswer> {
        self.same(request, |gate, caller| {
            let mut answer = gate.search(caller, request)?;
            answer.hits.iter_mut().for_each(|hit| hit.fields = without_history(std::mem::take(&mut hit.fields)));
            // Solr ranks with the whole index's statistics.
            answer.hits.iter_mut().filter(|hit| is_solr() && hit.score > 0.0).for_each(|hit| hit.score = 1.0);
            Ok(answer)
        })
    }

    fn compare_searches(&mut self, generator: &mut Generator) {
        for _ in 0..40 {
            let search = if generator.chance(40) { generator.word_search() } else { generator.search() };
            let request = search.request().limit(generator.pick(&[2, 5, 20]));
            let request = if is_solr() && search.sort.is_empty() { request.sort("id asc") } else { request };
            let request = request.highlight(generator.pick(&["*", "*", "all_text_*", "donor_note_tesim"]));
            let request = match generator.chance(30) {
                true => request.field(generator.pick(&["id", "*_tesim", "*_access_*", "edit_access_user", "donor_*"])),
                false => request,
            };
            let answer = self.search(&request.clone().offset(generator.pick(&[0, 0, 0, 3]))).unwrap();
            if let Some(cursor) = &answer.next_cursor {
                let next = self.search(&request.clone().cursor(cursor)).unwrap();
                self.run.count("page reached by cursor", !next.hits.is_empty());
            }
            let has_scores = answer.hits.iter().any(|hit| hit.score > 0.0);
            let unfiltered = self.everything.gate.search(&Caller::administrator(), &request.limit(0)).unwrap();
            self.run.count("search with scores", has_scores);
            self.run.count("search with scores, where `public` sees nothing", has_scores && !self.has_public);
            self.run.count("search with highlights", answer.hits.iter().any(|hit| !hit.highlights.is_empty()));
            self.run.count("search with facet values", answer.facets.values().any(|values| !values.is_empty()));
            self.run.count("search that only hidden things match", answer.total == 0 && unfiltered.total > 0);
        }
    }

    fn compare_suggestions(&mut self, generator: &mut Generator) {
        for text in (0..15).map(|_| generator.typing()).chain(["only", "mark"].map(String::from)) {
            let offered = self.same(("suggestions for", &text), |gate, caller| gate.suggest(caller, &text)).unwrap();
            let unfiltered = self.everything.gate.suggest(&Caller::administrator(), &text).unwrap();
            self.run.count("suggestions", !offered.is_empty());
            self.run.count("suggestions that only hidden things give", unfiltered.len() > offered.len());
        }
    }

    /// A message must not depend on which fields, names or values the index holds.
    fn compare_refused_searches(&mut self, generator: &mut Generator) {
        let field = FIELDS[generator.random.usize(..FIELDS.len())].name;
        let all = || SearchRequest::new("");
        let requests = [
            SearchRequest::new(format!("{field}:(kelp")),
            SearchRequest::new(format!("{field}:[kelp TO otter]")),
            SearchRequest::new(format!("{}:kelp", field.replacen('e', "", 1))),
            SearchRequest::new("raed_access_group:staff"),
            all().facet("donor_note_tesim"),
            all().sort("edit_access_user asc"),
            all().sort(format!("{field} sideways")),
            all().sort(format!("{field} asc")).cursor("kelp"),
            all().permission("mange"),
        ];
        for request in requests {
            let is_refused = self.search(&request).is_err();
            self.run.count("search refused", is_refused);
        }
    }

    /// Uses every field in every way, since the smaller index has never heard of some.
    fn compare_fields(&mut self, sights: &[Sight<'_>]) {
        for field in &FIELDS {
            let name = field.name;
            let having = self.search(&SearchRequest::new(format!("{name}:*")).limit(1)).unwrap();
            self.search(&SearchRequest::new("").facet(name).sort(format!("{name} desc")).limit(3)).ok();
            let exists = self.everything.model.records.values().any(|record| record.fields.contains_key(name));
            assert_eq!(having.total > 0, sights.iter().any(|sight| !sight.values(name).is_empty()), "{name}");
            self.run.count("field that is only in hidden places", exists && having.total == 0);
        }
    }

    fn compare_documents(&mut self, generator: &mut Generator) {
        for id in generator.ids().iter().map(String::as_str).take(12).chain([MISSING_ID]) {
            self.same(("to read", id), |gate, caller| {
                // The rest of these two answers says how each grant was spelled, which the smaller index does not copy.
                let held = gate.permissions(caller, id).map(|held| held.permissions);
                let access = gate.access(caller, id).map(drop);
                let authorized = PERMISSIONS.map(|permission| gate.authorize(caller, id, permission));
                (gate.fetch(caller, id).map(|document| without_history(document.fields)), held, access, authorized)
            })
            .0
            .ok();
        }
    }

    fn compare_writes(&mut self, sights: &[Sight<'_>], generator: &mut Generator) {
        for _ in 0..12 {
            let operation = generator.operation(&self.everything.model, sights);
            let (outcome, _) = self.same(&operation, |gate, caller| {
                let mut outcome = None;
                let undone = gate.write(caller, |batch| {
                    outcome = Some(perform(batch, &operation));
                    abandon(batch)
                });
                (outcome, undone)
            });
            self.run.count("write refused", outcome.is_some_and(|outcome| outcome.is_err()));
        }
    }
}
