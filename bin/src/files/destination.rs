//! Finds out what the path of an output leads to.

use std::io::{self, ErrorKind};
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::folder_of;

/// As many symbolic links as Linux follows in one path.
const MAX_LINKS: usize = 40;
/// The folders in which a process finds its own descriptors.
const DESCRIPTOR_FOLDERS: [&str; 3] = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];

/// What a path leads to, after its symbolic links.
#[derive(Debug, PartialEq, Eq)]
pub enum Destination {
    /// A descriptor of this process.
    Descriptor(RawFd),
    /// A pipe, a device, or a descriptor of another process.
    Stream(PathBuf),
    /// A regular file.
    Existing(PathBuf),
    /// Nothing yet, in a folder that exists.
    New(PathBuf),
}

impl Destination {
    /// Follows the links one at a time. `canonicalize` would fail at a dangling link, and would go
    /// right through a descriptor to the file behind it.
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut path = path.to_owned();
        for _ in 0..=MAX_LINKS {
            if path.is_dir() || path.as_os_str().as_bytes().ends_with(b"/") {
                return Err(io::Error::other("it is a folder"));
            }
            let folder = real_folder(&path)?;
            if let Some(descriptor) = Self::descriptor(&folder, &path) {
                return Ok(descriptor);
            }

            match path.symlink_metadata() {
                Ok(entry) if entry.is_symlink() => path = folder.join(path.read_link()?),
                Ok(entry) if entry.is_file() => return Ok(Self::Existing(path)),
                Ok(_) => return Ok(Self::Stream(path)),
                Err(error) if error.kind() == ErrorKind::NotFound && path.file_name().is_some() => {
                    return Ok(Self::New(path));
                }
                Err(error) => return Err(error),
            }
        }
        Err(io::Error::other("its symbolic links form a loop"))
    }

    /// The descriptor that `path` names, if its real `folder` lists descriptors.
    fn descriptor(folder: &Path, path: &Path) -> Option<Self> {
        let number = path.file_name()?.to_str()?.parse().ok()?;
        let is_folder = |name: &str| std::fs::canonicalize(name).is_ok_and(|real| real == folder);

        if DESCRIPTOR_FOLDERS.into_iter().any(is_folder) {
            Some(Self::Descriptor(number))
        } else if folder.starts_with("/proc") && folder.ends_with("fd") {
            Some(Self::Stream(path.to_owned()))
        } else {
            None
        }
    }
}

/// The folder that holds `path`, without symbolic links.
fn real_folder(path: &Path) -> io::Result<PathBuf> {
    let folder = folder_of(path);
    if !folder.is_dir() {
        let message = format!("there is no folder {}", folder.display());
        return Err(io::Error::other(message));
    }
    folder.canonicalize()
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn descriptors_and_devices_are_not_taken_for_files() {
        let of = |path: &str| Destination::of(Path::new(path)).unwrap();

        assert_eq!(of("/dev/stdout"), Destination::Descriptor(1));
        assert_eq!(of("/dev/stderr"), Destination::Descriptor(2));
        assert_eq!(of("/dev/fd/1"), Destination::Descriptor(1));
        assert_eq!(of("/proc/self/fd/2"), Destination::Descriptor(2));
        assert_eq!(of("/dev/null"), Destination::Stream("/dev/null".into()));
    }

    #[test]
    fn a_link_is_read_from_its_own_folder() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        std::fs::create_dir(root.join("inner")).unwrap();
        symlink("inner/second", root.join("first")).unwrap();
        symlink("target", root.join("inner/second")).unwrap();

        let destination = Destination::of(&root.join("first")).unwrap();

        assert_eq!(destination, Destination::New(root.join("inner/target")));
    }
}
