//! Numbers as people read them.

/// Three digits and an exponent, so that 10⁻⁹ and an exact 0 can both be read.
pub(super) fn scientific(value: f64) -> String {
    if value == 0.0 { "0".to_owned() } else { format!("{value:.2e}") }
}

/// At least three significant digits, without an exponent.
pub(super) fn three_digits(value: f64) -> String {
    let decimals = if value > 0.0 { (2.0 - (value * 1.0005).log10().floor()).clamp(0.0, 9.0) } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}

/// A share that is in percent already. Only all or none are shown as 100 or 0.
pub(super) fn share(value: f64) -> String {
    format!("{:.1}", if value > 0.0 && value < 100.0 { value.clamp(0.1, 99.9) } else { value })
}

/// For a column: three digits, and an exponent only where the zeros could not be counted.
pub(super) fn gap_in_percent(gap: f64) -> String {
    if gap < 1e-6 { scientific(100.0 * gap) } else { three_digits(100.0 * gap) }
}

/// For a sentence: three significant digits, as `0.498%`, with no zeros at the end.
pub(crate) fn percent(share: f64) -> String {
    let rounded: f64 = format!("{:.2e}", 100.0 * share).parse().unwrap_or(f64::NAN);
    // Just under the whole is not the whole.
    format!("{}%", if rounded == 100.0 && share < 1.0 { 99.9 } else { rounded })
}

pub(super) fn p_value(p: f64) -> String {
    if p < 0.001 { "<0.001".to_owned() } else { format!("{p:.3}") }
}

/// `p = 0.031` or `p < 0.001`.
pub(super) fn p_clause(p: f64) -> String {
    let value = p_value(p);
    value.strip_prefix('<').map_or(format!("p = {value}"), |limit| format!("p < {limit}"))
}
