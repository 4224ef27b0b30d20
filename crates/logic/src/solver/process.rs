//! A child process that ends and pauses with us.

use std::process::Child;

/// Ends the child however the wait ends, and with it whatever it started, as a wrapper script does.
pub struct Running {
    pub child: Child,
    #[cfg(unix)]
    watchdog: Option<Child>,
}

#[cfg(not(unix))]
impl Running {
    pub fn start(mut command: std::process::Command) -> std::io::Result<Running> {
        Ok(Running {
            child: command.spawn()?,
        })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Each of these fails only if the process is already gone.
        #[cfg(unix)]
        self.end_group();
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[cfg(unix)]
pub use group::with_solvers_paused;

/// The child leads a process group, so that one signal reaches all that it starts. The price is that the terminal's
/// signals, which go to our group, no longer reach it.
#[cfg(unix)]
mod group {
    use std::io::{self, Write};
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command, Stdio};
    use std::sync::Mutex;

    use rustix::process::{Pid, Signal, kill_process_group};

    use super::Running;
    use sdsq_runtime::work::lock_ignoring_poison;

    /// Learns a group, and kills it once its own input closes, which happens however we die, even by SIGKILL.
    const WATCHDOG: &str = "read group || exit; read rest; kill -s KILL -- -$group";

    /// The groups of all solvers that are running.
    static GROUPS: Mutex<Vec<Pid>> = Mutex::new(Vec::new());

    /// It has a group of its own, so that it outlives a signal to ours.
    fn start_watchdog() -> io::Result<Child> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", WATCHDOG]);
        shell.stdin(Stdio::piped());
        shell.stdout(Stdio::null());
        shell.stderr(Stdio::null());
        shell.process_group(0).spawn()
    }

    impl Running {
        pub fn start(mut command: Command) -> io::Result<Running> {
            let mut groups = lock_ignoring_poison(&GROUPS);
            // Without a shell the solver still runs, and is ended in every way but by our own death.
            let mut watchdog = start_watchdog().ok();
            let child = match command.process_group(0).spawn() {
                Ok(child) => child,
                Err(cause) => {
                    // Waiting closes its input before it has learned a group, so it just exits.
                    if let Some(watchdog) = &mut watchdog {
                        let _ = watchdog.wait();
                    }
                    return Err(cause);
                }
            };
            if let Some(watchdog) = &mut watchdog
                && let Some(input) = &mut watchdog.stdin
            {
                let _ = input.write_all(format!("{}\n", child.id()).as_bytes());
            }
            groups.push(Pid::from_child(&child));
            Ok(Running { child, watchdog })
        }

        pub(super) fn end_group(&mut self) {
            let group = Pid::from_child(&self.child);
            let _ = kill_process_group(group, Signal::KILL);
            lock_ignoring_poison(&GROUPS).retain(|&other| other != group);
            if let Some(watchdog) = &mut self.watchdog {
                let _ = watchdog.kill();
                let _ = watchdog.wait();
            }
        }
    }

    /// Stops every outside solver for as long as `pause` takes. They have their own process groups, so a program that
    /// handles Ctrl-Z calls this to take them along.
    pub fn with_solvers_paused(pause: impl FnOnce()) {
        let groups = lock_ignoring_poison(&GROUPS);
        let send = |signal| {
            for &group in groups.iter() {
                let _ = kill_process_group(group, signal);
            }
        };
        send(Signal::STOP);
        pause();
        send(Signal::CONT);
    }
}
