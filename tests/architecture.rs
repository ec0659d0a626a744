//! Holds the source to docs/architecture.md: which modules each may use, and no circles of files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A module's path from the crate's root, such as `["fluid", "pressure"]`.
type Module = Vec<String>;

#[derive(Default)]
struct Source {
    /// What its `pub use` lines pass on, by name.
    exports: BTreeMap<String, Module>,
    /// The paths that its own code names.
    imports: Vec<Module>,
}

/// Words and punctuation, without comments and string literals.
fn tokens(text: &str) -> Vec<&str> {
    let (mut rest, mut tokens) = (text, Vec::new());
    while let Some(first) = rest.chars().next() {
        let through = |end: &str, from: usize| from + rest[from..].find(end).unwrap() + end.len();
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let length = match first {
            _ if rest.starts_with("//") => through("\n", 0),
            _ if rest.starts_with("r#\"") => through("\"#", 3),
            _ if rest.starts_with("r\"") => through("\"", 2),
            _ if rest.starts_with("'\"'") || rest.starts_with("'\\\"") => 3,
            '"' => {
                let mut end = 1;
                while rest.as_bytes()[end] != b'"' {
                    end += if rest.as_bytes()[end] == b'\\' { 2 } else { 1 };
                }
                end + 1
            }
            _ if rest.starts_with("::") => 2,
            _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let token = &rest[..length];
        if !(first.is_whitespace() || token.starts_with("//") || token.contains('"')) {
            tokens.push(token);
        }
        rest = &rest[length..];
    }
    tokens
}

/// Reads `a::b::{c, d::e}` from the start of `tokens`, and appends each whole path.
fn read_paths(tokens: &mut &[&str], mut path: Module, paths: &mut Vec<Module>) {
    while let Some(&token) = tokens.split_off_first() {
        match token {
            "{" => {
                while tokens[0] != "}" {
                    read_paths(tokens, path.clone(), paths);
                    while ![",", "}"].contains(&tokens[0]) {
                        tokens.split_off_first();
                    }
                    if tokens[0] == "," {
                        tokens.split_off_first();
                    }
                }
                tokens.split_off_first();
                return;
            }
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "self" | "*" => {}
            name => path.push(name.to_owned()),
        }
        if tokens.first() != Some(&"::") {
            break;
        }
        tokens.split_off_first();
    }
    paths.push(path);
}

fn read_source(text: &str, module: &Module) -> Source {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let all = tokens(code);
    let children: Vec<_> = all
        .windows(3)
        .filter(|three| three[0] == "mod" && three[2] == ";")
        .map(|three| three[1])
        .collect();
    let (mut source, mut rest) = (Source::default(), &all[..]);
    while let [first, second, ..] = rest {
        let before = &all[..all.len() - rest.len()];
        let starts_path =
            (["crate", "super"].contains(first) || children.contains(first)) && *second == "::";
        if !starts_path || matches!(before, [.., "in" | "::" | "."]) {
            rest = &rest[1..];
            continue;
        }
        let mut paths = Vec::new();
        read_paths(&mut rest, module.clone(), &mut paths);
        if matches!(before, [.., "pub" | ")", "use"]) {
            source
                .exports
                .extend(paths.iter().map(|path| (path.last().unwrap().clone(), path.clone())));
        } else {
            source.imports.extend(paths);
        }
    }
    source
}

/// Every file of the library but its tests.
fn sources() -> BTreeMap<Module, Source> {
    let (mut sources, mut folders) = (BTreeMap::new(), vec![Module::new()]);
    while let Some(folder) = folders.pop() {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder.join("/"));
        for path in fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()) {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let own = (!["mod", "lib"].contains(&stem)).then(|| stem.to_owned());
            let module: Module = folder.iter().cloned().chain(own).collect();
            if stem.ends_with("tests") || stem == "main" {
                continue;
            } else if path.is_dir() {
                folders.push(module);
            } else {
                let text = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
                sources.insert(module.clone(), read_source(&text, &module));
            }
        }
    }
    sources
}

/// The file that defines what a path names, through any `pub use`.
fn definition(sources: &BTreeMap<Module, Source>, path: &[String]) -> Module {
    let length = (0..=path.len()).rfind(|&length| sources.contains_key(&path[..length])).unwrap();
    match path.get(length).and_then(|name| sources[&path[..length]].exports.get(name)) {
        Some(origin) => definition(sources, origin),
        None => path[..length].to_vec(),
    }
}

/// For each file, the other files whose items it uses.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let sources = sources();
    let used = |(module, source): (&Module, &Source)| {
        let files = source.imports.iter().map(|path| definition(&sources, path));
        (module.clone(), files.filter(|file| file != module).collect())
    };
    sources.iter().map(used).collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let imports = imports();
    let reached_from = |start: &Module| {
        let (mut reached, mut waiting) = (BTreeSet::new(), Vec::from_iter(&imports[start]));
        while let Some(file) = waiting.pop() {
            if reached.insert(file) {
                waiting.extend(&imports[file]);
            }
        }
        reached
    };
    let reach: BTreeMap<_, _> = imports.keys().map(|file| (file, reached_from(file))).collect();
    let mut circular = Vec::new();
    for (file, used) in &imports {
        let back = used.iter().filter(|other| reach[other].contains(file));
        let back: Vec<_> = back.map(|other| other.join("/")).collect();
        if !back.is_empty() {
            circular.push(format!("{} uses {}", file.join("/"), back.join(", ")));
        }
    }
    assert!(circular.is_empty(), "these lead back to themselves:\n{}", circular.join("\n"));
}

#[test]
fn each_module_uses_only_those_above_it_in_the_table() {
    let page = include_str!("../docs/architecture.md");
    let table = page.split("## Modules").nth(1).unwrap().split("\n## ").next().unwrap();
    let first_cells = table.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let order: Vec<&str> = first_cells.collect();

    let imports = imports();
    let modules: BTreeSet<&str> =
        imports.keys().filter_map(|file| Some(file.first()?.as_str())).collect();
    assert_eq!(
        modules,
        order.iter().copied().collect(),
        "the table lists every module, and no other"
    );
    let rank = |file: &Module| {
        order.iter().position(|name| Some(*name) == file.first().map(String::as_str))
    };
    let mut upward = Vec::new();
    for (file, used) in imports.iter().filter(|(file, _)| !file.is_empty()) {
        let later = used.iter().filter(|other| rank(other) > rank(file));
        upward.extend(later.map(|other| format!("{} uses {}", file.join("/"), other.join("/"))));
    }
    assert!(upward.is_empty(), "against the table's order:\n{}", upward.join("\n"));
}

#[test]
fn the_reader_follows_groups_and_exports_and_skips_text() {
    let text = "mod b;\npub(crate) use b::B;\nuse super::{c::{C, D as E}, F};\n// crate::no\n\
                fn f() { let _ = (\"crate::no \\\" \", '\"', crate::g::h()); }\n";
    let source = read_source(text, &vec!["top".into(), "a".into()]);
    let imports: Vec<_> = source.imports.iter().map(|path| path.join("::")).collect();
    assert_eq!(imports, ["top::c::C", "top::c::D", "top::F", "g::h"]);
    assert_eq!(source.exports["B"].join("::"), "top::a::b::B");
}
