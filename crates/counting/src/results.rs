//! Counts shard by shard into a directory, so that a count can be resumed and several processes can share it.
//!
//! The units of a shard lie scattered through the whole sequence, and the only way to reach a unit is to enumerate all
//! before it. An enumeration for each shard would cost more than the counting. So one enumeration gathers the units of as many shards
//! as fit in memory, and the threads then count those shards one after another.

use std::collections::HashMap;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::directory::{Directory, ShardFile};
use super::method::CountMethod;
use super::shard::{self, Count, Shard};
use super::totals::Totals;
use super::{Census, Unit};
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::work::Control;
use sdsq_square::question::Question;

/// The memory for gathered units.
const BATCH_BYTES: u64 = 48 << 20;

/// Counts one shard, or with none all that are missing, and keeps each in the directory. Without a method it goes on with
/// the one that the directory has begun.
pub fn count_into(
    path: &Path,
    question: &Question,
    method: Option<CountMethod>,
    share: Option<Shard>,
    control: &Control,
) -> Result<Count> {
    let directory = Directory::new(path, question);
    let begun = directory.find_furthest_count(method, share)?;
    let census = Census::with_method(method.or(begun.map(|count| count.method)), question)?;
    let units = census.count_units(control)?;
    directory.create_directory()?;
    // A unit holds a few short vectors, none of them longer than the grid.
    let unit_bytes = 100 + 12 * question.shape.cell_count() as u64;
    let job = DirectoryJob {
        directory,
        census,
        units,
        batch_units: BATCH_BYTES / unit_bytes,
        control,
    };
    if let Some(share) = share {
        job.complete_shards(&[share])?;
        return job.get_shard_file(share).read_count();
    }
    let shards = begun.map_or(choose_shard_count(units), |count| count.kept.shards);
    job.finish_all(shards)
}

/// The square root keeps both the number of files and the loss of one shard small. Processes that start together in
/// an empty directory agree on it, since it depends on the question alone.
fn choose_shard_count(units: u64) -> u64 {
    (2 * units.isqrt()).clamp(1, units.max(1))
}

struct DirectoryJob<'a> {
    directory: Directory<'a>,
    census: Census,
    /// How many units the whole count has.
    units: u64,
    /// How many of them may be in memory at once.
    batch_units: u64,
    control: &'a Control,
}

struct GatheredShard {
    share: Shard,
    units: Vec<Unit>,
}

