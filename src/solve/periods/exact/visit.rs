//! One visit to a region of the tree. It looks for a better schedule, tries a proof, and divides the region.

use super::branching::Aim;
use super::constraints::Constraint;
use super::division::{self, Trials};
use super::master::Master;
use super::region::{Context, Region};
use super::rounding;
use super::search::Found;
use super::tuning::visit::*;
use crate::solve::meter::Stop;
use crate::solve::periods::Assignment;

/// A region that may have a better schedule.
#[derive(Clone)]
pub(super) struct Open<'a> {
    region: Region,
    master: Master<'a>,
    trials: Trials,
    /// The best bound of the region, from any source.
    pub(super) bound: f64,
    /// The width of its first proof.
    width: usize,
    /// How much the last such proof has raised the bound, here or in a region that this one is a part of.
    reach: f64,
    /// How many divisions in a row have left its bound as it was.
    stalls: u32,
}

/// The two ways to look for a better schedule. Only some visits try them.
#[derive(Clone, Copy)]
pub(super) struct Errands {
    pub(super) has_dive: bool,
    pub(super) has_rounding: bool,
}

/// What has come of a visit.
#[derive(Default)]
pub(super) struct Visit<'a> {
    pub(super) best: Option<Assignment>,
    /// What is left of the region.
    pub(super) parts: Vec<Open<'a>>,
    pub(super) needs_later_horizon: bool,
    /// The work on the two errands, and all other work. They are counted in arcs.
    pub(super) effort_of_dive: usize,
    pub(super) effort_of_rounding: usize,
    pub(super) effort: usize,
}

/// A region under one more constraint, with its master.
type Side<'a> = (Region, Master<'a>);

impl<'a> Open<'a> {
    pub(super) fn new(region: Region, master: Master<'a>, width: usize) -> Self {
        let trials = Trials::default();
        Self { bound: region.bound, region, master, trials, width, reach: f64::INFINITY, stalls: 0 }
    }

    pub(super) fn depth(&self) -> usize {
        self.master.constraints.len()
    }

    /// The region with the lowest value is the most likely to have a better schedule.
    pub(super) fn promise(&self) -> f64 {
        self.region.bound
    }

    pub(super) fn bytes(&self) -> usize {
        self.region.network.bytes() + self.master.bytes() + self.trials.bytes()
    }

    /// Also returns the limit that has stopped the visit, if one has.
    pub(super) fn visit(self, context: Context<'a>, errands: Errands) -> (Visit<'a>, Result<(), Stop>) {
        let mut visitor = Visitor { open: self, context, visit: Visit::default() };
        let ended = visitor.work(errands);
        (visitor.visit, ended)
    }
}

struct Visitor<'a> {
    open: Open<'a>,
    /// A better schedule lowers its limit at once.
    context: Context<'a>,
    visit: Visit<'a>,
}

impl<'a> Visitor<'a> {
    fn is_closed(&self) -> bool {
        self.open.bound >= self.context.limit
    }

    fn gap(&self) -> f64 {
        self.context.limit - self.open.region.bound
    }

    fn work(&mut self, errands: Errands) -> Result<(), Stop> {
        self.open.region.narrow(self.context)?;
        if errands.has_dive {
            self.visit.effort_of_dive = self.search(Aim::Dive, DIVE_WIDTH)?.effort;
        }
        // A bound that does not move is often the cost of a schedule, which rounding may find.
        let is_stalled = self.open.stalls > 1 && self.open.stalls.is_power_of_two();
        let has_room = NETWORKS_IN_ROUNDING * self.open.region.network.bytes() <= self.context.bytes;
        if (errands.has_rounding || is_stalled) && has_room && !self.is_closed() {
            self.round()?;
        }
        self.try_a_proof()?;
        if self.is_closed() {
            return Ok(());
        }

        match self.best_division()? {
            Some(sides) => self.divide(sides),
            None => self.keep_for_a_wider_proof(),
        }
        Ok(())
    }

    fn offer(&mut self, schedule: Option<Assignment>) {
        let Some(schedule) = schedule else { return };
        if self.visit.best.as_ref().is_none_or(|best| schedule.cost < best.cost) {
            self.context.limit = self.context.limit.min(self.open.region.network.units.round_up(schedule.cost));
            self.visit.best = Some(schedule);
        }
    }

    fn round(&mut self) -> Result<(), Stop> {
        let (region, master) = (self.open.region.clone(), self.open.master.clone());
        let schedule = rounding::round(region, master, self.context, &mut self.visit.effort_of_rounding)?;
        self.offer(schedule);
        Ok(())
    }

