//! The numbers that decide how `exact` spends its time with several maintenances. No proof rests on them.
//!
//! Changing one may change the work, and which of several optima is found, but never the optimal cost. Measure a change
//! with `cargo bench --bench speed -- calendars correlated large`. Here the *gap* is the best cost less the bound of the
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
    /// `exchange` may look at about this many periods each time.
    pub(crate) const MOST_EXCHANGE_STEPS: usize = 2_000_000;
    /// An ascent sees only a part of the network, so this many iterations take about as long as one whole pass.
    pub(crate) const ITERATIONS_PER_PASS: usize = 8;
    /// The tree gets this share of the effort that the rounds would still need.
    pub(crate) const TREE_SHARE: f64 = 0.125;
    /// The tree gets nothing if that share is fewer arcs than this, since starting a tree takes time.
    pub(crate) const LEAST_TREE_EFFORT: f64 = 1e9;
    /// In a *trial*, the tree gets at most this many times the effort of the last round.
    pub(crate) const TRIAL_FACTOR: usize = 2;
    /// Unless the weights follow the times, the search is usually faster. A trial then gets the round's effort divided
    /// by this number.
    pub(crate) const SHORT_TRIAL_DIVISOR: usize = 8;
    /// If the tree has the higher bound after its trial, it gets up to this many times the round's effort.
    pub(crate) const TREE_FACTOR: usize = 24;
    /// There is no tree if the kinds of jobs and the periods are more than this. The master's inverse is dense.
    pub(crate) const MOST_ROWS: usize = 600;
    /// There is no tree if a period has more jobs than this on average. Column generation is then very slow.
    pub(crate) const MOST_JOBS_PER_PERIOD: usize = 30;
    /// There is no tree unless the memory holds this many inverses of the master's basis.
    pub(crate) const MASTERS_AT_ONCE: usize = 200;
    /// A network may take the memory limit divided by this number. Up to three networks are in use at once.
    pub(crate) const NETWORK_MEMORY_SHARE: usize = 6;
    /// The tables that a search reads may take the memory limit divided by this number.
    pub(crate) const TABLE_MEMORY_SHARE: usize = 4;
}

