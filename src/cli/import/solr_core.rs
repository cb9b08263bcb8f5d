//! A client for a live Solr core.

use std::fmt::Display;
use std::time::Duration;

use serde_json::{Map, Value};

use crate::engine::gateway::{AUTH_VARIABLE, Address};
use crate::error::{Error, ErrorCode, Result};
use crate::fields::ID_FIELD;
use crate::json::into_object;
use crate::wording::plain;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(600);
const LARGEST_ANSWER: u64 = 1 << 30;
/// Every document and nothing else, whatever the handler's defaults.
const EVERYTHING: [(&str, &str); 9] = [
    ("q", "*:*"),
    ("defType", "lucene"),
    ("fq", ""),
    ("start", "0"),
    ("facet", "false"),
    ("group", "false"),
    ("hl", "false"),
    ("spellcheck", "false"),
    ("omitHeader", "false"),
];

pub(super) struct Core {
    /// Without credentials, so that it can be shown.
    pub url: String,
    authorization: Option<String>,
    agent: ureq::Agent,
}

pub(super) struct Page {
    pub documents: Vec<Map<String, Value>>,
    pub next_cursor: String,
}

impl Core {
    pub(super) fn new(given: &str) -> Result<Self> {
        let Address { url, authorization } = Address::parse(given).map_err(|error| error.at("--from-solr"))?;
        // Neither a proxy nor a redirect gets to see the password.
        let mut config = ureq::Agent::config_builder().proxy(None).max_redirects(0).http_status_as_error(false);
        if url.starts_with("https") {
            let none = |_| ErrorCode::BadConfig.because("this system trusts no certificates; set SSL_CERT_FILE");
            config = config.tls_config(crate::sign_in::tls::for_https(None).map_err(none)?);
        }
        Ok(Self {
            url,
            authorization,
            agent: config.timeout_connect(Some(CONNECT_TIMEOUT)).timeout_global(Some(ANSWER_TIMEOUT)).build().into(),
        })
    }

    /// `id` if Solr will not say. Were that wrong, it would refuse the cursor.
    pub(super) fn unique_key(&self) -> String {
        let answer = self.get("schema/uniquekey?wt=json").unwrap_or_default();
        answer["uniqueKey"].as_str().unwrap_or(ID_FIELD).to_owned()
    }

    pub(super) fn count(&self) -> Result<u64> {
        self.select(&[("rows", "0")])?["response"]["numFound"].as_u64().ok_or_else(|| self.not_solrs())
    }

    /// `named` are fields to ask for beside the stored ones.
    pub(super) fn page(&self, key: &str, named: &[String], cursor: &str, rows: u32) -> Result<Page> {
        let fields = named.iter().fold("*".to_owned(), |list, name| list + "," + name);
        let (sort, rows) = (format!("{key} asc"), rows.to_string());
        let mut answer = self.select(&[("fl", &fields), ("sort", &sort), ("rows", &rows), ("cursorMark", cursor)])?;
        let documents = answer.pointer_mut("/response/docs").map(Value::take);
        let (Some(Value::Array(documents)), Some(next)) = (documents, answer["nextCursorMark"].as_str()) else {
            return Err(self.not_solrs());
        };
        let documents = documents.into_iter().map(into_object).collect::<Result<_>>().map_err(|_| self.not_solrs())?;
        Ok(Page { documents, next_cursor: next.to_owned() })
    }

    pub(super) fn get(&self, path: &str) -> Result<Value> {
        self.read(self.authorized(self.agent.get(format!("{}/{path}", self.url))).call())
    }

    /// By POST, as the list of fields can be long.
    fn select(&self, params: &[(&str, &str)]) -> Result<Value> {
        let request = self.authorized(self.agent.post(format!("{}/select?wt=json", self.url)));
        let answer = self.read(request.send_form(EVERYTHING.iter().chain(params).copied()))?;
        match answer["responseHeader"].get("partialResults").is_some_and(|partial| *partial != false) {
            true => Err(self.failed("Solr gave only part of the documents, as a shard or a time limit failed it")),
            false => Ok(answer),
        }
    }

    fn authorized<B>(&self, request: ureq::RequestBuilder<B>) -> ureq::RequestBuilder<B> {
        self.authorization.iter().fold(request, |request, value| request.header("authorization", value))
    }

    fn read(&self, response: Result<ureq::http::Response<ureq::Body>, ureq::Error>) -> Result<Value> {
        let mut response = response.map_err(|cause| self.failed(cause))?;
        let bytes =
            response.body_mut().with_config().limit(LARGEST_ANSWER).read_to_vec().map_err(|cause| match cause {
                ureq::Error::BodyExceedsLimit(_) => self.failed("the answer is too large; ask for fewer --rows"),
                cause => self.failed(cause),
            })?;
        // A page holds many documents.
        let mut limits = crate::config::Limits::usual();
        limits.values.most = usize::MAX;
        let (status, answer) = (response.status(), crate::input::parse_value(&bytes, &limits));
        if status.is_success() {
            return answer.map_err(|_| self.not_solrs());
        }
        let help = match (answer.unwrap_or_default()["error"]["msg"].as_str(), status.as_u16()) {
            (_, 401) => format!(": give the right USER:PASSWORD, in the URL or as {AUTH_VARIABLE}"),
            (Some(message), _) => format!(": {}", plain(message)),
            (None, 404) => ": the URL should end in the name of a core".to_owned(),
            (None, _) => String::new(),
        };
        Err(self.failed(format!("{status}{help}")))
    }

    fn not_solrs(&self) -> Error {
        self.failed("the answer is not a page of Solr's documents")
    }

    fn failed(&self, cause: impl Display) -> Error {
        Error::io(cause).at(&self.url)
    }
}
