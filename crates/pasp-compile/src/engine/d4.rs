//! The `d4` engine: the `pasp-d4` executable compiles each goal's CNF to a decision-DNNF.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use pasp_circuit::Builder;
use pasp_circuit::format::read_d4;
use rayon::prelude::*;

use super::{Compiled, Context, Engine};
use crate::cnf::Cnf;
use crate::translate::Translation;
use crate::{Error, Goal, Stop};

const EXECUTABLE: &str = "pasp-d4";
/// The time between two looks at whether d4 has ended, or is to be stopped.
const POLL: Duration = Duration::from_millis(1);

/// A circuit in d4's format.
struct Output {
    text: String,
    /// The program's variable for each of the first DIMACS variables.
    random: Vec<usize>,
}

pub(super) fn compile(
    context: &Context,
    translation: &mut Translation,
    goals: &[Goal],
) -> Result<Compiled, Error> {
    let executable = find_executable().ok_or_else(|| {
        Error::Unsupported(format!(
            "the d4 engine needs `{EXECUTABLE}` beside pasp or on PATH; build it with \
             `scripts/install-d4` in pasp's sources"
        ))
    })?;

    let roots = translation.worlds_of_each(goals);
    let mut distinct = roots.clone();
    distinct.sort_unstable();
    distinct.dedup();
    let outputs = distinct.par_iter().map(|&root| {
        let cnf = Cnf::of(&translation.formula, root)?;
        compile_cnf(&executable, cnf, context.options.stop)
    });
    let outputs: Vec<Output> = outputs.collect::<Result<_, Error>>()?;

    let mut builder = Builder::new(context.program.variables.len());
    let mut ids = Vec::with_capacity(outputs.len());
    for Output { text, random } in &outputs {
        let variable = |number: usize| random.get(number.checked_sub(1)?).copied();
        let id = read_d4(text, &mut builder, variable)
            .map_err(|error| Error::Failed(format!("cannot read d4's circuit: {error}")))?;
        ids.push(id);
    }

    let id_of = |root| {
        ids[distinct
            .binary_search(root)
            .expect("every root was compiled")]
    };
    let circuit = builder.finish(roots.iter().map(id_of).collect());
    Ok(Compiled::new(circuit, Engine::D4, None))
}

/// Beside the running program, or else on `PATH`.
fn find_executable() -> Option<PathBuf> {
    let program = std::env::current_exe().ok();
    let beside = program
        .as_deref()
        .and_then(Path::parent)
        .map(Path::to_owned);
    let path = std::env::var_os("PATH").unwrap_or_default();

    let folders = beside.into_iter().chain(std::env::split_paths(&path));
    folders
        .map(|folder| folder.join(EXECUTABLE))
        .find(|file| file.is_file())
}

fn compile_cnf(executable: &Path, cnf: Cnf, stop: Stop) -> Result<Output, Error> {
    // d4 crashes on a CNF without variables.
    let text = match cnf.constant() {
        Some(true) => "t 1 0".to_owned(),
        Some(false) => "f 1 0".to_owned(),
        None => run(executable, &cnf, stop)
            .map_err(|error| Error::Failed(format!("{} failed: {error}", executable.display())))?
            .ok_or(Error::Stopped)?,
    };
    Ok(Output {
        text,
        random: cnf.random,
    })
}

/// What d4 writes for `cnf`, unless it is stopped.
fn run(executable: &Path, cnf: &Cnf, stop: Stop) -> io::Result<Option<String>> {
    let folder = tempfile::tempdir()?;
    let input = folder.path().join("goal.cnf");
    let output = folder.path().join("goal.nnf");
    std::fs::write(&input, cnf.to_string())?;

    // It ends when its standard input closes, so it cannot outlive this process.
    let mut child = Command::new(executable)
        .args([&input, &output])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;

    loop {
        match child.try_wait()? {
            Some(status) if status.success() => return std::fs::read_to_string(&output).map(Some),
            Some(status) => return Err(io::Error::other(status.to_string())),
            None if stop() => {
                child.kill()?;
                child.wait()?;
                return Ok(None);
            }
            None => std::thread::sleep(POLL),
        }
    }
}
