//! Certificates: those that are stored, those that are written, and what other checkers say of both.

use std::io::Read;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{TestDirectory, get_project_path, run_sdsq};

fn list_stored_certificates() -> Vec<PathBuf> {
    let directories = |path: PathBuf| {
        std::fs::read_dir(path)
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.is_dir())
    };
    directories(get_project_path("proofs"))
        .flat_map(directories)
        .sorted()
        .collect()
}

fn read_claim(directory: &Path) -> Value {
    serde_json::from_str(&std::fs::read_to_string(directory.join("claim.json")).unwrap()).unwrap()
}

fn format_flags(claim: &Value) -> String {
    let mut flags = format!(
        "{} --scheme {} --variables {}",
        claim["order"],
        claim["scheme"].as_str().unwrap(),
        claim["variables"]
    );
    for kind in claim["kinds"].as_array().unwrap() {
        flags += &format!(" --{}", kind.as_str().unwrap());
    }
    for key in ["bound", "length"] {
        if !claim[key].is_null() {
            flags += &format!(" --{key} {}", claim[key]);
        }
    }
    flags
}

/// The numbers of a line before its first 0.
fn parse_first_list(line: &str) -> Vec<i32> {
    let numbers = line.split(' ').map(|number| number.parse().unwrap());
    numbers.take_while(|&number| number != 0).collect()
}

/// Has a checker that we did not write accept the plain files of a certificate.
pub fn assert_outside_checker_accepts(directory: &Path) {
    if !read_claim(directory)["split"].is_null() {
        assert_outside_checker_accepts(&directory.join("cover"));
        for case in directory.join("cases").read_dir().unwrap() {
            assert_outside_checker_accepts(&case.unwrap().path());
        }
        return;
    }
    let formula = std::fs::read_to_string(directory.join("formula.cnf")).unwrap();
    let proof = std::fs::read_to_string(directory.join("proof.lrat")).unwrap();
    let clause_lines = formula.lines().filter(|line| !line.starts_with(['c', 'p']));
    let clauses = clause_lines.map(parse_first_list).collect_vec();
    // From version 3 on, the version no longer tells whether the proof has RAT steps.
    match (
        read_claim(directory)["version"].as_u64(),
        ordeal_lrat::check(&clauses, &proof),
    ) {
        (Some(1), Err(cause)) => panic!("{}: {cause:?}", directory.display()),
        (Some(2), _) | (_, Err(_)) => assert_accepted_with_rat(&clauses, &proof, directory),
        _ => {}
    }
}

/// The first outside checker has no RAT rule. This one has, and finds the hints again by itself.
fn assert_accepted_with_rat(clauses: &[Vec<i32>], proof: &str, directory: &Path) {
    // It numbers the literals 1, −1, 2, −2 from 0.
    let code = |&lit: &i32| 2 * (lit.unsigned_abs() - 1) + u32::from(lit < 0);
    let coded = |clause: &Vec<i32>| clause.iter().map(code).collect_vec();
    let mut known = clauses.iter().map(coded).collect_vec();
    let variables = known.iter().flatten().max().map_or(0, |lit| lit / 2 + 1);
    let mut checker = dratify::Checker::new(variables as _, &known, true, true);
    // Each says whether it is a deletion, and gives its clause.
    let mut steps = Vec::new();
    for line in proof.lines() {
        let (_, step) = line.split_once(' ').unwrap();
        if let Some(ids) = step.strip_prefix("d ") {
            for id in parse_first_list(ids) {
                steps.push((true, known[id as usize - 1].clone()));
            }
        } else {
            let clause = coded(&parse_first_list(step));
            known.push(clause.clone());
            steps.push((false, clause));
        }
    }
    let result = checker.check(&steps);
    assert!(
        result.ok && result.rat_steps > 0,
        "{}: {}",
        directory.display(),
        result.reason
    );
}

