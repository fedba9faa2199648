//! The counts of work. A line here adds one to `solve --json`, the journal, runs.parquet and the metrics.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

macro_rules! counters {
    ($($name:ident: $what:literal,)*) => {
        /// Counts of what an algorithm did. Unlike times, they are the same on every machine.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Work {
            $(#[doc = concat!("The number of ", $what, ".")] pub $name: u64,)*
        }

        /// The same while a solve goes on, on any number of threads.
        #[derive(Default)]
        pub(super) struct Counters {
            $(pub(super) $name: Counter,)*
        }

        impl Counters {
            pub(super) fn work(&self) -> Work {
                Work { $($name: self.$name.0.load(Relaxed),)* }
            }
        }

        #[cfg(feature = "cli")]
        impl Work {
            /// Each count's name, and what it counts.
            pub(crate) const COUNTS: &[(&str, &str)] = &[$((stringify!($name), $what),)*];

            pub(crate) fn by_name(self) -> impl Iterator<Item = (&'static str, u64)> {
                [$((stringify!($name), self.$name),)*].into_iter()
            }
        }
    };
}

counters! {
    intervals: "intervals of loads",
    subproblems: "intervals for which a subproblem was solved",
    states: "dynamic-programming states",
    evaluations: "evaluations of f",
}

#[derive(Default)]
pub(super) struct Counter(AtomicU64);

impl Counter {
    pub(super) fn add(&self, count: usize) {
        self.0.fetch_add(count as u64, Relaxed);
    }
}
