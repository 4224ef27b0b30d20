//! Counts that are killed and resumed, and signals.

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;

use itertools::Itertools;

use crate::support::{
    SDSQ, TestDirectory, get_project_path, send_signal, wait_for_child, wait_until,
};

/// The finished pieces, each with its inode, which would change if it were written again.
fn list_pieces(sandbox: &TestDirectory, directory: &str) -> Vec<(String, u64)> {
    let entries = std::fs::read_dir(sandbox.get_path(directory))
        .into_iter()
        .flatten()
        .map(Result::unwrap);
    let entries = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    entries
        .map(|entry| {
            (
                entry.file_name().into_string().unwrap(),
                entry.metadata().unwrap().ino(),
            )
        })
        .sorted()
        .collect()
}

#[test]
fn a_killed_count_goes_on_from_its_finished_pieces() {
    let sandbox = TestDirectory::new();
    let count = "count 5 --bound 5 --results r --threads 1";
    let mut first = sandbox.build_command(SDSQ, count).spawn().unwrap();
    wait_until(|| list_pieces(&sandbox, "r").len() >= 3);
    first.kill().unwrap();
    first.wait().unwrap();
    let before = list_pieces(&sandbox, "r");
    // Two processes share what is left, and each prints the total.
    let both = [0, 1].map(|_| sandbox.build_command(SDSQ, count).spawn().unwrap());
    for child in both {
        wait_for_child(child, count)
            .assert_exit(0)
            .assert_says("classes: 29191284");
    }
    let after = list_pieces(&sandbox, "r");
    assert!(before.len() < after.len() && before.iter().all(|piece| after.contains(piece)));
    assert_eq!(
        std::fs::read_dir(sandbox.get_path("r")).unwrap().count(),
        after.len(),
        "nothing unfinished is left"
    );
    sandbox
        .run_shell("sdsq merge r/*.json")
        .assert_exit(0)
        .assert_says("classes: 29191284");
}

#[test]
fn a_stopped_count_says_how_many_shards_it_kept() {
    let sandbox = TestDirectory::new();
    let count = "count 5 --bound 5 --results r --threads 1";
    sandbox
        .run_sdsq(&format!("{count} --timeout 0"))
        .assert_exit(3)
        .assert_says("r keeps no shard yet");
    sandbox
        .run_sdsq(&format!("{count} --shard 2/100"))
        .assert_exit(0);
    sandbox
        .run_sdsq(&format!("{count} --timeout 0"))
        .assert_exit(3)
        .assert_says("r keeps 1 of 100 shards");
}

#[test]
fn a_full_disk_or_a_damaged_piece_is_reported_and_loses_nothing_else() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq("count 4 --bound 5 --results r --shard 2/3 --method patterns-1")
        .assert_exit(0);
    sandbox
        .run_shell("trap '' XFSZ; ulimit -f 0; sdsq count 4 --bound 5 --results r")
        .assert_exit(2)
        .assert_says("of-3.json");
    assert_eq!(list_pieces(&sandbox, "r").len(), 1);
    sandbox
        .run_sdsq("count 4 --bound 5 --results r --format json")
        .assert_exit(0)
        .assert_says("patterns-1")
        .assert_says("\"classes\":411");
    let name = "r/order-4-bound-5.patterns-1.1-of-3.json";
    let foreign = sandbox
        .run_sdsq("count 4 --bound 4 --shard 1/3 --method patterns-1")
        .out;
    for (content, cause) in [
        (&foreign[..30], "cut off"),
        (&foreign, "not the result that its name says"),
    ] {
        sandbox.write_file(name, content);
        sandbox
            .run_sdsq("count 4 --bound 5 --results r")
            .assert_exit(2)
            .assert_says(name)
            .assert_says(cause);
        assert_eq!(sandbox.read_file(name), content);
    }
}

