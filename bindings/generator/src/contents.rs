//! The order of use, in which the header and the reference list the declarations.

use crate::header::{Declaration, Header};
use crate::{Result, commas, read, twins};
use std::collections::BTreeMap;
use std::path::Path;

const CONTENTS: &str = "bindings/generator/contents.txt";

pub struct Section<'a> {
    pub heading: String,
    /// What the section is for, and which builds have it.
    pub introduction: String,
    pub declarations: Vec<&'a Declaration>,
}

/// The sections that hold something. Each declaration is in exactly one.
pub fn sections<'a>(root: &Path, header: &'a Header) -> Result<Vec<Section<'a>>> {
    let contents = read(&root.join(CONTENTS))?;
    let features = twins::features(root)?;
    let outlines: Vec<_> = contents.split("\n\n# ").skip(1).map(Outline::parse).collect();
    let names: Vec<_> = outlines.iter().flat_map(|outline| outline.names.clone()).collect();
    let (mut on_demand, mut waiting): (Vec<_>, Vec<_>) =
        header.declarations.iter().partition(|item| header.is_handle_or_callback(&item.name));

    let mut sections = Vec::new();
    for outline in &outlines {
        let mut declarations = Vec::new();
        for name in &outline.names {
            for item in waiting.extract_if(.., |item| place(&item.name, &names) == Some(name)) {
                add(item, &mut on_demand, &mut declarations);
            }
        }
        if !declarations.is_empty() {
            let builds = builds(&declarations, &features);
            let introduction = [outline.sentences.join(" "), builds].join(" ").trim().into();
            sections.push(Section { heading: outline.heading.into(), introduction, declarations });
        }
    }
    match waiting.iter().chain(&on_demand).next() {
        Some(item) => Err(format!("no section of {CONTENTS} takes or uses {}", item.name).into()),
        None => Ok(sections),
    }
}

/// A paragraph of the contents.
struct Outline<'a> {
    heading: &'a str,
    sentences: Vec<&'a str>,
    names: Vec<&'a str>,
}

impl<'a> Outline<'a> {
    fn parse(paragraph: &'a str) -> Self {
        let (heading, body) = paragraph.split_once('\n').unwrap_or((paragraph, ""));
        let sentences = body.lines().filter_map(|line| line.strip_prefix("> ")).collect();
        let lists = body.lines().filter(|line| !line.starts_with('>'));
        Self { heading, sentences, names: lists.flat_map(str::split_whitespace).collect() }
    }
}

/// The entry of the contents that takes a declaration: its own name, or else the first pattern.
fn place<'a>(name: &str, names: &[&'a str]) -> Option<&'a str> {
    let name = name.trim_end_matches("_i32");
    let fits = |entry: &&&str| entry.strip_suffix('*').is_some_and(|stem| name.starts_with(stem));
    names.iter().find(|entry| **entry == name).or_else(|| names.iter().find(fits)).copied()
}

/// Adds a declaration after those of the types that it is the first to use.
fn add<'a>(
    item: &'a Declaration,
    on_demand: &mut Vec<&'a Declaration>,
    section: &mut Vec<&'a Declaration>,
) {
    let is_used = |name: &str| item.code.contains(&format!("{name} "));
    let types: Vec<_> = on_demand.extract_if(.., |other| is_used(&other.name)).collect();
    for used in types {
        add(used, on_demand, section);
    }
    section.push(item);
}

/// Says which builds have some calls: the smallest that has any, and then the exceptions.
fn builds(declarations: &[&Declaration], features: &BTreeMap<String, String>) -> String {
    let needing = |build: &str| -> Vec<_> {
        let names = declarations.iter().map(|item| item.name.clone());
        names.filter(|name| features.get(name).is_some_and(|feature| feature == build)).collect()
    };
    let mut sentences = Vec::new();
    for build in ["", "verify", "reference"] {
        let calls = needing(build);
        if calls.is_empty() {
            continue;
        }
        sentences.push(match (sentences.is_empty(), build) {
            (true, "") => "Every build has these calls.".into(),
            (true, _) => format!("These calls need the build `{build}`."),
            (false, _) => format!("Only from the build `{build}` on: {}.", commas(calls)),
        });
    }
    sentences.join(" ")
}
