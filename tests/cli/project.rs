//! Properties of the project as a whole.

use crate::support::{TestDirectory, run_sdsq};

#[test]
fn every_command_has_examples_that_work() {
    let sandbox = TestDirectory::new();
    sandbox.run_shell(
        "sdsq list 4 --bound 4 --limit 1 | tee square.txt > other.txt; sdsq count 5 --bound 4 --shard 2/2 > 2.json",
    )
    .assert_exit(0);
    let overview = sandbox.run_sdsq("--help").assert_exit(0).out;
    let listed = overview
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&name| name != "help")
        .collect();
    assert_eq!(commands.len(), 19);
    for command in commands {
        let help = sandbox
            .run_sdsq(&format!("{command} --help"))
            .assert_exit(0)
            .out;
        let examples = help
            .split_once("Examples:\n")
            .unwrap_or_else(|| panic!("{command} has no example"))
            .1;
        for example in examples.lines() {
            sandbox.run_shell(example).assert_exit(0);
        }
    }
    assert!(
        sandbox.read_file("sdsq.bash").contains("--concentric")
            && sandbox.read_file("sdsq.1").contains(".TH sdsq")
            && sandbox.read_file("man1/sdsq-find.1").contains("bound")
    );
    run_sdsq("completions zsh")
        .assert_exit(0)
        .assert_says("#compdef sdsq");
}
