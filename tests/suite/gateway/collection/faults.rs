//! Processes that die or stall. A test that harms a node has a cluster of its own.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use serde_json::{Value, json};

use crate::gateway::numbered;
use crate::support::{ADMIN_KEY, Client, Cloud, Collection, Folder, NONE, Reply, Server, hit_ids};

/// Only so that a cluster that never recovers fails the test.
const PATIENCE: Duration = Duration::from_secs(180);

fn wait_until(what: &str, has_happened: impl Fn() -> bool) {
    let started = Instant::now();
    while !has_happened() {
        assert!(started.elapsed() < PATIENCE, "still waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// `None` for a 503. Anything else but a success fails the test.
#[track_caller]
fn unless_unavailable(reply: Reply) -> Option<Value> {
    (reply.status != 503).then(|| reply.ok())
}

/// What has been acknowledged. A write that got a 503 may or may not be there, and is in none of these.
#[derive(Clone, Default)]
struct Acknowledged {
    stored: BTreeSet<String>,
    open: BTreeSet<String>,
    revoked: BTreeSet<String>,
}

/// Adds one document that stays open, one that never is, and one that is open until it is revoked.
fn write_some(admin: &Client, name: &str, acknowledged: &Mutex<Acknowledged>) {
    let [open, secret, revoked] = ["open", "secret", "revoked"].map(|kind| format!("{kind}-{name}"));
    let document = |id: &str, group: &str| json!({"id": id, "read_access_group": [group]});
    let documents = [document(&open, "public"), document(&secret, "donors"), document(&revoked, "public")];
    if unless_unavailable(admin.push(&documents)).is_some() {
        acknowledged.lock().stored.extend([open.clone(), secret, revoked.clone()]);
        acknowledged.lock().open.insert(open);
        if unless_unavailable(admin.patch(&revoked, json!({"visibility": "restricted"}))).is_some() {
            acknowledged.lock().revoked.insert(revoked);
        }
    }
}

/// Says whether there was an answer.
fn check_a_search(guest: &Client, acknowledged: &Mutex<Acknowledged>) -> bool {
    let before = acknowledged.lock().clone();
    let Some(answer) = unless_unavailable(guest.get("/v1/search?limit=10000")) else { return false };
    let shown = BTreeSet::from_iter(hit_ids(&answer));
    assert_eq!(answer["total"], shown.len());
    assert_eq!(Vec::from_iter(before.open.difference(&shown)), NONE, "lost");
    let is_hidden = |id: &&String| id.starts_with("secret") || before.revoked.contains(*id);
    assert_eq!(Vec::from_iter(shown.iter().filter(is_hidden)), NONE, "shown");
    true
}

/// Ends the load when the test does, by a panic too.
struct Stop<'a>(&'a AtomicBool);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::SeqCst);
    }
}

fn kill_under_load(cloud: &Cloud, node: usize) {
    let (gateways, acknowledged) = (cloud.gateways(), &Mutex::new(Acknowledged::default()));
    let (is_over, searches) = (&AtomicBool::new(false), &AtomicUsize::new(0));
    std::thread::scope(|scope| {
        let _stop = Stop(is_over);
        let turns = || {
            (0..)
                .take_while(|_| !is_over.load(Ordering::SeqCst))
                .inspect(|_| std::thread::sleep(Duration::from_millis(20)))
        };
        for (writer, guest) in gateways.iter().enumerate() {
            let admin = guest.key(ADMIN_KEY);
            scope.spawn(move || turns().for_each(|turn| write_some(&admin, &format!("{writer}-{turn}"), acknowledged)));
            scope.spawn(move || {
                turns()
                    .for_each(|_| _ = searches.fetch_add(check_a_search(guest, acknowledged).into(), Ordering::SeqCst))
            });
        }
        let progress = || (acknowledged.lock().revoked.len(), searches.load(Ordering::SeqCst));
        let go_on = |(writes, reads): (usize, usize)| {
            wait_until("writes and searches", || progress().0 >= writes + 10 && progress().1 >= reads + 20)
        };
        go_on(progress());
        cloud.signal("Node", node, "KILL");
        go_on(progress());
    });
    for guest in &gateways {
        assert!(check_a_search(guest, acknowledged));
        let held = BTreeSet::from_iter(hit_ids(&guest.key(ADMIN_KEY).get("/v1/search?limit=10000").ok()));
        assert_eq!(Vec::from_iter(acknowledged.lock().stored.difference(&held)), NONE, "lost");
        assert_eq!(guest.key(ADMIN_KEY).get("/v1/verify").ok()["problems"], json!([]));
    }
}

