//! Proves by interval arithmetic that a formula never falls, however many loads there are.
//!
//! Over a span of loads, each part of the formula gets an interval for its values and one for its rise from a load to
//! the next. Both hold what double precision computes, since f is that and not the real function. A span whose rise
//! may be negative is halved. Like the basic operations, `exp`, `ln` and `^` are taken to be monotone as computed.

use std::collections::BinaryHeap;

use super::formula::Formula;
use super::interval::Interval;
use super::number::Amount;
use super::operation::{Binary, Unary, Value};

/// A span of up to this many steps is quicker tried load by load than halved.
pub(super) const SHORT_SPAN: i64 = 64;
const MAX_HALVINGS: usize = 5000;
const QUOTIENT_ROUNDS: usize = 3;

/// The spans of the multiples 0 to `last` of `step`, in order, outside which `formula` is finite and never falls.
pub(super) fn doubtful_spans(formula: &Formula, step: Amount, last: i64) -> Vec<(i64, i64)> {
    let doubt = |(from, to): (i64, i64)| {
        let fall = Trend::of(formula, step, (from, to)).map_or(f64::INFINITY, Trend::deepest_fall);
        (fall > 0.0).then_some((to - from > SHORT_SPAN, fall.to_bits(), to - from, (from, to)))
    };
    // The deepest doubts first, so that a narrow dip is found though rounding leaves a trace of doubt all over.
    let mut open = BinaryHeap::from_iter(doubt((0, last)));
    for _ in 0..MAX_HALVINGS {
        let Some(&(true, .., (from, to))) = open.peek() else { break };
        open.pop();
        open.extend([(from, from.midpoint(to)), (from.midpoint(to), to)].into_iter().filter_map(doubt));
    }
    let mut spans: Vec<_> = open.into_iter().map(|(.., span)| span).collect();
    spans.sort_unstable();
    spans
}

/// What an expression does over a span of loads.
#[derive(Clone, Copy)]
struct Trend {
    /// The value at the first load.
    first: f64,
    /// The number of steps to the last load, or 0 for a constant.
    steps: f64,
    values: Interval,
    /// From one load to the next.
    rise: Interval,
}

impl Trend {
    fn of(formula: &Formula, step: Amount, (from, to): (i64, i64)) -> Option<Self> {
        let loads = Interval::of([from, to].map(|multiple| Amount(multiple * step.0).to_f64()));
        formula.evaluate(Self::new(loads.low, (to - from) as f64, loads, Interval::of([step.to_f64()]).widened()))
    }

    /// From the rise of an operation before its result is rounded. `None` unless the values are surely finite.
    fn new(first: f64, steps: f64, values: Interval, exact_rise: Interval) -> Option<Self> {
        let rise = rounded(exact_rise, values).within(Interval::of([-values.width(), values.width()]));
        // This is the tighter where parts pull against each other, as in l/(1 + l).
        let reached = Interval::of([first]) + Interval::of([0.0, steps]) * rise;
        values.magnitude().is_finite().then(|| Self { first, steps, values: values.within(reached), rise })
    }

    fn deepest_fall(self) -> f64 {
        let is_level = Amount::from_f64(self.values.low).is_ok_and(|low| Amount::from_f64(self.values.high) == Ok(low));
        if is_level { 0.0 } else { -self.rise.low }
    }
}

/// The rise once both of its ends, which lie in `values`, are rounded. Rounding is monotone, so it keeps its sign.
fn rounded(rise: Interval, values: Interval) -> Interval {
    let error = 4.0 * f64::EPSILON * values.magnitude() + f64::MIN_POSITIVE;
    let Interval { low, high } = rise + Interval::of([-error, error]);
    Interval {
        low: if rise.low >= 0.0 { low.max(0.0) } else { low },
        high: if rise.high <= 0.0 { high.min(0.0) } else { high },
    }
}

fn power(base: Interval, exponent: Interval) -> Interval {
    let raise = |base: f64, exponent: f64| base.binary(Binary::Power, exponent);
    let at_ends = base.corners(exponent, raise);
    match base {
        Interval { low: 0.0.., .. } => at_ends,
        _ if exponent.low < exponent.high => Interval::EVERYTHING,
        _ if base.has_zero() => at_ends.hull(Interval::of([raise(0.0, exponent.low)])),
        _ => at_ends,
    }
}

// A smooth operation's rise is its derivative somewhere between the two loads, times the rise of its argument.
impl Value for Option<Trend> {
    fn number(number: f64) -> Self {
        Trend::new(number, 0.0, Interval::of([number]), Interval::of([0.0]))
    }

    fn unary(self, operation: Unary) -> Self {
        let a = self?;
        let values = a.values.map(|value| value.unary(operation));
        let rise = match operation {
            Unary::Negate => a.rise.map(|rise| -rise),
            Unary::Sqrt => a.rise * (values + values).reciprocal(),
            Unary::Exp => a.rise * values,
            Unary::Ln => a.rise * a.values.reciprocal(),
            Unary::Floor | Unary::Ceil => {
                // Dropping the noise moves an argument twice as far as `rounded` allows for.
                let Interval { low, high } = rounded(rounded(a.rise, a.values), a.values);
                Interval { low: low.floor(), high: high.ceil() }
            }
        };
        Trend::new(a.first.unary(operation), a.steps, values, rise)
    }

