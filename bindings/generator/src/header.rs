//! The header: cbindgen declares its items, which are read back and put in the order of use.

use crate::contents::Section;
use crate::{Result, commas};
use std::path::Path;

/// The line length of cbindgen.toml.
const WIDTH: usize = 100;

const OPENING: &str = "
#ifndef COTREE_H
#define COTREE_H

// Written by `make generate` from src/ffi; do not edit.

#include <stdint.h>

#ifdef __cplusplus
extern \"C\" {
#endif
";

const CLOSING: &str = "
#ifdef __cplusplus
}
#endif

#endif  // COTREE_H
";

pub fn from_cbindgen(root: &Path) -> Result<String> {
    let builder = cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(root.join("cbindgen.toml"))?)
        .with_src(root.join("src/base/error.rs"))
        .with_src(root.join("src/ffi/mod.rs"));
    let mut text = Vec::new();
    builder.generate()?.write(&mut text);
    Ok(String::from_utf8(text)?)
}

/// The declarations of `cotree.h`. Each `docs` holds the lines of the comment above one.
#[derive(Default)]
pub struct Header {
    /// The comment that opens the file.
    pub introduction: Vec<String>,
    pub enums: Vec<Enum>,
    pub handles: Vec<Handle>,
    pub callbacks: Vec<Function>,
    pub functions: Vec<Function>,
    /// All of these, and the macros and the status type, as text.
    pub declarations: Vec<Declaration>,
}

pub struct Declaration {
    pub name: String,
    pub docs: Vec<String>,
    pub code: String,
}

pub struct Enum {
    pub name: String,
    pub docs: Vec<String>,
    pub constants: Vec<Constant>,
}

pub struct Constant {
    pub name: String,
    pub docs: Vec<String>,
    pub value: i64,
}

pub struct Handle {
    pub name: String,
    pub docs: Vec<String>,
}

pub struct Function {
    pub name: String,
    pub docs: Vec<String>,
    pub result: Type,
    pub arguments: Vec<(String, Type)>,
}

/// Such as `const double *`.
pub struct Type {
    pub is_const: bool,
    pub base: String,
    pub stars: usize,
}

impl Header {
    /// Reads a header in cbindgen's layout, where blank lines part the declarations.
    pub fn parse(text: &str) -> Result<Self> {
        let mut paragraphs = text.split("\n\n");
        let introduction = comment_and_code(paragraphs.next().unwrap_or_default()).0;
        let mut header = Self { introduction, ..Self::default() };
        for paragraph in paragraphs {
            let (docs, code) = comment_and_code(paragraph);
            let code = code.trim().to_owned();
            // What has no name is a guard, an include or a heading.
            let Some(name) = declared_name(&code).map(String::from) else { continue };
            let item = Declaration { name, docs, code };
            header.add(&item).ok_or_else(|| format!("cannot read {}", item.code))?;
            header.declarations.push(item);
        }
        Ok(header)
    }

    fn add(&mut self, item: &Declaration) -> Option<()> {
        let (name, docs, code) = (item.name.clone(), item.docs.clone(), &item.code);
        if let Some(rest) = code.strip_prefix("typedef enum {\n") {
            self.enums.push(Enum { name, docs, constants: constants(rest.rsplit_once('}')?.0)? });
        } else if code.starts_with("typedef struct ") {
            self.handles.push(Handle { name, docs });
        } else if let Some(rest) = code.strip_prefix("typedef ").filter(|rest| rest.contains('(')) {
            let prototype = rest.replacen("(*", "", 1).replacen(")(", "(", 1);
            self.callbacks.push(Function::parse(docs, &prototype)?);
        } else if code.ends_with(");") {
            self.functions.push(Function::parse(docs, code)?);
        }
        Some(())
    }

    /// The text of `cotree.h`.
    pub(crate) fn arranged(&self, sections: &[Section]) -> String {
        let mut text = comment(&self.introduction) + OPENING;
        let rule = "=".repeat(WIDTH - "// ".len());
        for Section { heading, introduction, declarations } in sections {
            let mut banner = vec![rule.clone(), heading.clone()];
            banner.extend(wrapped(introduction));
            banner.push(rule.clone());
            text += &format!("\n{}", comment(&banner));
            for item in declarations {
                text += &format!("\n{}{}\n", comment(&item.docs), item.code);
            }
        }
        text + CLOSING
    }

