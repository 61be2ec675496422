//! The system calls for outputs that the standard library lacks.
//!
//! `fcntl` takes plain numbers, and fails on a descriptor that is not open. The descriptor that it
//! makes has no other owner. `flistxattr` writes no more than the length of the buffer that it is
//! given. Ignoring a signal runs no code.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::fd::{FromRawFd, RawFd};

/// Another handle on an open descriptor, which shares its position and whether it appends.
pub fn duplicate_for_writing(descriptor: RawFd) -> io::Result<File> {
    let flags = unsafe { libc::fcntl(descriptor, libc::F_GETFL) };
    if flags < 0 || flags & libc::O_ACCMODE == libc::O_RDONLY {
        let message = format!("descriptor {descriptor} is not open for writing");
        return Err(io::Error::other(message));
    }

    let duplicate = unsafe { libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 0) };
    if duplicate < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(unsafe { File::from_raw_fd(duplicate) })
}

/// Makes a write beyond `ulimit -f` fail with an error, where it would kill the process half way.
pub fn survive_the_file_size_limit() {
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// Whether a file has an access control list or attributes of the user's. Security labels do not
/// count, since the system gives them to every new file.
#[cfg(target_os = "linux")]
pub fn has_extended_attributes(file: &File) -> bool {
    use std::os::fd::AsRawFd;

    /// The longest list that Linux returns.
    const XATTR_LIST_MAX: usize = 1 << 16;

    let mut list = vec![0u8; XATTR_LIST_MAX];
    let length =
        unsafe { libc::flistxattr(file.as_raw_fd(), list.as_mut_ptr().cast(), list.len()) };
    let Ok(length) = usize::try_from(length) else {
        // The file system has no attributes.
        return false;
    };
    list[..length]
        .split(|&byte| byte == 0)
        .any(|name| !name.is_empty() && !name.starts_with(b"security."))
}

#[cfg(not(target_os = "linux"))]
pub fn has_extended_attributes(_: &File) -> bool {
    false
}