    fn search(&mut self, aim: Aim, width: usize) -> Result<Found, Stop> {
        let mut found = self.open.region.search(self.context, aim, width, 1.0)?;
        self.open.bound = self.open.bound.max(found.bound);
        self.visit.needs_later_horizon |= found.needs_later_horizon;
        self.offer(found.best.take());
        Ok(found)
    }

    /// The states of a proof grow about exponentially with the gap. So a narrow proof tells how wide one must be.
    fn try_a_proof(&mut self) -> Result<(), Stop> {
        let (gap, width) = (self.gap(), self.open.width);
        let needed_width = |reach: f64| libm::pow(width as f64, gap / reach.max(1.0));
        let widest = WIDEST_PROOF.max(width) as f64;
        if self.is_closed() || needed_width(HOPED_REACH * self.open.reach) > widest {
            return Ok(());
        }
        let found = self.search(Aim::Proof, width)?;
        self.visit.effort += found.effort;
        if !self.is_closed() && found.was_widest && width > FIRST_WIDTH {
            return Err(Stop::Memory);
        }
        self.open.reach = found.bound - self.open.region.bound;
        let needed = needed_width(self.open.reach);
        if !self.is_closed() && needed <= widest {
            self.visit.effort += self.search(Aim::Proof, SPARE_WIDTH * needed as usize)?.effort;
        }
        Ok(())
    }

    /// Only a search can close a region that cannot be divided.
    fn keep_for_a_wider_proof(&mut self) {
        let width = self.open.width.saturating_mul(WIDTH_GROWTH);
        // With this count of stalls, the next visit also rounds the master's solution.
        let stalls = (self.open.stalls + 1).next_power_of_two().max(2);
        self.visit.parts.push(Open { width, reach: f64::INFINITY, stalls, ..self.open.clone() });
    }

    /// The two sides of the division that raises their bounds the most.
    fn best_division(&mut self) -> Result<Option<[Side<'a>; 2]>, Stop> {
        let (context, gap) = (self.context, self.gap());
        let Open { region, master, trials, .. } = &mut self.open;
        let ranked = division::ranked(master, trials, context)?;
        self.visit.effort += master.take_effort();

        let mut best: Option<(f64, [Side; 2])> = None;
        for (hope, division) in ranked.into_iter().take(DIVISIONS_SOLVED) {
            if best.as_ref().is_some_and(|&(best, _)| best >= GOOD_ENOUGH * hope) {
                break;
            }
            let mut side = |constraint: &Constraint| {
                let (mut region, mut master) = (region.clone(), master.clone());
                master.add_constraint(constraint.clone());
                self.visit.effort += region.improve_with(&mut master, context)?;
                Ok((region, master))
            };
            let sides = [side(&division.sides[0])?, side(&division.sides[1])?];
            let score = division::score(sides.each_ref().map(|(side, _)| side.bound - region.bound), gap);
            trials.note(&division, score);
            if best.as_ref().is_none_or(|&(best, _)| score > best) {
                best = Some((score, sides));
            }
        }
        Ok(best.map(|(_, sides)| sides))
    }

    fn divide(&mut self, mut sides: [Side<'a>; 2]) {
        if let Some(record) = &self.open.region.record {
            let constraint = sides[0].1.constraints.last().expect("a side has a constraint");
            let records = record.note_division(constraint);
            for ((region, _), record) in sides.iter_mut().zip(records) {
                region.record = Some(record);
                region.note_multipliers();
            }
        }
        sides.into_iter().for_each(|side| self.add_part(side));
    }

    fn add_part(&mut self, (region, master): Side<'a>) {
        let Open { bound, mut width, mut reach, stalls, .. } = self.open;
        let has_moved = region.bound - self.open.region.bound > LEAST_MOVE * self.gap();
        let (bound, stalls) = (bound.max(region.bound), if has_moved { 0 } else { stalls + 1 });
        // Very many paths may have the same cost. Dividing them gains nothing, but a wider search can go through them.
        if stalls >= STALLS_FOR_A_WIDER_PROOF && stalls.is_power_of_two() {
            (width, reach) = (width.saturating_mul(WIDTH_GROWTH), f64::INFINITY);
        }
        if bound < self.context.limit {
            self.visit.parts.push(Open {
                region,
                master,
                trials: self.open.trials.clone(),
                bound,
                width,
                reach,
                stalls,
            });
        }
    }
}
