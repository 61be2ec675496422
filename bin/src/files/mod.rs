//! Writes the files that options name, without harm to what the user has there.
//!
//! What a path leads to decides how it is written:
//!
//! - An open descriptor, such as `/dev/stdout`, is written where it stands. Opening its path anew
//!   would forget that the shell has opened it for appending.
//! - A pipe or a device is opened and written.
//! - A regular file gets its new content whole or not at all: see [`regular`].
//!
//! Symbolic links are followed and stay, even if their target does not exist yet.

mod destination;
mod regular;
mod system;

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use destination::Destination;

use crate::exit::{BAD_INPUT, Failure, say};

/// Checks the path of an output before any work is done for it.
///
/// The process has opened nothing yet, so a descriptor that passes is one that the user gave it.
pub fn writable(text: &str) -> io::Result<PathBuf> {
    let path = PathBuf::from(text);
    match Destination::of(&path)? {
        Destination::Descriptor(number) => drop(system::duplicate_for_writing(number)?),
        Destination::Existing(file) => drop(File::options().write(true).open(file)?),
        // Opening a pipe would wait for its reader, and closing it would send that reader away.
        Destination::Stream(_) | Destination::New(_) => {}
    }
    Ok(path)
}

/// Writes `text` to whatever `path` leads to.
pub fn write(path: &Path, text: &str) -> Result<(), Failure> {
    match write_bytes(path, text.as_bytes()) {
        Ok(()) => Ok(()),
        // A reader that has seen enough and gone is no error.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        Err(error) => {
            let message = format!("cannot write {}: {error}", path.display());
            Err(Failure::new(BAD_INPUT, message))
        }
    }
}

/// Writes `text`, which is `program` with new probabilities.
pub fn write_program(path: &Path, program: &pasp::Program, text: &str) -> Result<(), Failure> {
    // The name of a stream is not the one under which the text is read again.
    let is_file = matches!(
        Destination::of(path),
        Ok(Destination::Existing(_) | Destination::New(_))
    );
    if is_file && !program.reads_alike_as(path) {
        say(format_args!(
            "warning: the name {} suggests another dialect than the program's; \
             read it with `--dialect`",
            path.display()
        ));
    }
    write(path, text)
}

fn write_bytes(path: &Path, bytes: &[u8]) -> io::Result<()> {
    system::survive_the_file_size_limit();
    match Destination::of(path)? {
        Destination::Descriptor(number) => system::duplicate_for_writing(number)?.write_all(bytes),
        Destination::Stream(stream) => File::options().append(true).open(stream)?.write_all(bytes),
        Destination::Existing(file) => regular::update(&file, bytes),
        Destination::New(file) => regular::create(&file, bytes),
    }
}

/// The folder that holds `path`.
fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}