#[test]
fn every_stored_certificate_holds() {
    let count = list_stored_certificates().len();
    assert!(count > 128);
    run_sdsq(&format!(
        "verify '{}'",
        get_project_path("proofs").display()
    ))
    .assert_exit(0)
    .assert_says(&format!("{count} of {count} certificates hold"));
}

#[test]
fn an_outside_checker_accepts_every_stored_refutation() {
    let refutations = list_stored_certificates()
        .into_iter()
        .filter(|directory| read_claim(directory)["status"] == "none")
        .collect_vec();
    assert!(refutations.len() >= 25);
    for directory in refutations {
        let sandbox = TestDirectory::new();
        sandbox
            .run_sdsq(&format!("verify '{}' --unpack plain", directory.display()))
            .assert_exit(0);
        assert_outside_checker_accepts(&sandbox.get_path("plain"));
        if !read_claim(&directory)["split"].is_null() {
            continue;
        }
        let mut stored = String::new();
        flate2::read::GzDecoder::new(std::fs::File::open(directory.join("proof.lrat.gz")).unwrap())
            .read_to_string(&mut stored)
            .unwrap();
        assert!(stored == sandbox.read_file("plain/proof.lrat"));
    }
}

#[test]
fn z3_agrees_with_the_stored_claims_over_all_integers_up_to_order_three() {
    let claims = list_stored_certificates()
        .into_iter()
        .map(|directory| read_claim(&directory));
    let claims = claims.filter(|claim| {
        claim["status"] == "none" && claim["bound"].is_null() && claim["order"].as_u64() <= Some(3)
    });
    let claims = claims
        .filter(|claim| claim["scheme"] == "border" || claim["order"] != 3)
        .collect_vec();
    assert!(claims.len() >= 20);
    for claim in claims {
        run_sdsq(&format!("find {} --engine z3", format_flags(&claim))).assert_exit(1);
    }
}

#[test]
fn both_solvers_write_proofs_that_both_checkers_accept() {
    let questions = [
        "2",
        "3 --magic",
        "3 --generic",
        "4 --minimal",
        "3 --bidirectional --bound 4",
        "5 --bound 1",
        "2 --concentric",
        "2 --scheme cube",
        "2 --scheme loop --bound 3",
        "2 --scheme trivial --variables 2",
    ];
    for (question, engine) in questions
        .into_iter()
        .cartesian_product(["cadical", "varisat", "z3"])
    {
        let sandbox = TestDirectory::new();
        let answer = sandbox
            .run_sdsq(&format!(
                "prove {question} --engine {engine} -o proof --format json"
            ))
            .assert_exit(0)
            .parse_json();
        assert_eq!(
            (&answer["status"], &answer["certified"]),
            (&json!("none"), &json!(true))
        );
        sandbox
            .run_sdsq("verify proof")
            .assert_exit(0)
            .assert_says("There is no");
        assert_outside_checker_accepts(&sandbox.get_path("proof"));
    }
}

#[test]
fn a_claim_records_the_question_as_asked() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq("find 4 --minimal --magic -o none")
        .assert_exit(1);
    let mut recorded = read_claim(&sandbox.get_path("none"));
    recorded.as_object_mut().unwrap().remove("encoding");
    let expected = json!({"version": 4, "order": 4, "scheme": "border", "kinds": ["magic", "minimal"], "variables": 0, "bound": null, "given": null, "status": "none"});
    assert_eq!(recorded, expected);

    sandbox
        .run_sdsq("prove 4 --generic -o found")
        .assert_exit(1)
        .assert_says("The claim is false");
    let recorded = read_claim(&sandbox.get_path("found"));
    assert_eq!(
        (
            &recorded["kinds"],
            &recorded["variables"],
            &recorded["status"]
        ),
        (&json!([]), &json!(1), &json!("found"))
    );
    sandbox
        .run_sdsq("check found/claim.json --generic")
        .assert_exit(0);
    sandbox
        .run_sdsq("verify found/claim.json none")
        .assert_exit(0)
        .assert_says("There is a self-descriptive square of order 4 with at least 1 variable");
}

