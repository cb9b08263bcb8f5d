//! Documents' ancestors, as they will be when a write ends.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::cluster::Cluster;
use super::record::{RECORD_FIELDS, Record};
use crate::access::{Access, Ancestor};
use crate::error::{ErrorCode, Result};

const MOST_REMEMBERED: usize = 50_000;

/// An ancestor and whether it is a hub, or `None` for one that is missing.
type Node = Option<(Rc<Ancestor>, bool)>;

pub(super) struct Tree<'a> {
    cluster: &'a Cluster,
    changed: HashMap<String, Node>,
    read: HashMap<String, Node>,
}

/// Nearest first.
#[derive(Default)]
pub(super) struct Line {
    pub ancestors: Vec<Rc<Ancestor>>,
    pub hubs: Vec<bool>,
}

fn node(id: &str, record: Option<&Record>) -> Node {
    record.map(|record| (Rc::new(Ancestor { id: id.to_owned(), access: record.access.clone() }), record.is_hub))
}

impl<'a> Tree<'a> {
    pub(super) fn new(cluster: &'a Cluster) -> Self {
        Self { cluster, changed: HashMap::new(), read: HashMap::new() }
    }

    pub(super) fn change(&mut self, id: &str, record: Option<&Record>) {
        self.changed.insert(id.to_owned(), node(id, record));
    }

    pub(super) fn has_changed(&self, id: &str) -> bool {
        self.changed.contains_key(id)
    }

    /// Spares a read.
    pub(super) fn know(&mut self, id: &str, record: Option<&Record>) {
        self.read.insert(id.to_owned(), node(id, record));
    }

    /// Reads all their ancestors, with one request for each level.
    pub(super) fn lines<'r>(&mut self, documents: impl Iterator<Item = &'r Access> + Clone) -> Result<Vec<Line>> {
        if self.read.len() > MOST_REMEMBERED {
            self.read.clear();
        }
        let (mut level, mut seen) =
            (BTreeSet::from_iter(documents.clone().filter_map(|access| access.parent.clone())), BTreeSet::new());
        while !level.is_empty() {
            let unread = Vec::from_iter(level.iter().map(String::as_str).filter(|id| self.node(id).is_none()));
            let found = self.cluster.stored(unread.iter().copied(), RECORD_FIELDS)?;
            unread.into_iter().for_each(|id| self.know(id, found.get(id).map(|stored| &stored.record)));
            let parents =
                BTreeSet::from_iter(level.iter().filter_map(|id| self.node(id)?.as_ref()?.0.access.parent.clone()));
            seen.append(&mut level);
            level = &parents - &seen;
        }
        documents.map(|access| self.line(access, seen.len())).collect()
    }

    fn line(&self, access: &Access, longest: usize) -> Result<Line> {
        let mut line = Line::default();
        while let Some(id) = &line.ancestors.last().map_or(access, |last| &last.access).parent
            && let Some(Some((ancestor, is_hub))) = self.node(id)
        {
            if line.ancestors.len() == longest {
                return Err(ErrorCode::Internal.because("the collection holds a cycle of parents"));
            }
            line.ancestors.push(Rc::clone(ancestor));
            line.hubs.push(*is_hub);
        }
        Ok(line)
    }

    fn node(&self, id: &str) -> Option<&Node> {
        self.changed.get(id).or_else(|| self.read.get(id))
    }
}
