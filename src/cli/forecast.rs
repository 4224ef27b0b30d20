//! Says how long a count or a list expects to need, so that nobody waits for a week without knowing it.

use std::time::Duration;

use indicatif::{HumanCount, HumanDuration};
use sdsq::Progress;

/// Work that ends sooner needs no forecast.
const FIRST_FORECAST: Duration = Duration::from_secs(3);
/// The next comes when the work has run so many times as long, since the cases done by then are a better guide.
const GROWTH: u32 = 5;
const SECONDS_PER_CENTURY: f64 = 100.0 * 365.0 * 86_400.0;

pub(super) struct Forecaster {
    due: Duration,
}

impl Forecaster {
    pub fn new() -> Forecaster {
        Forecaster {
            due: FIRST_FORECAST,
        }
    }

    pub fn forecast_if_due(&mut self, progress: &Progress, elapsed: Duration) -> Option<String> {
        if elapsed < self.due {
            return None;
        }
        self.due *= GROWTH;
        Some(format_forecast(progress, elapsed))
    }
}

fn format_forecast(progress: &Progress, elapsed: Duration) -> String {
    let so_far = HumanDuration(elapsed);
    let Some(total) = progress.total else {
        return format!(
            "after {so_far} the cases are not even numbered, so expect this to need hours at least. \
             A tighter --bound or more given cells make fewer."
        );
    };
    let all = HumanCount(total);
    let times_as_long = |times: f64| match elapsed.as_secs_f64() * times {
        seconds if seconds > SECONDS_PER_CENTURY => "centuries".to_string(),
        seconds => HumanDuration(Duration::from_secs_f64(seconds)).to_string(),
    };
    match progress.done {
        0 => format!(
            "none of {all} cases is done after {so_far}, so expect this to need {} of one core at least.",
            times_as_long(total as f64)
        ),
        done => format!(
            "{} of {all} cases are done after {so_far}, so expect this to need roughly {} more.",
            HumanCount(done),
            times_as_long(total.saturating_sub(done) as f64 / done as f64)
        ),
    }
}

#[test]
fn a_forecast_scales_the_time_so_far_by_the_cases_left() {
    let mut progress = Progress::default();
    let mut forecaster = Forecaster::new();
    let mut after = |seconds, progress: &Progress| {
        forecaster.forecast_if_due(progress, Duration::from_secs(seconds))
    };
    assert_eq!(after(2, &progress), None);
    assert!(after(3, &progress).unwrap().contains("not even numbered"));
    progress.total = Some(4100);
    assert_eq!(after(14, &progress), None);
    assert!(
        after(15, &progress)
            .unwrap()
            .contains("17 hours of one core at least")
    );
    progress.done = 100;
    assert!(
        after(75, &progress)
            .unwrap()
            .ends_with("roughly 50 minutes more.")
    );
}
