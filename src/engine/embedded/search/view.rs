//! The access filter: the index as one caller sees it.

use std::cell::{LazyCell, OnceCell, RefCell};
use std::sync::Arc;
use std::time::Instant;

use super::parts::{Part, Parts};
use super::{known_callers, local_groups};
use crate::access::{AgentKind, DatedField, FlatField, Permission, PermissionSet, Subject, When};
use crate::config::Rules;
use crate::engine::embedded::Snapshot;
use crate::engine::embedded::access::Holder;
use crate::engine::embedded::bitmap::Bitmap;
use crate::engine::embedded::cache::{Audience, Cache, CacheKey, LengthsOf};
use crate::engine::embedded::text::{Cohort, Column, FieldCode, Layout, Lengths, Segment};
use crate::error::ErrorCode;
use crate::error::Result;
use crate::fields::{Field, FieldUse, value};

pub(in crate::engine) struct View<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) layout: &'a Layout,
    pub(super) rules: &'a Rules,
    pub(super) cache: &'a Cache,
    pub(super) parts: Parts<'a>,
    subject: &'a Subject,
    started: Instant,
    local_groups: Vec<(&'a str, Holder)>,
    /// The different sets of permissions that the subject's roles give.
    gained: OnceCell<Vec<PermissionSet>>,
    /// Bitmaps made so far, by those of `gained` that went into them. Permissions that come
    /// from the same roles, as `discover` and `read_metadata` mostly do, share one.
    unions: RefCell<Vec<(Vec<PermissionSet>, Arc<Bitmap>)>>,
    by_permission: RefCell<Vec<(Permission, Arc<Bitmap>)>>,
}

/// Where a subject holds roles, grouped by the permissions that those give.
type Grants<'a> = Vec<(PermissionSet, Vec<Part<'a>>)>;

/// Where one name is in one flat access field, parted by who may know of it.
pub(super) struct Holdings<'a> {
    /// Where the caller holds the name.
    pub own: Vec<Part<'a>>,
    /// To be shown only where the caller manages.
    pub others: Vec<Part<'a>>,
}

impl<'a> View<'a> {
    pub(in crate::engine) fn new(snapshot: &'a Snapshot, cache: &'a Cache, subject: &'a Subject) -> Self {
        Self {
            snapshot,
            layout: &snapshot.layout,
            rules: &snapshot.rules,
            cache,
            parts: Parts { snapshot, cache },
            subject,
            started: Instant::now(),
            local_groups: local_groups::holders(&snapshot.access, subject, &snapshot.rules.policy),
            gained: OnceCell::new(),
            unions: RefCell::default(),
            by_permission: RefCell::default(),
        }
    }

    /// To be called between the steps of a search, none of which takes long alone.
    pub(super) fn check_time(&self) -> Result<()> {
        let limit = self.rules.limits.query_time;
        match self.started.elapsed() > limit.time() {
            true => Err(ErrorCode::TimedOut.because(limit.says_seconds("the search took over"))),
            false => Ok(()),
        }
    }

