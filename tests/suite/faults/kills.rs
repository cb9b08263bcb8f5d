//! `kill -9` at random moments. Each seed is four rounds on one data directory, so `STACKGATE_SEEDS=50` is 200.

use std::time::{Duration, Instant};

use fastrand::Rng;
use serde_json::{Value, json};

use super::ledger::Ledger;
use crate::properties::run::{Run, each_seed};
use crate::support::{Client, NONE, Process, Server};

/// More than one step of a reindex.
const WORKS: u64 = 1200;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Activity {
    Ingest,
    AccessChanges,
    Reindex,
    Rebuild,
}

/// What a client knew when its server died.
struct Told {
    acknowledged: Ledger,
    /// With the write that got no answer, which must be there whole or not at all.
    perhaps: Ledger,
}

/// Writes until the server is gone.
fn keep_writing(admin: &Client, mut acknowledged: Ledger, activity: Activity, mut rng: Rng) -> Told {
    loop {
        let ingests = activity == Activity::Ingest || (activity != Activity::AccessChanges && rng.u8(..4) == 0);
        let write = if ingests { acknowledged.ingest(&mut rng) } else { acknowledged.revoke(&mut rng) };
        match admin.try_send(write.method, &write.path, write.body.as_bytes()) {
            Ok(reply) => _ = reply.ok(),
            Err(_) => return Told { acknowledged, perhaps: write.outcome },
        }
        acknowledged = write.outcome;
    }
}

fn viewer(round: usize) -> String {
    format!("viewer-{round}")
}

fn with_works() -> (Server, Duration) {
    let server = Server::start("", &[json!({"id": "set", "access": {}})]);
    server.admin.set_participants("set", "admin_set", &[("first-viewer", "view")]);
    let works = (0..WORKS).map(|number| json!({"id": format!("work-{number}"), "access": {"templates": ["set"]}}));
    let started = Instant::now();
    server.admin.push(&Vec::from_iter(works)).ok();
    (server, started.elapsed())
}

fn four_rounds(run: &mut Run) {
    let mut rng = Rng::with_seed(run.seed);
    // Moments are scaled to the time that this took, so that they fall within the work on any machine.
    let (mut server, span) = with_works();
    let (mut ledger, mut activities) =
        (Ledger::default(), [Activity::Ingest, Activity::AccessChanges, Activity::Reindex, Activity::Rebuild]);
    rng.shuffle(&mut activities[1..]);
    for (round, activity) in activities.into_iter().enumerate() {
        run.step = round;
        run.doing(format!("{activity:?}"));
        let job = (activity == Activity::Reindex).then(|| {
            server.admin.set_participants("set", "admin_set", &[(&viewer(round), "view")]);
            server.admin.start_reindex(json!({"template": "set"}))
        });
        // A server that nobody searches puts off its commits, which is another path to recover from.
        rng.bool().then(|| server.guest.sees());
        let (admin, writes) = (server.admin.clone(), rng.fork());
        let (folder, told) = std::thread::scope(|scope| {
            let writer = scope.spawn(|| keep_writing(&admin, ledger.clone(), activity, writes));
            scope.spawn(|| {
                while activity == Activity::Rebuild
                    && let Ok(reply) = admin.try_send("POST", "/v1/rebuild", b"")
                {
                    reply.ok();
                }
            });
            std::thread::sleep(span.mul_f64(rng.f64() * if job.is_some() { 1.0 } else { 2.0 }));
            (server.kill(), writer.join().unwrap())
        });
        let job_was_running = job.is_some() && has_a_running_job(&folder.path("data/store.sqlite"));
        run.count("killed with a reindex unfinished", job_was_running);
        if rng.u8(..3) == 0 {
            let mut again = folder.command(&["serve", "--data", "data", "--listen", "127.0.0.1:0"]);
            let _recovering = Process::start(again.stderr(std::process::Stdio::null()));
            std::thread::sleep(span.mul_f64(rng.f64() / 2.0));
            run.count("killed again while starting", true);
        }

        server = Server::start_in(folder);
        let served = Ledger::served_by(&server.admin);
        assert!(served == told.acknowledged || served == told.perhaps, "{served:?}\nis not\n{:?}", told.acknowledged);
        run.count("rounds", true);
        run.count("rounds with acknowledged writes", told.acknowledged != ledger);
        run.count("an unanswered write was stored", served != told.acknowledged);
        ledger = served;
        if let Some(job) = job {
            server.admin.finished(&job);
            assert_eq!(server.user(&viewer(round)).total("q=id:work*"), WORKS);
            assert_eq!(server.user("first-viewer").total("q=id:work*"), 0);
        }
        assert_eq!(server.guest.finds("kelp"), NONE);
        assert_eq!(server.admin.get("/v1/verify").ok()["problems"], Value::Array(Vec::new()));
    }
}

/// Read from a copy, since opening the store itself would tidy up after the crash.
fn has_a_running_job(store: &std::path::Path) -> bool {
    let copy = tempfile::tempdir().unwrap();
    for ending in ["sqlite", "sqlite-wal"] {
        std::fs::copy(store.with_extension(ending), copy.path().join("store").with_extension(ending)).unwrap();
    }
    let store = rusqlite::Connection::open(copy.path().join("store.sqlite")).unwrap();
    store.query_row("SELECT count(*) > 0 FROM jobs WHERE is_running", [], |row| row.get(0)).unwrap()
}

#[test]
fn every_acknowledged_write_is_there_and_no_revoked_access_is_back() {
    each_seed(0..2, &[("rounds", 8), ("rounds with acknowledged writes", 2)], four_rounds);
}
