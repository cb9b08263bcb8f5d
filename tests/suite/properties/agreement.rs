//! After any sequence of writes, every read agrees with a loop over the documents.

use std::collections::BTreeSet;

use stackgate::{Caller, ErrorCode, SearchAnswer, Stackgate};

use super::generate::{Generator, MISSING_ID};
use super::model::{Operation, PERMISSIONS, Person, Search, Sight};
use super::run::{Run, each_seed};
use super::world::{World, without_history};

#[test]
fn reads_agree_with_the_model() {
    let expected = [
        ("search with hits", 400),
        ("search with hits, and hidden matches", 250),
        ("search with a match in a hidden field or name", 50),
        ("facet with values", 400),
        ("page reached by cursor", 400),
        ("document fetched without a hidden field", 200),
        ("hidden document fetched", 200),
        ("user's operation accepted", 80),
        ("user's operation forbidden", 80),
        ("access data refused", 30),
        ("batch undone", 5),
        ("reopening", 4),
    ];
    each_seed(0..6, &expected, |run| {
        let mut generator = Generator::new(run.seed, 40);
        let mut world = World::new(run.seed % 2 == 0);
        world.fill(&mut generator, 2, run);
        for step in 1..=30 {
            run.step = step;
            let write = generator.write(&world.model);
            world.write(&write, run);
            if generator.chance(6) {
                world = reopened(world, run);
            }
            // A superuser sees all that a write did.
            check_documents(&world, &Person::superuser(), write.operations.iter().map(Operation::id), run);
            for _ in 0..2 {
                check_someone(&world, &generator.person(), &mut generator, run);
            }
        }
    });
}

/// The engine holds large sets of documents as bitmaps, which it caches and then patches when access changes.
#[test]
fn reads_agree_with_the_model_when_sets_are_large() {
    let expected = [("search with hits, and hidden matches", 40), ("large public set lost some documents", 8)];
    each_seed(0..2, &expected, |run| {
        let mut generator = Generator::new(run.seed, 1700);
        let mut world = World::new(run.seed % 2 == 0);
        let guest = Person::default();
        let public = |world: &World| BTreeSet::from_iter(world.model.sights(&guest).iter().map(|it| it.id.to_owned()));
        world.fill(&mut generator, 2, run);
        for step in 1..=12 {
            run.step = step;
            let before = public(&world);
            let write = match step % 4 {
                0 => generator.write(&world.model),
                2 => generator.sweep(),
                _ => generator.access_changes(&world.model),
            };
            world.write(&write, run);
            let after = public(&world);
            run.count("large public set lost some documents", after.len() > 600 && !before.is_subset(&after));
            if step == 8 {
                world = reopened(world, run);
            }
            run.doing("counting what a guest sees".to_owned());
            let everything = stackgate::SearchRequest::new("").limit(0);
            assert_eq!(world.gate.search(&guest.caller(), &everything).unwrap().total, after.len() as u64);
            check_someone(&world, &generator.person(), &mut generator, run);
        }
    });
}

pub fn reopened(world: World, run: &mut Run) -> World {
    run.doing("reopening".to_owned());
    run.count("reopening", true);
    world.reopened()
}

