//! The two C symbols of each `pub unsafe fn cotree_*<I: Index>` in `src/ffi`.
//!
//! A macro could define them too, but cbindgen does not see into macros. The source is read by
//! lines, in the layout that rustfmt gives it.

use crate::{Result, read};
use std::collections::BTreeMap;
use std::path::Path;

const PREAMBLE: &str = "\
//! The two C symbols of each call with index arrays. Written by `make generate`; do not edit.
#![allow(unused_imports)]

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
";

/// A module of `src/ffi`.
struct Module {
    /// Such as `super::gauge::levels`.
    path: String,
    /// The `#[cfg]` lines that it is under.
    conditions: String,
    source: String,
}

pub fn generate(root: &Path) -> Result<String> {
    let mut modules = Vec::new();
    collect(&root.join("src/ffi"), "super".into(), String::new(), &mut modules)?;
    let mut text = PREAMBLE.to_owned();
    text.extend(modules.iter().map(imports));
    for module in &modules {
        for (start, _) in module.source.match_indices("\npub unsafe fn cotree_") {
            text += &symbols(module, start)?;
        }
    }
    Ok(text)
}

/// The cargo feature that each call needs, which is empty if it needs none.
pub fn features(root: &Path) -> Result<BTreeMap<String, String>> {
    let mut modules = Vec::new();
    collect(&root.join("src/ffi"), "super".into(), String::new(), &mut modules)?;
    let mut features = BTreeMap::new();
    for Module { conditions, source, .. } in &modules {
        for (start, _) in source.match_indices(" fn cotree_") {
            let (before, call) = source.split_at(start + " fn ".len());
            let name = call.split(['(', '<']).next().unwrap_or_default();
            let attributes = conditions.clone() + &before[before.rfind("\n\n").unwrap_or(0)..];
            let is_needed = |feature: &&str| attributes.contains(&format!("= \"{feature}\")]"));
            let feature = ["reference", "verify"].into_iter().find(is_needed);
            features.insert(name.into(), feature.unwrap_or_default().into());
        }
    }
    Ok(features)
}

/// Adds the module that `stem.rs` or `stem/mod.rs` holds, and those within it.
fn collect(stem: &Path, path: String, conditions: String, found: &mut Vec<Module>) -> Result<()> {
    let source = read(&stem.join("mod.rs")).or_else(|_| read(&stem.with_extension("rs")))?;
    let mut inner_conditions = conditions.clone();
    for line in source.lines() {
        if line.starts_with("#[cfg(") {
            inner_conditions += &format!("{line}\n");
            continue;
        }
        let declared = line.trim_start_matches("pub(super) ").strip_prefix("mod ");
        let name = declared.and_then(|rest| rest.strip_suffix(';'));
        if let Some(name) = name.filter(|&name| name != "twins") {
            collect(&stem.join(name), format!("{path}::{name}"), inner_conditions, found)?;
        }
        inner_conditions = conditions.clone();
    }
    found.push(Module { path, conditions, source });
    Ok(())
}

/// A `use` for each handle and type alias of a module.
fn imports(module: &Module) -> String {
    let Module { path, conditions, source } = module;
    let declarations = source
        .lines()
        .filter_map(|line| line.strip_prefix("pub struct ").or(line.strip_prefix("pub type ")));
    let names = declarations.filter_map(|rest| rest.split([' ', '(']).next());
    names.map(|name| format!("{conditions}use {path}::{name};\n")).collect()
}

/// Both symbols of the call that starts at an offset of a module's source.
fn symbols(module: &Module, start: usize) -> Result<String> {
    let Module { path, conditions, source } = module;
    let (before, call) = source.split_at(start);
    let signature = call.split_once(") -> cotree_status {").map(|(signature, _)| signature);
    let (name, arguments) = signature
        .and_then(|text| text.strip_prefix("\npub unsafe fn ")?.split_once("<I: Index>("))
        .filter(|(name, _)| !name.contains('('))
        .ok_or_else(|| format!("{path}: expected `cotree_*<I: Index>(..) -> cotree_status`"))?;
    let arguments: Vec<_> =
        arguments.split(',').filter_map(|item| item.trim().split_once(": ")).collect();
    let names = crate::commas(arguments.iter().map(|(name, _)| name.to_string()));

    // The documentation goes to the first symbol, and attributes such as `#[cfg]` to both.
    let above = &before[before.rfind("\n\n").unwrap_or(0)..];
    let lines_with = |start: &str| -> String {
        let lines = above.lines().filter(|line| line.starts_with(start));
        lines.map(|line| format!("{line}\n")).collect()
    };
    let attributes = lines_with("#[");
    let mut text = String::new();
    for (docs, suffix, index) in [(lines_with("///"), "", "i64"), (String::new(), "_i32", "i32")] {
        text += &format!("\n{docs}{conditions}{attributes}#[unsafe(no_mangle)]\n");
        text += &format!("pub unsafe extern \"C\" fn {name}{suffix}(\n");
        for (argument, kind) in &arguments {
            match kind.strip_suffix(" I") {
                Some(pointer) => text += &format!("    {argument}: {pointer} {index},\n"),
                None => text += &format!("    {argument}: {kind},\n"),
            }
        }
        text += ") -> cotree_status {\n    // SAFETY: the host's promise is passed on.\n";
        text += &format!("    unsafe {{ {path}::{name}({names}) }}\n}}\n");
    }
    Ok(text)
}