#[test]
#[ignore = "needs SolrCloud"]
fn the_death_of_the_node_that_leads_loses_nothing_and_opens_nothing() {
    let cloud = Cloud::with_stackgate();
    let addresses = cloud.addresses();
    let nodes = Vec::from_iter(addresses.split(','));
    // The worse of the two: the one that leads the shard with the lease.
    let status = "/admin/collections?action=CLUSTERSTATUS&collection=catalogue&_route_=sg!";
    let shards = Client::new(nodes[0]).get(status).ok()["cluster"]["collections"]["catalogue"]["shards"].take();
    let mut replicas =
        shards.as_object().unwrap().values().flat_map(|shard| shard["replicas"].as_object().unwrap().values());
    let leader = replicas.find(|replica| replica["leader"] == "true").unwrap();
    kill_under_load(&cloud, nodes.iter().position(|node| leader["base_url"] == *node).unwrap());

    // Without ZooKeeper the other node cannot know that it is up to date.
    cloud.signal("ZooKeeper", 0, "KILL");
    let guest = cloud.gateways().remove(0);
    wait_until("the node to notice", || guest.get("/v1/search").status == 503);
    guest.get("/v1/documents/open-0-0").problem(503, "unavailable");
}

#[test]
#[ignore = "needs SolrCloud"]
fn a_stalled_node_or_a_lost_shard_gives_503_and_never_part_of_an_answer() {
    let (cloud, ids) = (Cloud::with_stackgate(), numbered("map-", 20));
    let addresses = cloud.addresses();
    let nodes = Vec::from_iter(addresses.split(','));
    // With one replica each, a shard goes with its node. Only the node that stays is asked.
    let url = format!("{}/frail", nodes[0]);
    Folder::new().run(&["solr", "init", "--solr", &url, "--shards", "2"]).ok();
    let server = Server::in_front_of(&url, "[gateway]\ntimeout_seconds = 2");
    let documents = Vec::from_iter(ids.iter().map(|id| json!({"id": id, "read_access_group": ["public"]})));
    server.admin.push(&documents).ok();
    let assert_unavailable = || {
        for path in ["/v1/search", "/v1/search?limit=0&facet=id", "/v1/suggest?q=m", "/solr/hyrax/select"] {
            let reply = server.guest.get(path);
            assert!(reply.status == 503 && !reply.text.contains("127.0.0.1"), "{path}: {reply:?}");
        }
    };

    cloud.signal("Node", 1, "STOP");
    assert_unavailable();
    cloud.signal("Node", 1, "CONT");
    wait_until("the node to answer", || server.guest.get("/v1/search").status == 200);
    assert_eq!(server.guest.sees().len(), ids.len());

    cloud.signal("Node", 1, "KILL");
    let live =
        || Client::new(nodes[0]).get("/admin/collections?action=CLUSTERSTATUS").ok()["cluster"]["live_nodes"].take();
    // Both before and after the cluster has noticed.
    for nodes_left in [2, 1] {
        wait_until("the cluster to notice", || live().as_array().unwrap().len() <= nodes_left);
        assert_unavailable();
        let statuses =
            BTreeSet::from_iter(ids.iter().map(|id| server.guest.get(&format!("/v1/documents/{id}")).status));
        assert!(statuses.contains(&503) && statuses.is_subset(&[200, 503].into()), "{statuses:?}");
    }
    server.admin.push(&documents).problem(503, "unavailable");
    assert!(server.log().contains("frail"));
}

#[test]
#[ignore = "needs SolrCloud"]
fn a_write_whose_process_died_is_finished_by_another() {
    const COPYING_DOWN: &str = "[gateway]\nlarge_container = 1000000";
    let collection = Collection::new();
    let [dying, other] = [(); 2].map(|()| Server::in_front_of(&collection.urls(), COPYING_DOWN));
    let children = numbered("letter-", 3000).into_iter().map(|id| json!({"id": id, "access": {"parent": "box"}}));
    let container = json!({"id": "box", "access": {"grants": [{"user": "ann", "role": "read"}]}});
    dying.admin.push(&Vec::from_iter(children.chain([container]))).ok();

    let body = json!({"remove": [{"user": "ann"}]}).to_string();
    let mut connection = std::net::TcpStream::connect(dying.url.trim_start_matches("http://")).unwrap();
    let head = format!("PATCH /v1/documents/box/access HTTP/1.1\r\nhost: x\r\nauthorization: Bearer {ADMIN_KEY}");
    std::io::Write::write_all(
        &mut connection,
        format!("{head}\r\ncontent-length: {}\r\n\r\n{body}", body.len()).as_bytes(),
    )
    .unwrap();
    wait_until("the container to change", || other.user("ann").get("/v1/documents/box").status == 404);
    drop(dying);
    assert_ne!(collection.count("a_read_user:ann"), 0, "the write ended before its process did");

    other.user("ann").get("/v1/documents/letter-999").problem(404, "not_found");
    wait_until("the write to be finished", || collection.count("a_read_user:ann") == 0);
    assert_eq!(other.user("ann").sees(), NONE);
    assert_eq!(other.admin.get("/v1/verify").ok()["problems"], json!([]));
}
