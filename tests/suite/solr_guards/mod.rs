//! What Solr's routes must never do: show what a filter hides, pass over a parameter, or fail on odd text.

mod identity;
mod limits;
mod ways_round_a_filter;

use serde_json::Value;

use crate::support::{Client, Reply, assert_mentions, encoded, is_solr};

impl Client {
    /// `request` is a handler, then `?` and parameters that are not yet encoded, with ` & ` between them.
    pub fn ask_solr(&self, core: &str, request: &str) -> Reply {
        let (handler, given) = request.split_once('?').unwrap_or((request, ""));
        let pairs = given.split(" & ").filter_map(|pair| pair.split_once('='));
        let form = Vec::from_iter(pairs.map(|(name, value)| format!("{}={}", encoded(name), encoded(value))));
        let posting = self.header("Content-Type", "application/x-www-form-urlencoded");
        posting.send("POST", &format!("/solr/{core}/{handler}"), form.join("&"))
    }
}

impl Reply {
    /// The status and the body, without what differs between any two runs or stores.
    pub fn comparable(&self) -> (u16, Value) {
        fn strip(value: &mut Value) {
            match value {
                Value::Object(keys) => {
                    keys.retain(|key, _| !["QTime", "_version_"].contains(&key.as_str()));
                    // Solr ranks with the whole index's statistics.
                    keys.retain(|key, _| !(is_solr() && ["score", "maxScore"].contains(&key.as_str())));
                    keys.values_mut().for_each(strip);
                }
                Value::Array(items) => items.iter_mut().for_each(strip),
                _ => {}
            }
        }
        let mut body = serde_json::from_str(&self.text).unwrap();
        strip(&mut body);
        (self.status, body)
    }

    /// An error in Solr's shape.
    #[track_caller]
    fn assert_refused(&self, status: u16, naming: &str) {
        let (actual, body) = self.comparable();
        assert_eq!(
            (actual, &body["error"]["code"], &body["responseHeader"]["status"]),
            (status, &status.into(), &status.into()),
            "{body}"
        );
        assert_mentions(body["error"]["msg"].as_str().unwrap(), &[naming]);
    }
}
