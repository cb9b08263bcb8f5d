//! The one error type, and the table of its codes.

use std::fmt;

/// The result of any Stackgate operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing went wrong. Codes are stable; messages may be reworded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorCode {
    /// A parameter, header or argument is unknown or malformed.
    BadRequest,
    /// A query, filter, sort, facet or cursor cannot be understood.
    BadQuery,
    /// A record is not JSON, has no id, or holds a value that its field cannot take.
    BadDocument,
    /// Access data cannot be understood, or contradicts itself.
    BadAccess,
    /// The configuration cannot be used.
    BadConfig,
    /// A credential is not valid, or is missing where one is needed.
    BadCredential,
    /// The caller lacks a permission, or their key lacks a scope.
    Forbidden,
    /// There is no such thing, or the caller may not know of it.
    NotFound,
    /// The route does not take this method.
    MethodNotAllowed,
    /// What is asked for has already been done, or been asked for.
    Conflict,
    /// The access changed after the caller read it.
    PreconditionFailed,
    /// A request is over a size limit.
    TooLarge,
    /// Another process has the data directory open.
    DataInUse,
    /// A directory, an identity provider or Solr gave no complete answer. Trying again may help.
    Unavailable,
    /// The data directory is not Stackgate's, or a later release wrote it.
    UnsupportedFormat,
    /// A file, the store, an index or a connection failed.
    Io,
    /// A fault in Stackgate itself.
    Internal,
    /// A client was too slow to send its request.
    TooSlow,
    /// Too many credentials from this address were not valid.
    TooManyFailures,
    /// The server has more requests than it can answer. Nothing was done; try again shortly.
    Overloaded,
    /// A search took longer than the limit allows.
    TimedOut,
    /// The disk is full or refuses writes. The write can be sent again when there is room.
    CannotWrite,
}

impl ErrorCode {
    /// The code as it appears in HTTP problem documents.
    pub fn as_str(self) -> &'static str {
        self.name_and_status().0
    }

    pub(crate) fn name_and_status(self) -> (&'static str, u16) {
        match self {
            Self::BadRequest => ("bad_request", 400),
            Self::BadQuery => ("bad_query", 400),
            Self::BadDocument => ("bad_document", 400),
            Self::BadAccess => ("bad_access", 400),
            Self::BadConfig => ("bad_config", 500),
            Self::BadCredential => ("bad_credential", 401),
            Self::Forbidden => ("forbidden", 403),
            Self::NotFound => ("not_found", 404),
            Self::MethodNotAllowed => ("method_not_allowed", 405),
            Self::Conflict => ("conflict", 409),
            Self::PreconditionFailed => ("precondition_failed", 412),
            Self::TooLarge => ("too_large", 413),
            Self::TooSlow => ("too_slow", 408),
            Self::TooManyFailures => ("too_many_failures", 429),
            Self::Overloaded => ("overloaded", 503),
            Self::TimedOut => ("timed_out", 503),
            Self::CannotWrite => ("cannot_write", 507),
            Self::DataInUse => ("data_in_use", 503),
            Self::Unavailable => ("unavailable", 503),
            Self::UnsupportedFormat => ("unsupported_format", 500),
            Self::Io => ("io", 500),
            Self::Internal => ("internal", 500),
        }
    }

    pub(crate) fn because(self, message: impl Into<String>) -> Error {
        Error { code: self, message: message.into() }
    }
}

/// A failure: a stable code, and one line that gives the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    code: ErrorCode,
    message: String,
}

impl Error {
    /// What kind of failure this is.
    pub fn code(&self) -> ErrorCode {
        self.code
    }

    /// Puts a wider place in front of the message.
    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        match place.to_string() {
            nowhere if nowhere.is_empty() => self,
            place => self.code.because(format!("{place}: {}", self.message)),
        }
    }

    /// Whether the request is at fault, so that the records around it can still be written.
    pub(crate) fn is_refusal(&self) -> bool {
        self.code.name_and_status().1 < 500
    }

    pub(crate) fn cannot_write(cause: impl fmt::Display) -> Self {
        ErrorCode::CannotWrite.because(format!("the disk is full or refuses writes ({cause})"))
    }

    /// Wraps a failure of the file system or of a storage library, whose types stay private.
    pub(crate) fn io(cause: impl fmt::Display) -> Self {
        ErrorCode::Io.because(cause.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
