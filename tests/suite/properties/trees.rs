//! Every read agrees with the model while trees, templates and the time change.

use std::collections::BTreeSet;

use stackgate::{Caller, SearchRequest};

use super::agreement::{check_documents, check_someone, reopened};
use super::generate::Generator;
use super::model::{DEADLINES, Holding, Person, VISIBILITY};
use super::run::{Run, each_seed};
use super::world::World;

#[test]
fn reads_agree_with_the_model_as_trees_and_time_change() {
    let expected = [
        ("search with hits, and hidden matches", 150),
        ("grant held from three levels up", 20),
        ("grant held through a container's group", 20),
        ("grant held from a template", 20),
        ("grant stopped by a root", 50),
        ("grant stopped by an embargo", 50),
        ("visibility from a parent's period", 20),
        ("embargo and lease together", 50),
        ("period under suppression", 50),
        ("parent deleted", 5),
        ("parent came after its children", 15),
        ("subtree moved", 15),
        ("work left a template", 5),
        ("cycle refused", 5),
        ("unknown template refused", 2),
        ("deposit accepted", 4),
        ("deposit refused", 4),
        ("move accepted", 5),
        ("move without `manage` refused", 2),
        ("move without `deposit` refused", 2),
        ("reindex with works behind", 4),
        ("dry run with works behind", 2),
        ("clock on a deadline", 15),
        ("clock just before a deadline", 15),
        ("earlier preview", 10),
        ("later preview", 10),
        ("rebuild", 2),
        ("reopening", 2),
    ];
    each_seed(0..4, &expected, |run| {
        let mut generator = Generator::new(run.seed, 36).with_trees(10);
        let mut world = World::new(run.seed % 4 != 3);
        world.change(&generator.forest(), run);
        for step in 1..=28 {
            run.step = step;
            world.evolve(&mut generator, run);
            if generator.chance(6) {
                world = reopened(world, run);
            }
            check_everything(&world, &Person::superuser(), run);
            let person = generator.person();
            check_everything(&world, &person, run);
            check_someone(&world, &person, &mut generator, run);
            check_explanations(&world, &person, &generator.id(), run);
            count_cases(&world, &person, run);
            if generator.chance(45) {
                preview(&mut world, generator.person(), &mut generator, run);
            }
        }
        world.verify(run);
    });
}

/// The engine caches large subtrees, and what many containers pass down to one name.
#[test]
fn reads_agree_with_the_model_when_trees_are_large() {
    let expected = [("600 descendants", 6), ("one name on 20 containers", 6), ("inherited documents lost", 4)];
    each_seed(0..1, &expected, |run| {
        let mut generator = Generator::new(run.seed, 800).with_trees(28);
        let mut world = World::new(true);
        let tree = generator.large_tree();
        world.change(&tree, run);
        let people = [
            Person { user: Some("bob"), ..Person::default() },
            Person { user: Some("Ann"), ..Person::default() },
            Person { claims: vec!["staff"], ..Person::default() },
            Person { address: Some([192, 0, 2, 1].into()), ..Person::default() },
        ];
        let mut totals = [0; 4];
        for step in 0..12 {
            run.step = step;
            if step % 3 == 2 {
                (0..3).for_each(|_| world.step_clock(run));
            } else if step > 0 {
                // Changes to the first four containers would soon leave no large subtree.
                let changes = (0..4).map(|_| (tree[generator.random.usize(4..28)].0.clone(), generator.reshaping()));
                world.change(&Vec::from_iter(changes), run);
            }
            for (person, before) in people.iter().zip(&mut totals) {
                let total = check_discovered(&world, person, run);
                run.count("inherited documents lost", total < *before);
                *before = total;
            }
            let records = &world.model.records;
            run.count(
                "600 descendants",
                records.keys().filter(|id| world.model.is_within(id, &tree[0].0)).count() > 600,
            );
            let giving =
                records.values().filter(|it| it.standing.terms.iter().any(|it| it.grant.agent.name() == "staff"));
            run.count("one name on 20 containers", giving.count() >= 20);
            match step % 4 {
                1 => check_someone(&world, &people[step / 4], &mut generator, run),
                3 => preview(&mut world, people[step / 4].clone(), &mut generator, run),
                _ => {}
            }
        }
        world.verify(run);
    });
}

