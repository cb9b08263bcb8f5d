//! Fetching a document and posting it again gives nobody anything new.

use std::collections::BTreeSet;

use stackgate::Caller;

use super::generate::Generator;
use super::model::{Change, DEADLINES, Setting, permissions_of};
use super::run::{Run, each_seed};
use super::world::World;

#[test]
fn reposting_gives_nobody_anything_new() {
    let expected = [("reposted", 80), ("reposted with inherited grants", 30), ("reposted in a period", 20)];
    each_seed(0..6, &expected, |run| {
        let mut generator = Generator::new(run.seed, 36).with_trees(10);
        let mut world = World::new(true);
        world.change(&generator.forest(), run);
        (0..4).for_each(|_| world.evolve(&mut generator, run));

        // The model is not told, and so remains the limit of what anyone may hold.
        let World { gate, model, .. } = &world;
        for (id, record) in model.records.iter().filter(|(_, it)| !it.is_suppressed() && generator.chance(60)) {
            let fetched = gate.fetch(&Caller::administrator(), id).unwrap().fields;
            run.doing(format!("at {}, reposting {fetched:?}\nover {record:?}", model.now));
            gate.write(&Caller::indexer(), |batch| batch.put(fetched.into())).unwrap();
            run.count("reposted", true);
            run.count("reposted with inherited grants", model.holdings(record).iter().any(|it| it.height > 0));
            run.count("reposted in a period", model.embargo(record).or(model.lease(record)).is_some());
        }
        check_nothing_is_new(&world, run);

        run.step = 1;
        let parents = BTreeSet::from_iter(model.records.values().filter_map(|it| it.standing.parent.clone()));
        let revocation = Change::PatchAccess(Setting {
            visibility: Some("restricted"),
            owners: Some(Vec::new()),
            terms: Some(Vec::new()),
            lease: Some(None),
            ..Setting::default()
        });
        world.change(&Vec::from_iter(parents.into_iter().map(|id| (id, revocation.clone()))), run);
        check_nothing_is_new(&world, run);
    });
}

fn check_nothing_is_new(world: &World, run: &mut Run) {
    let mut model = world.model.clone();
    for time in DEADLINES.into_iter().filter(|time| *time > world.model.now).chain([world.model.now]) {
        model.now = time;
        for (id, record) in &model.records {
            let allowed = model.grants_in_force(record);
            for [key, name, role] in world.holders(id, time) {
                let theirs = allowed.iter().filter(|grant| grant.agent.key() == key && grant.agent.name() == name);
                let had = Vec::from_iter(theirs.flat_map(|grant| grant.permissions()));
                if !permissions_of(&role).iter().all(|permission| had.contains(&permission)) {
                    let stored = world.gate.access(&Caller::administrator(), id);
                    run.doing(format!("`{id}`, reposted at {}, was {record:?}\nand is {stored:?}", world.model.now));
                    panic!("at {time}, {key} `{name}` has gained `{role}`");
                }
            }
        }
    }
}
