//! The checker for the lower bound of a certificate. docs/certificates.md gives the format, and proves each rule.
//!
//! A referee must be able to trust it alone. So it imports nothing from the rest of this crate, and uses only whole
//! numbers. Times and weights are in millionths, and costs in units of 10⁻¹².

mod breaks;
pub(crate) mod input;
mod loads;
mod paths;
mod region;
mod search;

use input::{Action, Instance, Proofs};
use region::Region;

/// The error says why a proof is refused.
pub(crate) type Checked<T = ()> = Result<T, String>;
/// The checker calls this often, with the bytes that it needs. An error ends the check.
type Allow<'a> = &'a dyn Fn(usize) -> Checked;

/// The cost of what cannot be done. It is far above every real cost, and a sum of a few does not overflow.
const NEVER: i128 = i128::MAX / 8;
pub(crate) const FALSE_BOUND: &str = "the lower bound is false, since some schedule costs less";

fn require(holds: bool, fault: &str) -> Checked {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

/// Checks that no schedule is *cheap*, which means that it costs less than `bound`. The caller must know a
/// schedule that costs at least `bound`, so that no sum overflows.
pub(crate) fn check(mut instance: Instance, bound: i128, proofs: &Proofs, allow: Allow) -> Checked {
    instance.jobs.retain(|job| job.p > 0 && job.w > 0);
    instance.jobs.sort_by(|a, b| (a.p * b.w).cmp(&(b.p * a.w)));
    if bound <= 0 || instance.jobs.is_empty() {
        return require(bound <= 0, FALSE_BOUND);
    }
    if !instance.breaks.is_empty() {
        require(instance.windows.is_empty(), "there is no rule for breaks together with maintenances")?;
        let proof = proofs.breaks.as_ref().ok_or("the proof is missing")?;
        return breaks::check(&instance.jobs, &instance.breaks, bound, proof, allow);
    }
    require(instance.worked == 0 || !instance.repeats, "there is no rule for `worked` together with `repeat`")?;
    let bound = bound - (bound - 1) % instance.cost_divisor();
    let Some(proof) = &proofs.network else { return loads::check(&instance, bound, allow) };

    // Each action takes the last open region, and puts back what is left of it.
    let mut open = vec![Region::first(&instance, proof, bound, allow)?];
    for (number, action) in (1_usize..).zip(&proof.actions) {
        let kept: usize = open.iter().map(|region| region.bytes).sum();
        let allow = &|bytes: usize| allow(kept.saturating_add(bytes));
        let region = open.pop().ok_or("there are actions after the end of the proof")?;
        let parts = allow(0).and_then(|()| match action {
            Action::Split(starts) => Ok(vec![region.split(starts, allow)?]),
            Action::Unroll => Ok(vec![region.unroll(allow)?]),
            Action::Narrow(multipliers) => Ok(vec![paths::narrow(&region, multipliers, allow)?]),
            Action::Divide(constraint) => region.divide(constraint),
            Action::Search(multipliers) => search::close(&region, multipliers, allow).map(|()| Vec::new()),
        });
        open.extend(parts.map_err(|fault| format!("action {number}: {fault}"))?);
    }
    require(open.is_empty(), "the proof ends while a region is still open")
}
