//! `update`: Solr's JSON and XML commands.

mod apply;
mod body;
mod command;
mod json;
mod options;
#[cfg(test)]
mod tests;
mod xml;

use super::{Request, Sections};
use crate::config::Rules;
use crate::error::{ErrorCode, Result};
use crate::wording::quoted;
use crate::{Caller, Stackgate};
use body::Format;
use command::Command;
use options::Options;

pub(super) fn run(gate: &Stackgate, caller: &Caller, request: &Request) -> Result<Sections> {
    let options = Options::read(request)?;
    let commands = match request.body.trim_ascii().is_empty() {
        true if options.commits => Vec::new(),
        true => return Err(ErrorCode::BadRequest.because("missing content stream: expected a body, or `commit=true`")),
        false => commands(request, &options, &gate.engine.rules())?,
    };
    apply::all(gate, caller, request, options, commands)
}

fn commands(request: &Request, options: &Options, rules: &Rules) -> Result<Vec<Command>> {
    match body::read(&request.body, &request.content_type)? {
        (Format::Json, text) => json::commands(
            &text,
            json::Dialect { only_documents: options.only_documents, may_nest: rules.nesting.is_some() },
            &rules.limits,
        ),
        (Format::Xml, text) if request.handler == "update" => xml::commands(&text, &rules.limits),
        (Format::Xml, _) => {
            Err(ErrorCode::BadRequest.because(format!("{} takes JSON; send XML to `update`", quoted(&request.handler))))
        }
    }
}
