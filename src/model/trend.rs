//! Proves by interval arithmetic that a formula never decreases, however many loads and starts there are.
//!
//! A *patch* is a rectangle of loads and starts. Over a patch, each part of the formula gets two intervals: one for its
//! values, and one for its *rise* when one variable takes a step. Both intervals hold what double precision computes,
//! since f is defined by that computation and not by the real function. If the rise may be negative, the patch is cut
//! in half. We assume that `exp`, `ln` and `^` are monotone as computed, as the basic operations are.

use std::collections::BinaryHeap;

use super::formula::Formula;
use super::interval::Interval;
use super::number::Amount;
use super::operation::{Binary, Unary, Value};

/// A span of up to this many steps is checked faster step by step than by halving it.
pub(super) const SHORT_SPAN: i64 = 64;
const MAX_HALVINGS: usize = 5000;
const QUOTIENT_ROUNDS: usize = 3;
/// Above this, subtracting 1 may leave an even exponent even, which gives the power of a negative base the wrong sign.
const HUGE_EXPONENT: f64 = 1e15;

/// Values of the two variables, of which the one at the index `moving` takes steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Patch {
    /// The first and last multiple of `step`.
    pub(super) along: (i64, i64),
    /// The range of the other variable, in millionths.
    pub(super) across: (i64, i64),
    pub(super) moving: usize,
    pub(super) step: Amount,
}

impl Patch {
    /// The two variables in their own order.
    pub(super) fn arrange<T>(self, moving: T, other: T) -> [T; 2] {
        if self.moving == 0 { [moving, other] } else { [other, moving] }
    }

    pub(super) fn length(self) -> i64 {
        self.along.1 - self.along.0
    }

    pub(super) fn width(self) -> i64 {
        self.across.1 - self.across.0
    }

    /// Cuts the patch in the direction in which it covers the larger share of `whole`.
    fn halves(self, whole: Self) -> [Self; 2] {
        let halves = |(from, to): (i64, i64)| [(from, from.midpoint(to)), (from.midpoint(to), to)];
        let is_wide = self.width() as f64 * whole.length() as f64 > self.length() as f64 * whole.width() as f64;
        if is_wide && self.width() > 1 {
            halves(self.across).map(|across| Self { across, ..self })
        } else {
            halves(self.along).map(|along| Self { along, ..self })
        }
    }
}

/// A patch in which the formula may decrease. The order of the fields decides which doubt is examined first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Doubt {
    is_worth_halving: bool,
    /// The bits of the largest possible decrease, which order positive doubles. Large decreases come first, so that a
    /// narrow dip is found even if rounding leaves a tiny doubt everywhere.
    depth: u64,
    length: i64,
    patch: Patch,
}

impl Doubt {
    fn about(formula: &Formula, patch: Patch) -> Option<Self> {
        let decrease = Trend::of(formula, patch).map_or(f64::INFINITY, Trend::largest_decrease);
        let length = patch.length();
        (decrease > 0.0).then_some(Self {
            is_worth_halving: length > SHORT_SPAN,
            depth: decrease.to_bits(),
            length,
            patch,
        })
    }
}

/// The parts of `whole`, in order, outside which `formula` is finite and never decreases.
/// Once `must_stop` says so, the parts are narrowed no further.
pub(super) fn doubtful_patches(formula: &Formula, whole: Patch, must_stop: &dyn Fn() -> bool) -> Vec<Patch> {
    let mut doubts = BinaryHeap::from_iter(Doubt::about(formula, whole));
    for _ in 0..MAX_HALVINGS {
        let Some(&Doubt { is_worth_halving: true, patch, .. }) = doubts.peek() else { break };
        if must_stop() {
            break;
        }
        doubts.pop();
        doubts.extend(patch.halves(whole).into_iter().filter_map(|half| Doubt::about(formula, half)));
    }
    let mut patches: Vec<_> = doubts.into_iter().map(|doubt| doubt.patch).collect();
    patches.sort_unstable();
    patches
}

/// What an expression does over a patch.
#[derive(Clone, Copy)]
struct Trend {
    /// The values before the first step.
    first: Interval,
    /// The number of steps, or 0 if it does not move.
    steps: f64,
    values: Interval,
    /// The change in one step.
    rise: Interval,
}

