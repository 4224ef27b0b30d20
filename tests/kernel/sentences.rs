//! The wording of a claim shows all that is claimed.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use sdsq_kernel::model::Model;
use sdsq_kernel::record::QuestionRecord;

type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// Proper names, and names that would print like an open cell, a number, another form or a second cell.
const NAMES: [&str; 16] = [
    "x", "x", "x", "y", "y", "α", "e1", "\u{445}", ".", "1", "2x", "x+y", "x≡1", "x .", "", "x\r",
];

/// Sets, each with its members from −3 to 3.
const SETS: [(&str, &[i64]); 7] = [
    ("odd", &[-3, -1, 1, 3]),
    ("0,odd", &[-3, -1, 0, 1, 3]),
    ("prime", &[-3, -2, 2, 3]),
    ("0..", &[0, 1, 2, 3]),
    ("..0", &[-3, -2, -1, 0]),
    ("0..2", &[0, 1, 2]),
    ("0,2", &[0, 2]),
];

fn format_sentence(claim: &Value) -> Result<String, String> {
    let record: QuestionRecord =
        serde_json::from_value(claim.clone()).map_err(|cause| cause.to_string())?;
    let question = Model::try_from(record).map_err(|cause| cause.to_string())?;
    Ok(format!("{question:#}"))
}

/// A claim with nothing given. `given` is nested by layers, which every scheme accepts.
fn open_claim(scheme: &str, order: usize) -> Value {
    let layers = match scheme {
        "cube" => order,
        "loop" => 2,
        _ => 1,
    };
    json!({
        "order": order, "scheme": scheme, "kinds": [], "variables": 0, "bound": null,
        "given": vec![vec![vec![Value::Null; order]; order]; layers],
        "constraints": {
            "contains": [], "avoid": [], "forms": [], "frequencies": [],
            "values": {"in": [], "not_in": []},
            "row_sums": vec![Value::Null; layers * order],
            "column_sums": vec![Value::Null; layers * order],
        },
    })
}

fn with_forms(mut claim: Value, forms: Value) -> Value {
    claim["constraints"]["forms"] = forms;
    claim
}

fn as_items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

/// Changes one thing. Few places and values are used, so that claims often come close to each other.
fn mutate_claim(claim: &mut Value, random: &mut Random) {
    let n = claim["order"].as_u64().unwrap() as usize;
    let lines = as_items(&claim["given"]).len() * n;
    let cell = *[0, 1, lines * n - 1].choose(random).unwrap() % (lines * n);
    let value = random.random_range(-1..=2);
    match random.random_range(0..15) {
        0 => claim["bound"] = json!(random.random_range(0..4)),
        1 => claim["variables"] = json!(random.random_range(0..3)),
        2 => {
            let kinds = ["magic", "minimal", "bidirectional", "perfect", "concentric"];
            claim["kinds"] = json!([kinds.choose(random), kinds.choose(random)]);
        }
        3 => {
            let key = ["contains", "avoid"].choose(random).unwrap();
            claim["constraints"][key]
                .as_array_mut()
                .unwrap()
                .push(json!(value));
        }
        4 => {
            let key = ["row_sums", "column_sums"].choose(random).unwrap();
            claim["constraints"][key][cell % lines] = json!(value);
        }
        12 => {
            let stated = json!([value, random.random_range(0..4)]);
            claim["constraints"]["frequencies"]
                .as_array_mut()
                .unwrap()
                .push(stated);
        }
        13 | 14 => {
            let key = ["in", "not_in"].choose(random).unwrap();
            let (set, _) = SETS.choose(random).unwrap();
            claim["constraints"]["values"][key]
                .as_array_mut()
                .unwrap()
                .push(json!(set));
        }
        5..8 => claim["given"][cell / (n * n)][cell / n % n][cell % n] = json!(value),
        _ => {
            let mut terms = BTreeMap::new();
            for _ in 0..*[0, 1, 1, 1, 2].choose(random).unwrap() {
                let coefficient = [-1, 0, 1, 1, 1, 2].choose(random).unwrap();
                terms.insert(NAMES.choose(random).unwrap(), coefficient);
            }
            let form = json!({"cell": cell, "terms": terms, "constant": random.random_range(0..2)});
            claim["constraints"]["forms"]
                .as_array_mut()
                .unwrap()
                .push(form);
        }
    }
}

