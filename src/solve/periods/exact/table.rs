//! The table of one node: the least cost of a path on from each arc.
//!
//! Here a job costs its weighted completion time less its multiplier. Nearly all the time for the multipliers goes to
//! the loops in this file. They work on blocks of neighbouring loads, so that the compiler vectorises them.

use std::array;
use std::cell::Cell;
use std::ops::Range;

use super::network::{LANES, Level, Node};
use super::units::Units;

type Lanes = [f64; LANES];

/// The least costs on from neighbouring loads of one level, if the level's job is taken and if it is skipped.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Block {
    taking: Lanes,
    skipping: Lanes,
}

/// One load of a [`Block`].
#[derive(Clone, Copy)]
pub(super) struct CostsOnward {
    pub(super) taking: f64,
    pub(super) skipping: f64,
}

/// Looks up `level` and `load` in the node's `table`. There is no entry if the job cannot begin at that load.
pub(super) fn costs_onward(table: &[Block], level: &Level, load: usize) -> Option<CostsOnward> {
    let arc = load.wrapping_sub(level.first_load());
    let block = table[level.blocks()].get(arc / LANES)?;
    Some(CostsOnward { taking: block.taking[arc % LANES], skipping: block.skipping[arc % LANES] })
}

/// The jobs with their multipliers.
#[derive(Clone, Copy)]
pub(super) struct JobCosts<'a> {
    pub(super) units: &'a Units,
    pub(super) multipliers: &'a [f64],
    /// What the constraints add to the multipliers in this node.
    pub(super) earnings: &'a [f64],
}

impl JobCosts<'_> {
    /// The cost of the job of `level` at the loads of its first block, and how much more it costs in the next block.
    #[inline(always)]
    fn costs(self, level: &Level) -> (Lanes, f64) {
        let per_step = self.units.jobs[level.job()].cost_per_step;
        let earned = self.multipliers[level.job()] + self.earnings[level.job()];
        let first = level.cost - earned + per_step * f64::from(level.first_load() as u32);
        (array::from_fn(|lane| first + per_step * lane as f64), per_step * LANES as f64)
    }

    /// Follows the cheapest path through `levels` from `load`, adds its `jobs`, and returns its final load.
    pub(super) fn follow(self, levels: &[Level], table: &[Block], mut load: usize, jobs: &mut Vec<u32>) -> usize {
        for level in levels {
            if costs_onward(table, level, load).is_some_and(|costs| costs.taking < costs.skipping) {
                jobs.push(level.job() as u32);
                load += self.units.jobs[level.job()].steps;
            }
        }
        load
    }
}

/// Fills the tables of one node after another, and uses its memory again for each.
#[derive(Default)]
pub(super) struct Backward {
    /// For each load, the least cost on from the level in hand.
    by_load: Vec<f64>,
    table: Vec<Block>,
}

impl Backward {
    /// `exits` has the cost after each exit. Returns the least cost from the start of the node, and its table.
    pub(super) fn fill(
        &mut self,
        node: &Node,
        job_costs: JobCosts,
        exits: impl Iterator<Item = f64>,
    ) -> (f64, &[Block]) {
        self.begin(node, exits);
        if self.table.len() < node.block_count() {
            self.table.resize(node.block_count(), Block::default());
        }
        let table = &mut self.table[..node.block_count()];
        fill_table(&node.levels, job_costs, &mut self.by_load, table);
        (self.by_load[0], table)
    }

    /// The least cost alone, which is much faster than [`Self::fill`].
    pub(super) fn least_cost(&mut self, node: &Node, job_costs: JobCosts, exits: impl Iterator<Item = f64>) -> f64 {
        self.begin(node, exits);
        skip_or_take(&node.levels, job_costs, &mut self.by_load);
        self.by_load[0]
    }

    fn begin(&mut self, node: &Node, exits: impl Iterator<Item = f64>) {
        self.by_load.clear();
        self.by_load.resize(node.exit_loads().start, f64::INFINITY);
        self.by_load.extend(exits);
        self.by_load.resize(node.load_count(), f64::INFINITY);
    }
}

