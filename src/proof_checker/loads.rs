//! The proof for one maintenance: tables of the least cost for each load before it.

use super::input::Instance;
use super::{Allow, Checked, FALSE_BOUND, NEVER, require};

const BYTES_PER_LOAD: usize = 3 * size_of::<i128>();

pub(super) fn check(instance: &Instance, bound: i128, allow: Allow) -> Checked {
    require(instance.windows.len() == 1 && instance.every.is_none() && !instance.repeats, "the proof is missing")?;
    let (step, total) = (instance.load_divisor(), instance.jobs.iter().map(|job| job.p).sum());
    let count = (instance.room((0, 0)).min(total) / step) as usize + 1;
    allow(count.saturating_mul(BYTES_PER_LOAD))?;
    let weights_left = instance.weights_left(step, count, allow)?;

    // The table is exact for work that resumes at `resumed`, and gives a lower bound for any later time.
    let (mut table, mut resumed) = (vec![-NEVER; count], 0);
    for load in 0..count {
        allow(0)?;
        let (_, resumes) = instance.next((0, 0), load as i128 * step)?.ok_or("there is no maintenance")?;
        if table[load] + (resumes - resumed) * weights_left[load] < bound {
            (table, resumed) = (least_costs(instance, step, count, resumes, allow)?, resumes);
            require(table[load] >= bound, FALSE_BOUND)?;
        }
    }
    Ok(())
}

/// The least cost for each load in steps, if work `resumes` at that time whatever the load is.
fn least_costs(instance: &Instance, step: i128, count: usize, resumes: i128, allow: Allow) -> Checked<Vec<i128>> {
    let (mut table, mut work) = (vec![NEVER; count], 0);
    table[0] = 0;
    for job in &instance.jobs {
        allow(0)?;
        work += job.p;
        let (steps, per_step, if_all_wait) = ((job.p / step) as usize, job.w * step, job.w * (resumes + work));
        for load in (0..count.min((work / step) as usize + 1)).rev() {
            let if_before = load.checked_sub(steps).map_or(NEVER, |rest| table[rest] + per_step * load as i128);
            table[load] = if_before.min(table[load] + if_all_wait - per_step * load as i128);
        }
    }
    Ok(table)
}
