//! Formulas in one variable.
//!
//! Parsed here, not by a library, because costs depend on the exact order of the floating-point operations and
//! because [`super::trend`] needs the operations to prove that a formula never falls.

const MAX_LENGTH: usize = 10_000;
const MAX_NESTING: usize = 100;

/// Why a formula cannot be read, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause} at character {position} of the formula")]
pub struct FormulaError {
    position: usize,
    cause: String,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Unary {
    Negate,
    Sqrt,
    Exp,
    Ln,
    Floor,
    Ceil,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Number(f64),
    Variable,
    Unary(Unary),
    Binary(Binary),
}

/// What a formula can be evaluated on.
pub(super) trait Value: Copy {
    fn number(number: f64) -> Self;
    fn unary(self, operation: Unary) -> Self;
    fn binary(self, operation: Binary, right: Self) -> Self;
}

// `libm` gives the same bits on every platform, which the system's maths library does not.
impl Value for f64 {
    fn number(number: f64) -> Self {
        number
    }

    fn unary(self, operation: Unary) -> Self {
        match operation {
            Unary::Negate => -self,
            Unary::Sqrt => self.sqrt(),
            Unary::Exp => libm::exp(self),
            Unary::Ln => libm::log(self),
            Unary::Floor => without_noise(self).floor(),
            Unary::Ceil => without_noise(self).ceil(),
        }
    }

    fn binary(self, operation: Binary, right: Self) -> Self {
        match operation {
            // `min`, `max` and `pow` would hide an undefined argument.
            _ if self.is_nan() || right.is_nan() => f64::NAN,
            Binary::Add => self + right,
            Binary::Subtract => self - right,
            Binary::Multiply => self * right,
            Binary::Divide => self / right,
            Binary::Power if right == 2.0 => self * self,
            Binary::Power => libm::pow(self, right),
            Binary::Min => self.min(right),
            Binary::Max => self.max(right),
        }
    }
}

/// In binary, 0.07 × 100 is a hair above 7, and `ceil` would make a whole step of that hair.
fn without_noise(value: f64) -> f64 {
    if (value - value.round()).abs() <= 4.0 * f64::EPSILON * value.abs() { value.round() } else { value }
}

/// A parsed formula, in postfix order.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub(crate) text: String,
    steps: Vec<Step>,
}

impl Formula {
    pub(crate) fn parse(text: &str, variable: &str) -> Result<Self, FormulaError> {
        if text.len() > MAX_LENGTH {
            return Err(FormulaError { position: MAX_LENGTH, cause: "the limit on length is passed".to_owned() });
        }
        let mut parser = Parser { text, rest: text.trim_start(), variable, nesting: 0, steps: Vec::new() };
        parser.sum()?;
        match parser.rest.chars().next() {
            None => Ok(Self { text: text.trim().to_owned(), steps: parser.steps }),
            Some(',') => Err(parser.error("unexpected `,` (write decimals with a point)")),
            Some(other) => Err(parser.error(format!("expected an operator such as `*`, found `{other}`"))),
        }
    }

    pub(crate) fn at(&self, variable: f64) -> f64 {
        self.evaluate(variable)
    }