/// The size of the network.
pub(super) mod building {
    /// The first budget of arcs is this number times n³.
    pub(crate) const ARCS_PER_CUBED_JOB: usize = 16;
    /// The budget grows by this factor in each round.
    pub(crate) const BUDGET_GROWTH: usize = 4;
    /// The budget stops growing at this many arcs.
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
    /// The first network that shifts has about this many nodes for a full period and its maintenance.
    pub(crate) const FIRST_NODES_PER_CYCLE: i64 = 8;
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
    /// The tables of a search take about as long as this many passes over the network.
    pub(crate) const PASSES_PER_SEARCH: usize = 6;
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

/// The simplex method. Its costs are counted in gaps.
pub(super) mod simplex {
    /// A value or a reduced cost may be this far below 0.
    pub(crate) const TOLERANCE: f64 = 1e-9;
    pub(crate) const LEAST_PIVOT: f64 = 1e-6;
    /// A smaller rate counts as 0, which saves a row of the inverse.
    pub(crate) const NEGLIGIBLE: f64 = 1e-12;
    /// Each row is eased and each cost is raised by about this much, so that few steps have the length 0.
    pub(crate) const ROW_NOISE: f64 = 1e-7;
    pub(crate) const COST_NOISE: f64 = 1e-7;
    pub(crate) const MOST_PIVOTS_PER_ROW: usize = 20;
    /// In a pivot, a column takes about as long as this many multiplications.
    pub(crate) const EFFORT_PER_COLUMN: usize = 30;
}

/// The master.
pub(super) mod master {
    /// Breaking a constraint by 1 costs the master this many gaps.
    pub(crate) const PRICE_OF_BREAKING: f64 = 20.0;
    /// A filling with a smaller share is no part of the solution.
    pub(crate) const LEAST_SHARE: f64 = 1e-4;
    /// The trial of a constraint has at most this many pivots.
    pub(crate) const TRIAL_PIVOTS: usize = 40;
    /// The master is built again once it has half as many rows again, and at least this many more.
    pub(crate) const SPARE_ROWS: usize = 150;
    /// The master is also built again once it has this many new columns for each row.
    pub(crate) const SPARE_COLUMNS_PER_ROW: usize = 6;
    /// It then keeps this many columns for each row.
    pub(crate) const KEPT_COLUMNS_PER_ROW: usize = 4;
    /// Copying this many bytes takes as long as one arc.
    pub(crate) const BYTES_PER_ARC: usize = 2;
}

/// Column generation.
pub(super) mod region {
    /// Column generation ends once the bound is within this share of the gap from the master's objective.
    pub(crate) const TOLERANCE: f64 = 0.02;
    pub(crate) const TOLERANCE_OF_ROUNDING: f64 = 0.05;
    pub(crate) const MOST_TRIES_PER_JOB: usize = 20;
    /// A try goes this share of the way to the master's multipliers, at first and at least.
    pub(crate) const FIRST_STRIDE: f64 = 0.2;
    pub(crate) const LEAST_STRIDE: f64 = 0.01;
    /// The stride changes by these factors after a better bound, after a worse one, and after a try with no new leg.
    pub(crate) const STRIDE_GROWTH: f64 = 1.3;
    pub(crate) const STRIDE_SHRINKING: f64 = 0.9;
    pub(crate) const GROWTH_WITHOUT_LEGS: f64 = 2.0;
}

/// The choice of a constraint.
pub(super) mod division {
    /// A total that is closer to a whole number counts as whole.
    pub(crate) const LEAST_FRACTION: f64 = 0.01;
    pub(crate) const LARGEST_SIZE: i64 = 1000;
    pub(crate) const PARTS: [i64; 3] = [2, 3, 4];
    /// A trial counts as closing at least this share of the gap, so that the other side still matters.
    pub(crate) const LEAST_GAIN: f64 = 0.002;
    /// The first region tries this many constraints. A later one tries some new ones, and the best of the old ones
    /// again.
    pub(crate) const TRIED_AT_FIRST: usize = 40;
    pub(crate) const TRIED_ANEW: usize = 24;
    pub(crate) const TRIED_AGAIN: usize = 8;
    /// The second side of a constraint is tried only if it can still reach this share of the best score.
    pub(crate) const LEAST_HOPE: f64 = 0.5;
    /// How promising each measure is before any trial. A prefix has 1.
    pub(crate) const WORTH_OF_COUNT: f64 = 4.0;
    pub(crate) const WORTH_OF_WEIGHT: f64 = 2.0;
    pub(crate) const WORTH_OF_PARTS: f64 = 1.5;
    pub(crate) const WORTH_OF_KIND: f64 = 0.7;
    /// The factor for a boundary that the solution's paths reach after different numbers of periods.
    pub(crate) const WORTH_BETWEEN_PATHS: f64 = 0.1;
}

/// The tree of regions.
pub(super) mod tree {
    /// This many regions are visited side by side.
    pub(crate) const BATCH_SIZE: usize = 4;
    /// The tree goes deep once its regions take the memory limit divided by this number.
    pub(crate) const MEMORY_SHARE: usize = 3;
    /// After an errand, the tree does other work for at least and at most so many times as long.
    pub(crate) const LEAST_PATIENCE: f64 = 0.5;
    pub(crate) const MOST_PATIENCE: f64 = 12.0;
    pub(crate) const PATIENCE_GROWTH: f64 = 1.6;
    /// The first rounding is expected to take this many tries of multipliers for each filling of the solution.
    pub(crate) const TRIES_PER_FIXING: usize = 10;
}

/// A visit to a region.
pub(super) mod visit {
    pub(crate) const DIVE_WIDTH: usize = 200;
    pub(crate) const FIRST_WIDTH: usize = 200;
    /// That width grows by this factor in a region that cannot be divided.
    pub(crate) const WIDTH_GROWTH: usize = 4;
    /// It also grows after so many divisions in a row have stalled, and again whenever that number doubles.
    pub(crate) const STALLS_FOR_A_WIDER_PROOF: u32 = 4;
    /// A region is divided if its proof would need more states than this.
    pub(crate) const WIDEST_PROOF: usize = 3000;
    /// A proof gets this many times the states that it is expected to need.
    pub(crate) const SPARE_WIDTH: usize = 3;
    /// A proof in a part may reach this many times as far as the last one.
    pub(crate) const HOPED_REACH: f64 = 1.3;
    /// At most this many divisions get new columns, before the best is chosen.
    pub(crate) const DIVISIONS_SOLVED: usize = 4;
    /// No more are solved once the best score is this share of the next one's trial.
    pub(crate) const GOOD_ENOUGH: f64 = 0.7;
    /// A bound that rises by less than this share of the gap has stalled.
    pub(crate) const LEAST_MOVE: f64 = 0.002;
    /// Rounding is left out unless the memory has room for this many networks.
    pub(crate) const NETWORKS_IN_ROUNDING: usize = 4;
}

/// Rounding the master's solution.
pub(super) mod rounding {
    /// A filling with this share counts as whole.
    pub(crate) const WHOLE_SHARE: f64 = 0.999;
    /// The filling of the last period is preferred to that of the first, as if its share were larger by this much.
    pub(crate) const WORTH_OF_LATENESS: f64 = 2.0;
    /// A filling is fixed at once if it loses at most this share of the gap.
    pub(crate) const SMALL_LOSS: f64 = 0.03;
    /// Otherwise this many are tried. More are tried only while all of them reach the limit.
    pub(crate) const USUAL_CHOICES: usize = 3;
    pub(crate) const MOST_CHOICES: usize = 8;
    /// Fixing a filling takes as long as this many passes over the network.
    pub(crate) const PASSES_PER_FIXING: usize = 3;
}

/// The first schedule by knapsacks.
pub(super) mod knapsack {
    /// The knapsacks are tried with each of these prices. A low one suits equal weights, and short periods.
    pub(crate) const PRICES_OF_DISORDER: [f64; 3] = [4.0, 1.0, 0.25];
    /// Jobs fall into this many classes of times.
    pub(crate) const CLASSES: i64 = 64;
    /// The best load of a period is looked for among this many.
    pub(crate) const SAMPLED_LOADS: i64 = 32;
    /// The next job in WSPT order is taken at once if this many like it would still fit.
    pub(crate) const JOBS_IN_DOUBT: i64 = 4;
    /// A knapsack keeps one set for each of at most this many ranges of loads.
    pub(crate) const RANGES_OF_LOADS: i64 = 200;
}
