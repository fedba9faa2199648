//! The numbers that decide how `exact` spends its time with several maintenances. No proof rests on them.
//!
//! Changing one may change the work, and which of several optima is found, but never the optimal cost. Measure a change
//! with `cargo bench --bench speed -- calendars open`. Here the *gap* is the best cost less the bound of the
//! multipliers.

/// The main loop.
pub(super) mod rounds {
    /// The first dive has one state for so many jobs, since a longer dive goes astray more easily.
    pub(crate) const JOBS_PER_DIVE_STATE: usize = 5;
    pub(crate) const LEAST_DIVE_WIDTH: usize = 16;
    /// The width of a dive grows by this factor after a round that has found a better schedule.
    pub(crate) const DIVE_GROWTH: usize = 3;
    /// After any other round it grows by this factor.
    pub(crate) const SLOW_DIVE_GROWTH: usize = 2;
    pub(crate) const FIRST_PROOF_WIDTH: usize = 512;
    /// The width of a proof grows by this factor in each round.
    pub(crate) const PROOF_GROWTH: usize = 4;
    /// The first dive sees only the paths within this share of the gap, since the gap is still wide then.
    pub(crate) const FIRST_DIVE_SHARE: f64 = 0.2;
    /// The first ascent has at least this many iterations, plus n. The number then doubles.
    pub(crate) const FEWEST_ITERATIONS: usize = 20;
    /// A small network gets extra iterations, up to this number times n.
    pub(crate) const MOST_ITERATIONS_PER_JOB: usize = 30;
    /// The multipliers count as final once an ascent changes their bound by less than this share of the gap.
    pub(crate) const LEAST_CHANGE: f64 = 0.01;
    /// The first step size of an ascent is this number times gap / n.
    pub(crate) const FIRST_STEP: f64 = 2.5;
    /// But it is at most this number times cost / n².
    pub(crate) const LARGEST_STEP: f64 = 20.0;
    /// And it is smaller than that of the ascent before, at least by this factor.
    pub(crate) const SHRINKING_PER_ASCENT: f64 = 5.0;
    /// The horizon lies beyond the end of the best schedule, by at least that end divided by this number.
    pub(crate) const HORIZON_MARGIN: i64 = 16;
    /// It also leaves a round of the calendar empty, but at most so many periods. So a long list takes no more time.
    pub(crate) const MOST_SPARE_PERIODS: usize = 2;
    /// A network may take the memory limit divided by this number. Up to three networks are in use at once.
    pub(crate) const NETWORK_MEMORY_SHARE: usize = 6;
    /// The tables that a search reads may take the memory limit divided by this number.
    pub(crate) const TABLE_MEMORY_SHARE: usize = 4;
}

/// The size of the network.
pub(super) mod building {
    /// The first budget of arcs is this number times n³.
    pub(crate) const ARCS_PER_CUBED_JOB: usize = 16;
    /// The budget doubles in each round, up to this many arcs.
    pub(crate) const LARGEST_BUDGET: usize = 1 << 26;
    /// If a job of mean time has more steps than this, rounding the loads loses little.
    pub(crate) const ENOUGH_STEPS_PER_JOB: i64 = 256;
    /// With few jobs, this number times n is enough too.
    pub(crate) const ENOUGH_STEPS_PER_SQUARED_JOB: i64 = 4;
    /// To keep enough steps, a network may exceed its budget up to this many arcs.
    pub(crate) const MOST_ARCS: usize = 1 << 28;
    /// With fewer steps for a job of mean time, a network is not worth building.
    pub(crate) const FEWEST_STEPS_PER_JOB: i64 = 8;
    /// Periods that are alike share their nodes, unless that takes more than this number times n.
    pub(crate) const MOST_SHARED_NODES_PER_JOB: i64 = 64;
    /// A split cuts the range of a node into this many parts.
    pub(crate) const SPLIT_FACTOR: i64 = 4;
}

/// The subgradient method.
pub(super) mod ascent {
    /// The first step size of an ascent, divided by the last.
    pub(crate) const STEP_RANGE: f64 = 500.0;
    /// At the start of an ascent, the multipliers take on this share of the delays that missing jobs would cause.
    pub(crate) const FIRST_DELAY_SHARE: f64 = 0.05;
    /// The weight of the newest subgradient in the momentum.
    pub(crate) const MOMENTUM_RATE: f64 = 0.03;
    /// The weight of the newest subgradient in the direction of a step. The rest is momentum.
    pub(crate) const DIRECT_SHARE: f64 = 0.1;
    /// The weight of the newest multipliers in their average.
    pub(crate) const AVERAGE_RATE: f64 = 0.1;
    /// A part of the network has the paths whose cost is within some *slack* of the least: at least this many step sizes.
    pub(crate) const LEAST_SLACK_STEPS: f64 = 7.0;
    /// That number grows or shrinks by this factor from one part to the next.
    pub(crate) const SLACK_GROWTH: f64 = 1.5;
    /// A new part is needed once a multiplier has risen by this share of the slack.
    pub(crate) const TRUSTED_SHARE: f64 = 0.5;
    /// A smaller one is worth finding once the step size has shrunk by this factor.
    pub(crate) const SHRINKING_PER_PART: f64 = 3.0;
    /// Finding one costs about as much as this many iterations, so it is used for at least as many.
    pub(crate) const FEWEST_ITERATIONS_PER_PART: usize = 4;
}

/// New multipliers within a search.
pub(super) mod renewal {
    /// A state takes about as long as filling the tables for this many arcs. In a proof, new multipliers get as much
    /// time as the states.
    pub(crate) const ARCS_PER_STATE: usize = 500;
    /// In a dive they get this many times as much, since a dive goes astray without good multipliers.
    pub(crate) const DIVE_FACTOR: usize = 8;
    /// Beginning a level takes as long as this many arcs.
    pub(crate) const ARCS_PER_LEVEL: usize = 30;
    pub(crate) const ITERATIONS: usize = 150;
    pub(crate) const SAMPLE_SIZE: usize = 256;
    /// At first, an ascent begins with a step size of this number times gap / n.
    pub(crate) const FIRST_STEP: f64 = 4.0;
    /// That size grows by this factor after an ascent that helps. It is halved after one that does not.
    pub(crate) const STEP_GROWTH: f64 = 1.1;
    /// The first step size of an ascent, divided by the last.
    pub(crate) const STEP_RANGE: f64 = 30.0;
    /// About this many of the jobs that are left get new multipliers. Those of later jobs hardly move.
    pub(crate) const NEAR_JOBS: f64 = 30.0;
}

/// The layers of a search.
pub(super) mod search {
    /// Children are cut down to the width once their number exceeds the width by this factor.
    pub(crate) const CHILDREN_PER_WIDTH: usize = 2;
    /// What the keys for sorting and the history take for each state of the width.
    pub(crate) const SPARE_BYTES_PER_STATE: usize = 128;
    /// States branch in batches. A full layer has at least this many batches.
    pub(crate) const BATCHES_PER_WIDTH: usize = 8;
    pub(crate) const LARGEST_BATCH: usize = 1 << 15;
    /// A thread takes this many states of a batch at a time.
    pub(crate) const STATES_PER_TASK: usize = 256;
    /// Fewer children than this are compared on one thread.
    pub(crate) const PARALLEL_FROM: usize = 10_000;
}
