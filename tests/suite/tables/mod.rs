//! Spreadsheets and Solr's XML as input, and files as people save them.

mod changes;
mod documents;
mod saved;
mod xml;

use serde_json::Value;

use crate::support::{Folder, Outcome};

impl Folder {
    /// Runs a command on a file with this content.
    fn given(&self, content: impl AsRef<[u8]>, command: &[&str]) -> Outcome {
        self.write("file", content);
        self.run(&[command, &["file", "--data", "data"]].concat())
    }

    /// Each document as it is exported, without the form in which its access is stored.
    fn documents(&self) -> Vec<Value> {
        let lines = self.run(&["export", "--data", "data"]).ok();
        let mut documents = Vec::from_iter(lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
        documents.iter_mut().for_each(|document| _ = document.as_object_mut().unwrap().remove("_stackgate"));
        documents.sort_by_key(|document| document["id"].to_string());
        documents
    }
}
