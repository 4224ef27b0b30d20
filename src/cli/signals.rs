//! What signals do to the work. One that was ignored at the start, as under `nohup`, stays ignored.
//!
//! A signal is noted and cancels the work, which then ends as unknown with the signal's reason. A command that has no
//! work to cancel, such as `encode`, ends on the spot when a batch system or a limit sends a signal.

#![allow(
    unsafe_code,
    reason = "no safe interface reads a signal's action, or writes from a handler"
)]

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};
use std::sync::{LazyLock, Once};

use sdsq::Cancel;
use signal_hook::consts;

/// The signals by which a person ends a program.
const INTERRUPTS: &[c_int] = &[
    consts::SIGINT,
    consts::SIGTERM,
    #[cfg(unix)]
    consts::SIGHUP,
];

/// The signals by which a batch system or a resource limit does, each with its reason.
#[cfg(unix)]
const LIMITS: &[(c_int, &str)] = &[
    (
        consts::SIGXCPU,
        "the limit on processor time was reached (SIGXCPU)",
    ),
    (
        consts::SIGXFSZ,
        "the limit on file size was reached (SIGXFSZ)",
    ),
    (consts::SIGALRM, "time ran out (SIGALRM)"),
    (consts::SIGVTALRM, "time ran out (SIGVTALRM)"),
    (consts::SIGUSR1, "the work was interrupted (SIGUSR1)"),
    (consts::SIGUSR2, "the work was interrupted (SIGUSR2)"),
];
#[cfg(not(unix))]
const LIMITS: &[(c_int, &str)] = &[];

/// The first signal that came, or 0. A warning is often followed by SIGTERM, and the warning says more.
static RECEIVED: AtomicI32 = AtomicI32::new(0);
/// Whether some work watches [`CANCEL`].
static IS_WATCHED: AtomicBool = AtomicBool::new(false);
static CANCEL: LazyLock<Cancel> = LazyLock::new(Cancel::default);

/// Why a signal has ended the work, if one has.
pub(super) fn get_stop_reason() -> Option<&'static str> {
    let received = RECEIVED.load(SeqCst);
    if received == 0 {
        return None;
    }
    match LIMITS.iter().find(|(signal, _)| *signal == received) {
        Some((_, reason)) => Some(reason),
        None => Some("the work was interrupted"),
    }
}

/// For the start of the program.
pub(super) fn handle_limits() {
    for &(signal, _) in LIMITS {
        install_handler(signal);
    }
}

/// For the start of long work, which must end when the result is cancelled. Until then Ctrl-C simply kills the program.
pub(super) fn watch_signals() -> &'static Cancel {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        IS_WATCHED.store(true, SeqCst);
        for &signal in INTERRUPTS {
            install_handler(signal);
        }
        #[cfg(unix)]
        if !is_ignored(consts::SIGTSTP) {
            let _ = std::thread::Builder::new().spawn(forward_stop_signals);
        }
    });
    &CANCEL
}

/// Without a handler a signal still ends the program, only less tidily, so a failure here is passed over.
fn install_handler(signal: c_int) {
    if is_ignored(signal) {
        return;
    }
    let cancel = CANCEL.clone();
    let action = move || {
        let _ = RECEIVED.compare_exchange(0, signal, SeqCst, SeqCst);
        cancel.cancel();
        // A write that passes the size limit fails by itself, and its caller then removes the unfinished file.
        #[cfg(unix)]
        if !IS_WATCHED.load(SeqCst) && signal != consts::SIGXFSZ {
            exit_as_unknown(get_stop_reason().unwrap_or_default());
        }
    };
    // SAFETY: the action uses only atomics, `write` and `_exit`, all of which a handler may use.
    let _ = unsafe { signal_hook::low_level::register(signal, action) };
}

/// Takes no lock and no memory, since the signal may have come in the middle of either.
#[cfg(unix)]
fn exit_as_unknown(reason: &str) -> ! {
    for text in ["sdsq: the result is unknown: ", reason, "\n"] {
        // SAFETY: the pointer and the length are those of one string.
        unsafe { libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len()) };
    }
    signal_hook::low_level::exit(super::exit::Exit::Unknown as c_int)
}

/// Ctrl-Z does not reach an outside solver, which has a process group of its own.
#[cfg(unix)]
fn forward_stop_signals() -> std::io::Result<()> {
    for signal in &mut signal_hook::iterator::Signals::new([consts::SIGTSTP])? {
        sdsq::with_solvers_paused(|| {
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        });
    }
    Ok(())
}

#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only writes the present one to it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}
