//! From the text of a formula to its steps.
//!
//! We do not use a library, for two reasons. Costs depend on the exact order of the floating-point operations. And
//! interval arithmetic needs the operations, to prove that a formula never decreases.

use super::operation::{Binary, Step, Unary};

const MAX_LENGTH: usize = 10_000;
const MAX_NESTING: usize = 100;

/// Why a formula cannot be read, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause} at character {position} of the formula")]
pub struct FormulaError {
    position: usize,
    cause: String,
}

/// The steps in postfix order.
pub(super) fn parse(text: &str, variables: &[&str]) -> Result<Vec<Step>, FormulaError> {
    if text.len() > MAX_LENGTH {
        return Err(FormulaError { position: MAX_LENGTH, cause: "the length exceeds its limit".to_owned() });
    }
    let mut parser = Parser { text, rest: text.trim_start(), variables, nesting: 0, steps: Vec::new() };
    parser.sum()?;
    match parser.rest.chars().next() {
        None => Ok(parser.steps),
        Some(',') => Err(parser.error("unexpected `,` (write decimals with a point)")),
        Some(other) => Err(parser.error(format!("expected an operator such as `*`, found `{other}`"))),
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    variables: &'a [&'a str],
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
            return Err(self.error(format!("nesting exceeds the limit of {MAX_NESTING} levels")));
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
        let name_length = self.rest.find(|c: char| !c.is_alphabetic()).unwrap_or(self.rest.len());
        let name = &self.rest[..name_length];
        let step = match name {
            "" => return self.number(),
            "sqrt" => Step::Unary(Unary::Sqrt),
            "exp" => Step::Unary(Unary::Exp),
            "ln" => Step::Unary(Unary::Ln),
            "floor" => Step::Unary(Unary::Floor),
            "ceil" => Step::Unary(Unary::Ceil),
            "min" => Step::Binary(Binary::Min),
            "max" => Step::Binary(Binary::Max),
            _ => self.variable(name)?,
        };
        self.advance(name.len());
        if matches!(step, Step::Variable(_)) {
            self.steps.push(step);
            return Ok(());
        }
        self.expect('(')?;
        self.sum()?;
        if matches!(step, Step::Unary(_)) {
            self.steps.push(step);
            return self.expect(')');
        }
        // `min` and `max` take two or more arguments.
        self.expect(',')?;
        loop {
            self.sum()?;
            self.steps.push(step);
            if !self.eat(',') {
                return self.expect(')');
            }
        }
    }

    fn variable(&self, name: &str) -> Result<Step, FormulaError> {
        if let Some(index) = self.variables.iter().position(|&variable| variable == name) {
            return Ok(Step::Variable(index));
        }
        let known = format!("`{}` or sqrt, exp, ln, floor, ceil, min, max", self.variables.join("`, `"));
        Err(self.error(format!("unknown name `{name}` (use {known})")))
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

    /// Passes over `symbol` if it comes next, and tells whether it did.
    fn eat(&mut self, symbol: char) -> bool {
        let is_next = self.rest.starts_with(symbol);
        if is_next {
            self.advance(symbol.len_utf8());
        }
        is_next
    }

    fn expect(&mut self, symbol: char) -> Parsed {
        if self.eat(symbol) { Ok(()) } else { Err(self.error(format!("expected `{symbol}`"))) }
    }

    fn error(&self, cause: impl Into<String>) -> FormulaError {
        let position = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        FormulaError { position, cause: cause.into() }
    }
}
