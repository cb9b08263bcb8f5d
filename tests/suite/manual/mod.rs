//! The manual, `--help` and `examples/`, tried as their reader would.

mod commands;
mod examples;

use std::path::PathBuf;

use crate::support::{project, texts_under};

fn pages() -> Vec<(PathBuf, String)> {
    ["README.md", "ARCHITECTURE.md", "docs"].iter().flat_map(|path| texts_under(&project(path), "md")).collect()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split(&format!("```{language}\n")).skip(1).map(|rest| rest.split_once("```").unwrap().0).collect()
}

/// As GitHub makes it.
fn anchor(heading: &str) -> String {
    let kept =
        heading.trim_start_matches('#').trim().chars().filter(|each| each.is_alphanumeric() || " -_".contains(*each));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

#[test]
fn every_link_leads_to_a_file_and_a_heading_and_the_readme_lists_every_page() {
    let (pages, mut broken) = (pages(), Vec::new());
    for (path, text) in &pages {
        for link in
            text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()).filter(|link| !link.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = |page: String| page.lines().any(|line| line.starts_with('#') && anchor(line) == heading);
            if !target.exists() || !(heading.is_empty() || std::fs::read_to_string(&target).is_ok_and(has_heading)) {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
        let name = path.strip_prefix(project("")).unwrap().to_str().unwrap();
        if path.parent() == Some(&project("docs")) && !pages[0].1.contains(&format!("]({name})")) {
            broken.push(format!("the README lacks {name}"));
        }
    }
    assert_eq!(broken, crate::support::NONE);
}

#[test]
fn every_example_of_the_configuration_is_taken() {
    let refused = pages().into_iter().flat_map(|(path, text)| {
        let examples = blocks(&text, "toml").into_iter().filter(|block| !block.starts_with("[dependencies]"));
        Vec::from_iter(
            examples
                .filter_map(|block| stackgate::Config::from_toml(block).err())
                .map(|error| format!("{}: {error}", path.display())),
        )
    });
    assert_eq!(Vec::from_iter(refused), crate::support::NONE);
}