    fn binary(self, operation: Binary, right: Self) -> Self {
        let (a, b) = (self?, right?);
        let values = match operation {
            Binary::Divide if b.values.has_zero() => return None,
            Binary::Power => power(a.values, b.values),
            _ => a.values.corners(b.values, |a, b| a.binary(operation, b)),
        };
        let trend = |values, rise| Trend::new(a.first.binary(operation, b.first), a.steps.max(b.steps), values, rise);
        let rise = match operation {
            Binary::Add => a.rise + b.rise,
            Binary::Subtract => a.rise - b.rise,
            Binary::Multiply => a.rise * b.values + a.values * b.rise,
            // A quotient's rise depends on its own values, so each narrows the other in turn.
            Binary::Divide => {
                let narrowed = |values: Interval| trend(values, (a.rise - values * b.rise) * b.values.reciprocal());
                return (0..QUOTIENT_ROUNDS).try_fold(narrowed(values)?, |last, _| narrowed(last.values));
            }
            // `pow` does not always round to the nearest, so it keeps a sign only while one argument moves.
            Binary::Power => {
                let by_base = match a.values.has_zero() {
                    // A lower power might underflow here.
                    false => a.rise * a.values.reciprocal() * b.values * values,
                    // Less 1, a huge exponent would stay even.
                    true if a.values.low < 0.0 && b.values.magnitude() > 1e15 => a.rise * Interval::EVERYTHING,
                    true => a.rise * b.values * power(a.values, b.values.map(|exponent| exponent - 1.0)),
                };
                rounded(by_base, values) + rounded(b.rise * values * a.values.map(libm::log), values)
            }
            Binary::Min if a.values.high <= b.values.low => a.rise,
            Binary::Max if a.values.low >= b.values.high => a.rise,
            Binary::Min if b.values.high <= a.values.low => b.rise,
            Binary::Max if b.values.low >= a.values.high => b.rise,
            Binary::Min | Binary::Max => a.rise.hull(b.rise),
        };
        trend(values, rise)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn formulas_whose_parts_push_one_way_leave_no_doubt_at_any_size() {
        for text in
            ["7", "5 + 3*max(0, l - 20)", "l^2/7", "2^(l/9e10)", "9*ceil(l/4)", "9 - 9*exp(-l/5)", "9 - 9/(1 + l)"]
        {
            assert_eq!(doubtful_spans(&Formula::parse(text, "l").unwrap(), Amount(1), Amount::MAX.0), [], "{text}");
        }
    }

    /// On the multiples of `step` from `first` to `first + count`.
    fn assert_intervals_hold(text: &str, step: i64, first: i64, count: i64) {
        let formula = Formula::parse(text, "l").unwrap();
        let Some(Trend { values, rise, .. }) = Trend::of(&formula, Amount(step), (first, first + count)) else {
            return;
        };
        for multiple in first..first + count {
            let [from, to] = [multiple, multiple + 1].map(|multiple| formula.at(Amount(multiple * step).to_f64()));
            assert!(
                values.low <= from.min(to) && from.max(to) <= values.high,
                "{text}: {from:e}, {to:e} in {values:?}"
            );
            assert!(rise.low <= to - from && to - from <= rise.high, "{text}: {from:e} to {to:e} in {rise:?}");
        }
    }

    #[test]
    fn the_intervals_hold_under_extreme_powers() {
        assert_intervals_hold("(l^50)^(-0.5)", 70_000, 3_110_000, 1);
        assert_intervals_hold("(-l/50)^(-exp(50))", 250_000, 200, 9);
        assert_intervals_hold("(l - 1)^exp(50)", 250_000, 0, 5);
        assert_intervals_hold("1e-320*l/(1e-300*(2 + l))", 250_000, 0, 5);
    }

    fn formulas() -> impl Strategy<Value = String> {
        let leaf = prop::sample::select(vec!["l", "l", "l", "0", "0.07", "0.5", "1", "2", "3", "50", "1e9"]);
        leaf.prop_map(String::from).prop_recursive(4, 16, 2, |inner| {
            let forms = "(A+B) (A-B) (A*B) (A/B) (A^B) min(A,B) max(A,B) (-A) sqrt(A) exp(A) ln(A) floor(A) ceil(A)";
            (prop::sample::select(Vec::from_iter(forms.split(' '))), inner.clone(), inner)
                .prop_map(|(form, a, b)| form.replace('A', &a).replace('B', &b))
        })
    }

    fn steps() -> impl Strategy<Value = i64> {
        prop::sample::select(vec![1, 70_000, 250_000, 1_000_000, 1_000_000_000])
    }

    proptest! {
        #![proptest_config(crate::testing::cases(10_000))]

        #[test]
        fn the_intervals_hold_every_computed_value_and_rise(text in formulas(), step in steps(), digits in 0.0..9.0, count in 1..40_i64) {
            assert_intervals_hold(&text, step, 10_f64.powf(digits) as i64 - 1, count);
        }

        #[test]
        fn every_fall_lies_in_a_doubtful_span(text in formulas(), step in steps()) {
            let formula = Formula::parse(&text, "l").unwrap();
            let spans = doubtful_spans(&formula, Amount(step), 400);
            let at = |multiple: i64| formula.at(Amount(multiple * step).to_f64());
            for i in (0..400).filter(|&i| spans.iter().all(|&(from, to)| !(from..to).contains(&i))) {
                let is_level = Amount::from_f64(at(i)).is_ok_and(|value| Amount::from_f64(at(i + 1)) == Ok(value));
                prop_assert!(at(i) <= at(i + 1) || is_level, "at step {i}");
            }
        }
    }
}
