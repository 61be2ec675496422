//! Runs every `console` block of the README and the docs, and compares what it prints.
//!
//! A `prolog` block whose first line is `% name` is saved under that name first. An output line
//! `...` stands for the rest of the output.

use std::path::PathBuf;

use crate::support::{Folder, repository};

#[test]
fn commands_print_what_the_pages_say() {
    let mut commands = 0;
    for page in pages() {
        commands += check_page(&std::fs::read_to_string(page).unwrap());
    }

    assert!(commands >= 15, "only {commands} commands were found");
}

fn pages() -> Vec<PathBuf> {
    let mut pages = vec![repository().join("README.md")];
    for entry in std::fs::read_dir(repository().join("docs")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    pages
}

/// Returns how many commands the page has. They run in order, in a folder with the examples.
fn check_page(page: &str) -> usize {
    let folder = Folder::with(&[]);
    let copy = format!("cp -r '{}' .", repository().join("examples").display());
    assert!(folder.run(&copy).status.success());

    let mut commands = 0;
    // The pieces between the fences are text and code in turn.
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n') {
            Some(("prolog", program)) => save_if_named(&folder, program),
            Some(("console", session)) => commands += check_session(&folder, session),
            _ => {}
        }
    }
    commands
}

fn save_if_named(folder: &Folder, program: &str) {
    let comment = program
        .lines()
        .next()
        .and_then(|line| line.strip_prefix("% "));
    match comment {
        Some(name) if !name.contains(' ') => std::fs::write(folder.path(name), program).unwrap(),
        _ => {}
    }
}

/// Returns how many commands the session has.
fn check_session(folder: &Folder, session: &str) -> usize {
    let mut commands = 0;
    for step in format!("\n{session}").split("\n$ ").skip(1) {
        let (line, wanted) = step.split_once('\n').unwrap_or((step, ""));
        let got = String::from_utf8(folder.run(&format!("({line}) 2>&1")).stdout).unwrap();

        let matches = match wanted.trim_end().strip_suffix("...") {
            Some(start) => got.starts_with(start),
            None => got.trim_end() == wanted.trim_end(),
        };
        assert!(matches, "$ {line}\n{got}\nThe page has:\n{wanted}");
        commands += 1;
    }
    commands
}
