//! How much memory there is and how much is used, in bytes, as Linux tells in `/proc`.

use std::fs;
use std::path::{Path, PathBuf};

const OWN_PROCESS: &str = "/proc/self";

/// The default limit, in percent of the memory that there is.
const LIMIT_PERCENT: u64 = 90;

/// The limit when the user gives none.
pub fn default_limit() -> u64 {
    share(LIMIT_PERCENT)
}

/// This percentage of the memory that there is.
pub fn share(percent: u64) -> u64 {
    available().map_or(u64::MAX, |bytes| bytes / 100 * percent)
}

/// By how much this process may grow before it reaches the default limit.
pub fn spare_memory() -> u64 {
    default_limit().saturating_sub(own())
}

/// What the machine has, or the container if that has less.
fn available() -> Option<u64> {
    let machine = field(Path::new("/proc/meminfo"), "MemTotal:");
    let container = fs::read_to_string("/sys/fs/cgroup/memory.max")
        .ok()
        .and_then(|text| text.trim().parse().ok());
    [machine, container].into_iter().flatten().min()
}

/// The resident memory of this process.
pub fn own() -> u64 {
    resident(Path::new(OWN_PROCESS))
}

/// The resident memory of all processes below this one, such as `pasp-d4`.
pub fn of_descendants() -> u64 {
    let executable = |process: &Path| fs::read_link(process.join("exe")).ok();

    let mut total = 0;
    let mut pending = children(Path::new(OWN_PROCESS));
    while let Some(process) = pending.pop() {
        // Until a new child has loaded its own executable, it reports our memory as its own.
        if executable(&process) != executable(Path::new(OWN_PROCESS)) {
            total += resident(&process);
        }
        pending.extend(children(&process));
    }
    total
}

/// The folders of a process's children. Each is listed under the thread that has started it.
fn children(process: &Path) -> Vec<PathBuf> {
    let mut children = Vec::new();
    let Ok(threads) = fs::read_dir(process.join("task")) else {
        return children;
    };
    for thread in threads.flatten() {
        if let Ok(ids) = fs::read_to_string(thread.path().join("children")) {
            children.extend(ids.split_whitespace().map(|id| Path::new("/proc").join(id)));
        }
    }
    children
}

/// A process that has just ended uses nothing.
fn resident(process: &Path) -> u64 {
    field(&process.join("status"), "VmRSS:").unwrap_or(0)
}

/// The value in a line such as `MemTotal: 8000 kB`.
fn field(file: &Path, name: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(name))?;
    let kibibytes: u64 = value.split_whitespace().next()?.parse().ok()?;
    Some(1024 * kibibytes)
}
