//! Every flag of every command is honoured or refused.
//!
//! The flags are taken from the program's own help, so a new one fails here until [`get_probe`] says how to try it.

use crate::support::{Run, TestDirectory};

/// Each command, with arguments that make it quick.
const COMMANDS: [&str; 19] = [
    "find 3",
    "prove 3",
    "verify proof",
    "check square",
    "puzzle 3",
    "explain 3",
    "grow minimal",
    "normalize square",
    "compare square square",
    "generalize square",
    "substitute family x=100",
    "encode 3",
    "decode formula answer",
    "count 3",
    "list 3",
    "merge shard",
    "table",
    "completions bash",
    "man",
];

/// What shows that a flag was not passed over.
enum Effect {
    /// The exit code or standard output is another.
    Changes,
    /// The exit code is 2, and the message holds these words.
    Refuses(&'static str),
    /// Standard error holds these words, which it lacks otherwise.
    Remarks(&'static str),
    /// This file is written.
    Writes(&'static str),
    /// The result is unknown, for lack of time.
    Stops,
    /// The flag promises something that holds anyway, so the result must stay the same: a seed where nothing is left
    /// to chance, or a ceiling on threads where the result does not depend on them.
    Keeps,
}

/// A way to try a flag: the command is run with `setup`, and again with the flag and its `value` too.
struct Probe {
    setup: &'static str,
    value: &'static str,
    effect: Effect,
}

fn get_probe(command: &str, flag: &str) -> Probe {
    use Effect::{Changes, Keeps, Refuses, Remarks, Stops, Writes};
    let with = |setup, value, effect| Probe {
        setup,
        value,
        effect,
    };
    let plain = |value, effect| with("", value, effect);
    match (command, flag) {
        ("puzzle" | "explain", "--generic") => plain("", Refuses("clashes")),
        ("puzzle", "--count") => plain("2", Changes),
        ("encode", "--break-symmetry") => plain("", Changes),
        ("puzzle", "--difficulty") => plain("easy", Changes),
        ("puzzle" | "explain", "--variables") => plain("1", Refuses("clashes")),
        ("explain", "--where") => plain("r1c1==r2c2", Refuses("--where")),
        (_, "--where") => with("--bound 5", "r1c1==r2c2+100", Changes),
        (_, "--magic" | "--minimal" | "--bidirectional" | "--perfect") => plain("", Changes),
        (_, "--concentric" | "--generic") => plain("", Changes),
        (_, "--variables") => plain("1", Changes),
        (_, "--bound") => plain("2", Changes),
        (_, "--contains") => plain("7", Changes),
        (_, "--avoid") => plain("2", Changes),
        (_, "--values") => plain("odd", Changes),
        (_, "--frequency") => plain("2=1", Changes),
        (_, "--cell") => plain("r1c1=7", Changes),
        (_, "--row" | "--column") => plain("1=7", Changes),
        (_, "--given") => plain("clues", Changes),
        ("check" | "generalize", "--scheme") => plain("diagonal", Changes),
        ("substitute", "--scheme") => plain("diagonal", Changes),
        (_, "--scheme") => with("--bound 3", "diagonal", Changes),
        (_, "--length") => plain("3", Refuses("loop")),
        (_, "--smallest" | "--solution") => plain("", Changes),
        (_, "--minimize" | "--maximize") => with("--bound 3", "r1c1", Changes),

        ("table", "--orders") => plain("2", Changes),
        ("table", "--all-kinds") => plain("", Changes),
        ("table", "--engine") => with("--orders 2", "grow", Changes),
        (_, "--engine") => with("--magic", "grow", Changes),
        (_, "--solver") => with("--bound 3", "cadical", Changes),
        (_, "--solver-input") => with("--bound 3 --solver ./reader", "smtlib", Writes("smtlib")),
        ("find" | "prove", "--seed") => with("--scheme trivial --engine climb", "2", Changes),
        ("puzzle", "--seed") => with("--scheme trivial", "2", Changes),
        (_, "--seed") => plain("2", Keeps),
        ("find" | "prove" | "puzzle", "--threads") => {
            with("--engine search --verbose", "4", Remarks("on 4 threads"))
        }
        (_, "--threads") => plain("3", Keeps),
        (_, "--timeout") => plain("0", Stops),
        ("find" | "prove" | "puzzle" | "table", "--verbose") => plain("", Remarks("on 1 thread: ")),
        (_, "--verbose") => plain("", Remarks("the work ended at")),

        ("prove", "--shard") => with("--magic --results kept", "2/2", Changes),
        ("prove", "--results") => with("--magic", "kept", Writes("kept")),
        (_, "--shard") => plain("1/2", Changes),
        (_, "--results") => with(
            "--bound 3 --shard 1/1 --method plans-1",
            "kept",
            Writes("kept"),
        ),
        (_, "--method") => with("--bound 3 --format json", "patterns-1", Changes),
        (_, "--estimate") => with("--bound 3", "", Changes),
        (_, "--samples") => plain("2", Refuses("--estimate")),
        (_, "--limit") => plain("1", Changes),
        (_, "--encoding") => plain("smt-1", Changes),
        (_, "--proof") => plain("missing", Refuses("missing")),

        ("encode", "--format") => with("--bound 3", "icnf", Changes),
        ("merge", "--style") => with("--format svg", "plain", Keeps),
        ("list", "--style") => with("--format svg --limit 1", "plain", Changes),
        (_, "--style") => with("--format svg", "plain", Changes),
        (_, "--format") => plain("json", Changes),
        (_, "--output") => plain("saved", Writes("saved")),
        ("decode", "--compact") => plain("", Refuses("--output")),
        ("table", "--compact") => with(
            "--orders 2 -o saved",
            "",
            Writes("saved/magic-02/proof.lrat.gz"),
        ),
        (_, "--compact") => with("--magic -o saved", "", Writes("saved/proof.lrat.gz")),
        (_, "--unpack") => plain("plain", Writes("plain/formula.cnf")),
        _ => panic!("say here how {flag} of {command} is honoured or refused"),
    }
}

/// The long flags that a command's help lists.
fn list_flags(sandbox: &TestDirectory, command: &str) -> Vec<String> {
    let help = sandbox
        .run_sdsq(&format!("{command} -h"))
        .assert_exit(0)
        .out;
    let mut flags = Vec::new();
    for line in help.lines() {
        // The text that explains a flag is indented further.
        if line.starts_with("  -") || line.starts_with("      --") {
            let flag = line.split_whitespace().find(|word| word.starts_with("--"));
            flags.push(flag.unwrap().to_owned());
        }
    }
    flags.retain(|flag| flag != "--help");
    flags
}

/// A directory with the files that [`COMMANDS`] and the probes name.
fn create_input_files() -> TestDirectory {
    let sandbox = TestDirectory::new();
    sandbox.write_file("square", "2 0 0\n2 -2 1\n-2 3 2\n");
    sandbox.write_file("clues", "7 . .\n. . .\n. . .\n");
    sandbox.write_file(
        "minimal",
        sandbox
            .run_sdsq("check @new-minimal-magic-5 --format csv")
            .out,
    );
    sandbox.write_file(
        "family",
        sandbox
            .run_sdsq("generalize @figure-14-generic --format json")
            .out,
    );
    sandbox.write_file("shard", sandbox.run_sdsq("count 3 --shard 1/1").out);
    sandbox.write_file("formula", sandbox.run_sdsq("encode 3 --bound 3").out);
    sandbox.write_script(
        "reader",
        "grep -q declare- \"$1\" && touch smtlib; echo unknown",
    );
    sandbox
        .run_shell("cadical formula > answer; sdsq prove 2 -o proof")
        .assert_exit(0);
    sandbox
}

/// The command with the probe's setup, and with whatever keeps it quick and repeatable and does not clash.
fn build_command_line(start: &str, flags: &[String], flag: &str, probe: &Probe) -> String {
    let mut line = format!("{start} {}", probe.setup);
    let mut defaults = vec![("--threads", "1")];
    if flag == "--orders" {
        line += " --timeout 0";
    } else {
        defaults.push(("--orders", "1"));
    }
    if start.starts_with("encode") {
        defaults.push(("--format", "smtlib"));
    }
    for (name, value) in defaults {
        if flags.iter().any(|known| known == name) && name != flag && !line.contains(name) {
            line += &format!(" {name} {value}");
        }
    }
    line
}

fn has_effect(sandbox: &TestDirectory, without: &Run, with: &Run, effect: &Effect) -> bool {
    let is_same = with.code == without.code && with.out == without.out;
    match *effect {
        Effect::Changes => !is_same && with.code != Some(2),
        Effect::Refuses(words) => with.code == Some(2) && with.err.contains(words),
        Effect::Remarks(words) => with.err.contains(words) && !without.err.contains(words),
        Effect::Writes(path) => sandbox.get_path(path).exists(),
        Effect::Stops => {
            with.code == Some(3) && format!("{}{}", with.out, with.err).contains("time ran out")
        }
        Effect::Keeps => is_same,
    }
}

#[test]
fn every_flag_of_every_command_is_honoured_or_refused() {
    let sandbox = create_input_files();
    let mut faults = Vec::new();
    for start in COMMANDS {
        let command = start.split(' ').next().unwrap();
        let flags = list_flags(&sandbox, command);
        for flag in &flags {
            let probe = get_probe(command, flag);
            let line = build_command_line(start, &flags, flag, &probe);
            let without = sandbox.run_sdsq(&line);
            sandbox.run_shell("rm -rf saved kept plain").assert_exit(0);
            let with = sandbox.run_sdsq(&format!("{line} {flag} {}", probe.value));
            if without.code == Some(2) || !has_effect(&sandbox, &without, &with, &probe.effect) {
                faults.push(format!(
                    "{}\n{:.200}{}{}",
                    with.command, with.out, with.err, without.err
                ));
            }
            sandbox
                .run_shell("rm -rf saved kept plain smtlib")
                .assert_exit(0);
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn no_command_is_left_out() {
    let script = TestDirectory::new()
        .run_sdsq("completions fish")
        .assert_exit(0)
        .out;
    for line in script.lines().filter(|line| line.contains("needs_command")) {
        if let Some(name) = line
            .split(" -a \"")
            .nth(1)
            .and_then(|rest| rest.split('"').next())
        {
            let is_tried = COMMANDS
                .iter()
                .any(|start| start.split(' ').next() == Some(name));
            assert!(is_tried || name == "help", "{name}");
        }
    }
    assert!(script.contains("needs_command\" -f -a \"find\""));
}

#[test]
fn a_shard_is_json_unless_another_format_is_asked_for() {
    let sandbox = TestDirectory::new();
    assert_eq!(
        sandbox
            .run_sdsq("count 3 --shard 1/2")
            .assert_exit(0)
            .parse_json()["shards"],
        2
    );
    sandbox
        .run_sdsq("count 3 --shard 1/2 --format text")
        .assert_exit(0)
        .assert_says("Shard 1/2 of every");
    let csv = sandbox
        .run_sdsq("count 3 --bound 3 --shard 1/1 --format csv")
        .assert_exit(0)
        .out;
    assert!(csv.starts_with("classes,squares"), "{csv}");
}

#[test]
fn the_seed_chooses_the_sample_of_an_estimate() {
    let sample = |seed: u64| {
        let line = format!("count 4 --bound 5 --estimate --samples 30 --format json --seed {seed}");
        TestDirectory::new()
            .run_sdsq(&line)
            .assert_exit(0)
            .parse_json()["at_least"]
            .take()
    };
    assert_eq!(sample(1), sample(1));
    assert_ne!(sample(1), sample(2));
}

#[test]
fn standard_input_is_read_only_once() {
    for line in [
        "check - --given -",
        "compare - -",
        "merge - -",
        "decode - -",
    ] {
        TestDirectory::new()
            .run_sdsq(line)
            .assert_exit(2)
            .assert_says("can be standard input");
    }
}

#[test]
fn a_none_shows_the_clues_as_they_were_read() {
    let sandbox = TestDirectory::new();
    sandbox.write_file("clues.csv", "7,,\n,x,\n,,x+1\n");
    for command in [
        "find",
        "find --smallest",
        "prove",
        "puzzle",
        "count",
        "list",
    ] {
        sandbox
            .run_sdsq(&format!("{command} 3 --given clues.csv"))
            .assert_says(
                "The clues were read as:\n\n  7    .    .\n  .    x    .\n  .    .  x+1\n",
            );
    }
    sandbox.write_file("right.csv", "2,,\n,,\n,,\n");
    for line in ["count 3 --given right.csv", "find 3 --magic"] {
        assert!(!sandbox.run_sdsq(line).out.contains("clues"), "{line}");
    }
}

#[test]
fn advice_is_in_terms_of_flags_and_never_what_was_done() {
    let sandbox = TestDirectory::new();
    let advice = |flags: &str| {
        let run = sandbox.run_sdsq(&format!("find 9 {flags} --timeout 0 --format json"));
        run.assert_exit(3).parse_json()["advice"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    let for_defaults = advice("");
    assert!(for_defaults.contains("a --bound") && for_defaults.contains("with --solver"));
    assert!(!for_defaults.contains("default engine"));
    let for_a_solver = advice("--bound 9 --solver cadical");
    assert!(!for_a_solver.contains("--bound") && !for_a_solver.contains("of your own"));

    let warned = sandbox
        .run_sdsq("find 3 -o pic.svg --format svg")
        .assert_exit(0);
    assert!(
        warned.err.contains("for a file, use > pic.svg"),
        "{warned:?}"
    );
    let puzzle = sandbox
        .run_sdsq("puzzle 5 --minimal --timeout 0")
        .assert_exit(3);
    assert!(!puzzle.out.contains("quicker"), "{puzzle:?}");
}
