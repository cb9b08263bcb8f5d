//! Which documents name which others, and which carry a share link. Derived from their access, in the same transaction.

use rusqlite::{Connection, params};
use serde::{Deserialize, Serialize};

use super::{DocKey, Documents, failed};
use crate::access::{Access, FOLLOWS_PARENT};
use crate::error::Result;

const PARENT: i64 = 0;
const TEMPLATE_USED: i64 = 1;
const TEMPLATE_CARRIED: i64 = 2;
const SHARE_LINK: i64 = 3;

/// A target id, a kind, and a detail: a child's gates before any date has passed, or a template's version.
type Link<'a> = (&'a str, i64, String);

/// A template, and how many of its works are behind it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct StaleTemplate {
    /// The id of the document that carries the template.
    pub template: String,
    /// The works that have an older version's grants, or none.
    pub behind: u64,
    /// All the works that name it.
    pub total: u64,
}

/// A child as it is before any date has passed.
pub(crate) struct Child {
    pub key: DocKey,
    pub parent: Option<DocKey>,
    pub is_root: bool,
    pub is_embargoed: bool,
    pub follows_parent: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Links<'a>(pub &'a Connection);

impl Links<'_> {
    /// Moves a document from one access to another; `None` is no document.
    pub(crate) fn change(self, key: DocKey, id: &str, before: Option<&Access>, after: Option<&Access>) -> Result<()> {
        let (before, after) = (links(id, before), links(id, after));
        let is_at = |links: &[Link<'_>], (target, kind, _): &Link<'_>| {
            links.binary_search_by(|link| (link.0, link.1).cmp(&(target, *kind))).is_ok()
        };
        for (target, kind, _) in before.iter().filter(|link| !is_at(&after, link)) {
            Documents(self.0)
                .run("DELETE FROM links WHERE target = ? AND kind = ? AND key = ?", params![target, kind, key.0])?;
        }
        for (target, kind, detail) in after.iter().filter(|link| before.binary_search(link).is_err()) {
            let upsert = "INSERT INTO links VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET detail = ?4";
            Documents(self.0).run(upsert, params![target, kind, key.0, detail])?;
        }
        Ok(())
    }

    pub(crate) fn children(self, id: &str) -> Result<Vec<DocKey>> {
        Documents(self.0).keys("SELECT key FROM links WHERE target = ? AND kind = ?", params![id, PARENT])
    }

    /// The document that has the share link with this id.
    pub(crate) fn sharing(self, link: &str) -> Result<Option<DocKey>> {
        Ok(Documents(self.0)
            .keys("SELECT key FROM links WHERE target = ? AND kind = ?", params![link, SHARE_LINK])?
            .pop())
    }

    /// Whether any document names this id as its parent or as a template.
    pub(crate) fn is_named(self, id: &str) -> Result<bool> {
        let first = Documents(self.0)
            .keys("SELECT key FROM links WHERE target = ? AND kind <= ? LIMIT 1", params![id, TEMPLATE_USED])?;
        Ok(!first.is_empty())
    }

    /// The next works that name a template, in order of key.
    pub(crate) fn works_after(self, template: &str, after: DocKey, limit: u32) -> Result<Vec<DocKey>> {
        let select = "SELECT key FROM links WHERE target = ? AND kind = ? AND key > ? ORDER BY key LIMIT ?";
        Documents(self.0).keys(select, params![template, TEMPLATE_USED, after.0, limit])
    }

    pub(crate) fn count_works(self, template: &str) -> Result<u32> {
        let select = "SELECT count(*) FROM links WHERE target = ? AND kind = ?";
        self.0.query_row(select, params![template, TEMPLATE_USED], |row| row.get(0)).map_err(failed)
    }

    pub(crate) fn templates(self) -> Result<Vec<StaleTemplate>> {
        let select = "SELECT template.target, coalesce(sum(work.detail <> template.detail), 0), count(work.key)
            FROM links template LEFT JOIN links work ON work.target = template.target AND work.kind = ?
            WHERE template.kind = ? GROUP BY template.target ORDER BY template.target";
        let mut select = self.0.prepare(select).map_err(failed)?;
        let rows = select.query_map([TEMPLATE_USED, TEMPLATE_CARRIED], |row| {
            Ok(StaleTemplate {
                template: row.get(0)?,
                behind: row.get::<_, u32>(1)?.into(),
                total: row.get::<_, u32>(2)?.into(),
            })
        });
        rows.map_err(failed)?.collect::<Result<_, _>>().map_err(failed)
    }

    pub(crate) fn each_child(self, mut visit: impl FnMut(Child)) -> Result<()> {
        let mut select =
            self.0.prepare("SELECT target, key, detail FROM links WHERE kind = ? ORDER BY target").map_err(failed)?;
        let mut rows = select.query([PARENT]).map_err(failed)?;
        let (mut parent_id, mut parent) = (String::new(), None);
        while let Some(row) = rows.next().map_err(failed)? {
            let text = |column: usize| row.get_ref(column).map_err(failed)?.as_str().map_err(failed);
            if text(0)? != parent_id {
                parent_id = text(0)?.to_owned();
                parent = Documents(self.0).key_of(&parent_id)?;
            }
            let [is_root, is_embargoed, follows_parent] =
                GATES.map(|gate| text(2).is_ok_and(|gates| gates.contains(gate)));
            visit(Child { key: DocKey(row.get(1).map_err(failed)?), parent, is_root, is_embargoed, follows_parent });
        }
        Ok(())
    }

    /// How many links this document's access gives, or `None` if any of them is not stored.
    pub(crate) fn check(self, key: DocKey, id: &str, access: &Access) -> Result<Option<usize>> {
        let (expected, select) =
            (links(id, Some(access)), "SELECT key FROM links WHERE target = ? AND kind = ? AND key = ? AND detail = ?");
        for (target, kind, detail) in &expected {
            if Documents(self.0).keys(select, params![target, kind, key.0, detail])?.is_empty() {
                return Ok(None);
            }
        }
        Ok(Some(expected.len()))
    }

    pub(crate) fn count(self) -> Result<usize> {
        self.0
            .query_row("SELECT count(*) FROM links", [], |row| row.get::<_, i64>(0))
            .map(|count| count as usize)
            .map_err(failed)
    }
}

const GATES: [char; 3] = ['r', 'e', 'f'];

/// Sorted.
fn links<'a>(id: &'a str, access: Option<&'a Access>) -> Vec<Link<'a>> {
    let Some(access) = access else {
        return Vec::new();
    };
    let parent = access.parent.iter().map(|parent| {
        let first_period = access.embargo.as_ref().or(access.lease.as_ref());
        let follows =
            !access.is_withheld() && first_period.map_or(&access.visibility, |period| &period.during) == FOLLOWS_PARENT;
        let gates = GATES.into_iter().zip([access.root, access.embargo.is_some() || access.draft, follows]);
        (parent.as_str(), PARENT, gates.filter(|(_, is_set)| *is_set).map(|(gate, _)| gate).collect())
    });
    let used =
        access.templates.iter().map(|used| (used.id.as_str(), TEMPLATE_USED, used.version.clone().unwrap_or_default()));
    let carried = access.template.iter().map(|template| (id, TEMPLATE_CARRIED, template.version()));
    let shared = access.links.iter().map(|link| (link.id.as_str(), SHARE_LINK, String::new()));
    let mut links: Vec<_> = parent.chain(used).chain(carried).chain(shared).collect();
    links.sort_unstable();
    links
}
