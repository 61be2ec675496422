//! Gives a regular file its new content, whole or not at all.
//!
//! The safest way is to write a sibling and rename it over the file, which is one step even if the
//! process is killed. But that makes another file, which is right only if nobody can tell. So a
//! file is overwritten in place if it has hard links, an access control list or an owner that
//! cannot be given to the sibling, or if its folder allows no renaming.

use std::fs::{File, Metadata, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use super::{folder_of, system};

/// Makes the file at `path`, with the permissions that the umask leaves.
pub fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let sibling = tempfile::Builder::new()
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder_of(path))?;
    fill_and_rename(sibling, path, bytes)
}

/// Changes the content of the file at `path`, and nothing else about it.
pub fn update(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Renaming asks only the folder, so this is what protects a read-only file.
    let file = File::options().write(true).open(path)?;
    let metadata = file.metadata()?;
    if metadata.nlink() > 1 || system::has_extended_attributes(&file) {
        return overwrite(path, bytes);
    }

    match replace(path, &metadata, bytes) {
        Err(error) if forbids_replacing(&error) => overwrite(path, bytes),
        result => result,
    }
}

/// Whether an error is about the folder or the owner, while the file itself may be writable. A file
/// that is mounted into a container is busy, or lies in a read-only folder. An owner from outside
/// the container is invalid.
fn forbids_replacing(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::PermissionDenied
            | ErrorKind::ResourceBusy
            | ErrorKind::ReadOnlyFilesystem
            | ErrorKind::InvalidInput
            | ErrorKind::Unsupported
    )
}

fn replace(path: &Path, old: &Metadata, bytes: &[u8]) -> io::Result<()> {
    let sibling = tempfile::NamedTempFile::new_in(folder_of(path))?;
    // The owner comes first, since changing it clears some permissions.
    fchown(sibling.as_file(), Some(old.uid()), Some(old.gid()))?;
    sibling.as_file().set_permissions(old.permissions())?;
    fill_and_rename(sibling, path, bytes)
}

fn fill_and_rename(sibling: tempfile::NamedTempFile, path: &Path, bytes: &[u8]) -> io::Result<()> {
    sibling.as_file().write_all(bytes)?;
    sibling.as_file().sync_all()?;
    sibling.persist(path)?;
    Ok(())
}

/// Writes into the file itself, and puts its old content back if that fails.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::options().read(true).write(true).open(path)?;
    let mut old = Vec::new();
    file.read_to_end(&mut old)?;

    let result = write_tail_first(&file, old.len(), bytes);
    if result.is_err() {
        // The first error is the one to report.
        _ = file.set_len(old.len() as u64);
        _ = file.write_all_at(&old, 0);
    }
    result
}

/// Writes what lies beyond the old end first, so that a full disk shows before any old byte is gone.
fn write_tail_first(file: &File, old_length: usize, bytes: &[u8]) -> io::Result<()> {
    let (head, tail) = bytes.split_at(old_length.min(bytes.len()));
    file.write_all_at(tail, head.len() as u64)?;
    file.write_all_at(head, 0)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
