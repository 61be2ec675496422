//! Runs every `console` block of the README and the docs, and compares what it prints.
//!
//! A `prolog` block whose first line is `% name` is saved under that name first. An output line `...` stands for the
//! rest of the output.

use crate::support::{Folder, repository};

/// Returns how many commands the page has.
fn check(page: &str) -> usize {
    let (folder, mut commands) = (Folder::with(&[]), 0);
    assert!(
        folder
            .run(&format!(
                "cp -r '{}' .",
                repository().join("examples").display()
            ))
            .status
            .success()
    );
    for (language, block) in page
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.split_once('\n'))
    {
        if let ("prolog", Some(name)) = (
            language,
            block
                .lines()
                .next()
                .and_then(|line| line.strip_prefix("% "))
                .filter(|name| !name.contains(' ')),
        ) {
            std::fs::write(folder.path(name), block).unwrap();
        }
        for (line, wanted) in format!("\n{block}")
            .split("\n$ ")
            .skip(1)
            .filter(|_| language == "console")
            .map(|step| step.split_once('\n').unwrap_or((step, "")))
        {
            let got = String::from_utf8(folder.run(&format!("({line}) 2>&1")).stdout).unwrap();
            let matches = wanted
                .trim_end()
                .strip_suffix("...")
                .map_or(got.trim_end() == wanted.trim_end(), |start| {
                    got.starts_with(start)
                });
            assert!(matches, "$ {line}\n{got}\nThe page has:\n{wanted}");
            commands += 1;
        }
    }
    commands
}

#[test]
fn commands_print_what_the_pages_say() {
    let docs = std::fs::read_dir(repository().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = docs
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([repository().join("README.md")]);
    assert!(
        pages
            .map(|path| check(&std::fs::read_to_string(path).unwrap()))
            .sum::<usize>()
            >= 15
    );
}