    pub(crate) fn is_handle_or_callback(&self, name: &str) -> bool {
        self.handles.iter().any(|handle| handle.name == name)
            || self.callbacks.iter().any(|callback| callback.name == name)
    }

    /// The enums that the bindings have. Only the code that drives an exchange needs its actions.
    pub(crate) fn bound_enums(&self) -> impl Iterator<Item = &Enum> {
        self.enums.iter().filter(|item| item.name != "cotree_action")
    }

    /// The calls that the Fortran module has.
    pub(crate) fn bound_functions(&self) -> impl Iterator<Item = &Function> {
        self.functions.iter().filter(|item| !item.name.starts_with("cotree_exchange_"))
    }
}

/// The name of the macro, the type or the call that some code declares.
fn declared_name(code: &str) -> Option<&str> {
    if let Some(definition) = code.strip_prefix("#define ") {
        return definition.split(' ').next();
    }
    let statement = code.strip_suffix(';')?;
    let start = match statement.strip_suffix(')') {
        Some(call) => call.rsplit_once('(')?.0.trim_end_matches(')'),
        None => statement,
    };
    start.rsplit([' ', '*']).next()
}

fn comment(lines: &[String]) -> String {
    lines.iter().map(|line| format!("// {line}").trim_end().to_owned() + "\n").collect()
}

/// A text as the lines of a comment.
fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| format!("// {line} {word}").len() <= WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.into()),
        }
    }
    lines
}

/// The lines of the comment that opens a text, and the rest of it.
fn comment_and_code(text: &str) -> (Vec<String>, String) {
    let comment = text.lines().map_while(|line| line.trim_start().strip_prefix("//"));
    let docs: Vec<_> = comment.map(|line| line.strip_prefix(' ').unwrap_or(line).into()).collect();
    let code: Vec<_> = text.lines().skip(docs.len()).collect();
    (docs, code.join("\n"))
}

fn constants(body: &str) -> Option<Vec<Constant>> {
    let mut constants = Vec::new();
    let mut docs = Vec::new();
    for line in body.lines().map(str::trim) {
        if let Some(comment) = line.strip_prefix("//") {
            docs.push(comment.trim().into());
        } else {
            let (name, value) = line.strip_suffix(',')?.split_once(" = ")?;
            let docs = std::mem::take(&mut docs);
            constants.push(Constant { name: name.into(), docs, value: value.parse().ok()? });
        }
    }
    Some(constants)
}

impl Function {
    fn parse(docs: Vec<String>, prototype: &str) -> Option<Self> {
        let (start, list) = prototype.strip_suffix(");")?.split_once('(')?;
        let (name, result) = declarator(start)?;
        let items = list.split(',').filter(|&item| item != "void");
        Some(Self { name, docs, result, arguments: items.map(declarator).collect::<Option<_>>()? })
    }

    pub(crate) fn is_twin(&self) -> bool {
        self.name.ends_with("_i32")
    }

    /// The arguments as C declares them.
    pub(crate) fn argument_list(&self) -> String {
        match self.arguments.as_slice() {
            [] => "void".into(),
            arguments => commas(arguments.iter().map(|(name, kind)| kind.declare(name))),
        }
    }
}

/// The name and the type in `const double *values`.
fn declarator(text: &str) -> Option<(String, Type)> {
    let words: Vec<_> = text.split([' ', '\n', '*']).filter(|word| !word.is_empty()).collect();
    let (["const", base, name] | [base, name]) = words.as_slice() else { return None };
    let is_const = words[0] == "const";
    let stars = text.matches('*').count();
    Some((name.to_string(), Type { is_const, base: base.to_string(), stars }))
}

impl Type {
    /// The declaration of a name, or with an empty name the type alone.
    pub(crate) fn declare(&self, name: &str) -> String {
        let qualifier = if self.is_const { "const " } else { "" };
        format!("{qualifier}{} {}{name}", self.base, "*".repeat(self.stars)).trim_end().into()
    }

    /// The base type, with a status as the integer that it is.
    pub(crate) fn plain_base(&self) -> &str {
        if self.base == "cotree_status" { "int32_t" } else { &self.base }
    }
}