fn fill_table(levels: &[Level], job_costs: JobCosts, by_load: &mut [f64], table: &mut [Block]) {
    let by_load = Cell::from_mut(by_load).as_slice_of_cells();
    for level in levels.iter().rev() {
        let (mut costs, growth) = job_costs.costs(level);
        let (tails, heads) = tails_and_heads(by_load, level.loads(), job_costs.units.jobs[level.job()].steps);
        // The loads increase, so each arc still finds the value of the later level at its head.
        for ((tails, heads), block) in tails.iter().zip(heads).zip(&mut table[level.blocks()]) {
            let (taking, skipping) = (sum(read(heads), costs), read(tails));
            write(tails, least(taking, skipping));
            *block = Block { taking, skipping };
            costs = sum(costs, [growth; LANES]);
        }
    }
}

/// [`fill_table`] without the table.
fn skip_or_take(levels: &[Level], job_costs: JobCosts, by_load: &mut [f64]) {
    let by_load = Cell::from_mut(by_load).as_slice_of_cells();
    for level in levels.iter().rev() {
        let (mut costs, growth) = job_costs.costs(level);
        let (tails, heads) = tails_and_heads(by_load, level.loads(), job_costs.units.jobs[level.job()].steps);
        for (tails, heads) in tails.iter().zip(heads) {
            write(tails, least(sum(read(heads), costs), read(tails)));
            costs = sum(costs, [growth; LANES]);
        }
    }
}

/// Goes through the levels of a node from its start.
#[derive(Default)]
pub(super) struct Forward {
    /// For each load, the least cost up to the level in hand.
    by_load: Vec<f64>,
}

impl Forward {
    pub(super) fn begin(&mut self, node: &Node) {
        self.by_load.clear();
        self.by_load.resize(node.load_count(), f64::INFINITY);
        self.by_load[0] = 0.0;
    }

    pub(super) fn cost_to(&self, load: usize) -> f64 {
        self.by_load[load]
    }

    /// The least cost of a whole path that takes the job of `level`, which must be the next level.
    pub(super) fn cost_through(&self, level: &Level, table: &[Block]) -> f64 {
        least_through(self.by_load[level.loads()].as_chunks().0, &table[level.blocks()])
    }

    /// Goes past `level`.
    pub(super) fn pass(&mut self, level: &Level, job_costs: JobCosts) {
        take_job(level, job_costs, &mut self.by_load);
    }
}

fn least_through(tails: &[Lanes], blocks: &[Block]) -> f64 {
    let mut costs = [f64::INFINITY; LANES];
    for (&tails, block) in tails.iter().zip(blocks) {
        costs = least(sum(tails, block.taking), costs);
    }
    costs.into_iter().fold(f64::INFINITY, lesser)
}

fn take_job(level: &Level, job_costs: JobCosts, by_load: &mut [f64]) {
    let by_load = Cell::from_mut(by_load).as_slice_of_cells();
    let (first_costs, growth) = job_costs.costs(level);
    let (tails, heads) = tails_and_heads(by_load, level.loads(), job_costs.units.jobs[level.job()].steps);
    // The loads decrease, so each arc still finds the value of the earlier level at its tail.
    for (block, (tails, heads)) in tails.iter().zip(heads).enumerate().rev() {
        let costs = sum(first_costs, [growth * f64::from(block as u32); LANES]);
        write(heads, least(sum(read(tails), costs), read(heads)));
    }
}

type Cells = [Cell<f64>; LANES];

/// The values at some `loads`, and at those that are `steps` larger. The two may overlap.
fn tails_and_heads(by_load: &[Cell<f64>], loads: Range<usize>, steps: usize) -> (&[Cells], &[Cells]) {
    (by_load[loads.clone()].as_chunks().0, by_load[steps..][loads].as_chunks().0)
}

fn read(cells: &Cells) -> Lanes {
    array::from_fn(|lane| cells[lane].get())
}

fn write(cells: &Cells, values: Lanes) {
    for lane in 0..LANES {
        // Without the addition, the compiler writes only the lanes that change. On some processors that is far slower.
        cells[lane].set(values[lane] + 0.0);
    }
}

fn sum(a: Lanes, b: Lanes) -> Lanes {
    array::from_fn(|lane| a[lane] + b[lane])
}

fn least(a: Lanes, b: Lanes) -> Lanes {
    array::from_fn(|lane| lesser(a[lane], b[lane]))
}

/// One instruction, unlike `f64::min`. It gives `a` if `b` is NaN.
pub(super) fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}
