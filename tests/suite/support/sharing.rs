//! Short ways to ask about permissions, templates and jobs.

use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use super::{Client, Reply, Server, encoded};

/// Only so that a job that never ends fails its test.
const MOST_POLLS: usize = 6000;

pub fn doc(id: &str, access: Value) -> Value {
    json!({"id": id, "access": access})
}

/// The entries of a JSON list that have all of the pattern's keys and values.
#[track_caller]
pub fn matching<'a>(list: &'a Value, pattern: &Value) -> Vec<&'a Value> {
    let fits = |entry: &&Value| pattern.as_object().unwrap().iter().all(|(key, value)| entry[key] == *value);
    list.as_array().unwrap_or_else(|| panic!("not a list: {list}")).iter().filter(fits).collect()
}

#[track_caller]
pub fn assert_has(list: &Value, pattern: Value) {
    assert!(!matching(list, &pattern).is_empty(), "expected {pattern} in {list:#}");
}

/// What a command printed, with each run of spaces made one, so that a table's rows can be quoted.
pub fn squeezed(output: &str) -> String {
    output.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

impl Client {
    #[track_caller]
    pub fn may(&self, permission: &str, id: &str) -> bool {
        let reply = self.get(&format!("/v1/authorize?id={}&permission={permission}", encoded(id)));
        assert!(matches!(reply.status, 204 | 403), "{reply:?}");
        reply.status == 204
    }

    /// `edit`, `read` or `none`, having checked that a search agrees.
    #[track_caller]
    pub fn level(&self, id: &str) -> &'static str {
        let (reads, edits) = (self.may("read_files", id), self.may("manage", id));
        let finds = |permission| self.total(&format!("permission={permission}&filter=id:%22{}%22", encoded(id))) == 1;
        assert_eq!((finds("read_files"), finds("manage")), (reads, edits), "search and authorize differ on {id}");
        match (reads, edits) {
            (_, true) => "edit",
            (true, false) => "read",
            (false, false) => "none",
        }
    }

    #[track_caller]
    pub fn total(&self, parameters: &str) -> u64 {
        self.get(&format!("/v1/search?limit=0&{parameters}")).ok()["total"].as_u64().unwrap()
    }

    pub fn at(&self, time: &str) -> Self {
        self.header("X-Stackgate-At", time)
    }

    pub fn set_template(&self, id: &str, template: Value) -> Reply {
        self.send("PUT", &format!("/v1/documents/{}/template", encoded(id)), template)
    }

    /// Each participant is a user and their access.
    #[track_caller]
    pub fn set_participants(&self, id: &str, kind: &str, participants: &[(&str, &str)]) {
        let participants: Value =
            participants.iter().map(|(user, access)| json!({"user": user, "access": access})).collect();
        self.set_template(id, json!({"kind": kind, "participants": participants})).ok();
    }

    #[track_caller]
    pub fn start_reindex(&self, request: Value) -> String {
        self.send("POST", "/v1/reindex", request).ok()["job"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn job(&self, id: &str) -> Value {
        self.get(&format!("/v1/jobs/{id}")).ok()
    }

    /// Waits for a job to satisfy a condition or to end.
    #[track_caller]
    pub fn job_when(&self, id: &str, condition: impl Fn(&Value) -> bool) -> Value {
        for _ in 0..MOST_POLLS {
            let job = self.job(id);
            if job["state"] != "running" || condition(&job) {
                return job;
            }
            thread::sleep(Duration::from_millis(5));
        }
        panic!("the job never ended: {}", self.job(id));
    }

    #[track_caller]
    pub fn finished(&self, id: &str) -> Value {
        let job = self.job_when(id, |_| false);
        assert_eq!(job["state"], "done", "{job}");
        job
    }

    #[track_caller]
    pub fn reindex(&self, template: &str) -> Value {
        self.finished(&self.start_reindex(json!({"template": template})))
    }
}

impl Server {
    /// What each command prints, which must be the same with `--url` as with `--data`.
    #[track_caller]
    pub fn prints_both_ways<const N: usize>(self, commands: [&[&str]; N]) -> [String; N] {
        let remote = commands.map(|command| self.run(command).ok());
        let folder = self.kill();
        assert_eq!(commands.map(|command| folder.run(&[command, &["--data", "data"]].concat()).ok()), remote);
        remote.map(|output| squeezed(&output))
    }
}