fn preview(world: &mut World, person: Person, generator: &mut Generator, run: &mut Run) {
    let (now, then) = (world.model.now, generator.pick(&DEADLINES) - generator.pick(&[0, 1]));
    run.count(if then < now { "earlier preview" } else { "later preview" }, true);
    let person = Person { as_of: Some(then), ..person };
    world.model.now = then;
    check_discovered(world, &person, run);
    check_someone(world, &person, generator, run);
    world.model.now = now;
}

/// Gives how many documents the person discovers.
fn check_discovered(world: &World, person: &Person, run: &mut Run) -> usize {
    run.doing(format!("at {}, {person:?} lists everything", world.model.now));
    let request = SearchRequest::new("").field(VISIBILITY).sort("id asc").limit(10_000);
    let hits = world.gate.search(&person.caller(), &request).unwrap().hits;
    let actual = BTreeSet::from_iter(hits.iter().map(|hit| (&hit.id[..], hit.fields[VISIBILITY].as_str().unwrap())));
    let expected = BTreeSet::from_iter(world.model.sights(person).iter().map(|sight| (sight.id, sight.visibility)));
    let (extra, missing) = (Vec::from_iter(&actual - &expected), Vec::from_iter(&expected - &actual));
    assert!(extra.is_empty() && missing.is_empty(), "extra {extra:?}, missing {missing:?}");
    hits.len()
}

fn check_everything(world: &World, person: &Person, run: &mut Run) {
    let ids = world.model.records.keys().skip(run.step % 3).step_by(3);
    check_documents(world, person, ids.map(String::as_str), run);
    check_discovered(world, person, run);
}

fn check_explanations(world: &World, person: &Person, id: &str, run: &mut Run) {
    let Some(record) = world.model.records.get(id) else { return };
    run.doing(format!("at {}, explaining `{id}` for {person:?}: {record:?}", world.model.now));
    let explained = world.gate.explain(&Caller::administrator(), id, &person.caller()).unwrap();
    let held = world.model.held(&person.resolved(), record);
    assert_eq!(BTreeSet::from_iter(explained.permissions.iter().map(String::as_str)), held);

    let grants = world.model.grants_in_force(record).into_iter();
    let expected = grants.map(|grant| [grant.agent.key(), grant.agent.name(), grant.role].map(String::from));
    assert_eq!(world.holders(id, world.model.now), expected.collect());
}

fn count_cases(World { model, .. }: &World, person: &Person, run: &mut Run) {
    let member = person.resolved();
    for record in model.records.values() {
        let holdings = model.holdings(record);
        let theirs = Vec::from_iter(holdings.iter().filter(|it| model.is_theirs(&member, record, **it)));
        let is_copy = |it: &&Holding| record.standing.copies.values().any(|copies| copies.contains(&it.grant));
        run.count("grant held from three levels up", theirs.iter().any(|it| it.height >= 3));
        run.count("grant held through a container's group", theirs.iter().any(|it| !member.is(it.grant.agent)));
        run.count("grant held from a template", theirs.iter().any(is_copy));

        let (embargo, lease) = (model.embargo(record), model.lease(record));
        run.count("embargo and lease together", embargo.and(lease).is_some());
        run.count("period under suppression", embargo.or(lease).is_some() && record.is_suppressed());
        let Some(parent) = model.lineage(record).nth(1) else { continue };
        let has_period = model.embargo(parent).or(model.lease(parent)).is_some();
        run.count("visibility from a parent's period", record.access.visibility == "parent" && has_period);

        let mut ungated = (**record).clone();
        (ungated.standing.is_root, ungated.standing.embargo) = (false, None);
        let inherited = |holdings: &[Holding]| holdings.iter().filter(|it| it.height > 0).count();
        let is_stopped = inherited(&model.holdings(&ungated)) > inherited(&holdings);
        run.count("grant stopped by a root", is_stopped && embargo.is_none());
        run.count("grant stopped by an embargo", is_stopped && !record.standing.is_root);
    }
}
