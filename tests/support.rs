//! What the tests share.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use pasp::{Answers, Error, Program, QueryOptions, ReadOptions};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

pub type Rng = Xoshiro256PlusPlus;

/// A generator for each case of a property test. `PASP_TEST_FACTOR` multiplies their number.
pub fn cases(count: u64) -> impl Iterator<Item = Rng> {
    let factor = std::env::var("PASP_TEST_FACTOR").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(Rng::seed_from_u64)
}

/// A default value, changed by `change`.
pub fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut value = T::default();
    change(&mut value);
    value
}

#[track_caller]
pub fn assert_near(got: f64, wanted: f64, tolerance: f64, context: &str) {
    assert!(
        (got - wanted).abs() <= tolerance,
        "got {got}, wanted {wanted}\n{context}"
    );
}

#[track_caller]
pub fn assert_exact(got: f64, wanted: f64, context: &str) {
    assert_near(got, wanted, 1e-10 * wanted.abs(), context);
}

/// Both fail for lack of an answer, or both give the same numbers.
#[track_caller]
pub fn assert_same(got: &Result<Answers, Error>, wanted: &Result<Answers, Error>, context: &str) {
    match (got, wanted) {
        (Ok(got), Ok(wanted)) => {
            assert_exact(got.inconsistent, wanted.inconsistent, context);
            assert_eq!(got.queries.len(), wanted.queries.len(), "{context}");
            for (got, wanted) in got.queries.iter().zip(&wanted.queries) {
                assert_exact(
                    got.lower,
                    wanted.lower,
                    &format!("lower of {}\n{context}", got.query),
                );
                assert_exact(
                    got.upper,
                    wanted.upper,
                    &format!("upper of {}\n{context}", got.query),
                );
            }
        }
        (Err(Error::NoAnswer(_)), Err(Error::NoAnswer(_))) => {}
        _ => panic!("got {got:?}, wanted {wanted:?}\n{context}"),
    }
}

pub fn asking(queries: &[&str]) -> QueryOptions {
    with(|options: &mut QueryOptions| {
        options.queries = queries.iter().map(|query| query.to_string()).collect()
    })
}

/// A folder with some files, removed at the end of the test.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            std::fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs a line of shell here, with the commands on `PATH`.
    pub fn run(&self, line: &str) -> Output {
        let binaries = Path::new(env!("CARGO_BIN_EXE_pasp")).parent().unwrap();
        let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
        Command::new("bash")
            .args(["-o", "pipefail", "-c", line])
            .env("PATH", path)
            .current_dir(self.0.path())
            .output()
            .unwrap()
    }
}

/// Reads `text` as the file `name`, whose ending picks the dialect.
pub fn read_as(name: &str, text: &str) -> Result<Program, Error> {
    Program::read(
        &[Folder::with(&[(name, text)]).path(name)],
        &ReadOptions::default(),
    )
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}
