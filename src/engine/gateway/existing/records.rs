//! The core's documents, for one request.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::sync::Arc;

use serde_json::Map;

use super::Existing;
use super::record::{access_of, is_a_field, is_in_a_cycle, private};
use super::survey::Survey;
use super::tree::Tree;
use crate::access::{AccessRequest, DatedField};
use crate::document::Fields;
use crate::engine::Reading;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::client::Client;
use crate::engine::gateway::search::count;
use crate::engine::gateway::select::{Document, Select};
use crate::error::{ErrorCode, Result};
use crate::fields::{Field, ID_FIELD, VERSION_FIELD};
use crate::identity::KeyDigest;
use crate::store::{Definitions, DocumentReader, TrailReader, TrailScope};
use crate::store::{DocKey, Entry, FieldsAsJson, KeyStore, Records, Sequence, StaleTemplate, parse_field};

const PAGE: usize = 1_000;
/// The key of a policy that was not read for this request.
const UNREAD: DocKey = DocKey(u32::MAX);

pub(super) struct CoreRecords<'a> {
    core: &'a Existing,
    reading: &'a Reading,
    /// Taken when first needed, since many requests read no document.
    survey: OnceCell<Arc<Survey>>,
    /// In a search, whose answer showed that these are the policies. Otherwise each is fetched.
    tree: Option<&'a Tree>,
    /// By key.
    kept: RefCell<Vec<(Entry, Document)>>,
    fetched: RefCell<HashMap<String, Option<DocKey>>>,
}

impl<'a> CoreRecords<'a> {
    pub(super) fn new(core: &'a Existing, reading: &'a Reading) -> Self {
        let (survey, kept, fetched) = Default::default();
        Self { core, reading, survey, tree: None, kept, fetched }
    }

    pub(super) fn in_a_search(self, survey: &Arc<Survey>, tree: &'a Tree) -> Self {
        Self { survey: Arc::clone(survey).into(), tree: Some(tree), ..self }
    }

    pub(super) fn keep(&self, document: Document) -> Result<DocKey> {
        let id: String = document.get(ID_FIELD).ok_or_else(|| ErrorCode::Unavailable.because("a hit has no `id`"))?;
        let is_cyclic = self.tree.is_some_and(|tree| tree.cyclic.contains(&id));
        let access = access_of(&document, self.reading.rules(), self.reading.at).ok().filter(|_| !is_cyclic);
        let (mut kept, sequence) = (self.kept.borrow_mut(), Sequence(document.get(VERSION_FIELD).unwrap_or(0)));
        let key = DocKey(kept.len() as u32);
        kept.push((Entry { key, id, sequence, access: access.unwrap_or_else(private) }, document));
        Ok(key)
    }

    pub(super) fn id_of(&self, key: DocKey) -> Option<String> {
        self.kept.borrow().get(key.0 as usize).map(|(entry, _)| entry.id.clone())
    }

    fn survey(&self) -> Result<&Survey> {
        if let Some(survey) = self.survey.get() {
            return Ok(survey);
        }
        let survey = self.core.surveys.current(&self.core.client, &self.reading.rules, None)?;
        Ok(self.survey.get_or_init(|| survey))
    }

    /// By a search, and not Solr's real-time `get`, so that a fetch and a search see the same commit.
    fn fetch(&self, id: &str) -> Result<Option<Entry>> {
        if !self.fetched.borrow().contains_key(id) {
            let (survey, mut select) = (self.survey()?, Select::default());
            select.query(&Clause::term(ID_FIELD, id)).set("rows", 1).set("fl", survey.whole_field_list());
            // Such a field need not be stored.
            if survey.misnamed != Clause::Nothing {
                let facet = select.counting(&survey.misnamed, Map::new());
                select.facets.insert("misnamed".to_owned(), facet);
            }
            let mut answer = select.run(&self.core.client)?;
            let key = answer.response.docs.pop().map(|document| self.keep(document)).transpose()?;
            if let Some((entry, _)) =
                self.kept.borrow_mut().last_mut().filter(|_| count(&answer.facets["misnamed"]) > 0)
            {
                entry.access = private();
            }
            self.fetched.borrow_mut().insert(id.to_owned(), key);
        }
        self.fetched.borrow().get(id).copied().flatten().map_or(Ok(None), |key| self.by_key(key))
    }
}

impl Survey {
    pub(super) fn whole_field_list(&self) -> String {
        format!("*{}", self.version_in_a_list())
    }

    /// The stored fields from which a document's access is read.
    pub(super) fn access_field_list(&self) -> String {
        let histories = DatedField::ALL.into_iter().filter(|(_, dated)| dated.is_history()).map(|(name, _)| name);
        let names = self.in_use.iter().map(String::as_str).chain(self.misnamed_fields.iter().map(String::as_str));
        let names = names.chain(histories).filter(|name| self.schema.is_stored(name));
        Vec::from_iter([ID_FIELD].into_iter().chain(names)).join(",") + self.version_in_a_list()
    }

