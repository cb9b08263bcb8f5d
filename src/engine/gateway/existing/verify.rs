//! Reading every document, to compare the filter with the evaluator and to say which are not understood.

use std::collections::BTreeSet;

use super::index::Moment;
use super::record::{access_of, cycle};
use super::records::each_document;
use crate::document::place;
use crate::engine::Findings;
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::client::Client;
use crate::error::Result;
use crate::fields::ID_FIELD;

const MOST_LISTED: usize = 1_000;

pub(super) fn findings(client: &Client, Moment { survey, at, tree, understood }: &Moment) -> Result<Findings> {
    let mut closed = BTreeSet::<String>::new();
    each_document(client, &understood.clone().negated(), ID_FIELD, |document| closed.extend(document.get(ID_FIELD)))?;
    let (mut documents, mut problems, mut unlisted) = (0, Vec::new(), 0_u64);
    each_document(client, &Clause::Everything, &survey.access_field_list(), |document| {
        let id: String = document.get(ID_FIELD).unwrap_or_default();
        let fault = access_of(&document, &survey.rules, *at).err().or_else(|| tree.cyclic.contains(&id).then(cycle));
        // The evaluator was not told the id.
        let fault = fault.map(|fault| fault.to_string().replacen(&format!("{}: ", place(ID_FIELD)), "", 1));
        let problem = match (fault, closed.contains(&id)) {
            (None, false) => None,
            (Some(fault), true) => Some(format!("is private, as its access is not understood: {fault}")),
            (Some(fault), false) => Some(format!("is counted by the filter, but refused by the evaluator: {fault}")),
            (None, true) => Some("is private, as the index has access data for it that is not stored".to_owned()),
        };
        documents += 1;
        match problem {
            Some(problem) if problems.len() < MOST_LISTED => problems.push(format!("{} {problem}", place(&id))),
            other => unlisted += u64::from(other.is_some()),
        }
    })?;
    problems.extend((unlisted > 0).then(|| format!("there are {unlisted} more documents like these")));
    Ok(Findings { documents, problems, made_again: Vec::new() })
}
