//! Every relative link in the project's Markdown files leads to a file, and to a heading in it.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn read(page: &Path) -> String {
    fs::read_to_string(page).unwrap_or_else(|cause| panic!("{}: {cause}", page.display()))
}

/// The Markdown files under a folder, without those of builds and of Python environments.
fn pages_under(folder: &Path) -> Vec<PathBuf> {
    let mut pages = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), entry.file_name());
        let is_foreign = name == "target"
            || (name.to_string_lossy().starts_with('.') && name != ".ci")
            || path.join("pyvenv.cfg").exists();
        if entry.file_type().unwrap().is_dir() && !is_foreign {
            pages.extend(pages_under(&path));
        } else if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    pages
}

/// A page without its blocks of code.
fn prose(page: &str) -> String {
    page.split("```").step_by(2).collect()
}

/// The targets of a page's links and pictures, in Markdown or in HTML, that have no scheme.
fn relative_links(page: &str) -> Vec<String> {
    let mut links = Vec::new();
    for paragraph in prose(page).split("\n\n") {
        let text: String = paragraph.split('`').step_by(2).collect();
        for opening in ["](", "src=\"", "href=\""] {
            let starts = text.split(opening).skip(1);
            links.extend(
                starts.filter_map(|rest| rest.split([')', '"', ' ']).next()).map(String::from),
            );
        }
        let definitions = text.lines().filter_map(|line| line.strip_prefix('[')?.split_once("]: "));
        links.extend(definitions.map(|(_, target)| target.trim().to_owned()));
    }
    links.retain(|link| !link.contains(':'));
    links
}

/// The anchors that GitHub gives to a page's headings.
fn anchors(page: &str) -> Vec<String> {
    let mut anchors = Vec::new();
    for line in prose(page).lines().filter(|line| line.starts_with('#')) {
        let Some(heading) = line.trim_start_matches('#').strip_prefix(' ') else { continue };
        let mut plain = heading.trim().to_lowercase().replace(' ', "-");
        plain.retain(|letter| letter.is_alphanumeric() || "-_".contains(letter));
        let (mut anchor, mut repeats) = (plain.clone(), 0);
        while anchors.contains(&anchor) {
            repeats += 1;
            anchor = format!("{plain}-{repeats}");
        }
        anchors.push(anchor);
    }
    anchors
}

fn resolves(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { page.to_owned() } else { page.parent().unwrap().join(file) };
    // The cargo package leaves the figures out.
    let figures = root().join("docs/figures");
    if target.starts_with(&figures) && !figures.exists() {
        return true;
    }
    target.exists()
        && (anchor.is_empty() || anchors(&read(&target)).iter().any(|own| own == anchor))
}

#[test]
fn every_relative_link_resolves() {
    let pages = pages_under(root());
    assert!(pages.contains(&root().join("docs/method.md")), "{pages:?}");
    let mut broken = Vec::new();
    for page in &pages {
        let links = relative_links(&read(page)).into_iter().filter(|link| !resolves(page, link));
        broken.extend(links.map(|link| format!("{}: {link}", page.display())));
    }
    assert!(broken.is_empty(), "these links lead nowhere: {broken:#?}");
}

#[test]
fn the_readme_links_to_every_page_of_the_manual() {
    let links = relative_links(&read(&root().join("README.md")));
    for page in pages_under(&root().join("docs")) {
        let is_linked = links.iter().any(|link| root().join(link) == page);
        assert!(is_linked, "README.md has no link to {}", page.display());
    }
}

#[test]
fn links_and_headings_are_read_as_github_reads_them() {
    let page = "# FSI1: `steady`\n\n[`a`](a.md#b), `f[0](x)`, [web](https://example.org) and <img src=\"c.png\">\n\n\
                ```sh\n# a comment [d](d.md)\n```\n\n## FSI1, steady\n\n[e]: e.md\n";
    assert_eq!(relative_links(page), ["a.md#b", "c.png", "e.md"]);
    assert_eq!(anchors(page), ["fsi1-steady", "fsi1-steady-1"]);

    let readme = root().join("README.md");
    assert!(resolves(&readme, "#ampfsi") && resolves(&readme, "docs/method.md#equations"));
    for link in ["#no-such-heading", "docs/method.md#ampfsi", "docs/no-such-page.md"] {
        assert!(!resolves(&readme, link), "{link}");
    }
}
