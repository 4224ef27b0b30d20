//! Graded puzzles and their explanations, as a user asks for them.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{TestDirectory, run_sdsq};

#[test]
fn a_graded_puzzle_has_one_solution_and_its_explanation_reaches_it() {
    let sandbox = TestDirectory::new();
    for question in ["4 --bound 5", "5 --minimal", "6 --bound 6"] {
        for grade in ["easy", "medium", "hard"] {
            let line = format!("puzzle {question} --difficulty {grade} --threads 1 --format json");
            let made = sandbox.run_sdsq(&line).assert_exit(0);
            sandbox.write_file("puzzle.json", &made.out);
            let made = made.parse_json();
            assert_eq!(made["difficulty"], grade);

            let asked = format!("{question} --given puzzle.json --format json");
            let explained = sandbox
                .run_sdsq(&format!("explain {asked}"))
                .assert_exit(0)
                .parse_json();
            assert_eq!(explained["difficulty"], grade);
            let mut cells = made["given"].clone();
            let steps = explained["steps"].as_array().unwrap();
            for step in steps.iter().filter(|step| step["value"].is_i64()) {
                let index = |key: &str| step[key].as_u64().unwrap() as usize - 1;
                let cell = &mut cells[index("row")][index("column")];
                assert!(cell.is_null(), "{step}");
                *cell = step["value"].clone();
            }
            assert_eq!(cells, made["square"]);
            assert_eq!(explained["square"], made["square"]);

            let listed = sandbox.run_sdsq(&format!("list {asked} --limit 2"));
            assert_eq!(listed.assert_exit(0).out.lines().count(), 1, "{line}");
        }
    }
}

#[test]
fn an_explanation_says_where_it_stops() {
    let solved = run_sdsq("explain 3 --row 1=2,0,0 --row 2=2,.,1 --row 3=-2,3,2").assert_exit(0);
    solved
        .assert_says("So row 2, column 2 is -2.")
        .assert_says("is easy");

    let stuck = run_sdsq("explain 4 --cell corner=2 --format json")
        .assert_exit(3)
        .parse_json();
    assert_eq!(stuck["status"], "stuck");
    assert!(stuck["difficulty"].is_null());
    run_sdsq("explain 4 --cell corner=2").assert_says("15 of 16 cells open");

    let twice = run_sdsq("explain 4 --row 4=1,1").assert_exit(1);
    twice.assert_says("The value 1 is on the border twice.");
    let wrong = run_sdsq("explain 3 --row 1=2,0,0 --row 2=2,-2,1 --row 3=3,-2,2");
    wrong.assert_exit(1).assert_says("no solution");
}

#[test]
fn entries_at_the_edge_of_64_bits_do_not_overflow() {
    let largest = i64::MAX;
    run_sdsq(&format!("explain 3 --row 1={largest},.,{largest}")).assert_exit(3);
}

#[test]
fn what_cannot_be_graded_is_refused_or_unknown() {
    run_sdsq("puzzle 4 --difficulty brutal")
        .assert_exit(2)
        .assert_says("medium");
    run_sdsq("puzzle 4 --generic --difficulty easy").assert_exit(2);
    run_sdsq("explain 33")
        .assert_exit(2)
        .assert_says("at most 1024 cells");
    run_sdsq("puzzle 3 --magic --difficulty easy").assert_exit(1);
    let too_small = run_sdsq("puzzle 1 --difficulty hard").assert_exit(3);
    too_small.assert_says("no hard puzzle turned up");
}

