//! Writes files whole or not at all.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use crate::exit::{BAD_INPUT, Failure, say};

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Checks the path of an output before any work is done for it.
pub fn writable(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    match folder_of(&path) {
        _ if path.is_dir() => Err("it is a folder".to_owned()),
        folder if !folder.is_dir() => Err(format!("there is no folder {}", folder.display())),
        _ => Ok(path),
    }
}

/// Replaces the file at `path` in one step, keeping its permissions and any link to it.
pub fn write(path: &Path, text: &str) -> Result<(), Failure> {
    let replace = || {
        let (target, existing) = (
            path.canonicalize().unwrap_or_else(|_| path.to_owned()),
            path.metadata().ok(),
        );
        if existing
            .as_ref()
            .is_some_and(|metadata| !metadata.is_file())
        {
            return std::fs::write(path, text);
        }
        let mut file = tempfile::Builder::new()
            .permissions(PermissionsExt::from_mode(0o666))
            .tempfile_in(folder_of(&target))?;
        existing
            .into_iter()
            .try_for_each(|metadata| file.as_file().set_permissions(metadata.permissions()))?;
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(&target).map(drop).map_err(|error| error.error)
    };
    replace().map_err(|error| {
        Failure::new(
            BAD_INPUT,
            format!("cannot write {}: {error}", path.display()),
        )
    })
}

/// Writes `text`, which is `program` with new probabilities.
pub fn write_program(path: &Path, program: &pasp::Program, text: &str) -> Result<(), Failure> {
    if !program.reads_alike_as(path) {
        say(format_args!(
            "warning: the name {} suggests another dialect than the program's; read it with `--dialect`",
            path.display()
        ));
    }
    write(path, text)
}
