//! A limit of the machine or of a batch system ends a run as unknown, with the true reason.

use crate::support::{SDSQ, TestDirectory, send_signal, wait_for_child, wait_until};

/// A count that takes hours.
const LONG_COUNT: &str = "count 6 --bound 5 --threads 1 --format json";

#[test]
fn a_batch_systems_signal_is_named_as_the_reason() {
    for name in ["XCPU", "XFSZ", "ALRM", "VTALRM", "USR1", "USR2"] {
        for line in [LONG_COUNT, "find 7 --variables 9 --threads 1 --format json"] {
            let sandbox = TestDirectory::new();
            let child = sandbox.build_command(SDSQ, line).spawn().unwrap();
            let tasks = format!("/proc/{}/task", child.id());
            // The work has begun once it has threads.
            wait_until(|| std::fs::read_dir(&tasks).unwrap().count() >= 3);
            assert!(send_signal(name, child.id()));
            let record = wait_for_child(child, line).assert_exit(3).parse_json();
            assert_eq!(record["status"], "unknown");
            let reason = record["reason"].as_str().unwrap();
            assert!(reason.ends_with(&format!("(SIG{name})")), "{reason}");
        }
    }
}

#[test]
fn a_limit_on_processor_time_is_no_silent_death() {
    // This sets the hard limit too, whose signal cannot be caught.
    TestDirectory::new()
        .run_shell(&format!("ulimit -t 2; sdsq {LONG_COUNT}"))
        .assert_exit(3)
        .assert_says("the limit on processor time was reached");
}

#[test]
fn a_command_without_long_work_ends_as_unknown_too() {
    let sandbox = TestDirectory::new();
    // Opening the pipe waits for its reader, which has its handlers by then.
    sandbox
        .run_shell("mkfifo pipe; sdsq check pipe & exec 3> pipe; kill -XCPU $!; wait $!")
        .assert_exit(3)
        .assert_says("unknown: the limit on processor time was reached");
}

#[test]
fn a_limit_on_file_size_leaves_no_certificate() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_shell("ulimit -f 0; sdsq find 3 -o proof")
        .assert_exit(2)
        .assert_says("Found a")
        .assert_says("the certificate was not saved");
    assert_eq!(std::fs::read_dir(sandbox.get_path("")).unwrap().count(), 0);
}

#[test]
fn running_out_of_memory_is_unknown() {
    TestDirectory::new()
        .run_shell("ulimit -v 100000; sdsq find 4096 --threads 1")
        .assert_exit(3)
        .assert_says("memory");
}
