//! Branch and price: regions are divided until a bound or a search closes each of them.

use rayon::prelude::*;

use super::Standing;
use super::master::Master;
use super::paths::Paths;
use super::record::Record;
use super::region::{Context, Region};
use super::shifting;
use super::tuning::rounds::NETWORK_MEMORY_SHARE;
use super::tuning::tree::*;
use super::tuning::visit::FIRST_WIDTH;
use super::visit::{Errands, Open};
use crate::solve::meter::Stop;

pub(super) struct Tree<'a> {
    open: Vec<Open<'a>>,
    /// Its work so far, and the most that it may do. Both are counted in arcs.
    effort: usize,
    allowance: usize,
    diving: Errand,
    rounding: Errand,
    pub(super) record: Option<Record>,
}

/// When to look for a better schedule in one way. Each failure makes the pause before the next try longer.
struct Errand {
    /// About what the next try will take.
    effort: usize,
    /// The pause, as a multiple of that.
    patience: f64,
    /// The effort of the tree at which the pause ends.
    due_at: usize,
}

impl Errand {
    fn new(effort: usize) -> Self {
        Self { effort, patience: LEAST_PATIENCE, due_at: 0 }
    }

    /// A visit that has not tried the errand has spent no `effort` on it.
    fn note(&mut self, effort: usize, has_helped: bool, effort_of_tree: usize) {
        if effort > 0 {
            let patience = if has_helped { LEAST_PATIENCE } else { MOST_PATIENCE.min(self.patience * PATIENCE_GROWTH) };
            *self = Self { effort, patience, due_at: effort_of_tree + (patience * effort as f64) as usize };
        }
    }
}

impl<'a> Tree<'a> {
    /// The master's multipliers are often better than those of the `root`, which gets them too.
    pub(super) fn new(root: &mut Region, context: Context<'a>) -> Result<Self, Stop> {
        let record = root.record.as_ref().map(Record::fork);
        let mut region = Region { record: record.clone(), ..root.clone() };
        // A constraint on the first k periods is much stronger than one on the periods before some time. Making the
        // copy does not pay in the short trial that other weights get.
        if context.kinds.weights_follow_times
            && !root.network.counts_periods
            && let Some(unrolled) = shifting::unrolled(&root.network, context.bytes / NETWORK_MEMORY_SHARE)
        {
            region.network = unrolled;
            record.iter().for_each(Record::note_unrolling);
            region.narrow(context)?;
        }
        let mut master = Master::new(context.kinds, region.network.units.clone(), region.gap(context));
        region.improve_with(&mut master, context)?;
        region.narrow(context)?;
        // The root may have paths that the copy has lost, and so may do worse with the same multipliers.
        if Paths::find(&root.network, &region.multipliers, &context.problem.meter)?.bound() >= root.bound {
            root.multipliers.clone_from(&region.multipliers);
            root.narrow(context)?;
        }

        let of_one_try = region.network.effort_from(0) + master.effort_of_copying();
        let rounding = Errand::new(master.solution().len() * TRIES_PER_FIXING * of_one_try);
        let open = vec![Open::new(region, master, FIRST_WIDTH)];
        Ok(Self { open, effort: 0, allowance: 0, diving: Errand::new(0), rounding, record })
    }

    /// No better schedule costs fewer units than this.
    pub(super) fn bound(&self) -> f64 {
        self.open.iter().map(|open| open.bound).fold(f64::INFINITY, f64::min)
    }

    pub(super) fn bytes(&self) -> usize {
        self.open.iter().map(Open::bytes).sum()
    }

    pub(super) fn allow(&mut self, effort: usize) {
        self.allowance = self.allowance.saturating_add(effort);
    }

    pub(super) fn may_go_on(&self) -> bool {
        self.effort < self.allowance
    }

    /// A long errand also waits until it would take at most half of the tree's time. A certificate needs no errands,
    /// since it has its schedule.
    fn is_due(&self, errand: &Errand) -> bool {
        self.record.is_none() && self.effort >= errand.due_at && errand.effort <= self.allowance / 2
    }

    /// Visits a batch of regions. Returns whether the proof needs a later horizon.
    pub(super) fn advance(&mut self, context: Context<'a>, standing: &mut Standing) -> Result<bool, Stop> {
        self.open.retain(|open| open.bound < context.limit);
        let bytes = self.bytes();
        let free_bytes = context.bytes.checked_sub(bytes).ok_or(Stop::Memory)?;
        self.open.sort_by(|a, b| b.promise().total_cmp(&a.promise()));
        if bytes > context.bytes / MEMORY_SHARE {
            // Going deep keeps few regions open.
            self.open.sort_by_key(Open::depth);
        }
        // The batches do not depend on the number of threads, so neither does the result.
        let batch = Vec::from_iter(self.open.drain(self.open.len().saturating_sub(BATCH_SIZE)..).rev());
        let each = Context { bytes: free_bytes / BATCH_SIZE, parallel: false, ..context };
        // The errands go to the two best regions, so that they can run side by side.
        let rounding_at = self.is_due(&self.rounding).then_some(0);
        let dive_at = self.is_due(&self.diving).then_some(usize::from(batch.len() > 1));
        let visit = |(place, open): (usize, Open<'a>)| {
            open.visit(each, Errands { has_rounding: rounding_at == Some(place), has_dive: dive_at == Some(place) })
        };
        let visits: Vec<_> = if context.parallel {
            batch.into_par_iter().enumerate().with_max_len(1).map(visit).collect()
        } else {
            batch.into_iter().enumerate().map(visit).collect()
        };

        // Every schedule counts, even if a limit has stopped one of the visits.
        let (mut needs_later_horizon, mut outcome) = (false, Ok(()));
        for (visit, ended) in visits {
            let cost_before = standing.best.cost;
            let offered = visit.best.map_or(Ok(()), |best| standing.offer_improved(best));
            outcome = outcome.and(ended).and(offered);
            self.effort += visit.effort + visit.effort_of_dive + visit.effort_of_rounding;
            self.diving.note(visit.effort_of_dive, standing.best.cost < cost_before, self.effort);
            self.rounding.note(visit.effort_of_rounding, standing.best.cost < cost_before, self.effort);
            self.open.extend(visit.parts);
            needs_later_horizon |= visit.needs_later_horizon;
        }
        outcome.map(|()| needs_later_horizon)
    }
}