impl Trend {
    fn of(formula: &Formula, patch: Patch) -> Option<Self> {
        let range = |(from, to): (i64, i64), unit: i64| Interval::of([from, to].map(|end| Amount(end * unit).to_f64()));
        let (along, across) = (range(patch.along, patch.step.0), range(patch.across, 1));
        let step = Interval::of([patch.step.to_f64()]).widened();
        let moving = Self::new(Interval::of([along.low]), patch.length() as f64, along, step);
        formula.evaluate(&patch.arrange(moving, Self::still(across)))
    }

    fn still(values: Interval) -> Option<Self> {
        Self::new(values, 0.0, values, Interval::of([0.0]))
    }

    /// From the rise of an operation before its result is rounded. `None` unless the values are surely finite.
    fn new(first: Interval, steps: f64, values: Interval, exact_rise: Interval) -> Option<Self> {
        let rise = rounded(exact_rise, values).within(Interval::of([-values.width(), values.width()]));
        // Adding up the steps gives a tighter interval where parts of the formula work against each other, as in
        // l/(1 + l).
        let reached = first + Interval::of([0.0, steps]) * rise;
        let narrowed = values.within(reached);
        if !values.magnitude().is_finite() {
            return None;
        }
        Some(Self { first: first.within(narrowed), steps, values: narrowed, rise })
    }

    fn largest_decrease(self) -> f64 {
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
    if base.low >= 0.0 {
        at_ends
    } else if exponent.low < exponent.high {
        Interval::EVERYTHING
    } else if base.has_zero() {
        at_ends.hull(Interval::of([raise(0.0, exponent.low)]))
    } else {
        at_ends
    }
}

// A smooth operation's rise is its derivative somewhere within the step, times the rise of its argument.
impl Value for Option<Trend> {
    fn number(number: f64) -> Self {
        Trend::still(Interval::of([number]))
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
        Trend::new(a.first.map(|value| value.unary(operation)), a.steps, values, rise)
    }

