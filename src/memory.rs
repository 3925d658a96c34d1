//! The memory that this process may have. A failed allocation aborts it, so large jobs must stop short of that.

/// The bytes that `ulimit -v` and `ulimit -d` allow, or `usize::MAX`.
#[cfg(unix)]
pub(crate) fn limit() -> usize {
    use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};

    #[cfg(not(any(target_os = "freebsd", target_os = "netbsd", target_os = "openbsd")))]
    let resources = [Resource::RLIMIT_AS, Resource::RLIMIT_DATA];
    #[cfg(any(target_os = "freebsd", target_os = "netbsd", target_os = "openbsd"))]
    let resources = [Resource::RLIMIT_DATA];
    let soft_limit = |resource| Some(getrlimit(resource).ok()?.0).filter(|&soft| soft != RLIM_INFINITY);
    resources.into_iter().filter_map(soft_limit).min().and_then(|bytes| bytes.try_into().ok()).unwrap_or(usize::MAX)
}

#[cfg(not(unix))]
pub(crate) fn limit() -> usize {
    usize::MAX
}
