//! Prepares the program for the resource limits that `ulimit` or a batch system has set.

use rustix::process::{Resource, getrlimit, setrlimit};

/// For the start of the program, before there is a second thread.
pub(super) fn prepare_process() {
    lower_soft_cpu_limit();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    share_one_heap_if_memory_is_limited();
}

/// The soft limit on processor time sends SIGXCPU, and the hard one SIGKILL. `ulimit -t` sets both to one value, so the
/// program would be killed with no word. Giving up the last second brings the signal that it can answer.
fn lower_soft_cpu_limit() {
    let mut limit = getrlimit(Resource::Cpu);
    if let Some(seconds @ 2..) = limit.maximum
        && limit.current == limit.maximum
    {
        limit.current = Some(seconds - 1);
        let _ = setrlimit(Resource::Cpu, limit);
    }
}

/// glibc reserves 64 MB of address space for the heap of each thread, which counts against `ulimit -v` even if unused.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "`mallopt` has no safe interface")]
fn share_one_heap_if_memory_is_limited() {
    if getrlimit(Resource::As).current.is_some() {
        // SAFETY: the call takes two integers, and no other thread is allocating.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}
