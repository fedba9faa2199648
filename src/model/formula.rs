//! Formulas in one or two variables.

use super::operation::{Step, Value};
use super::parser::{FormulaError, parse};

/// A formula with fewer steps than this is evaluated without allocating memory. It has at most half as many operands.
const SHORT_STEPS: usize = 32;

/// A parsed formula, in postfix order.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub(crate) text: String,
    steps: Vec<Step>,
}

impl Formula {
    pub(crate) fn parse(text: &str, variables: &[&str]) -> Result<Self, FormulaError> {
        Ok(Self { text: text.trim().to_owned(), steps: parse(text, variables)? })
    }

    pub(super) fn uses(&self, variable: usize) -> bool {
        self.steps.iter().any(|step| matches!(*step, Step::Variable(used) if used == variable))
    }

    pub(crate) fn at(&self, variables: &[f64]) -> f64 {
        self.evaluate(variables)
    }

    pub(super) fn evaluate<V: Value>(&self, variables: &[V]) -> V {
        let (mut short, mut long);
        let stack: &mut [V] = if self.steps.len() < SHORT_STEPS {
            short = [variables[0]; SHORT_STEPS / 2];
            &mut short
        } else {
            long = vec![variables[0]; self.steps.len()];
            &mut long
        };
        let mut height = 0;
        for &step in &self.steps {
            let (taken, value) = match step {
                Step::Number(number) => (0, V::number(number)),
                Step::Variable(index) => (0, variables[index]),
                Step::Unary(operation) => (1, stack[height - 1].unary(operation)),
                Step::Binary(operation) => (2, stack[height - 2].binary(operation, stack[height - 1])),
            };
            height = height + 1 - taken;
            stack[height - 1] = value;
        }
        stack[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_bind_as_in_mathematics() {
        for (text, value) in [
            ("-l^2", -9.0),
            ("2^3^2", 512.0),
            ("2^-1", 0.5),
            ("7/2", 3.5),
            ("ceil(0.07*100) + floor(0.3/0.1) + floor(0.999999999999)", 10.0),
            ("10 - l - 2", 5.0),
            ("12/l/2", 2.0),
            ("1e-1*10 + max(0, l - 1, 1)", 3.0),
            ("ceil(l/2) + floor(l/2) + sqrt(l*l) + ln(exp(0))", 6.0),
        ] {
            assert_eq!(Formula::parse(text, &["l"]).unwrap().at(&[3.0]), value, "{text}");
        }
    }

    #[test]
    fn errors_give_the_character() {
        let error = |text: &str| Formula::parse(text, &["l"]).unwrap_err().to_string();
        assert!(error("3 + x").contains("unknown name `x`") && error("3 + x").contains("character 5"));
        assert!(error("2l").contains("expected an operator"));
        assert!(error("0,5*l").contains("decimals with a point"));
        assert!(error(&"(".repeat(5_000)).contains("nesting"));
        assert!(error(&"1+".repeat(6_000)).contains("length"));
    }

    #[test]
    fn max_does_not_hide_an_undefined_argument() {
        assert!(Formula::parse("max(0, sqrt(l - 5))", &["l"]).unwrap().at(&[1.0]).is_nan());
    }
}