/// The claim without the differences that cannot matter. Claims that agree in this have the same squares.
fn canonicalize_claim(claim: &Value) -> String {
    let as_set = |list: &Value| {
        let texts: BTreeSet<String> = as_items(list).iter().map(Value::to_string).collect();
        json!(texts)
    };
    let mut claim = claim.clone();
    for stated in as_items(&claim["constraints"]["frequencies"]).to_vec() {
        claim["constraints"]["contains"]
            .as_array_mut()
            .unwrap()
            .push(stated[0].clone());
    }
    let mut essence = claim.clone();
    for key in ["in", "not_in"] {
        essence["constraints"]["values"][key] = as_set(&claim["constraints"]["values"][key]);
    }
    essence["kinds"] = as_set(&claim["kinds"]);
    for key in ["contains", "avoid", "forms"] {
        essence["constraints"][key] = as_set(&claim["constraints"][key]);
    }
    let is_minimal = as_items(&claim["kinds"]).contains(&json!("minimal"));
    let largest_minimal_entry = claim["order"].as_i64().unwrap() - 1;
    if is_minimal && claim["bound"].as_i64() >= Some(largest_minimal_entry) {
        essence["bound"] = Value::Null;
    }
    essence.to_string()
}

/// Asserts that random claims near `start` with the same sentence have the same `meaning`. Returns how many different
/// meanings were met.
fn compare_claims_near<Meaning: Ord + Clone>(
    start: &Value,
    rounds: usize,
    meaning: impl Fn(&Value) -> Meaning,
) -> usize {
    let mut random = Random::seed_from_u64(18);
    let mut seen: BTreeMap<String, Meaning> = BTreeMap::new();
    for _ in 0..rounds {
        let mut claim = start.clone();
        for _ in 0..random.random_range(1..=3) {
            mutate_claim(&mut claim, &mut random);
        }
        let Ok(sentence) = format_sentence(&claim) else {
            continue;
        };
        assert!(!sentence.contains(char::is_control), "{sentence:?}");
        let meant = meaning(&claim);
        let earlier = seen.entry(sentence.clone()).or_insert(meant.clone());
        assert!(
            *earlier == meant,
            "{sentence}\nalso stands for another claim than {claim}"
        );
    }
    seen.into_values().sorted().dedup().count()
}

#[test]
fn claims_that_differ_never_get_the_same_sentence() {
    let mut starts = vec![
        open_claim("border", 1),
        open_claim("border", 3),
        open_claim("diagonal", 2),
        open_claim("cube", 2),
        open_claim("loop", 2),
        open_claim("border", 17),
        open_claim("cube", 7),
    ];
    let mut nearly_full = open_claim("border", 17);
    nearly_full["given"] = json!([vec![vec![1; 17]; 17]]);
    starts.push(nearly_full);
    for start in starts {
        let rounds = if start["order"].as_u64() < Some(7) {
            3000
        } else {
            400
        };
        assert!(
            compare_claims_near(&start, rounds, canonicalize_claim) > rounds / 10,
            "{start}"
        );
    }
}

/// Whether a square of order 2 meets a claim's demands, straight from the JSON and with every small value for a letter.
fn meets_claim(claim: &Value, cells: &[i64]) -> bool {
    let constraints = &claim["constraints"];
    let allows = |stated: &Value, value: i64| stated.is_null() || *stated == value;
    let occurs = |value: &Value| cells.contains(&value.as_i64().unwrap());
    let bound = claim["bound"].as_i64().unwrap_or(i64::MAX);
    let forms = as_items(&constraints["forms"]);
    let names = forms
        .iter()
        .flat_map(|form| form["terms"].as_object().unwrap().keys());
    let letters = names.unique().collect_vec();
    let forms_hold = |values: Vec<i64>| {
        forms.iter().all(|form| {
            let mut total = form["constant"].as_i64().unwrap();
            for (letter, value) in letters.iter().zip(&values) {
                total += form["terms"][letter].as_i64().unwrap_or(0) * value;
            }
            total == cells[form["cell"].as_u64().unwrap() as usize]
        })
    };
    let has_frequency =
        |stated: &Value| stated[1] == cells.iter().filter(|&&held| stated[0] == held).count();
    let cells_in = |set: &Value| {
        let (_, members) = SETS.iter().find(|(text, _)| set == text).unwrap();
        cells.iter().filter(|value| members.contains(value)).count()
    };
    as_items(&constraints["frequencies"])
        .iter()
        .all(has_frequency)
        && as_items(&constraints["values"]["in"])
            .iter()
            .all(|set| cells_in(set) == 4)
        && as_items(&constraints["values"]["not_in"])
            .iter()
            .all(|set| cells_in(set) == 0)
        && (0..4).all(|cell| allows(&claim["given"][0][cell / 2][cell % 2], cells[cell]))
        && (0..2).all(|i| allows(&constraints["row_sums"][i], cells[2 * i] + cells[2 * i + 1]))
        && (0..2).all(|i| allows(&constraints["column_sums"][i], cells[i] + cells[i + 2]))
        && cells.iter().all(|value| value.abs() <= bound)
        && as_items(&constraints["contains"]).iter().all(occurs)
        && !as_items(&constraints["avoid"]).iter().any(occurs)
        && letters
            .iter()
            .map(|_| -4..=4)
            .multi_cartesian_product()
            .any(forms_hold)
}

