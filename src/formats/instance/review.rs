//! Costing a plan as it is written, and saying what in it does not fit.

use std::collections::HashMap;

use anyhow::Result;

use super::Named;
use crate::formats::text::escape;
use crate::formats::text::words::{listed, quoted};
use crate::model::{Amount, Machine, Schedule, Sequence, check};

/// The rows of a plan, in their order. Its times and its breaks are not read, since they follow from that order.
pub(crate) struct WrittenPlan {
    pub(crate) rows: Vec<PlanRow>,
    /// Whether it says where the maintenances come. A plain list of ids does not.
    pub(crate) has_maintenances: bool,
}

pub(crate) struct PlanRow {
    /// Where it stands, as messages name it.
    pub(crate) place: String,
    /// The id of its job. A maintenance has none.
    pub(crate) id: Option<String>,
}

pub(crate) struct Review {
    /// What does not fit.
    pub(crate) faults: Vec<String>,
    /// There is none unless the plan has each job once.
    pub(crate) schedule: Option<Schedule>,
    /// Whether that schedule has only the plan's order, with each maintenance as late as it can be.
    pub(crate) has_our_maintenances: bool,
}

impl WrittenPlan {
    pub(crate) fn review(&self, named: &Named) -> Result<Review> {
        let (indices, mut faults) = self.indices(named);
        if !faults.is_empty() {
            return Ok(Review { faults, schedule: None, has_our_maintenances: false });
        }
        if self.has_maintenances {
            let sequence = self.run(named, &indices, &mut faults);
            if faults.is_empty() {
                return Ok(Review {
                    faults,
                    schedule: Some(check(&named.instance, sequence)?),
                    has_our_maintenances: false,
                });
            }
        }
        let sequence = Sequence::in_order(&named.instance, indices.into_iter().flatten().collect())?;
        let has_our_maintenances = !named.instance.maintenances().is_empty();
        Ok(Review { faults, schedule: Some(check(&named.instance, sequence)?), has_our_maintenances })
    }

    /// The index of each row's job, and the faults if some job does not come exactly once.
    fn indices(&self, named: &Named) -> (Vec<Option<usize>>, Vec<String>) {
        let n = named.instance.jobs().len();
        // A CSV file has an apostrophe before an id that looks like a formula.
        let mut index_by_id =
            HashMap::<_, _>::from_iter((0..n).map(|index| (escape::csv(&named.ids.get(index)), index)));
        index_by_id.extend((0..n).map(|index| (named.ids.get(index).into_owned(), index)));

        let (mut indices, mut faults, mut places) = (Vec::new(), Vec::new(), vec![None; n]);
        for PlanRow { place, id } in &self.rows {
            let index = id.as_ref().and_then(|id| index_by_id.get(id).copied());
            match (id, index.map(|index| places[index].replace(place))) {
                (Some(id), None) => faults.push(format!("{place}: the job list has no job {}", quoted(id))),
                (Some(id), Some(Some(earlier))) => {
                    faults.push(format!("{place}: job {} is also in {earlier}", quoted(id)))
                }
                _ => {}
            }
            indices.push(index);
        }
        let missing = Vec::from_iter((0..n).filter(|&index| places[index].is_none()));
        if !missing.is_empty() {
            faults.push(format!(
                "these jobs are missing: {}",
                listed(missing.into_iter().map(|index| quoted(&named.ids.get(index))))
            ));
        }
        (indices, faults)
    }

    /// Runs the rows, and adds a fault for the first job of each period that ends too late.
    fn run(&self, named: &Named, indices: &[Option<usize>], faults: &mut Vec<String>) -> Sequence {
        let mut machine = Machine::new(named.instance.calendar());
        let (mut order, mut cuts, mut is_overrun) = (Vec::new(), Vec::new(), false);
        let rows_up_to_the_last_job = indices.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        for (PlanRow { place, .. }, &index) in self.rows.iter().zip(indices).take(rows_up_to_the_last_job) {
            let Some(index) = index else {
                if machine.deadline().is_none() {
                    faults.push(format!("{place}: there is no maintenance left that could come here"));
                    continue;
                }
                // The list may have the stop in several parts.
                let parts = 1 + (cuts.len() + 1..).take_while(|&part| named.stop_notes.continues(part)).count();
                cuts.extend(vec![order.len(); parts]);
                is_overrun = false;
                // After an overrun, f may have no value. Any other cause is found again by the checker.
                if (0..parts).any(|_| machine.maintain().is_err()) && !faults.is_empty() {
                    break;
                }
                continue;
            };
            machine.work(named.instance.jobs()[index].p);
            order.push(index);
            if !is_overrun
                && !machine.has_room_for(Amount::ZERO)
                && let Some(deadline) = machine.deadline()
            {
                let (id, end, deadline) =
                    (quoted(&named.ids.get(index)), named.show(machine.now()), named.show(deadline));
                let stop = Some(named.stop_notes.name(cuts.len())).filter(|name| !name.is_empty());
                let stop = stop.map_or("the maintenance".to_owned(), quoted);
                faults.push(format!("{place}: job {id} ends at {end}, but {stop} must start by {deadline}"));
                is_overrun = true;
            }
        }
        Sequence::new(order, cuts)
    }
}
