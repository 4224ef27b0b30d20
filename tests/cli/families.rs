//! Families in the user's own letters: `generalize`, forbidden values and `substitute` with forms.

use itertools::{Itertools, iproduct};
use sdsq::{Entry, Square, check, substitute};
use serde_json::{Value, json};

use crate::support::{TestDirectory, get_project_path, pipe_to_sdsq, run_sdsq};

fn parse_entry(text: &str) -> Entry {
    text.parse().unwrap()
}

fn to_strings(list: &Value) -> Vec<&str> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|item| item.as_str().unwrap())
        .collect()
}

#[test]
fn a_family_keeps_its_letters_and_its_forbidden_values_are_true_of_it() {
    let given: Square = std::fs::read_to_string(get_project_path(
        "tests/data/squares/figure-13-order-6.json",
    ))
    .unwrap()
    .parse()
    .unwrap();
    let family = run_sdsq("generalize @figure-13-order-6 --format json").assert_exit(0);
    assert_eq!(family.out.parse::<Square>().unwrap(), given);
    assert_eq!(family.parse_json()["square"][0][0], "x+3");

    let listed = family.parse_json()["forbidden"].take();
    let forbidden = to_strings(&listed);
    assert_eq!(forbidden.len(), 27);
    let mut met = Vec::new();
    // In halves, which is as fine as the forbidden values are.
    for (x, y) in iproduct!(-18..=4, 4..=22) {
        let sides = [("x", x), ("y", y), ("x-y", x - y), ("x+y", x + y)];
        let equations =
            sides.map(|(form, halves)| format!("{form} = {}", parse_entry(&format!("{halves}/2"))));
        let broken = equations
            .into_iter()
            .filter(|equation| forbidden.contains(&equation.as_str()))
            .collect_vec();
        let member = substitute(
            &given,
            &[
                ("x", parse_entry(&format!("{x}/2"))),
                ("y", parse_entry(&format!("{y}/2"))),
            ],
        );
        assert_eq!(
            member.is_ok_and(|member| check(&member).valid),
            broken.is_empty(),
            "{x}/2, {y}/2"
        );
        met.extend(broken);
    }
    assert_eq!(met.iter().unique().count(), forbidden.len());
}

#[test]
fn new_letters_are_only_for_new_freedom() {
    let given: Square = std::fs::read_to_string(get_project_path(
        "tests/data/squares/figure-13-order-5.json",
    ))
    .unwrap()
    .parse()
    .unwrap();
    let family = run_sdsq("generalize @figure-13-order-5 --format json").assert_exit(0);
    assert_eq!(
        (given.variables(), &family.parse_json()["variables"]),
        (2, &json!(3))
    );
    assert_eq!(
        pipe_to_sdsq(&family.out, "substitute - z=0")
            .assert_exit(0)
            .out
            .parse::<Square>()
            .unwrap(),
        given
    );

    let part = run_sdsq("substitute @new-two-variable-4 x=2q+1 y=50")
        .assert_exit(0)
        .out;
    let family = pipe_to_sdsq(&part, "generalize -")
        .assert_exit(0)
        .assert_says("2 variables");
    assert_eq!(
        pipe_to_sdsq(&family.out, "substitute - x=0")
            .assert_exit(0)
            .out,
        part
    );
}

#[test]
fn check_gives_the_forbidden_values_in_one_line() {
    let checked = run_sdsq("check @figure-13-order-6 --format json")
        .assert_exit(0)
        .parse_json();
    assert_eq!(
        checked["forbidden"],
        run_sdsq("generalize @figure-13-order-6 --format json").parse_json()["forbidden"]
    );
    assert_eq!(checked["forbidden_complete"], true);
    assert_eq!(
        run_sdsq("check @figure-02 --format json")
            .assert_exit(0)
            .parse_json()["forbidden"],
        json!([])
    );
    for command in ["check", "generalize"] {
        run_sdsq(&format!("{command} @figure-13-order-6")).assert_exit(0).assert_says(
            "Forbidden values: x = -7, -6, -5, -9/2, -4, -7/2, -3, -5/2, -2, -1; y = 4, 5, 6, 13/2, 7, 8, 9; \
             x-y = -12, -11, -10, -9, -8; x+y = 1, 2, 3, 4, 5; all others are allowed.\n",
        );
    }
}

#[test]
fn equal_cells_that_no_line_describes_need_not_stay_equal() {
    let member = json!([[-1, 3, 0], [1, 1, 0], [3, -3, 3]]);
    let family = pipe_to_sdsq(
        &member.to_string(),
        "generalize - --scheme trivial --format json",
    )
    .assert_exit(0);
    assert_eq!(family.parse_json()["variables"], 1);
    assert_ne!(
        family.parse_json()["square"][1][0],
        family.parse_json()["square"][1][1]
    );
    let at = |x: &str| {
        pipe_to_sdsq(
            &family.out,
            &format!("substitute - x={x} --scheme trivial --format json"),
        )
    };
    assert_eq!(at("-1").assert_exit(0).parse_json()["square"], member);
    pipe_to_sdsq(&at("10").assert_exit(0).out, "check - --scheme trivial").assert_exit(0);
    assert_eq!(
        to_strings(&family.parse_json()["forbidden"]),
        ["x = -2/3", "x = -1/3", "x = 0", "x = 1/3"]
    );
    for x in ["-2/3", "-1/3", "0", "1/3"] {
        at(x).assert_exit(1).assert_says("is forbidden");
    }
}

#[test]
fn generalizing_a_large_square_can_be_stopped() {
    let sandbox = TestDirectory::new();
    sandbox.write_file(
        "large",
        sandbox
            .run_sdsq("find 600 --format json")
            .assert_exit(0)
            .out,
    );
    let stopped = sandbox.run_sdsq("generalize large --timeout 0.02 --format json");
    let expected = json!({ "status": "unknown", "reason": "time ran out" });
    assert_eq!(stopped.assert_exit(3).parse_json(), expected);
    sandbox
        .run_sdsq("generalize large --timeout 0")
        .assert_exit(3)
        .assert_says("unknown: time ran out");
}

#[test]
fn substitute_takes_forms_all_at_once() {
    let square = |assignments: &str| {
        run_sdsq(&format!(
            "substitute @new-two-variable-4 {assignments} --format json"
        ))
        .assert_exit(0)
        .parse_json()
    };
    let tied = square("x=y+10");
    assert_eq!(
        (&tied["variables"], &tied["square"][0][0]),
        (&json!(1), &json!("2y+7"))
    );
    let member = pipe_to_sdsq(&tied.to_string(), "substitute - y=100 --format json")
        .assert_exit(0)
        .parse_json();
    assert_eq!(member, square("x=110 y=100"));
    let swapped = pipe_to_sdsq(
        &square("x=y y=x").to_string(),
        "substitute - x=100 y=110 --format json",
    )
    .assert_exit(0)
    .parse_json();
    assert_eq!(swapped, member);
    run_sdsq("substitute @figure-13-order-6 x=y-10")
        .assert_exit(1)
        .assert_says("x=y-10 is forbidden");
}
