//! A search, as a caller asks for it.

/// What to search for, and what to give back. `docs/search.md` has the syntax.
///
/// ```
/// use stackgate::SearchRequest;
///
/// let request = SearchRequest::new("kelp forests")
///     .filter("year_isi:[1990 TO *]")
///     .facet("subject_sim")
///     .sort("year_isi desc")
///     .limit(20);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct SearchRequest {
    pub(crate) query: String,
    pub(crate) filters: Vec<String>,
    pub(crate) facets: Vec<String>,
    pub(crate) facet_limit: Option<usize>,
    pub(crate) sort: String,
    pub(crate) limit: Option<usize>,
    pub(crate) offset: usize,
    pub(crate) cursor: Option<String>,
    pub(crate) fields: Vec<String>,
    pub(crate) highlight: Vec<String>,
    pub(crate) permission: Option<String>,
}

impl SearchRequest {
    /// Searches for a query. The empty query finds everything that the caller may discover.
    pub fn new(query: impl Into<String>) -> Self {
        Self { query: query.into(), ..Self::default() }
    }

    /// Keeps only the documents that also match this, without changing their scores.
    pub fn filter(mut self, filter: impl Into<String>) -> Self {
        self.filters.push(filter.into());
        self
    }

    /// Counts the values of a field over all matches.
    pub fn facet(mut self, field: impl Into<String>) -> Self {
        self.facets.push(field.into());
        self
    }

    /// The most values to give for each facet; 100 if not set.
    pub fn facet_limit(mut self, limit: usize) -> Self {
        self.facet_limit = Some(limit);
        self
    }

    /// Orders hits as in `year_isi desc, title_ssort asc`; by score if not set.
    pub fn sort(mut self, sort: impl Into<String>) -> Self {
        self.sort = sort.into();
        self
    }

    /// The most hits to give; 10 if not set.
    pub fn limit(mut self, limit: usize) -> Self {
        self.limit = Some(limit);
        self
    }

    /// Skips this many hits.
    pub fn offset(mut self, offset: usize) -> Self {
        self.offset = offset;
        self
    }

    /// Goes on from an earlier answer's `next_cursor`.
    pub fn cursor(mut self, cursor: impl Into<String>) -> Self {
        self.cursor = Some(cursor.into());
        self
    }

    /// Gives back only the fields that are named; `*` is a wildcard. All stored fields if none is.
    pub fn field(mut self, pattern: impl Into<String>) -> Self {
        self.fields.push(pattern.into());
        self
    }

    /// Gives snippets from the text fields that are named; `*` is a wildcard.
    pub fn highlight(mut self, pattern: impl Into<String>) -> Self {
        self.highlight.push(pattern.into());
        self
    }

    /// Keeps only the documents on which the caller also holds this permission.
    pub fn permission(mut self, permission: impl Into<String>) -> Self {
        self.permission = Some(permission.into());
        self
    }
}