pub fn check_someone(world: &World, person: &Person, generator: &mut Generator, run: &mut Run) {
    run.doing(format!("the groups of {person:?}"));
    assert_eq!(world.gate.whoami(&person.caller()).unwrap().groups, Vec::from_iter(person.resolved().groups));

    let ids = [generator.id(), generator.id(), generator.id(), MISSING_ID.to_owned()];
    check_documents(world, person, ids.iter().map(String::as_str), run);

    let (sights, all) = (world.model.sights(person), world.model.sights(&Person::superuser()));
    let is_discovered = |id: &str| sights.binary_search_by_key(&id, |sight| sight.id).is_ok();
    for _ in 0..4 {
        let search = generator.search();
        run.doing(format!("{person:?} searches {:?}", search.request()));
        let matches = search.matches(&sights);
        check_search(&world.gate, &person.caller(), &search, &matches, generator, run);

        let (discovered, hidden): (Vec<&Sight<'_>>, Vec<_>) =
            Search { permission: None, sort: Vec::new(), ..search.clone() }
                .matches(&all)
                .into_iter()
                .partition(|it| is_discovered(it.id));
        run.count("search with hits", !matches.is_empty());
        run.count("search with hits, and hidden matches", !matches.is_empty() && !hidden.is_empty());
        let is_narrowed = search.permission.is_none() && discovered.len() > matches.len();
        run.count("search with a match in a hidden field or name", is_narrowed);
    }
}

pub fn check_documents<'a>(world: &World, person: &Person, ids: impl Iterator<Item = &'a str>, run: &mut Run) {
    let (World { gate, model, .. }, caller, member) = (world, person.caller(), person.resolved());
    for id in ids {
        run.doing(format!("at {}, {person:?} reads `{id}`, which is {:?}", model.now, model.records.get(id)));
        let sight = model.sight(&member, id);
        let expected = sight.as_ref().ok_or(ErrorCode::NotFound);

        let fetched = gate.fetch(&caller, id).map(|document| without_history(document.fields));
        assert_eq!(fetched.map_err(|error| error.code()), expected.map(Sight::returned));

        let held = gate.permissions(&caller, id).map(|held| BTreeSet::from_iter(held.permissions));
        let names = |sight: &Sight<'_>| sight.held.iter().map(|name| name.to_string()).collect();
        assert_eq!(held.map_err(|error| error.code()), expected.map(names));

        // A hidden document can still be deposited in.
        let held = model.records.get(id).map(|record| model.held(&member, record)).unwrap_or_default();
        let holds = |permission: &str| held.contains(permission);
        for permission in PERMISSIONS {
            assert_eq!(gate.authorize(&caller, id, permission), Ok(holds(permission)), "{permission}");
        }
        assert_eq!(gate.access(&caller, id).is_ok(), holds("manage"), "reading `access`");

        run.count("document fetched without a hidden field", expected.is_ok_and(Sight::hides_a_field));
        run.count("hidden document fetched", sight.is_none() && model.records.contains_key(id));
    }
}

fn check_search(
    gate: &Stackgate,
    caller: &Caller,
    search: &Search,
    matches: &[&Sight<'_>],
    generator: &mut Generator,
    run: &mut Run,
) {
    let whole = gate.search(caller, &search.request().field("id").limit(10_000)).unwrap();
    assert_eq!(whole.total, matches.len() as u64, "total");
    let order = ids(&whole);
    let mut comparable = order.clone();
    if search.sort.is_empty() {
        assert!(whole.hits.is_sorted_by(|one, next| (next.score, &one.id) < (one.score, &next.id)), "score order");
        comparable.sort_unstable();
    }
    assert_eq!(comparable, Vec::from_iter(matches.iter().map(|sight| sight.id)), "hits");

    for field in &search.facets {
        let counts = Vec::from_iter(whole.facets[field].iter().map(|each| (each.value.clone(), each.count)));
        assert_eq!(counts, search.facet(field, matches), "facet {field}");
        run.count("facet with values", !counts.is_empty());
    }

    // One page by offset, then those after it by cursor.
    let (mut start, limit) = (generator.random.usize(..=order.len()), generator.random.usize(1..=5));
    let mut request = search.request().offset(start);
    for turned in 0..3 {
        let page = gate.search(caller, &request.limit(limit)).unwrap();
        let end = order.len().min(start + limit);
        assert_eq!(ids(&page), order[start..end], "page {turned}, from {start}");
        assert_eq!((page.total, &page.facets), (whole.total, &whole.facets), "page {turned}");
        assert_eq!(page.next_cursor.is_some(), end < order.len(), "cursor after {end}");
        for hit in &page.hits {
            assert_eq!(
                without_history(hit.fields.clone()),
                matches.iter().find(|sight| sight.id == hit.id).unwrap().returned()
            );
        }
        run.count("page reached by cursor", turned > 0);
        let Some(cursor) = page.next_cursor else { break };
        (start, request) = (end, search.request().cursor(cursor));
    }
}

fn ids(answer: &SearchAnswer) -> Vec<&str> {
    answer.hits.iter().map(|hit| hit.id.as_str()).collect()
}