    fn version_in_a_list(&self) -> &'static str {
        if self.schema.declared(VERSION_FIELD).is_some() { ",_version_" } else { "" }
    }
}

/// In order of id.
pub(super) fn each_document(
    client: &Client,
    among: &Clause,
    fields: &str,
    mut visit: impl FnMut(Document),
) -> Result<()> {
    let mut rest = among.clone();
    while rest != Clause::Nothing {
        let mut select = Select::default();
        let filter = select.uncached(&rest);
        select.set("fq", filter).set("sort", format!("{ID_FIELD} asc")).set("rows", PAGE).set("fl", fields);
        let page = select.run(client)?.response.docs;
        let last = page.get(PAGE - 1).and_then(|last| last.get::<String>(ID_FIELD));
        rest = last.map_or(Clause::Nothing, |id| among.clone().and(Clause::above(ID_FIELD, id)));
        page.into_iter().for_each(&mut visit);
    }
    Ok(())
}

/// An existing core has no templates, links, requests or jobs.
impl Records for CoreRecords<'_> {
    fn by_id(&self, id: &str) -> Result<Option<Entry>> {
        if let Some(tree) = self.tree {
            let entry = |access| Entry { key: UNREAD, id: id.to_owned(), sequence: Sequence::default(), access };
            return Ok(tree.containers.by_id.get(id).map(|policy| entry(policy.access.clone())));
        }
        let is_cyclic = is_in_a_cycle(id, |id| Ok(self.fetch(id)?.and_then(|entry| entry.access.parent)))?;
        Ok(self.fetch(id)?.map(|entry| if is_cyclic { Entry { access: private(), ..entry } } else { entry }))
    }

    fn by_key(&self, key: DocKey) -> Result<Option<Entry>> {
        Ok(self.kept.borrow().get(key.0 as usize).map(|(entry, _)| entry.clone()))
    }

    fn fields(&self, key: DocKey, wanted: &dyn Fn(&str) -> bool) -> Result<Fields> {
        let described = |name: &str| wanted(name).then(|| self.reading.rules().fields.field(name));
        let fields = self.fields_as_json(key, &described)?.into_iter().filter(|(field, _)| !field.is_access());
        fields.map(|(field, json)| Ok((field.name.clone(), parse_field(&json)?))).collect()
    }

    fn fields_as_json(&self, key: DocKey, wanted: &dyn Fn(&str) -> Option<Arc<Field>>) -> Result<FieldsAsJson> {
        let (survey, kept) = (self.survey()?, self.kept.borrow());
        let members = kept.get(key.0 as usize).into_iter().flat_map(|(_, document)| &document.0);
        let described =
            members.filter(|(name, _)| is_a_field(name)).filter_map(|(name, json)| Some((wanted(name)?, json)));
        Ok(described.filter(|(field, _)| survey.returns(field)).map(|(field, json)| (field, json.clone())).collect())
    }

    /// Only a write asks, and it is about to be refused.
    fn is_named(&self, _: &str) -> Result<bool> {
        Ok(false)
    }

    fn sharing(&self, _: &str) -> Result<Option<Entry>> {
        Ok(None)
    }

    fn works_after(&self, _: &str, _: (DocKey, &str), _: u32) -> Result<Vec<Entry>> {
        Ok(Vec::new())
    }

    fn count_works(&self, _: &str) -> Result<u64> {
        Ok(0)
    }

    fn templates(&self) -> Result<Vec<StaleTemplate>> {
        Ok(Vec::new())
    }

    fn requests_on(&self, _: DocKey) -> Result<Vec<AccessRequest>> {
        Ok(Vec::new())
    }

    fn requests_pending_or_by(&self, _: Option<&str>) -> Result<Vec<(DocKey, AccessRequest)>> {
        Ok(Vec::new())
    }

    fn job(&self, _: &str) -> Result<Option<String>> {
        Ok(None)
    }

    fn oldest_running_job(&self) -> Result<Option<String>> {
        Ok(None)
    }

    fn has_key(&self, digest: KeyDigest) -> Result<bool> {
        Ok(self.core.local.store.find(digest)?.is_some())
    }

    fn read_trail(&self, scope: TrailScope<'_>, visit: TrailReader<'_>) -> Result<()> {
        self.core.local.store.read(|store| store.read_trail(scope, visit))
    }

    fn definitions(&self) -> Result<Definitions> {
        self.core.local.store.read(|store| store.definitions())
    }

    fn each_document(&self, _: DocumentReader<'_>) -> Result<()> {
        Err(crate::ErrorCode::BadRequest
            .because("an existing core is not exported; copy it with `stackgate import --from-solr`"))
    }

    fn store_id(&self) -> Result<String> {
        Ok(self.core.local.store_id.clone())
    }

    fn latest_deletion(&self) -> Result<Sequence> {
        Ok(Sequence::default())
    }
}
