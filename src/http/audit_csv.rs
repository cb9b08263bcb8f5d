//! The audit trail as CSV, in which no cell can become a formula.

use serde_json::Value;

/// The mark makes Excel read the file as UTF-8.
pub(crate) const CSV_HEADER: &str =
    "\u{feff}at,user,key,login,address,request,action,kind,name,changes,reason,before,after\r\n";

pub(crate) fn csv_row(entry: &Value) -> String {
    let (by, changes) = (&entry["by"], crate::fields::value::each(&entry["changes"]).filter_map(Value::as_str));
    let changes = Vec::from_iter(changes).join("\n").into();
    let cells = [
        &entry["at"],
        &by["user"],
        &by["key"],
        &by["login"],
        &by["address"],
        &by["request"],
        &entry["action"],
        &entry["kind"],
        &entry["name"],
        &changes,
        &entry["reason"],
        &entry["before"],
        &entry["after"],
    ];
    let text = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => cell(text),
        other => cell(&other.to_string()),
    };
    cells.map(text).join(",") + "\r\n"
}

/// An apostrophe goes before whatever could start a formula. A spreadsheet that splits at other marks than ours
/// can start a cell after any of them, so it goes there too.
fn cell(text: &str) -> String {
    let (mut safe, mut could_start) = (String::from('"'), true);
    for character in text.chars() {
        if could_start && "=+-@＝＋－＠".contains(character) {
            safe.push('\'');
        }
        let is_unseen = character.is_whitespace() || character.is_control() || "\"\u{feff}\u{200b}".contains(character);
        could_start = ",;\t\r\n".contains(character) || (could_start && is_unseen);
        safe.extend((character == '"').then_some('"'));
        safe.push(character);
    }
    safe + "\""
}
