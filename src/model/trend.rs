//! Proves from its operations that a formula never falls, however many loads there are.

use super::formula::{Binary, Formula, Unary, Value};

/// The values at both ends of a range on which an expression is finite and monotone; `None` if that is not known.
#[derive(Clone, Copy)]
struct Trend(Option<(f64, f64)>);

/// Whether `formula` is certainly finite and non-decreasing from 0 to `end`.
pub(super) fn surely_rises(formula: &Formula, end: f64) -> bool {
    formula.evaluate(Trend(Some((0.0, end)))).0.is_some_and(|(first, last)| first <= last)
}

impl Trend {
    fn finite(ends: Option<(f64, f64)>) -> Self {
        Self(ends.filter(|(first, last)| first.is_finite() && last.is_finite()))
    }
}

impl Value for Trend {
    fn number(number: f64) -> Self {
        Self::finite(Some((number, number)))
    }

    fn unary(self, operation: Unary) -> Self {
        Self::finite(self.0.map(|(first, last)| (first.unary(operation), last.unary(operation))))
    }

    fn binary(self, operation: Binary, right: Self) -> Self {
        let operands = self.0.zip(right.0).filter(|&(a, b)| pull_one_way(operation, a, b) == Some(true));
        Self::finite(operands.map(|(a, b)| (a.0.binary(operation, b.0), a.1.binary(operation, b.1))))
    }
}

/// Whether the two operands never move the result in opposite directions.
fn pull_one_way(operation: Binary, a: (f64, f64), b: (f64, f64)) -> Option<bool> {
    let direction = |(first, last): (f64, f64)| i32::from(first < last) - i32::from(first > last);
    let sign = |(first, last): (f64, f64)| match (first.min(last), first.max(last)) {
        (0.0.., _) => Some(1),
        (_, ..=0.0) => Some(-1),
        _ => None,
    };
    let scaled =
        |moving, factor| if direction(moving) == 0 { Some(0) } else { Some(direction(moving) * sign(factor)?) };
    let (left, right) = match operation {
        Binary::Add | Binary::Min | Binary::Max => (direction(a), direction(b)),
        Binary::Subtract => (direction(a), -direction(b)),
        Binary::Multiply => (scaled(a, b)?, scaled(b, a)?),
        Binary::Divide if b.0 * b.1 > 0.0 => (scaled(a, b)?, -scaled(b, a)?),
        Binary::Power if sign(a)? > 0 && (direction(b) == 0 || a.0.min(a.1) > 0.0) => {
            (scaled(a, b)?, scaled(b, (a.0 - 1.0, a.1 - 1.0))?)
        }
        Binary::Divide | Binary::Power => return None,
    };
    Some(left * right >= 0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn proved(text: &str) -> bool {
        surely_rises(&Formula::parse(text, "l").unwrap(), 100.0)
    }

    #[test]
    fn the_usual_shapes_are_proved() {
        for text in
            ["7", "5 + 3*max(0, l - 20)", "l^2/7", "2^(l/9)", "9*floor(l/4)", "9 - 9*exp(-l/5)", "9 - 9/(1 + l)"]
        {
            assert!(proved(text), "{text}");
        }
    }

    fn formulas() -> impl Strategy<Value = String> {
        let leaf = prop::sample::select(vec!["l", "l", "0", "0.5", "2", "50"]).prop_map(String::from);
        leaf.prop_recursive(4, 16, 2, |inner| {
            let forms = [
                "(A+B)", "(A-B)", "(A*B)", "(A/B)", "(A^B)", "min(A,B)", "max(A,B)", "(-A)", "sqrt(A)", "ln(A)",
                "floor(A)",
            ];
            (prop::sample::select(forms.to_vec()), inner.clone(), inner)
                .prop_map(|(form, a, b)| form.replace('A', &a).replace('B', &b))
        })
    }

    proptest! {
        #![proptest_config(crate::testing::cases(5000))]
        #[test]
        fn a_proved_formula_never_falls(text in formulas()) {
            let formula = Formula::parse(&text, "l").unwrap();
            if surely_rises(&formula, 100.0) {
                prop_assert!((0..400).all(|i| formula.at(f64::from(i) / 4.0) <= formula.at(f64::from(i + 1) / 4.0)));
            }
        }
    }
}
