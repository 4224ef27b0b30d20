//! Files that `--given` must refuse, and damaged ones.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::given::{OPEN, PLAIN, ROWS, build_cube_question, build_question, read_given};
use sdsq_runtime::work::Random;

#[test]
fn what_cannot_be_demanded_or_placed_is_refused() {
    let record = |rest: &str| format!("{{\"given\": {ROWS},\n{rest}}}");
    let form = |cell: usize, name: &str| {
        record(&format!(
            "\"constraints\": {{\"forms\": [{{\"cell\": {cell}, \"terms\": {{\"{name}\": 1}}, \"constant\": 0}}]}}"
        ))
    };
    for (text, cause) in [
        (
            format!("{OPEN}sum of row 1 is 3"),
            "line 4: \"sum of row 1 is 3\" stands outside",
        ),
        (format!("{OPEN}x > 0"), "line 4: \"x > 0\" stands outside"),
        (format!("$x \\neq 1$\n{OPEN}"), "line 1"),
        (
            format!("{OPEN}The main diagonal sums to 1 and the other to 2."),
            "line 4",
        ),
        (format!("{OPEN}1 2"), "line 4: this row has 2 entries"),
        (
            "1,000,,\n,,\n,,".into(),
            "line 1: 1 and 000 seem to be one number",
        ),
        (
            ",,\n,-1,987,\n,,".into(),
            "line 2: -1 and 987 seem to be one number",
        ),
        (ROWS.replace("[[1", "[[\"1.000\""), "thousands separator"),
        ("1 . . = 1.000\n. . .\n. . .".into(), "thousands separator"),
        ("prime,,\n,,\n,,\n,,".into(), "line 1: entry 1, \"prime\""),
        (format!("1.0e+03 *\n{OPEN}"), "line 1: the scale factor"),
        (format!("{OPEN}\n{OPEN}"), "6 rows"),
        (format!("2 1 3\n{OPEN}"), "above or left"),
        ("3 | 1 . .\n2 | . . .\n4 | . . 5".into(), "above or left"),
        (
            "1 . .\n- - -\n. . .\n1 1 5".into(),
            "line 2: this could be a rule or a row",
        ),
        (
            "1,,\n-,,\n,,\n1,1,5".into(),
            "line 2: this could be a rule or a row",
        ),
        (
            "about 1,,,3\n,,,\n,,,1\n2,,4,".into(),
            "line 1: entry 1, \"about 1\"",
        ),
        (
            "1,,\n,-4,\n,,about 3".into(),
            "line 3: entry 3, \"about 3\"",
        ),
        ("1,,\nunknown,,\n,,3".into(), "line 2: entry 1, \"unknown\""),
        ("1 . . (3)\n. . . (2)\n. . . (1)".into(), "parentheses"),
        (
            "1 . . = x\n. . .\n. . .".into(),
            "the sum \"x\" cannot be demanded",
        ),
        (
            "1 . . 3\n. . . 2\n. . . 4\n2 3 4 1 1".into(),
            "line 4: the sums of diagonals",
        ),
        (
            "1 . . 3\n. . . 2\n. . . 4\n2 3 4 7".into(),
            "order 4, but order 3",
        ),
        (",,,\n,1,,\n,,,\n,,,2".into(), "more than one place"),
        ("1/2 . .\n. . .\n. . .".into(), "line 1: entry 1 is \"1/2\""),
        (format!("np.array({ROWS}).T"), "not carried out"),
        (
            record("\"diagonal_sums\": [1, 2]"),
            "line 2: the key \"diagonal_sums\" cannot be demanded",
        ),
        (
            record("\"constraints\": {\"odd\": true}"),
            "line 2: the key \"odd\" cannot be demanded",
        ),
        (record("\"row_sums\": [1, 2]"), "needs 3 integers"),
        (record("\"avoid\": [1], \"avoid\": [2]"), "twice"),
        (
            record("\"avoid\": \"0\""),
            "line 2: the key \"avoid\" cannot be read",
        ),
        (record("\"order\": 4"), "differs from the order"),
        (
            format!("\n```json\n{}\n```\n", record("\"order\": 4")),
            "line 4: the key \"order\" differs",
        ),
        (record("\"scheme\": \"diagonal\""), "diagonal scheme"),
        (
            format!(
                "Here it is:\n~~~json\n{}\n~~~\n",
                record("\"scheme\": \"diagonal\"")
            ),
            "diagonal scheme",
        ),
        (
            format!("Avoid 0 too\n{}\n", record("\"order\": 3")),
            "line 1: JSON must stand alone",
        ),
        (
            format!("{{\"square\": {ROWS}, \"scheme\": \"trivial\"}}"),
            "trivial scheme",
        ),
        (
            format!("{{\"square\": {ROWS}, \"kinds\": [\"magic\"]}}"),
            "add `magic`",
        ),
        (form(0, "x").replace("[[1,", "[[\"y\","), "has one already"),
        (form(0, "x").replace("\"x\": 1", ""), "has no letter"),
        (form(9, "x"), "does not exist"),
        ("2≡3 . .\n. . .\n. . .".into(), "needs a linear form before"),
        ("x≡y . .\n. . .\n. . .".into(), "an integer after it"),
        (
            record("\"constraints\": {\"values\": {\"in\": [\"odd\"]}}"),
            "add `values=odd`",
        ),
        (
            record("\"constraints\": {\"frequencies\": [[1, 2]]}"),
            "add `frequency=1=2`",
        ),
        (form(1, "2x"), "not the name of a variable"),
    ] {
        let error = read_given(&text, build_question(3))
            .map(|read| format!("{read:?}"))
            .expect_err(&text);
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn damaged_given_files_are_read_or_refused_but_never_crash() {
    let mut random = Random::seed_from_u64(7);
    let mut outcomes = [0, 0];
    let pieces = [
        "",
        "\n",
        ",",
        "|",
        "=",
        " ",
        "\t",
        "é",
        "sum",
        "layer 1\n",
        "\"",
        "<td>",
        "<",
        "&",
        "[",
        ":",
        "1",
        "-",
    ];
    for round in 0..20_000 {
        let mut text = PLAIN.choose(&mut random).unwrap().0.chars().collect_vec();
        for _ in 0..random.random_range(1..4) {
            let index = random.random_range(0..=text.len());
            let end = text
                .len()
                .min(index + [0, 1, 8].choose(&mut random).unwrap());
            text.splice(index..end, pieces.choose(&mut random).unwrap().chars());
        }
        let question = [
            build_question(3),
            build_question(3),
            build_question(2),
            build_question(1),
            build_cube_question(),
        ][round % 5]
            .clone();
        outcomes[usize::from(read_given(String::from_iter(text), question).is_ok())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
}