#[test]
fn the_cluster_recipes_keep_two_counts_in_one_directory_apart() {
    let docs = std::fs::read_to_string(get_project_path("docs/counting.md")).unwrap();
    let parallel = docs
        .lines()
        .find(|line| line.starts_with("parallel "))
        .unwrap()
        .replace("5 --bound 5", "QUESTION");
    let script = get_project_path("examples/count.sbatch");
    let slurm = format!(
        "for i in $(seq 16); do SHARDS=16 SLURM_ARRAY_TASK_ID=$i bash '{}' QUESTION; done",
        script.display()
    );
    for recipe in [parallel, slurm] {
        let sandbox = TestDirectory::new();
        for (done, (bound, total)) in [(4, "classes: 95"), (5, "classes: 411")]
            .into_iter()
            .enumerate()
        {
            let run = format!(
                "export HOME=$PWD; {}",
                recipe.replace("QUESTION", &format!("4 --bound {bound}"))
            );
            sandbox.run_shell(&run).assert_exit(0);
            let finished = list_pieces(&sandbox, "shards");
            assert_eq!(finished.len(), 16 * (done + 1));
            sandbox.run_shell(&run).assert_exit(0);
            sandbox
                .run_sdsq(&format!("count 4 --bound {bound} --results shards"))
                .assert_exit(0)
                .assert_says(total);
            assert_eq!(
                list_pieces(&sandbox, "shards"),
                finished,
                "nothing is counted twice"
            );
        }
    }
}

#[test]
fn given_cells_are_part_of_a_pieces_name() {
    let sandbox = TestDirectory::new();
    for corner in [1, 2] {
        sandbox.write_file(
            "given",
            format!(". . . .\n. . . .\n. . . .\n. . . {corner}\n"),
        );
        let direct = sandbox
            .run_sdsq("count 4 --bound 5 --given given")
            .assert_exit(0)
            .out;
        assert_eq!(
            sandbox
                .run_sdsq("count 4 --bound 5 --given given --results r")
                .assert_exit(0)
                .out,
            direct
        );
    }
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    for name in ["HUP", "INT", "TERM"] {
        let sandbox = TestDirectory::new();
        sandbox.write_script(
            "slow",
            "touch started; until test -e go; do sleep 0.02; done; exec cadical $1",
        );
        let line = format!("-c \"trap '' {name}; exec sdsq find 3 --bound 4 --solver ./slow\"");
        let child = sandbox.build_command("sh", &line).spawn().unwrap();
        wait_until(|| sandbox.get_path("started").exists());
        assert!(send_signal(name, child.id()));
        sandbox.write_file("go", "");
        wait_for_child(child, &line)
            .assert_exit(0)
            .assert_says("Found");
    }
}

#[cfg(target_os = "linux")]
mod outside_solver {
    use super::*;

    fn read_process_state(process: u32) -> Option<char> {
        std::fs::read_to_string(format!("/proc/{process}/stat"))
            .ok()?
            .rsplit_once(") ")?
            .1
            .chars()
            .next()
    }

    /// sdsq in a process group of its own, as a shell starts it, and a child of its solver.
    fn spawn_with_child(sandbox: &TestDirectory) -> (std::process::Child, u32) {
        sandbox.write_script("hang", "sleep 600 & echo $! > next; mv next child; wait");
        let line = "-c 'ulimit -c 0; TMPDIR=$PWD exec sdsq find 3 --bound 4 --solver ./hang'";
        let sdsq = sandbox
            .build_command("sh", line)
            .process_group(0)
            .spawn()
            .unwrap();
        wait_until(|| sandbox.get_path("child").exists());
        (sdsq, sandbox.read_file("child").trim().parse().unwrap())
    }

    #[test]
    fn ends_with_us() {
        for (name, whole_group) in ["KILL", "ABRT", "TERM"]
            .into_iter()
            .cartesian_product(["", "-"])
        {
            let sandbox = TestDirectory::new();
            let (mut sdsq, child) = spawn_with_child(&sandbox);
            sandbox
                .run_shell(&format!("kill -s {name} -- {whole_group}{}", sdsq.id()))
                .assert_exit(0);
            sdsq.wait().unwrap();
            wait_until(|| matches!(read_process_state(child), None | Some('Z')));
        }
    }

    #[test]
    fn pauses_with_us() {
        let sandbox = TestDirectory::new();
        let (mut sdsq, child) = spawn_with_child(&sandbox);
        for (name, expected) in [("TSTP", 'T'), ("CONT", 'S'), ("TSTP", 'T')] {
            assert!(send_signal(name, sdsq.id()));
            wait_until(|| [sdsq.id(), child].map(read_process_state) == [Some(expected); 2]);
        }
        sdsq.kill().unwrap();
        sdsq.wait().unwrap();
        wait_until(|| matches!(read_process_state(child), None | Some('Z')));
    }
}
