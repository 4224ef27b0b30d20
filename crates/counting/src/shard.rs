//! Shares of a count, their stored results, and the merging of those.

use sdsq_kernel::record::RECORD_VERSION;
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::CountMethod;
use super::totals::Totals;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::record::QuestionRecord;
use sdsq_square::format::json::{from_versioned_json, to_json};
use sdsq_square::question::Question;

/// Share I of K of a count, written `I/K`. It takes every K-th unit of work, since neighbours cost about the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    #[doc(hidden)]
    pub shard: u64,
    #[doc(hidden)]
    pub shards: u64,
}

impl Shard {
    /// The whole count.
    pub const ALL: Shard = Shard {
        shard: 1,
        shards: 1,
    };

    /// Shard `shard` of `shards`, counted from 1.
    pub fn new(shard: u64, shards: u64) -> Result<Shard> {
        (1..=shards)
            .contains(&shard)
            .then_some(Shard { shard, shards })
            .ok_or_else(|| Error::usage("I runs from 1 to K"))
    }

    pub(super) fn contains_unit(self, unit: u64) -> bool {
        unit % self.shards == self.shard - 1
    }

    pub(super) fn count_units(self, units: u64) -> u64 {
        units.saturating_sub(self.shard - 1).div_ceil(self.shards)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Shard> {
        let numbers = text
            .split_once('/')
            .and_then(|(shard, shards)| Some((shard.parse().ok()?, shards.parse().ok()?)));
        let (shard, shards) =
            numbers.ok_or_else(|| Error::usage("write it as I/K, such as 3/8"))?;
        Shard::new(shard, shards)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.shard, self.shards)
    }
}

/// The result of a count, or of one shard of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// What was counted.
    pub question: Question,
    /// How. Only shards of one method add up.
    pub method: CountMethod,
    /// Which part of it.
    pub share: Shard,
    /// The numbers.
    pub totals: Totals,
}

#[derive(Serialize, Deserialize)]
struct Origin {
    version: u32,
    method: CountMethod,
    shard: u64,
    shards: u64,
}

impl Count {
    /// One line of JSON, which every later release can merge.
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Record<'a> {
            #[serde(flatten)]
            origin: Origin,
            #[serde(flatten)]
            question: QuestionRecord,
            #[serde(flatten)]
            totals: &'a Totals,
        }
        let origin = Origin {
            version: RECORD_VERSION,
            method: self.method,
            shard: self.share.shard,
            shards: self.share.shards,
        };
        to_json(&Record {
            origin,
            question: (&self.question).into(),
            totals: &self.totals,
        })
    }

    /// Every result in a text, of which there must be at least one.
    #[doc(hidden)]
    pub fn all_from_json(text: &str) -> Result<Vec<Count>> {
        let mut results = Vec::new();
        for value in
            serde_json::Deserializer::from_str(text).into_iter::<&serde_json::value::RawValue>()
        {
            let fault = |cause: serde_json::Error| {
                Error::from_line(
                    cause.line(),
                    format!(
                        "the shard result {}: {cause}",
                        if cause.is_eof() {
                            "is cut off"
                        } else {
                            "is not JSON"
                        }
                    ),
                )
            };
            results.push(Count::from_json(value.map_err(fault)?.get())?);
        }
        if results.is_empty() {
            Err(Error::input(
                "the shard result is empty: that shard was cut off and needs to be run again",
            ))
        } else {
            Ok(results)
        }
    }

    fn from_json(json: &str) -> Result<Count> {
        // Read part by part, since serde cannot flatten 128-bit numbers.
        fn parse_part<T: serde::de::DeserializeOwned>(json: &str) -> Result<T> {
            from_versioned_json(json, 1..=RECORD_VERSION, "the shard result")
        }
        let (
            Origin {
                method,
                shard,
                shards,
                ..
            },
            totals,
        ): (_, Totals) = (parse_part(json)?, parse_part(json)?);
        let question = Question::try_from(parse_part::<QuestionRecord>(json)?)
            .map_err(|cause| Error::input(cause.to_string()))?;
        if !(1..=shards).contains(&shard) {
            return Err(Error::input(format!("there is no shard {shard}/{shards}")));
        }
        if !totals.has_keys_of(&Totals::new_empty(&question)) {
            return Err(Error::input(
                "the shard result does not hold the counts that its question has",
            ));
        }
        Ok(Count {
            question,
            method,
            share: Shard { shard, shards },
            totals,
        })
    }

    fn describe_run(&self) -> String {
        format!(
            "a count of every {} in {} shards by {}",
            self.question,
            self.share.shards,
            to_json(&self.method)
        )
    }
}

/// Adds up results, each with the name of its file, if they are exactly the shards of one count.
pub fn merge_counts(results: &[(String, Count)]) -> Result<Count> {
    let key = |counted: &Count| {
        (
            to_json(&QuestionRecord::from(&counted.question)),
            to_json(&counted.method),
            counted.share.shards,
        )
    };
    // The odd one out is blamed, even if it comes first.
    let votes = results.iter().map(|(_, counted)| key(counted)).counts();
    let usual = results
        .iter()
        .rev()
        .max_by_key(|(_, counted)| votes[&key(counted)]);
    let (usual_name, usual) =
        usual.ok_or_else(|| Error::input("there is no shard result to merge"))?;
    let mut seen: BTreeMap<u64, &str> = BTreeMap::new();
    for (name, counted) in results {
        if key(counted) != key(usual) {
            return Err(Error::input(format!(
                "{name} is foreign: it is from {}, but {usual_name} is from {}",
                counted.describe_run(),
                usual.describe_run()
            )));
        }
        if let Some(earlier) = seen.insert(counted.share.shard, name) {
            return Err(Error::input(format!(
                "shard {}/{} is repeated: in {earlier} and in {name}",
                counted.share.shard, usual.share.shards
            )));
        }
    }
    let shards = usual.share.shards;
    let missing = shards - seen.len() as u64;
    if missing > 0 {
        let first = (1..=shards)
            .filter(|shard| !seen.contains_key(shard))
            .take(20)
            .map(|shard| format!("{shard}/{shards}"))
            .join(", ");
        let more = if missing > 20 {
            format!(" and {} more", missing - 20)
        } else {
            String::new()
        };
        return Err(Error::input(format!("missing: shard {first}{more}")));
    }
    let parts = results.iter().map(|(_, counted)| &counted.totals);
    let totals = Totals::sum_parts(&usual.question, parts)?;
    Ok(Count {
        share: Shard::ALL,
        totals,
        ..usual.clone()
    })
}
