//! A client for a running server.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::de::DeserializeOwned;
use serde_json::Value;
use ureq::http::{Method, Request};

use super::secrets::{ADMIN_KEY_VARIABLE, key_from_environment, key_from_file};
use crate::error::{Error, ErrorCode, Result};
use crate::sign_in::source::{Location, Source};
use crate::sign_in::tls;
use crate::wording::quoted;

const NOT_OURS: &str = "the answer is not from a Stackgate server";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

pub(super) struct Remote {
    url: String,
    key: Option<String>,
    agent: ureq::Agent,
}

pub(super) fn encoded(text: &str) -> String {
    utf8_percent_encode(text, NON_ALPHANUMERIC).to_string()
}

impl Remote {
    pub(super) fn new(url: &str, key_file: Option<&Path>, ca_file: Option<&Path>) -> Result<Self> {
        let is_https = url.starts_with("https://");
        if !(is_https || url.starts_with("http://")) || url.contains('@') {
            return Err(ErrorCode::BadRequest
                .because("--url: expected `http://HOST:PORT` or `https://HOST:PORT`; a key does not go in the URL"));
        }
        let key = match (key_file, key_from_environment("STACKGATE_KEY")?) {
            (Some(path), _) => Some(key_from_file(path)?),
            (None, None) => key_from_environment(ADMIN_KEY_VARIABLE)?,
            (None, given) => given,
        };
        // Neither a proxy nor a redirect gets to see the key.
        let config = ureq::Agent::config_builder().proxy(None).max_redirects(0).http_status_as_error(false);
        let ca_file =
            ca_file.map(|path| Source { place: "--ca-file".to_owned(), location: Location::File(path.to_owned()) });
        let config = if is_https { config.tls_config(tls::for_https(ca_file.as_ref())?) } else { config };
        let agent = config
            .output_buffer_size(crate::http::LARGEST_HEADERS)
            .timeout_connect(Some(CONNECT_TIMEOUT))
            .build()
            .into();
        Ok(Self { url: url.trim_end_matches('/').to_owned(), key, agent })
    }

    pub(super) fn has_key(&self) -> bool {
        self.key.is_some()
    }

    /// As [`Self::call`], for one key of the answer.
    pub(super) fn call_for<T: DeserializeOwned>(
        &self,
        key: &str,
        method: Method,
        path: &str,
        headers: &[(&str, String)],
        body: &[u8],
    ) -> Result<T> {
        let answer: Value = self.call(method, path, headers, body)?;
        T::deserialize(&answer[key]).map_err(|_| Error::io(NOT_OURS).at(&self.url))
    }

    /// A write whose answer is of no interest.
    pub(super) fn send(&self, method: Method, path: &str, body: &Value) -> Result<()> {
        self.call::<Value>(method, path, &[], body.to_string().as_bytes()).map(drop)
    }

    /// An empty answer reads as JSON's `null`.
    pub(super) fn call<T: DeserializeOwned>(
        &self,
        method: Method,
        path: &str,
        headers: &[(&str, String)],
        body: &[u8],
    ) -> Result<T> {
        let mut answer = Vec::new();
        self.exchange(method, path, headers, body, &mut answer)?;
        let json = if answer.is_empty() { b"null" } else { answer.as_slice() };
        serde_json::from_slice(json).map_err(|_| Error::io(NOT_OURS).at(&self.url))
    }

    pub(super) fn download(&self, path: &str, out: &mut dyn Write) -> Result<()> {
        self.exchange(Method::GET, path, &[], &[], out)
    }

    /// A success's body goes to `out`.
    fn exchange(
        &self,
        method: Method,
        path: &str,
        headers: &[(&str, String)],
        body: &[u8],
        out: &mut dyn Write,
    ) -> Result<()> {
        let failed = |cause: &dyn std::fmt::Display| Error::io(cause).at(&self.url);
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        for (name, value) in
            headers.iter().cloned().chain(self.key.iter().map(|key| ("authorization", format!("Bearer {key}"))))
        {
            request = request.header(name, value);
        }
        let mut response =
            self.agent.run(request.body(body).map_err(|cause| failed(&cause))?).map_err(|cause| failed(&cause))?;
        let status = response.status();
        if status.is_success() {
            return std::io::copy(&mut response.body_mut().as_reader(), out).map(drop).map_err(|cause| failed(&cause));
        }
        let bytes = response.body_mut().read_to_vec().map_err(|cause| failed(&cause))?;
        let problem: Value = serde_json::from_slice(&bytes).unwrap_or_default();
        let detail = problem["detail"].as_str().map_or_else(|| quoted(&String::from_utf8_lossy(&bytes)), str::to_owned);
        let help = if status == 401 && !self.has_key() { "; set STACKGATE_KEY or pass --key-file" } else { "" };
        let code = match problem["code"].as_str() {
            Some("not_found") => ErrorCode::NotFound,
            Some("bad_access") => ErrorCode::BadAccess,
            Some(_) | None => ErrorCode::Io,
        };
        Err(code.because(format!("{status}: {detail}{help}")).at(&self.url))
    }
}
