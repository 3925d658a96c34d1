//! The memory that this process may have. A failed allocation aborts it, so large jobs must stop short of that.

/// The bytes that `ulimit -v` and `ulimit -d` allow.
#[cfg(unix)]
pub(crate) fn limit() -> usize {
    use nix::sys::resource::{Resource, getrlimit};

    #[cfg(not(any(target_os = "freebsd", target_os = "netbsd", target_os = "openbsd")))]
    let resources = [Resource::RLIMIT_AS, Resource::RLIMIT_DATA];
    #[cfg(any(target_os = "freebsd", target_os = "netbsd", target_os = "openbsd"))]
    let resources = [Resource::RLIMIT_DATA];
    let soft_limit = |resource| usize::try_from(getrlimit(resource).ok()?.0).ok();
    resources.into_iter().filter_map(soft_limit).min().unwrap_or(usize::MAX)
}

#[cfg(not(unix))]
pub(crate) fn limit() -> usize {
    usize::MAX
}
