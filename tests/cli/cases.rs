//! Proofs by cases: how they are kept and shared, and cheats against them.

use crate::certificates::assert_outside_checker_accepts;
use crate::support::TestDirectory;

/// It has two cores, and so two cases.
const QUESTION: &str = "5 --concentric --bidirectional --bound 5";

fn create_proved_directory() -> TestDirectory {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq(&format!("prove {QUESTION} -o c"))
        .assert_exit(0);
    sandbox
}

#[test]
fn a_proof_by_cases_is_one_certificate_and_unpacks_for_an_outside_checker() {
    let sandbox = create_proved_directory();
    sandbox.run_sdsq("verify . --unpack plain")
        .assert_exit(0)
        .assert_says("There is no bidirectional concentric self-descriptive square of order 5, with entries from -5 to 5.")
        .assert_says("1 of 1 certificates hold");
    assert_eq!(
        sandbox.get_path("plain/cases").read_dir().unwrap().count(),
        2
    );
    assert_outside_checker_accepts(&sandbox.get_path("plain"));

    let again = format!("prove {QUESTION} -o c");
    sandbox.run_sdsq(&again).assert_exit(0);
    sandbox.write_file("c/cases/00001/notes.txt", "mine");
    sandbox
        .run_sdsq(&again)
        .assert_exit(2)
        .assert_says("cases/00001/notes.txt");
    assert_eq!(sandbox.read_file("c/cases/00001/notes.txt"), "mine");
}

#[cfg(unix)]
#[test]
fn cheats_are_rejected() {
    let sandbox = create_proved_directory();
    let narrower = "5 --concentric --bidirectional --bound 5 --avoid 4 --results other";
    sandbox
        .run_sdsq(&format!("prove {narrower}"))
        .assert_exit(0);
    let in_place = |source: &str, place: &str| format!("rm -r x/{place}; cp -r {source} x/{place}");
    let as_link =
        |target: &str, place: &str| format!("rm -r x/{place}; ln -s $PWD/{target} x/{place}");
    let edit = |change: &str, place: &str| format!("sed -i.old '{change}' x/{place}claim.json");
    let last_case = "cases/00002";
    for (cheat, reason) in [
        ("rm -r x/cases/00002".into(), "cases/00002: it is missing"),
        ("rm -r x/cases".into(), "cases: it is missing"),
        ("rm -r x/cover".into(), "cover: it is missing"),
        (
            "cp -r x/cases/00001 x/cases/00003".into(),
            "it is no case of this claim",
        ),
        (
            in_place("c/cases/00001", last_case),
            "cases/00002: it must claim",
        ),
        (
            in_place("other/cases/00002", last_case),
            "cases/00002: it must claim",
        ),
        (
            in_place("other/cover", "cover"),
            "the cover must list every",
        ),
        (
            in_place("c/cases/00001", "cover"),
            "cover: it is not a complete list",
        ),
        (
            "cp x/cases/00001/proof* x/cases/00002".into(),
            "cases/00002: ",
        ),
        ("cp x/cases/00001/proof* x/cover".into(), "cover: "),
        (
            "cp x/claim.json x/cases/00002".into(),
            "a case cannot be split again",
        ),
        (as_link("x", last_case), "it is a link"),
        (as_link("c/cases/00002", last_case), "it is a link"),
        (as_link("c/cases", "cases"), "it is a link"),
        (
            as_link("c/cover/claim.json", "cover/claim.json"),
            "not a plain file",
        ),
        // A core and its case are left out together.
        (
            edit(r"s/\]\],\[\[.*/]]]}/", "cover/") + "; rm -r x/cases/00002",
            "Reason: c",
        ),
        (edit(r#"s/"bidirectional",//"#, ""), "it must claim"),
        (edit(r#"s/,"concentric"//"#, ""), "only concentric squares"),
        (
            edit(r#"s/"bound":5/"bound":6/"#, ""),
            "the cover must list every",
        ),
        (
            edit(r#"s/"version":4/"version":2/"#, ""),
            "names no encoding",
        ),
        (edit("s/equivalence/none/", "cover/"), "up to equivalence"),
    ] {
        sandbox
            .run_shell(&format!("rm -rf x; cp -r c x; {cheat}"))
            .assert_exit(0);
        sandbox
            .run_sdsq("verify x")
            .assert_exit(1)
            .assert_says("REJECTED  x:")
            .assert_says(reason);
    }
}

#[test]
fn shards_keep_their_cases_and_a_last_run_does_only_what_is_left() {
    let sandbox = TestDirectory::new();
    let prove = format!("prove {QUESTION} --results kept");
    let first = sandbox
        .run_sdsq(&format!("{prove} --shard 2/3 --format json"))
        .assert_exit(0);
    assert_eq!(first.parse_json()["status"], "unknown");
    sandbox
        .run_sdsq(&format!("{prove} --shard 1/3"))
        .assert_exit(0)
        .assert_says("left to others is 1");
    sandbox
        .run_sdsq("verify kept")
        .assert_exit(1)
        .assert_says("0 of 1 certificates hold");

    sandbox.write_file("kept/cases/00001/mark", "");
    sandbox
        .run_sdsq(&format!("{prove} -o c"))
        .assert_exit(0)
        .assert_says("There is no");
    assert!(sandbox.get_path("kept/cases/00001/mark").exists());
    sandbox
        .run_sdsq("verify c kept")
        .assert_exit(0)
        .assert_says("2 of 2 certificates hold");

    sandbox.write_file("kept/cases/00002/proof.lrat.gz", "");
    sandbox
        .run_sdsq(&prove)
        .assert_exit(2)
        .assert_says("remove it and run again: cases/00002");
    sandbox
        .run_sdsq("prove 2 --results kept")
        .assert_exit(2)
        .assert_says("a directory of its own");
    sandbox
        .run_sdsq("prove 2 --results c")
        .assert_exit(2)
        .assert_says("a directory of its own");
    sandbox
        .run_sdsq("prove 2 --results d -o d")
        .assert_exit(2)
        .assert_says("separate directories");
    sandbox
        .run_sdsq("prove 2 --shard 1/2")
        .assert_exit(2)
        .assert_says("--results");
}

#[test]
fn a_question_that_is_not_split_is_one_case() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq("prove 3 --magic --results kept --shard 2/2")
        .assert_exit(0)
        .assert_says("unknown");
    sandbox
        .run_sdsq("prove 3 --magic --results kept -o c")
        .assert_exit(0)
        .assert_says("There is no");
    assert_outside_checker_accepts(&sandbox.get_path("c"));
    sandbox
        .run_sdsq("prove 3 --results false")
        .assert_exit(1)
        .assert_says("The claim is false");

    sandbox
        .run_shell("sdsq prove 2 --results two && rm -r kept/whole && mv two/whole kept")
        .assert_exit(0);
    sandbox
        .run_sdsq("prove 3 --magic --results kept")
        .assert_exit(2)
        .assert_says("makes another claim");
}
