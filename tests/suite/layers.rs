//! Imports run one way: down the table in `ARCHITECTURE.md`.

use crate::support::{project, texts_under};

/// The names that a file takes from the crate's root.
fn imports(source: &str) -> impl Iterator<Item = &str> {
    let is_in_a_name = |each: char| each.is_alphanumeric() || each == '_';
    let paths = source.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => Vec::from_iter(list.split('}').next().unwrap().split(',')),
        None => vec![rest],
    });
    paths
        .filter_map(move |path| path.trim_start().split(|each| !is_in_a_name(each)).next())
        .filter(|name| !name.is_empty())
}

#[test]
fn no_folder_imports_from_one_above_it() {
    let map = std::fs::read_to_string(project("ARCHITECTURE.md")).unwrap();
    let rows = map.lines().filter(|line| line.starts_with("| `src/"));
    let names = rows.flat_map(|row| row.split('|').nth(1).unwrap().split("`src/").skip(1));
    let order = Vec::from_iter(names.map(|name| name.split(['/', '.']).next().unwrap()));
    // What the library exports is from the service, or from below it.
    let level = |name: &str| {
        let folder = match name {
            "Error" | "ErrorCode" | "Result" => "error",
            "Caller" => "identity",
            "Config" => "config",
            exported if exported.starts_with(char::is_uppercase) => "service",
            folder => folder,
        };
        order.iter().position(|each| *each == folder).unwrap_or_else(|| panic!("ARCHITECTURE.md lacks `{name}`"))
    };
    let mut upward = Vec::new();
    for (path, source) in texts_under(&project("src"), "rs") {
        let top = path.strip_prefix(project("src")).unwrap().iter().next().unwrap().to_str().unwrap();
        let (top, product) = (top.trim_end_matches(".rs"), source.split("#[cfg(test)]\nmod tests {").next().unwrap());
        if !["lib", "main"].contains(&top) && !path.ends_with("tests.rs") {
            upward.extend(
                imports(product)
                    .filter(|name| level(name) < level(top))
                    .map(|name| format!("{}: {name}", path.display())),
            );
        }
    }
    assert_eq!(upward, crate::support::NONE);
}