fn parse_json_lines(text: &str) -> Vec<Value> {
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn a_seed_gives_another_solution_at_each_grade() {
    let get_solution = |grade: &&str| {
        let line = format!("puzzle 5 --difficulty {grade} --seed 7 --threads 1 --format json");
        let solution = run_sdsq(&line).assert_exit(0).parse_json()["square"].to_string();
        assert_eq!(run_sdsq(&line).parse_json()["square"].to_string(), solution);
        solution
    };
    assert!(
        ["easy", "medium", "hard"]
            .iter()
            .map(get_solution)
            .all_unique()
    );
}

#[test]
fn a_booklet_has_varied_inequivalent_solutions_and_grades_that_recur() {
    let directory = TestDirectory::new();
    let line = "puzzle 5 --count 12 --difficulty easy,medium,hard --threads 1 --format json";
    let records = parse_json_lines(&directory.run_sdsq(line).assert_exit(0).out);
    let grades = records
        .iter()
        .map(|record| record["difficulty"].as_str().unwrap());
    assert_eq!(
        grades.dedup_with_count().collect_vec(),
        [(4, "easy"), (4, "medium"), (4, "hard")]
    );
    let corners = records.iter().map(|record| record["square"][4][4].as_i64());
    assert!(corners.unique().count() >= 4);

    let mut normal_forms = Vec::new();
    for record in &records {
        directory.write_file("puzzle.json", record.to_string());
        let explained = directory
            .run_sdsq("explain 5 --given puzzle.json --format json")
            .assert_exit(0)
            .parse_json();
        assert_eq!(explained["square"], record["square"]);
        assert_eq!(explained["difficulty"], record["difficulty"]);
        let steps = explained["steps"].as_array().unwrap().iter();
        assert!(
            steps
                .filter(|step| step["difficulty"] == record["difficulty"])
                .count()
                >= 3
        );
        let square: sdsq::Square = record["square"].to_string().parse().unwrap();
        normal_forms.push(sdsq::normalize(&square).unwrap().to_string());
    }
    assert!(normal_forms.iter().all_unique());
}

#[test]
fn a_booklet_that_runs_out_of_solutions_keeps_its_puzzles() {
    // Order 3 has two classes.
    let run =
        run_sdsq("puzzle 3 --count 3 --difficulty easy --threads 1 --format json").assert_exit(3);
    assert_eq!(parse_json_lines(&run.out).len(), 2);
    run.assert_says("Only 2 of 3 puzzles were made");
}

#[test]
fn a_printed_booklet_has_the_rules_once_and_every_puzzle_twice() {
    for (format, ending) in [("latex", "\\end{document}\n"), ("html", "</html>\n")] {
        let line =
            format!("puzzle 4 --count 4 --difficulty easy,medium --threads 1 --format {format}");
        let text = run_sdsq(&line).assert_exit(0).out;
        assert!(text.ends_with(ending), "{text}");
        assert_eq!(text.matches("Each row and column sums").count(), 1);
        let (front, back) = text.split_once("Solutions").unwrap();
        assert!(
            front.contains("Example") && front.contains(" So row "),
            "{front}"
        );
        for title in [
            "Puzzle 1: easy",
            "Puzzle 2: easy",
            "Puzzle 3: medium",
            "Puzzle 4: medium",
        ] {
            assert!(front.contains(title) && back.contains(title), "{title}");
        }
    }
}

#[test]
fn each_puzzle_of_a_booklet_gets_a_certificate() {
    let directory = TestDirectory::new();
    directory
        .run_sdsq("puzzle 4 --bound 5 --count 2 --difficulty easy -o proofs")
        .assert_exit(0);
    let verified = directory
        .run_sdsq("verify proofs --format json")
        .assert_exit(0)
        .parse_json();
    assert_eq!(verified["certificates"].as_array().unwrap().len(), 2);
}

#[test]
fn a_booklet_that_cannot_be_made_is_refused() {
    run_sdsq("puzzle 5 --difficulty easy,hard")
        .assert_exit(2)
        .assert_says("needs --count");
    run_sdsq("puzzle 5 --count 0")
        .assert_exit(2)
        .assert_says("--count is 0");
    run_sdsq("puzzle 5 --count 1 --difficulty easy,hard")
        .assert_exit(2)
        .assert_says("each grade");
    run_sdsq("puzzle 5 --count 2 --format svg")
        .assert_exit(2)
        .assert_says("--format html");
    run_sdsq("puzzle 3 --magic --count 2").assert_exit(1);
}

#[test]
fn a_minimal_puzzle_states_its_range_once() {
    for format in ["text", "markdown", "latex", "svg"] {
        let text = run_sdsq(&format!(
            "puzzle 5 --minimal --difficulty easy --format {format}"
        ))
        .assert_exit(0)
        .out;
        assert_eq!(text.matches("entries from").count(), 1, "{text}");
        assert!(
            !text.contains("all integers") && !text.contains("values are"),
            "{text}"
        );
    }
}

const HARD_CLUES: &str = "explain 6 --row 1=-3,-4,.,5,4,-3 --row 2=.,3,1,.,1,-2 --row 3=3,0,-5,.,-1 \
                          --row 4=.,0,-1,.,1,1 --row 5=-5,.,2,.,1 --row 6=0,2,5,.,.,4";

#[test]
fn a_supposition_is_drawn_on_the_grid() {
    let explained = run_sdsq(&format!("{HARD_CLUES} --format json"))
        .assert_exit(0)
        .parse_json();
    let steps = explained["steps"].as_array().unwrap();
    let step = steps.iter().find(|step| step["rule"] == "what-if").unwrap();
    assert_eq!(
        step["supposition"][0],
        json!({"row": 2, "column": 1, "value": 5})
    );
    assert_eq!(
        step["supposition"][1],
        json!({"row": 2, "column": 4, "value": -5})
    );
    run_sdsq(HARD_CLUES).assert_says("[5]   3    1  (-5)   1   -2");
}
