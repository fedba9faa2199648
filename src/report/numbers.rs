//! Numbers as people read them.

/// Three digits and an exponent, so that 10⁻⁹ and an exact 0 can both be read.
pub(super) fn scientific(value: f64) -> String {
    if value == 0.0 { "0".to_owned() } else { format!("{value:.2e}") }
}

/// At least three significant digits, without an exponent.
pub(super) fn three_digits(value: f64) -> String {
    /// A value such as 9.996 is printed as 10.0, so it needs only the decimals of the next power of ten.
    const ROUNDING_UP: f64 = 1.0005;
    const MAX_DECIMALS: f64 = 9.0;
    let decimals = if value > 0.0 {
        let exponent = (value * ROUNDING_UP).log10().floor();
        (2.0 - exponent).clamp(0.0, MAX_DECIMALS) as usize
    } else {
        0
    };
    format!("{value:.decimals$}")
}

/// `value`, rounded to so many significant `digits`.
pub(super) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// A share that is in percent already. Rounding never turns a share into 0 or 100.
pub(super) fn share(value: f64) -> String {
    let shown = if value > 0.0 && value < 100.0 { value.clamp(0.1, 99.9) } else { value };
    format!("{shown:.1}")
}

/// A number with so many `decimals`. Rounding never turns it into 0 or 100, since those mean "none" and "all".
pub(super) fn fixed(value: f64, decimals: usize) -> String {
    let step = 10_f64.powi(-(decimals as i32));
    let text = format!("{value:.decimals$}");
    match text.parse::<f64>() {
        Ok(0.0) if value > 0.0 => format!("<{step:.decimals$}"),
        Ok(0.0) if value < 0.0 => format!(">-{step:.decimals$}"),
        Ok(100.0) if value < 100.0 => format!(">{:.decimals$}", 100.0 - step),
        _ => text,
    }
}

/// A gap for a column: three digits, with an exponent only where there would be too many zeros to count.
pub(super) fn gap_in_percent(gap: f64) -> String {
    if gap < 1e-6 { scientific(100.0 * gap) } else { three_digits(100.0 * gap) }
}

/// A share for a sentence: three significant digits, as `0.498%`, with no zeros at the end.
pub(crate) fn percent(share: f64) -> String {
    let percent = rounded(100.0 * share, 3);
    // A share just under 1 must not read as 100%.
    let shown = if percent == 100.0 && share < 1.0 { 99.9 } else { percent };
    format!("{shown}%")
}

/// A share that is a limit, with two significant digits. Rounding never makes it smaller.
pub(crate) fn percent_rounded_up(share: f64) -> String {
    let (percent, nearest) = (100.0 * share, rounded(100.0 * share, 2));
    let last_digit = 10_f64.powf(percent.log10().floor() - 1.0);
    format!("{}%", if nearest < percent { rounded(nearest + last_digit, 2) } else { nearest })
}

pub(super) fn p_value(p: f64) -> String {
    if p < 0.001 { "<0.001".to_owned() } else { format!("{p:.3}") }
}

/// `p = 0.031` or `p < 0.001`.
pub(super) fn p_clause(p: f64) -> String {
    let value = p_value(p);
    match value.strip_prefix('<') {
        Some(limit) => format!("p < {limit}"),
        None => format!("p = {value}"),
    }
}

/// A gap that is in percent already.
pub(super) fn in_percent(percent: f64) -> String {
    gap_in_percent(percent / 100.0)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_limit_is_rounded_up() {
        let shown = [0.004, 0.004_01, 0.009_91, 0.123, 2.01].map(super::percent_rounded_up);
        assert_eq!(shown, ["0.4%", "0.41%", "1%", "13%", "210%"]);
    }

    #[test]
    fn fixed_decimals_never_round_to_none_or_to_all() {
        let shown = [0.0, 0.004, 0.006, -0.001, 12.345_6, 99.999, 100.0].map(|value| super::fixed(value, 2));
        assert_eq!(shown, ["0.00", "<0.01", "0.01", ">-0.01", "12.35", ">99.99", "100.00"]);
    }
}
