//! What a solver knows about the values of one region: how often each has been seen, and how often it must occur.
//!
//! Each value has a minimum frequency: the frequency itself if that is known, and otherwise the number of copies that
//! are certain. The minima never add up to more cells than the region has. The difference is the *slack*, and no
//! frequency exceeds its minimum by more than that.

use sdsq_kernel::rules::Region;

/// Why a value's bounds cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FrequencyConflict {
    ListedTwice,
    /// The listing has no cell left for one more value.
    TooManyValues,
    /// The value would occur more often than this, its frequency.
    TooOften(i64),
    /// The value is known to have this other frequency.
    OtherFrequency(i64),
    /// The minimum frequencies would add up to more cells than there are.
    NoSlack,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct FrequencyBounds {
    pub value: i64,
    /// The filled cells of the region that hold it.
    pub count: i64,
    pub frequency: Option<i64>,
    pub is_listed: bool,
}

#[derive(Clone, Debug)]
pub(super) struct FrequencyDomains {
    /// The values that are known to occur, ascending.
    pub known: Vec<FrequencyBounds>,
    pub slack: i64,
    /// How many different values the region has, if a listing says so.
    values: Option<usize>,
    /// In a loop the listing lies in another member, so a value's place in it is not one of its copies.
    holds_its_listing: bool,
}

impl FrequencyDomains {
    pub fn new(region: &Region, holds_its_listing: bool) -> FrequencyDomains {
        let values = region.listing.as_ref().map(Vec::len);
        FrequencyDomains {
            known: Vec::new(),
            // Each value reserves a cell even before anyone knows which value it is.
            slack: region.size() as i64 - values.unwrap_or(0) as i64,
            values,
            holds_its_listing: holds_its_listing && values.is_some(),
        }
    }

    pub fn knows_every_value(&self) -> bool {
        self.values == Some(self.known.len())
    }

    /// How many of the region's values have not been met yet. It is 0 if their number is open.
    pub fn count_unseen_values(&self) -> usize {
        self.values.map_or(0, |count| count - self.known.len())
    }

    /// An upper bound on the frequency of every value, met or not.
    pub fn get_overall_max_frequency(&self) -> i64 {
        let maxima = self
            .known
            .iter()
            .map(|bounds| self.get_max_frequency(bounds));
        maxima.fold(1 + self.slack, i64::max)
    }

    /// The bounds of a value, which are empty if the value has not been met.
    pub fn get_bounds(&self, value: i64) -> FrequencyBounds {
        match self.find_index(value) {
            Ok(index) => self.known[index],
            Err(_) => FrequencyBounds {
                value,
                count: 0,
                frequency: None,
                is_listed: false,
            },
        }
    }

    /// The copies that are sure to exist: those in sight, and one for the listing if it is not there yet.
    pub fn count_certain_copies(&self, bounds: &FrequencyBounds) -> i64 {
        let awaits_listing = self.holds_its_listing && !bounds.is_listed;
        (bounds.count + i64::from(awaits_listing)).max(1)
    }

    pub fn get_min_frequency(&self, bounds: &FrequencyBounds) -> i64 {
        bounds
            .frequency
            .unwrap_or(self.count_certain_copies(bounds))
    }

    /// The greatest frequency that the value can have.
    pub fn get_max_frequency(&self, bounds: &FrequencyBounds) -> i64 {
        bounds
            .frequency
            .unwrap_or(self.count_certain_copies(bounds) + self.slack)
    }

    /// The slack if `bounds` replaced the current bounds of their value.
    pub fn compute_slack_with(&self, bounds: &FrequencyBounds) -> Result<i64, FrequencyConflict> {
        let old_minimum = match self.find_index(bounds.value) {
            Ok(index) => self.get_min_frequency(&self.known[index]),
            Err(_) if self.knows_every_value() => return Err(FrequencyConflict::TooManyValues),
            Err(_) => i64::from(self.values.is_some()),
        };
        if let Some(frequency) = bounds.frequency
            && self.count_certain_copies(bounds) > frequency
        {
            return Err(FrequencyConflict::TooOften(frequency));
        }
        let slack = self.slack + old_minimum - self.get_min_frequency(bounds);
        if slack < 0 {
            return Err(FrequencyConflict::NoSlack);
        }
        Ok(slack)
    }

    pub fn store_bounds(&mut self, bounds: FrequencyBounds) -> Result<(), FrequencyConflict> {
        self.slack = self.compute_slack_with(&bounds)?;
        match self.find_index(bounds.value) {
            Ok(index) => self.known[index] = bounds,
            Err(index) => self.known.insert(index, bounds),
        }
        Ok(())
    }

    /// The value's bounds as they would be with this frequency.
    pub fn with_frequency(
        &self,
        value: i64,
        frequency: i64,
    ) -> Result<FrequencyBounds, FrequencyConflict> {
        let mut bounds = self.get_bounds(value);
        if let Some(known) = bounds.frequency.filter(|&known| known != frequency) {
            return Err(FrequencyConflict::OtherFrequency(known));
        }
        bounds.frequency = Some(frequency);
        self.compute_slack_with(&bounds)?;
        Ok(bounds)
    }

    fn find_index(&self, value: i64) -> Result<usize, usize> {
        // The values are mostly consecutive, and then the offset from the least one is the index.
        let offset = self
            .known
            .first()
            .map_or(0, |least| value.wrapping_sub(least.value) as usize);
        if self
            .known
            .get(offset)
            .is_some_and(|bounds| bounds.value == value)
        {
            return Ok(offset);
        }
        self.known
            .binary_search_by_key(&value, |bounds| bounds.value)
    }
}
