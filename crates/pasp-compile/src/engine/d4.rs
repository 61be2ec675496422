//! The `d4` engine: each goal's CNF goes through the `pasp-d4` executable.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use pasp_circuit::format::read_d4;
use pasp_circuit::{Builder, Circuit, NodeId};
use rayon::prelude::*;

use super::Compiler;
use crate::cnf::Cnf;
use crate::{Error, Goal, Stop};

const EXECUTABLE: &str = "pasp-d4";

/// Beside the running program, or else on `PATH`.
fn find_executable() -> Option<PathBuf> {
    let beside = std::env::current_exe()
        .ok()
        .and_then(|path| path.parent().map(Path::to_owned));
    let path = std::env::var_os("PATH").unwrap_or_default();
    beside
        .into_iter()
        .chain(std::env::split_paths(&path))
        .map(|folder| folder.join(EXECUTABLE))
        .find(|file| file.is_file())
}

/// Returns d4's output for `cnf`.
fn run(executable: &Path, cnf: &Cnf, stop: Stop) -> Result<String, Error> {
    let failed = |why: &dyn std::fmt::Display| {
        Error::Failed(format!("{} failed: {why}", executable.display()))
    };
    let folder = tempfile::tempdir().map_err(|error| failed(&error))?;
    let (input, output) = (
        folder.path().join("goal.cnf"),
        folder.path().join("goal.nnf"),
    );
    std::fs::write(&input, cnf.to_string()).map_err(|error| failed(&error))?;
    // It ends when its standard input closes, so it cannot outlive this process.
    let mut command = Command::new(executable);
    let mut child = command
        .args([&input, &output])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .map_err(|error| failed(&error))?;
    loop {
        match child.try_wait().map_err(|error| failed(&error))? {
            Some(status) if status.success() => {
                return std::fs::read_to_string(&output).map_err(|error| failed(&error));
            }
            Some(status) => return Err(failed(&status)),
            None if stop() => {
                return child
                    .kill()
                    .and_then(|()| child.wait())
                    .map_or_else(|error| Err(failed(&error)), |_| Err(Error::Stopped));
            }
            None => std::thread::sleep(Duration::from_millis(1)),
        }
    }
}

impl Compiler<'_> {
    pub(super) fn d4(&mut self, goals: &[Goal]) -> Result<Circuit, Error> {
        let executable = find_executable().ok_or_else(|| {
            Error::Unsupported(format!("the d4 engine needs `{EXECUTABLE}` beside pasp or on PATH; build it with `scripts/install-d4` in pasp's sources"))
        })?;
        let roots = self.roots(goals);
        let mut distinct = roots.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let (formula, stop) = (&self.translation.formula, self.options.stop);
        let compile = |&root| {
            let cnf = Cnf::of(formula, root)?;
            // d4 crashes on a CNF without variables.
            let text = cnf.constant().map_or_else(
                || run(&executable, &cnf, stop),
                |holds| Ok(if holds { "t 1 0" } else { "f 1 0" }.to_owned()),
            )?;
            Ok((cnf.random, text))
        };
        let outputs = distinct
            .par_iter()
            .map(compile)
            .collect::<Result<Vec<_>, Error>>()?;

        let mut builder = Builder::new(self.program.variables.len());
        let read = |(random, text): &(Vec<usize>, String)| {
            read_d4(text, &mut builder, |variable| {
                random.get(variable.checked_sub(1)?).copied()
            })
        };
        let ids = outputs.iter().map(read).collect::<Result<Vec<NodeId>, _>>();
        let ids =
            ids.map_err(|error| Error::Failed(format!("cannot read d4's circuit: {error}")))?;
        Ok(builder.finish(
            roots
                .iter()
                .map(|root| ids[distinct.partition_point(|other| other < root)])
                .collect(),
        ))
    }
}