#[test]
fn nothing_of_the_users_is_overwritten() {
    let sandbox = TestDirectory::new();
    sandbox.run_sdsq("prove 2 -o mine").assert_exit(0);
    sandbox.run_sdsq("prove 2 -o mine").assert_exit(0);
    let before = sandbox.read_file("mine/claim.json");
    sandbox
        .run_sdsq("prove 3 --magic -o mine")
        .assert_exit(2)
        .assert_says("new or empty directory");
    sandbox.write_file("mine/notes.txt", "keep");
    sandbox
        .run_sdsq("prove 2 -o mine")
        .assert_exit(2)
        .assert_says("notes.txt");
    sandbox
        .run_sdsq("prove 2 -o mine/notes.txt")
        .assert_exit(2)
        .assert_says("not a directory");
    assert_eq!(
        (
            sandbox.read_file("mine/claim.json"),
            sandbox.read_file("mine/notes.txt")
        ),
        (before, "keep".into())
    );
}

#[test]
fn a_full_disk_leaves_nothing_that_looks_like_a_certificate() {
    // A limit on file size fails writes as a full disk does.
    for (blocks, engine) in [1, 20, 60]
        .into_iter()
        .cartesian_product(["cadical", "varisat"])
    {
        let sandbox = TestDirectory::new();
        sandbox.run_shell(&format!(
            "trap '' XFSZ; ulimit -f {blocks}; sdsq prove 4 --perfect --bound 4 --engine {engine} -o proof"
        ))
        .assert_exit(2);
        assert_eq!(std::fs::read_dir(sandbox.get_path("")).unwrap().count(), 0);
    }
}

#[test]
fn a_directory_without_a_certificate_fails() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq("verify .")
        .assert_exit(2)
        .assert_says("no certificate");
    sandbox
        .run_sdsq("verify missing")
        .assert_exit(2)
        .assert_says("missing");
    sandbox.run_sdsq("prove 2 -o good").assert_exit(0);
    sandbox
        .run_shell("mkdir empty; sdsq verify good empty")
        .assert_exit(2);
    sandbox
        .run_shell("cp -r good headless; rm headless/claim.json; sdsq verify .")
        .assert_exit(1)
        .assert_says("1 of 2");
}

#[test]
fn sets_and_frequencies_are_stored_and_read_back() {
    for asked in ["--values -2..9", "--frequency 0=2"] {
        let sandbox = TestDirectory::new();
        sandbox
            .run_sdsq(&format!("prove 2 {asked} -o c"))
            .assert_exit(0);
        assert!(
            sandbox
                .read_file("c/claim.json")
                .starts_with("{\"version\":4,")
        );
        sandbox.run_sdsq("verify c").assert_exit(0);

        let formula = sandbox
            .run_sdsq(&format!("encode 2 --bound 2 {asked}"))
            .assert_exit(0);
        sandbox.write_file("formula", &formula.assert_says("\"version\":4").out);
        sandbox.write_file("answer", "s UNKNOWN\n");
        sandbox
            .run_sdsq("decode formula answer")
            .assert_says("It is unknown");

        let count = format!("count 3 --bound 3 {asked} --shard 1/1");
        let shard = sandbox
            .run_sdsq(&count)
            .assert_exit(0)
            .assert_says("\"version\":4");
        sandbox.write_file("shard.json", &shard.out);
        sandbox.run_sdsq("merge shard.json").assert_exit(0);
    }
}

#[test]
fn stored_shards_and_formulas_of_later_versions_open() {
    for (version, demand) in [(3, "exactly"), (4, "satisfies {")] {
        let directory = get_project_path(&format!("tests/data/version-{version}"))
            .display()
            .to_string();
        run_sdsq(&format!("merge '{directory}/shard.json'"))
            .assert_exit(0)
            .assert_says(demand);
        let decode =
            format!("cadical '{directory}/formula.cnf' | sdsq decode '{directory}/formula.cnf' -");
        TestDirectory::new()
            .run_shell(&decode)
            .assert_exit(0)
            .assert_says(demand);
    }
}
