//! Results directories that several processes or users share, on file systems whose locks cannot be trusted.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;

use crate::support::{SDSQ, TestDirectory, get_project_path, wait_for_child};

const COUNT: &str = "count 5 --bound 4 --results r --threads 1";
const TOTAL: &str = "classes: 481360";

/// Compiles a library whose `flock` does this instead, and which records that it was called.
fn mock_locks(sandbox: &TestDirectory, body: &str) {
    let source = format!(
        "#include <errno.h>\n#include <sys/stat.h>\n\
         int flock(int file, int how) {{ mkdir(\"mock-was-used\", 0777); {body} }}\n"
    );
    sandbox.write_file("mock.c", source);
    sandbox
        .run_shell("cc -shared -fPIC -o mock.so mock.c")
        .assert_exit(0);
}

fn list_hidden_files(sandbox: &TestDirectory) -> Vec<String> {
    let entries = fs::read_dir(sandbox.get_path("r")).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.starts_with('.')).collect()
}

#[test]
fn no_result_depends_on_a_lock() {
    let always_granted = "return 0;";
    let unsupported = "errno = ENOLCK; return -1;";
    let held_for_ever = "errno = EWOULDBLOCK; return -1;";
    for body in [always_granted, unsupported, held_for_ever] {
        let sandbox = TestDirectory::new();
        mock_locks(&sandbox, body);
        let start = || {
            let mut command = sandbox.build_command(SDSQ, COUNT);
            command.env("LD_PRELOAD", sandbox.get_path("mock.so"));
            command.spawn().unwrap()
        };
        for child in [start(), start(), start(), start()] {
            wait_for_child(child, COUNT)
                .assert_exit(0)
                .assert_says(TOTAL);
        }
        assert!(sandbox.get_path("mock-was-used").exists());
        assert_eq!(list_hidden_files(&sandbox), [""; 0], "{body}");
        sandbox
            .run_shell("sdsq merge r/*.json")
            .assert_exit(0)
            .assert_says(TOTAL);
    }
}

#[test]
fn a_second_user_goes_on_in_a_directory_that_the_group_may_write() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_shell(&format!("umask 022; sdsq {COUNT} --shard 1/3"))
        .assert_exit(0);
    let first = sandbox.get_path("r/order-5-bound-4.plans-1.1-of-3.json");
    let first = fs::metadata(first).unwrap();
    assert_eq!(first.mode() & 0o777, 0o644, "the group can read a shard");

    // What the first user's killed processes leave, in this release and the last. Nobody else may write these files.
    for ending in ["lock", "unfinished", "Ab3dEf6hIj9l.unfinished"] {
        let name = format!("r/.order-5-bound-4.plans-1.2-of-3.json.{ending}");
        sandbox.write_file(&name, "");
        fs::set_permissions(sandbox.get_path(&name), fs::Permissions::from_mode(0o444)).unwrap();
    }
    sandbox.write_file("r/.notes.json.lock", "the user's");
    fs::set_permissions(sandbox.get_path("."), fs::Permissions::from_mode(0o755)).unwrap();
    fs::set_permissions(sandbox.get_path("r"), fs::Permissions::from_mode(0o775)).unwrap();

    // The build directory may be closed to another user.
    sandbox
        .run_shell(&format!("install -m 755 '{SDSQ}' sdsq"))
        .assert_exit(0);
    let mut second = sandbox.build_command(sandbox.get_path("sdsq").to_str().unwrap(), COUNT);
    if first.uid() == 0 {
        // Permissions do not bind root, so the second run is an ordinary member of the group.
        second.uid(65534).gid(first.gid());
    }
    wait_for_child(second.spawn().unwrap(), COUNT)
        .assert_exit(0)
        .assert_says(TOTAL);
    assert_eq!(list_hidden_files(&sandbox), [".notes.json.lock"]);
}

#[test]
fn a_directory_of_the_last_release_is_resumed() {
    let sandbox = TestDirectory::new();
    let stored = get_project_path("tests/data/shards/directory");
    sandbox
        .run_shell(&format!("cp -r '{}' r", stored.display()))
        .assert_exit(0);
    sandbox.run_sdsq(COUNT).assert_exit(0).assert_says(TOTAL);
    assert_eq!(fs::read_dir(sandbox.get_path("r")).unwrap().count(), 64);
    sandbox
        .run_sdsq("count 5 --bound 4 --results fresh")
        .assert_exit(0);
    sandbox
        .run_shell(r#"sed -i 's/"version":1,/"version":4,/' r/* && diff -r r fresh"#)
        .assert_exit(0);
}

#[test]
fn a_stray_shard_of_very_many_does_not_decide_the_number_of_files() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq(&format!("{COUNT} --shard 1/1000000000000"))
        .assert_exit(0);
    sandbox.run_sdsq(COUNT).assert_exit(0).assert_says(TOTAL);
}