#[test]
fn claims_with_different_sets_of_squares_never_get_the_same_sentence() {
    let obeys_the_trivial_scheme = |cells: &Vec<i64>| {
        let frequency = |cell: usize| cells.iter().filter(|&&value| value == cells[cell]).count();
        let lines = [(0, 1), (2, 3), (0, 2), (1, 3)];
        lines
            .iter()
            .all(|&(first, last)| cells[first] + cells[last] == frequency(last) as i64)
    };
    let grids = (0..4).map(|_| -3..=3).multi_cartesian_product();
    let squares = grids.filter(obeys_the_trivial_scheme).collect_vec();
    assert_eq!(squares.len(), 9);

    let mut start = open_claim("trivial", 2);
    start["bound"] = json!(3);
    let squares_of = |claim: &Value| {
        squares
            .iter()
            .filter(|cells| meets_claim(claim, cells))
            .collect_vec()
    };
    assert!(compare_claims_near(&start, 4000, squares_of) > 20);
}

#[test]
fn forms_that_nobody_could_type_are_refused() {
    let refusal =
        |forms: Value| format_sentence(&with_forms(open_claim("border", 2), forms)).unwrap_err();
    let form = |terms: Value| json!({"cell": 1, "terms": terms, "constant": 0});
    for name in [
        ".",
        "",
        "1",
        "2x",
        "x y",
        "x+y",
        "e",
        "E",
        "_",
        "x\n",
        "\u{1b}[2K",
        "x\u{202e}",
    ] {
        let cause = refusal(json!([form(json!({ name: 1 }))]));
        assert!(
            cause.starts_with("the form at row 1, column 2 uses"),
            "{cause}"
        );
        assert!(
            cause.chars().all(|c| c == ' ' || c.is_ascii_graphic()),
            "{cause:?}"
        );
    }
    assert!(refusal(json!([form(json!({}))])).contains("has no letter"));
    assert!(refusal(json!([form(json!({"x": 1, "y": 0}))])).contains("coefficient 0 for \"y\""));
    let twice = json!([form(json!({"x": 1})), form(json!({"y": 1}))]);
    assert_eq!(refusal(twice), "two forms are given at row 1, column 2");
}

#[test]
fn values_under_forms_layers_and_far_cells_are_shown() {
    let assert_says = |claim: &Value, words: &str| {
        let sentence = format_sentence(claim).unwrap();
        assert!(sentence.contains(words), "{sentence}");
    };
    let forms = json!([
        {"cell": 0, "terms": {"x": 1}, "constant": 0},
        {"cell": 1, "terms": {"e1": -2, "α": 1}, "constant": 3},
        {"cell": 2, "terms": {"\u{445}": 1, "\u{fffd}": i32::MIN}, "constant": -1},
    ]);
    let mut claim = with_forms(open_claim("loop", 2), forms);
    claim["given"][0][0][0] = json!(3);
    claim["constraints"]["row_sums"][2] = json!(4);
    assert_says(
        &claim,
        r"[x≡3 3-2*e1+α; \u{445}-2147483648\u{fffd}-1 . | . .; . .]",
    );
    assert_says(
        &claim,
        r"with integers for the letters e1, x, α, \u{445}, \u{fffd} and has",
    );
    assert_says(&claim, "the row sums [. . | 4 .], over all integers");

    let form = json!([{"cell": 342, "terms": {"O": 1}, "constant": 0}]);
    let mut claim = with_forms(open_claim("cube", 7), form);
    claim["given"][1][2][3] = json!(-5);
    claim["variables"] = json!(1);
    assert_says(
        &claim,
        "[-5 at layer 2, row 3, column 4; O at layer 7, row 7, column 7] with the letter O left free",
    );
}