impl DirectoryJob<'_> {
    fn get_shard_file(&self, share: Shard) -> ShardFile<'_> {
        self.directory.get_shard_file(self.census.method, share)
    }

    /// Completes the count in so many shards, and adds them up.
    fn finish_all(&self, shards: u64) -> Result<Count> {
        let all: Vec<Shard> = (1..=shards).map(|shard| Shard { shard, shards }).collect();
        self.complete_shards(&all)?;
        let mut results = Vec::new();
        for share in all {
            let file = self.get_shard_file(share);
            results.push((file.path().display().to_string(), file.read_count()?));
        }
        shard::merge_counts(&results)
    }

    /// Sees to it that the directory holds these shards, which belong to one count.
    fn complete_shards(&self, requested: &[Shard]) -> Result<()> {
        let mut missing = Vec::new();
        for &share in requested {
            let file = self.get_shard_file(share);
            if file.exists() {
                // A damaged file is reported now, not after hours of work.
                file.read_count()?;
            } else {
                missing.push(share);
            }
        }
        let activity = format!("counting by {}", self.census.method);
        self.control
            .announce_activity(activity, self.count_units(requested));
        self.show_progress(requested, &missing);

        self.count_unclaimed(&missing)?;

        // What is left was claimed by other processes. They may have died or hung since, so we do not wait for them.
        missing.retain(|&share| !self.get_shard_file(share).exists());
        for (position, &share) in missing.iter().enumerate() {
            self.show_progress(requested, &missing[position..]);
            self.take_over(share)?;
        }
        self.show_progress(requested, &[]);
        self.directory.remove_stale_files();
        Ok(())
    }

    fn count_units(&self, shares: &[Shard]) -> u64 {
        shares
            .iter()
            .map(|share| share.count_units(self.units))
            .sum()
    }

    fn show_progress(&self, requested: &[Shard], missing: &[Shard]) {
        let done = self.count_units(requested) - self.count_units(missing);
        self.control.progress.done.store(done, Relaxed);
        self.control.progress.report_progress();
    }

    /// Counts those of the shards that no other process is at.
    fn count_unclaimed(&self, missing: &[Shard]) -> Result<()> {
        let largest = missing
            .iter()
            .map(|share| share.count_units(self.units))
            .max();
        let shards_in_a_batch = self.batch_units / largest.unwrap_or(0).max(1);
        for batch in missing.chunks(shards_in_a_batch.max(1) as usize) {
            if let &[share] = batch {
                // A shard by itself gains nothing from being gathered, and may be too large for it.
                self.try_count_shard(share, || {
                    self.census.count_on_all_threads(share, self.control)
                })?;
            } else {
                self.count_batch(&self.collect_units(batch)?)?;
            }
        }
        Ok(())
    }

    /// The units of these shards, from one enumeration.
    fn collect_units(&self, batch: &[Shard]) -> Result<Vec<GatheredShard>> {
        let shards = batch[0].shards;
        debug_assert!(batch.iter().all(|share| share.shards == shards));
        let mut gathered = Vec::new();
        let mut position_by_remainder = HashMap::new();
        for &share in batch {
            position_by_remainder.insert(share.shard - 1, gathered.len());
            let units = Vec::with_capacity(share.count_units(self.units) as usize);
            gathered.push(GatheredShard { share, units });
        }
        let position_of = |index: u64| position_by_remainder.get(&(index % shards)).copied();
        self.control.run_job(|worker| {
            let is_requested = |index| position_of(index).is_some();
            self.census
                .for_each_unit::<Error>(worker, is_requested, &mut |index, unit| {
                    if let Some(position) = position_of(index) {
                        gathered[position].units.push(unit);
                    }
                    Ok(())
                })
        })?;
        debug_assert!(
            gathered
                .iter()
                .all(|shard| shard.units.len() as u64 == shard.share.count_units(self.units))
        );
        Ok(gathered)
    }

    /// Each thread takes whole shards. The last few are shared among all threads instead, so that none stands idle.
    fn count_batch(&self, batch: &[GatheredShard]) -> Result<()> {
        let (separate, shared) = batch.split_at(batch.len().saturating_sub(self.control.threads));
        let next = AtomicUsize::new(0);
        self.control.run_on_all_threads(|worker| {
            let mut counter = self.census.create_counter();
            while let Some(shard) = separate.get(next.fetch_add(1, Relaxed)) {
                self.try_count_shard(shard.share, || counter.count_all(&shard.units, worker))?;
            }
            Ok(())
        })?;
        for shard in shared {
            self.try_count_shard(shard.share, || self.count_together(&shard.units))?;
        }
        Ok(())
    }

    fn count_together(&self, units: &[Unit]) -> Result<Totals> {
        let next = AtomicUsize::new(0);
        let parts = self.control.run_on_all_threads(|worker| {
            let my_units = std::iter::from_fn(|| units.get(next.fetch_add(1, Relaxed)));
            self.census.create_counter().count_all(my_units, worker)
        })?;
        Totals::sum_parts(&self.census.question, &parts)
    }

    /// Counts and stores a shard, unless it is stored already or another process is at it.
    fn try_count_shard(&self, share: Shard, count: impl FnOnce() -> Result<Totals>) -> Result<()> {
        // A shard without units never looks at the clock.
        if self.control.is_stopped() {
            return Err(Error::Stopped);
        }
        let file = self.get_shard_file(share);
        let Some(_claim) = file.try_lock() else {
            return Ok(());
        };
        if file.exists() {
            return Ok(());
        }
        let temp_file = file.create_temp_file()?;
        temp_file.publish_count(&self.census.build_count(share, count()?))
    }

    /// Counts a shard whoever has claimed it, and breaks off if the other process finishes first.
    fn take_over(&self, share: Shard) -> Result<()> {
        let file = self.get_shard_file(share);
        if file.exists() {
            return Ok(());
        }
        let temp_file = file.create_temp_file()?;
        let is_overtaken = || file.exists();
        let counted = self
            .census
            .count_unless(share, is_overtaken, self.control)?;
        match counted {
            Some(totals) => temp_file.publish_count(&self.census.build_count(share, totals)),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use sdsq_testing::parse_question;

    #[test]
    fn batches_of_any_size_store_the_same_shards() {
        let question = parse_question("4 bound 5");
        let control = Control::new(2, 1);
        for batch_units in [0, 100, 250, 100_000] {
            let path = tempfile::tempdir().unwrap();
            let census = Census::new(&question).unwrap();
            let job = DirectoryJob {
                directory: Directory::new(path.path(), &question),
                units: census.count_units(&control).unwrap(),
                census,
                batch_units,
                control: &control,
            };
            assert_eq!(job.finish_all(11).unwrap().totals.classes, Some(411));
            for shard in 1..=11 {
                let share = Shard { shard, shards: 11 };
                let expected = job.census.count_shard(share, &control).unwrap();
                assert_eq!(
                    job.get_shard_file(share).read_count().unwrap().totals,
                    expected
                );
            }
        }
    }
}