    pub(super) fn evaluate<V: Value>(&self, variable: V) -> V {
        let (mut short, mut long);
        let stack: &mut [V] = if self.steps.len() < 32 {
            short = [variable; 16];
            &mut short
        } else {
            long = vec![variable; self.steps.len()];
            &mut long
        };
        let mut height = 0;
        for &step in &self.steps {
            let (taken, value) = match step {
                Step::Number(number) => (0, V::number(number)),
                Step::Variable => (0, variable),
                Step::Unary(operation) => (1, stack[height - 1].unary(operation)),
                Step::Binary(operation) => (2, stack[height - 2].binary(operation, stack[height - 1])),
            };
            height = height + 1 - taken;
            stack[height - 1] = value;
        }
        stack[0]
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    variable: &'a str,
    nesting: usize,
    steps: Vec<Step>,
}

type Parsed = Result<(), FormulaError>;

impl Parser<'_> {
    fn sum(&mut self) -> Parsed {
        self.chain([('+', Binary::Add), ('-', Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain([('*', Binary::Multiply), ('/', Binary::Divide)], Self::factor)
    }

    fn chain(&mut self, operators: [(char, Binary); 2], operand: fn(&mut Self) -> Parsed) -> Parsed {
        operand(self)?;
        while let Some(&(_, operation)) = operators.iter().find(|(symbol, _)| self.eat(*symbol)) {
            operand(self)?;
            self.steps.push(Step::Binary(operation));
        }
        Ok(())
    }

    /// As in mathematics, `-l^2` is `-(l^2)` and `2^3^2` is `2^(3^2)`.
    fn factor(&mut self) -> Parsed {
        if self.nesting > MAX_NESTING {
            return Err(self.error(format!("nesting passes the limit of {MAX_NESTING} levels")));
        }
        self.nesting += 1;
        if self.eat('-') {
            self.factor()?;
            self.steps.push(Step::Unary(Unary::Negate));
        } else if self.eat('+') {
            self.factor()?;
        } else {
            self.atom()?;
            if self.eat('^') {
                self.factor()?;
                self.steps.push(Step::Binary(Binary::Power));
            }
        }
        self.nesting -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Parsed {
        if self.eat('(') {
            self.sum()?;
            return self.expect(')');
        }
        let name = &self.rest[..self.rest.find(|c: char| !c.is_alphabetic()).unwrap_or(self.rest.len())];
        let step = match name {
            "" => return self.number(),
            "sqrt" => Step::Unary(Unary::Sqrt),
            "exp" => Step::Unary(Unary::Exp),
            "ln" => Step::Unary(Unary::Ln),
            "floor" => Step::Unary(Unary::Floor),
            "ceil" => Step::Unary(Unary::Ceil),
            "min" => Step::Binary(Binary::Min),
            "max" => Step::Binary(Binary::Max),
            _ if name == self.variable => Step::Variable,
            _ => {
                let known = format!("`{}` or sqrt, exp, ln, floor, ceil, min, max", self.variable);
                return Err(self.error(format!("unknown name `{name}` (use {known})")));
            }
        };
        self.advance(name.len());
        if matches!(step, Step::Variable) {
            self.steps.push(step);
            return Ok(());
        }
        self.expect('(')?;
        self.sum()?;
        if matches!(step, Step::Unary(_)) {
            self.steps.push(step);
            return self.expect(')');
        }
        self.expect(',')?;
        loop {
            self.sum()?;
            self.steps.push(step);
            if !self.eat(',') {
                return self.expect(')');
            }
        }
    }

    fn number(&mut self) -> Parsed {
        let bytes = self.rest.as_bytes();
        let in_number = |at: &usize| match bytes[*at] {
            b'+' | b'-' => *at > 0 && bytes[at - 1].eq_ignore_ascii_case(&b'e'),
            byte => byte.is_ascii_digit() || b".eE".contains(&byte),
        };
        let length = (0..bytes.len()).take_while(in_number).count();
        let number = self.rest[..length].parse().map_err(|_| self.error("expected a number, a name or `(`"))?;
        self.steps.push(Step::Number(number));
        self.advance(length);
        Ok(())
    }

    fn advance(&mut self, bytes: usize) {
        self.rest = self.rest[bytes..].trim_start();
    }

    fn eat(&mut self, symbol: char) -> bool {
        self.rest.starts_with(symbol).then(|| self.advance(1)).is_some()
    }

    fn expect(&mut self, symbol: char) -> Parsed {
        if self.eat(symbol) { Ok(()) } else { Err(self.error(format!("expected `{symbol}`"))) }
    }

    fn error(&self, cause: impl Into<String>) -> FormulaError {
        let position = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        FormulaError { position, cause: cause.into() }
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
            assert_eq!(Formula::parse(text, "l").unwrap().at(3.0), value, "{text}");
        }
    }

    #[test]
    fn errors_give_the_character() {
        let error = |text: &str| Formula::parse(text, "l").unwrap_err().to_string();
        assert!(error("3 + x").contains("unknown name `x`") && error("3 + x").contains("character 5"));
        assert!(error("2l").contains("expected an operator"));
        assert!(error("0,5*l").contains("decimals with a point"));
        assert!(error(&"(".repeat(5_000)).contains("nesting"));
        assert!(error(&"1+".repeat(6_000)).contains("length"));
    }

    #[test]
    fn max_does_not_hide_an_undefined_argument() {
        assert!(Formula::parse("max(0, sqrt(l - 5))", "l").unwrap().at(1.0).is_nan());
    }
}
