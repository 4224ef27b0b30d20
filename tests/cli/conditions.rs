//! `--where` in each command.

use serde_json::Value;

use crate::support::{TestDirectory, get_project_path, run_sdsq};

const IMPOSSIBLE: &str = "4 --bound 4 --where 'ascending(diagonal) and r1c1 >= 2'";

/// Each recipe finds a square, which the reference implementation accepts too.
#[test]
fn the_recipes_of_the_manual_work() {
    let sandbox = TestDirectory::new();
    let pages = ["docs/conditions.md", "README.md"]
        .map(|page| std::fs::read_to_string(get_project_path(page)).unwrap());
    let is_recipe = |line: &&str| line.starts_with("sdsq find ") && line.contains("--where");
    let recipes: Vec<&str> = pages
        .iter()
        .flat_map(|page| page.lines().filter(is_recipe))
        .collect();
    assert!(recipes.len() >= 13);
    for recipe in recipes {
        let words = shell_words::split(recipe).unwrap();
        let answer = sandbox
            .run_sdsq(&format!("{} --format json", shell_words::join(&words[1..])))
            .assert_exit(0)
            .out;
        let conditions = words
            .array_windows()
            .filter(|[flag, _]| flag == "--where")
            .map(|[_, text]| text);
        let arguments = format!(
            "-B {} {}",
            get_project_path("benches/questions/where.py").display(),
            shell_words::join(conditions)
        );
        sandbox
            .pipe_to("python3", &arguments, &answer)
            .assert_exit(0);
    }
}

#[test]
fn check_names_each_failed_condition_with_the_values_that_it_read() {
    let sandbox = TestDirectory::new();
    sandbox.write_file("square.txt", "2 0 0\n2 -2 1\n-2 3 2\n");
    let run = sandbox.run_sdsq("check square.txt --where 'sum(corners) == 9' --where 'r1c1 == 2' --where 'all(frequency(x) > 1 for x in row(3))'");
    let run = run.assert_exit(1).assert_says(
        "{sum(corners) == 9} fails: sum(corners) = 2, r1c1 = 2, r1c3 = 0, r3c1 = -2, r3c3 = 2",
    );
    assert!(
        !run.assert_says("fails: r3c2 = 3, frequency(3) = 1\n")
            .out
            .contains("{r1c1 == 2}")
    );
    sandbox
        .run_sdsq("check square.txt --where 'r1c1 == 2'")
        .assert_exit(0);
}

#[test]
fn a_certificate_holds_only_for_its_own_conditions() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq(&format!(
            "prove {IMPOSSIBLE} --engine cadical --compact -o proof"
        ))
        .assert_exit(0);
    sandbox.run_sdsq("verify proof").assert_exit(0).assert_says(
        "that satisfies {ascending(diagonal) and r1c1 >= 2}, with entries from -4 to 4.",
    );
    let claim = sandbox.read_file("proof/claim.json");
    let mut without_conditions: Value = serde_json::from_str(&claim).unwrap();
    without_conditions["constraints"]["conditions"] = Value::Array(Vec::new());
    for forged in [
        claim.replace("\">=\"", "\"<=\""),
        claim.replace("ascending", "distinct"),
        claim.replace("\"version\":4", "\"version\":3"),
        without_conditions.to_string(),
    ] {
        assert_ne!(forged, claim);
        sandbox.write_file("proof/claim.json", forged);
        sandbox.run_sdsq("verify proof").assert_exit(1);
    }
}

#[test]
fn the_stored_samples_of_version_four_verify() {
    let samples = get_project_path("tests/data/certificate-4");
    run_sdsq(&format!("verify '{}'", samples.display()))
        .assert_exit(0)
        .assert_says("satisfies {")
        .assert_says("2 of 2");
}

#[test]
fn an_outside_solver_answers_the_conditions() {
    let sandbox = TestDirectory::new();
    for encoding in ["network", "reference"] {
        let encode = format!(
            "sdsq encode 3 --bound 3 --encoding {encoding} --where 'r1c1 < r1c2 < r1c3' > formula.cnf"
        );
        sandbox
            .run_shell(&format!(
                "{encode}; cadical formula.cnf | sdsq decode formula.cnf -"
            ))
            .assert_exit(0)
            .assert_says("satisfies {r1c1 < r1c2 < r1c3}");
    }
    sandbox
        .run_sdsq(&format!("prove {IMPOSSIBLE} --solver cadical -o proof"))
        .assert_exit(0);
    sandbox
        .run_sdsq("verify proof")
        .assert_exit(0)
        .assert_says("satisfies {ascending");
}

#[test]
fn a_list_and_a_puzzle_are_certified_with_their_conditions() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq("list 3 --bound 5 --where 'r1c1 < r1c2' -o list")
        .assert_exit(0);
    sandbox
        .run_sdsq("puzzle 4 --bound 4 --where 'distinct(diagonal)' -o puzzle")
        .assert_exit(0);
    sandbox
        .run_sdsq("verify list puzzle")
        .assert_exit(0)
        .assert_says("satisfies {r1c1 < r1c2}")
        .assert_says("satisfies {distinct(diagonal)}");
    assert_eq!(
        sandbox
            .run_sdsq("list 6 --where 'r1c1 < r1c2' --limit 3 --format json")
            .assert_exit(0)
            .out
            .lines()
            .count(),
        3
    );
}

#[test]
fn shards_of_different_conditions_do_not_merge() {
    let sandbox = TestDirectory::new();
    for (file, shard, relation) in [("a", 1, "<"), ("b", 2, "<"), ("c", 2, ">")] {
        sandbox.write_file(
            file,
            sandbox
                .run_sdsq(&format!(
                    "count 4 --bound 4 --shard {shard}/2 --where 'r1c1 {relation} r1c2 + 1'"
                ))
                .assert_exit(0)
                .out,
        );
    }
    let whole = sandbox
        .run_sdsq("count 4 --bound 4 --where 'r1c1 < r1c2 + 1'")
        .out;
    assert_eq!(sandbox.run_sdsq("merge a b").assert_exit(0).out, whole);
    sandbox.run_sdsq("merge a c").assert_exit(2);
}

#[test]
fn a_command_that_cannot_honour_a_condition_refuses_it() {
    for command in [
        "find 5 --generic",
        "explain 4 --cell r1c1=1",
        "puzzle 4 --bound 4 --difficulty easy",
        "puzzle 4",
    ] {
        run_sdsq(&format!("{command} --where 'r1c1 < r1c2'"))
            .assert_exit(2)
            .assert_says("--where");
    }
    for engine in ["grow", "climb"] {
        run_sdsq(&format!("find 12 --engine {engine} --where 'r1c1 < r1c2'")).assert_exit(3);
    }
    let sandbox = TestDirectory::new();
    sandbox.write_file(
        "puzzle.json",
        sandbox
            .run_sdsq("puzzle 4 --bound 4 --where 'r1c1 < r1c2' --format json")
            .assert_exit(0)
            .out,
    );
    sandbox
        .run_sdsq("find 4 --bound 4 --given puzzle.json")
        .assert_exit(2)
        .assert_says("add --where 'r1c1 < r1c2'");
    sandbox
        .run_sdsq("find 4 --bound 4 --given puzzle.json --where 'r1c1<r1c2'")
        .assert_exit(0);
}