    fn binary(self, operation: Binary, right: Self) -> Self {
        let (a, b) = (self?, right?);
        if matches!(operation, Binary::Divide) && b.values.has_zero() {
            return None;
        }
        let apply = |a: Interval, b: Interval| match operation {
            Binary::Power => power(a, b),
            _ => a.corners(b, |a, b| a.binary(operation, b)),
        };
        let (first, values) = (apply(a.first, b.first), apply(a.values, b.values));
        let trend = |values, rise| Trend::new(first, a.steps.max(b.steps), values, rise);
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
                let by_base = if !a.values.has_zero() {
                    // The derivative is written as b·aᵇ/a, because a to the power b − 1 might underflow.
                    a.rise * a.values.reciprocal() * b.values * values
                } else if a.values.low < 0.0 && b.values.magnitude() > HUGE_EXPONENT {
                    a.rise * Interval::EVERYTHING
                } else {
                    a.rise * b.values * power(a.values, b.values.map(|exponent| exponent - 1.0))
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

    fn parsed(text: &str) -> Formula {
        Formula::parse(text, &["l", "t"]).unwrap()
    }

    /// The multiples of `step` from `first` to `first + count`, as loads.
    fn loads(step: i64, first: i64, count: i64) -> Patch {
        Patch { along: (first, first + count), across: (0, 0), moving: 0, step: Amount(step) }
    }

    /// For each step on a few lines of `patch`: its multiple, the line, and the values before and after it.
    fn steps_in(formula: &Formula, patch: Patch) -> impl Iterator<Item = (i64, i64, [f64; 2])> {
        let mut lines = [0, 1, 2, 5, 7].map(|part| patch.across.0 + patch.width() * part / 7).to_vec();
        lines.dedup();
        lines.into_iter().flat_map(move |line| {
            let at = move |i: i64| formula.at(&patch.arrange(i * patch.step.0, line).map(|x| Amount(x).to_f64()));
            (patch.along.0..patch.along.1).map(move |i| (i, line, [at(i), at(i + 1)]))
        })
    }

    #[test]
    fn formulas_whose_parts_push_one_way_leave_no_doubt_at_any_size() {
        let of_load =
            ["7", "5 + 3*max(0, l - 20)", "l^2/7", "2^(l/9e10)", "9*ceil(l/4)", "9 - 9*exp(-l/5)", "9 - 9/(1 + l)"];
        for text in
            of_load.into_iter().chain(["30 + 0.1*l + 0.05*t", "sqrt(l*t)", "floor(t/60)*(1 + l)", "max(l, t^2)"])
        {
            for moving in [0, 1] {
                let whole = Patch { across: (0, Amount::MAX.0), moving, ..loads(1, 0, Amount::MAX.0) };
                assert_eq!(doubtful_patches(&parsed(text), whole, &|| false), [], "{text}");
            }
        }
    }

    fn assert_intervals_hold(text: &str, patch: Patch) {
        let formula = parsed(text);
        let Some(Trend { values, rise, .. }) = Trend::of(&formula, patch) else { return };
        for (.., [from, to]) in steps_in(&formula, patch) {
            assert!(
                values.low <= from.min(to) && from.max(to) <= values.high,
                "{text}: {from:e}, {to:e} in {values:?}"
            );
            assert!(rise.low <= to - from && to - from <= rise.high, "{text}: {from:e} to {to:e} in {rise:?}");
        }
    }

    #[test]
    fn the_intervals_hold_under_extreme_powers() {
        assert_intervals_hold("(l^50)^(-0.5)", loads(70_000, 3_110_000, 1));
        assert_intervals_hold("(-l/50)^(-exp(50))", loads(250_000, 200, 9));
        assert_intervals_hold("(l - 1)^exp(50)", loads(250_000, 0, 5));
        assert_intervals_hold("1e-320*l/(1e-300*(2 + l))", loads(250_000, 0, 5));
    }

    fn formulas() -> impl Strategy<Value = String> {
        let leaf = prop::sample::select(vec!["l", "l", "l", "t", "0", "0.07", "0.5", "1", "2", "3", "50", "1e9"]);
        leaf.prop_map(String::from).prop_recursive(4, 16, 2, |inner| {
            let forms = "(A+B) (A-B) (A*B) (A/B) (A^B) min(A,B) max(A,B) (-A) sqrt(A) exp(A) ln(A) floor(A) ceil(A)";
            (prop::sample::select(Vec::from_iter(forms.split(' '))), inner.clone(), inner)
                .prop_map(|(form, a, b)| form.replace('A', &a).replace('B', &b))
        })
    }

    fn steps() -> impl Strategy<Value = i64> {
        prop::sample::select(vec![1, 70_000, 250_000, 1_000_000, 1_000_000_000])
    }

    /// The variable that moves, and the range of the other.
    fn directions() -> impl Strategy<Value = (usize, (i64, i64))> {
        let sizes = || prop::sample::select(vec![0, 0, 7, 1_400_000, 49_000_000, 7_000_000_000]);
        (prop::sample::select(vec![0, 0, 1]), (sizes(), sizes()).prop_map(|(from, width)| (from, from + width)))
    }

    proptest! {
        #![proptest_config(crate::testing::cases(10_000))]

        #[test]
        fn the_intervals_hold_every_computed_value_and_rise(
            text in formulas(), step in steps(), digits in 0.0..9.0, count in 1..40_i64, (moving, across) in directions(),
        ) {
            assert_intervals_hold(&text, Patch { moving, across, ..loads(step, 10_f64.powf(digits) as i64 - 1, count) });
        }

        #[test]
        fn every_fall_lies_in_a_doubtful_patch(text in formulas(), step in steps(), (moving, across) in directions()) {
            let (formula, whole) = (parsed(&text), Patch { moving, across, ..loads(step, 0, 200) });
            let patches = doubtful_patches(&formula, whole, &|| false);
            for (i, line, [from, to]) in steps_in(&formula, whole) {
                let is_level = Amount::from_f64(from).is_ok_and(|value| Amount::from_f64(to) == Ok(value));
                let holds = |p: &Patch| (p.along.0..p.along.1).contains(&i) && (p.across.0..=p.across.1).contains(&line);
                prop_assert!(from <= to || is_level || patches.iter().any(holds), "at step {i} on {line}");
            }
        }
    }
}
