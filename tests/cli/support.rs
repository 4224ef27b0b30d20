use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use serde_json::Value;

pub const SDSQ: &str = env!("CARGO_BIN_EXE_sdsq");

pub fn get_project_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A scratch directory to run commands in. In a command, `@name` stands for the example square of that name.
pub struct TestDirectory(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub command: String,
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl TestDirectory {
    pub fn new() -> TestDirectory {
        TestDirectory(tempfile::tempdir().unwrap())
    }

    pub fn get_path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write_file(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.get_path(name), content).unwrap();
    }

    pub fn read_file(&self, name: &str) -> String {
        std::fs::read_to_string(self.get_path(name)).unwrap()
    }

    pub fn write_script(&self, name: &str, body: &str) {
        // Written by another process: a file that this one holds open while a test thread forks cannot be run.
        self.pipe_to(
            "sh",
            &format!("-c 'cat > {name} && chmod +x {name}'"),
            &format!("#!/bin/sh\n{body}\n"),
        )
        .assert_exit(0);
    }

    pub fn build_command(&self, program: &str, arguments: &str) -> Command {
        let expand = |word: String| match word.strip_prefix('@') {
            Some(name) => {
                get_project_path(&format!("tests/data/squares/{name}.json")).into_os_string()
            }
            None => word.into(),
        };
        let mut command = Command::new(program);
        command
            .args(
                shell_words::split(arguments)
                    .unwrap()
                    .into_iter()
                    .map(expand),
            )
            .current_dir(self.0.path());
        let directories = [Path::new(SDSQ).parent().unwrap().into()].into_iter();
        command.env(
            "PATH",
            std::env::join_paths(
                directories.chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())),
            )
            .unwrap(),
        );
        // A test run in the background has these ignored, and a child that inherited that could not be interrupted.
        #[cfg(unix)]
        // SAFETY: `signal` may be called between a fork and an exec.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                for signal in [libc::SIGINT, libc::SIGHUP, libc::SIGTSTP] {
                    libc::signal(signal, libc::SIG_DFL);
                }
                Ok(())
            });
        }
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn pipe_to(&self, program: &str, arguments: &str, input: &str) -> Run {
        let spawned = self.build_command(program, arguments).spawn();
        let mut child = spawned.unwrap_or_else(|cause| {
            panic!("the tests need `{program}`; .ci/run installs it: {cause}")
        });
        let mut stdin = child.stdin.take().unwrap();
        let input = input.to_owned();
        std::thread::spawn(move || stdin.write_all(input.as_bytes()));
        wait_for_child(child, &format!("{program} {arguments}"))
    }

    pub fn run_sdsq(&self, arguments: &str) -> Run {
        self.pipe_to(SDSQ, arguments, "")
    }

    pub fn run_shell(&self, line: &str) -> Run {
        self.pipe_to("bash", &format!("-c {}", shell_words::quote(line)), "")
    }
}

pub fn wait_for_child(child: Child, command: &str) -> Run {
    let output = child.wait_with_output().unwrap();
    let [out, err] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(
        !err.contains("panicked") && !err.contains("internal error"),
        "{command}: {err}"
    );
    Run {
        command: command.into(),
        code: output.status.code(),
        out,
        err,
    }
}

pub fn run_sdsq(arguments: &str) -> Run {
    TestDirectory::new().run_sdsq(arguments)
}

pub fn pipe_to_sdsq(input: &str, arguments: &str) -> Run {
    TestDirectory::new().pipe_to(SDSQ, arguments, input)
}

pub fn send_signal(name: &str, process: u32) -> bool {
    Command::new("sh")
        .args(["-c", &format!("kill -{name} {process} 2>/dev/null")])
        .status()
        .unwrap()
        .success()
}

/// Waits for something that another process is about to do.
pub fn wait_until(condition: impl Fn() -> bool) {
    let pause = || std::thread::sleep(std::time::Duration::from_millis(10));
    assert!(
        (0..6000).any(|_| condition() || (pause(), false).1),
        "it never happened"
    );
}

impl Run {
    #[track_caller]
    pub fn assert_exit(self, code: i32) -> Run {
        assert_eq!(
            self.code,
            Some(code),
            "{}\n{:.2000}{:.2000}",
            self.command,
            self.out,
            self.err
        );
        self
    }

    #[track_caller]
    pub fn assert_says(self, words: &str) -> Run {
        assert!(
            self.out.contains(words) || self.err.contains(words),
            "{} should say {words:?}\n{:.2000}{:.2000}",
            self.command,
            self.out,
            self.err
        );
        self
    }

    #[track_caller]
    pub fn parse_json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|cause| panic!("{}: {cause}\n{}", self.command, self.out))
    }
}
