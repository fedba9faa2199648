//! A length of time that may be a formula in the number of jobs, as time limits and the horizon are.

use anyhow::{Result, ensure};

use crate::model::Formula;
use crate::settings::Limits;

/// The value of the setting `key` for each of `sizes`. Each must be a valid time limit.
pub(super) fn checked(key: &str, formula: &str, sizes: impl Iterator<Item = usize>) -> Result<Vec<f64>> {
    let formula = Formula::parse(formula, &["n"])?;
    let (least, most) = Limits::SECONDS.into_inner();
    let at = |n: usize| {
        let seconds = formula.at(&[n as f64]);
        ensure!(
            Limits::SECONDS.contains(&seconds),
            "`{key}` comes to {seconds} at n = {n}, but must be from {least} to {most}"
        );
        Ok(seconds)
    };
    sizes.map(at).collect()
}

/// The value of a formula that has been checked.
pub(super) fn at(formula: &str, n: usize) -> Option<f64> {
    Some(Formula::parse(formula, &["n"]).ok()?.at(&[n as f64]))
}