    fn find_grants(&self) -> Grants<'a> {
        let Self { snapshot, rules, parts, subject, ref local_groups, .. } = *self;
        // Gathered first, so that the processor can wait for many holders' memory at once.
        let global = subject.names().filter_map(|(kind, name)| Some((kind, snapshot.access.holders.get(kind, name)?)));
        let global = Vec::from_iter(global);
        let local = local_groups.iter().flat_map(|(_, holder)| parts.of_holder(holder));
        let held = (global.into_iter())
            .flat_map(|(kind, holder)| parts.of_holder(holder).map(move |(role, part)| (kind, role, part)))
            .chain(local.map(|(role, part)| (AgentKind::Group, role, part.into_owned())));
        let followed = parts.of_followers().filter(|(agent, ..)| subject.is(agent.kind, &agent.name));
        let mut grants = Grants::new();
        let mut gains: Vec<((AgentKind, &str), PermissionSet)> = Vec::new();
        for (kind, role, part) in held.chain(followed.map(|(agent, role, part)| (agent.kind, role, part))) {
            let known = gains.iter().find(|(held, _)| *held == (kind, role)).map(|(_, gained)| *gained);
            let gained =
                known.unwrap_or_else(|| gains.push_mut(((kind, role), subject.gains(kind, role, &rules.policy))).1);
            match grants.iter_mut().find(|(permissions, _)| *permissions == gained) {
                Some((_, parts)) => parts.push(part),
                None => grants.push((gained, vec![part])),
            }
        }
        grants
    }

    /// The documents on which the subject holds every one of `required`.
    pub(super) fn holding(&self, required: PermissionSet) -> Arc<Bitmap> {
        let each = required.iter().map(|permission| self.holding_one(permission));
        let all = each.reduce(|mut all, next| {
            if !Arc::ptr_eq(&all, &next) {
                Arc::make_mut(&mut all).keep_only(&next);
            }
            all
        });
        all.unwrap_or_else(|| self.discoverable())
    }

    pub(super) fn discoverable(&self) -> Arc<Bitmap> {
        self.holding_one(Permission::DISCOVER)
    }

    fn holding_one(&self, permission: Permission) -> Arc<Bitmap> {
        if self.subject.holds_everything {
            return Arc::clone(&self.layout.live);
        }
        if let Some((_, made)) = self.by_permission.borrow().iter().find(|(each, _)| *each == permission) {
            return Arc::clone(made);
        }
        let slots = known_callers::holding(self.parts, self.subject, permission, || self.granted(permission));
        self.by_permission.borrow_mut().push((permission, Arc::clone(&slots)));
        slots
    }

    fn granted(&self, permission: Permission) -> Arc<Bitmap> {
        let grants = LazyCell::new(|| self.find_grants());
        let gained = self.gained.get_or_init(|| grants.iter().map(|(gained, _)| *gained).collect());
        let chosen = Vec::from_iter(gained.iter().copied().filter(|gained| gained.has(permission)));
        if let Some((_, made)) = self.unions.borrow().iter().find(|(used, _)| *used == chosen) {
            return Arc::clone(made);
        }
        let union =
            self.parts.union(grants.iter().filter(|(gained, _)| gained.has(permission)).flat_map(|(_, parts)| parts));
        self.unions.borrow_mut().push((chosen, Arc::clone(&union)));
        union
    }

    pub(super) fn holdings<'h>(&'h self, flat: &FlatField, name: &str, holder: &'h Holder) -> Holdings<'h> {
        let parts_of = |holder: &'h Holder| match flat.is_inheritable {
            true => Vec::from_iter(Parts::only_below(holder, &flat.role)),
            false => self.parts.of_role(flat.kind, name, holder, &flat.role),
        };
        if self.subject.is(flat.kind, name) {
            return Holdings { own: parts_of(holder), others: Vec::new() };
        }
        let local = self.local_groups.iter().find(|(group, _)| flat.kind == AgentKind::Group && *group == name);
        Holdings { own: local.map(|(_, holder)| parts_of(holder)).unwrap_or_default(), others: parts_of(holder) }
    }

    pub(super) fn audience(&self) -> Audience {
        match (self.subject.holds_everything, &self.subject.user) {
            (true, _) => Audience::Superusers,
            (false, Some(_)) => Audience::SignedIn,
            (false, None) => Audience::Guests,
        }
    }

    /// Unfiltered: the caller must read it only for documents on which the field may be seen.
    pub(super) fn column(&self, cohort: &Cohort, field: &Field) -> Result<Arc<Column>> {
        let segments = || Vec::from_iter(self.layout.members(cohort));
        if let FieldUse::Dated(dated) = field.used_as {
            let key = CacheKey::DatedColumn { snapshot: self.snapshot.generation, cohort: cohort.id, field: dated };
            return self.cache.get_or_make(key, || self.dated_column(&segments(), field, dated));
        }
        match self.layout.codes.code(&field.name) {
            Some(code) => {
                self.cache.get_or_make(CacheKey::Column { cohort: cohort.id, code }, || Column::read(&segments(), code))
            }
            None => Column::of(Vec::new(), &segments()).map(Arc::new),
        }
    }

    fn dated_column(&self, segments: &[&Segment], field: &Field, dated: DatedField) -> Result<Column> {
        let when = When { policy: &self.rules.policy, at: self.snapshot.access.at };
        let mut values = Vec::new();
        for (slot, access) in
            self.snapshot.access.whole.iter().filter_map(|(key, access)| Some((self.layout.slot(*key)?, access)))
        {
            if let Some(part) = segments.iter().position(|each| (each.first_slot..each.end_slot()).contains(&slot)) {
                let encoded = dated
                    .values(access, when)
                    .into_iter()
                    .filter_map(|text| value::encode(field.kind, &text.into()).ok()?);
                values.extend(encoded.map(|bytes| (bytes, part, slot - segments[part].first_slot)));
            }
        }
        Column::of(values, segments)
    }

    pub(super) fn lengths(&self, segment: &Segment, code: FieldCode) -> Result<Arc<Lengths>> {
        self.cache.get_or_make(CacheKey::Lengths(segment.id(), LengthsOf::Field(code)), || Lengths::read(segment, code))
    }
}
