//! Current densities as expressions in x, y and z.

use super::text;
use crate::reference::Current;
use crate::{Result, memory};
use exmex::{BinOp, Express, FlatEx, FloatOpsFactory, MakeOperators, MatchLiteral, Operator};
use std::sync::Arc;

const MAX_BYTES: usize = 20_000;
const MAX_DEPTH: usize = 100;
const VALUES: [&str; 4] = ["x", "y", "z", "pi"];
const UNARY: [&str; 16] = [
    "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log", "ln",
    "sqrt", "abs", "floor", "ceil",
];
const BINARY: [&str; 3] = ["atan2", "min", "max"];

/// A current density from one expression for each component of its real part and of its imaginary
/// part. An empty list is zero.
///
/// Expressions have `x`, `y`, `z`, `pi`, `+ - * / ^`, `<` and `>` (1 if true, else 0), and sin,
/// cos, tan, asin, acos, atan, sinh, cosh, tanh, exp, log, ln, sqrt, abs, floor, ceil, atan2, min
/// and max.
pub fn parse_current(real: &[&str], imaginary: &[&str]) -> Result<Current> {
    let parse = |texts: &[&str]| -> Result<Vec<Expression>> {
        ensure!(
            texts.len() <= 3,
            InvalidCount,
            "a current has at most 3 components, got {}",
            texts.len()
        );
        texts
            .iter()
            .map(|text| Expression::parse(text).map_err(|error| error.at(text::quoted(text))))
            .collect()
    };
    let parts = [parse(real)?, parse(imaginary)?];
    Ok(Arc::new(move |_, point| {
        let mut current = [[0.0; 3]; 2];
        for (value, expression) in
            current.iter_mut().zip(&parts).flat_map(|(values, part)| values.iter_mut().zip(part))
        {
            *value = expression.at(point)?;
        }
        Ok(current)
    }))
}

#[derive(Debug)]
struct Expression {
    compiled: FlatEx<f64, Operators, Literal>,
    /// The coordinate that each variable stands for.
    axes: Vec<usize>,
}

impl Expression {
    fn parse(text: &str) -> Result<Self> {
        ensure!(
            text.len() <= MAX_BYTES,
            LimitExceeded,
            "an expression has at most {MAX_BYTES} characters, got {}",
            text.len()
        );
        memory::probe(1000 * text.len())?;
        let compiled = FlatEx::parse(&translate(text)?)
            .map_err(|cause| error!(InvalidArgument, "{}", cause.msg()))?;
        let axes = compiled
            .var_names()
            .iter()
            .filter_map(|name| VALUES.iter().position(|known| known == name))
            .collect();
        Ok(Self { compiled, axes })
    }

    fn at(&self, point: [f64; 3]) -> Result<f64> {
        let values: [f64; 3] =
            std::array::from_fn(|i| self.axes.get(i).map_or(0.0, |&axis| point[axis]));
        self.compiled
            .eval(&values[..self.axes.len()])
            .map_err(|cause| error!(Internal, "{}", cause.msg()))
    }
}

#[derive(Clone, Debug)]
struct Literal;

impl MatchLiteral for Literal {
    fn is_literal(text: &str) -> Option<&str> {
        let digits = |from: usize, dot: bool| {
            from + text[from..]
                .bytes()
                .take_while(|&b| b.is_ascii_digit() || (dot && b == b'.'))
                .count()
        };
        let mut end = digits(0, true);
        if end > 0 && text[end..].starts_with(['e', 'E', 'd', 'D']) {
            let start = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
            end = if digits(start, false) > start { digits(start, false) } else { end };
        }
        (end > 0).then(|| &text[..end])
    }
}

#[derive(Clone, Debug)]
struct Operators;

impl MakeOperators<f64> for Operators {
    fn make<'a>() -> Vec<Operator<'a, f64>> {
        let binary = |name, prio, apply| {
            Operator::make_bin(name, BinOp { apply, prio, is_commutative: false })
        };
        let mut operators = FloatOpsFactory::<f64>::make();
        operators.retain(|operator| UNARY.contains(&operator.repr()));
        operators.extend([
            binary("<", 0, |a, b| f64::from(a < b)),
            binary(">", 0, |a, b| f64::from(a > b)),
            binary("+", 1, |a, b| a + b),
            binary("-", 1, |a, b| a - b),
            binary("*", 2, |a, b| a * b),
            binary("/", 2, |a, b| a / b),
            binary("~", 3, |a, b| a * b),
            binary("^", 4, f64::powf),
            binary("&", 5, |a, b| a * b),
            binary("atan2", 0, f64::atan2),
            binary("min", 0, f64::min),
            binary("max", 0, f64::max),
        ]);
        operators
    }
}

/// An open parenthesis.
#[derive(Default)]
struct Group<'a> {
    /// The function of two arguments that it belongs to, until its comma.
    function: Option<&'a str>,
    closing: &'a str,
    /// Whether the last operator was a power, and whether there was a comparison.
    power: bool,
    comparison: bool,
}

/// exmex reads -x^2 as (-x)^2 and loses track of nested calls with two arguments. So a sign
/// becomes a factor that binds as in mathematics, and such a call an infix operator.
fn translate(text: &str) -> Result<String> {
    let text = text.replace("**", "^");
    let (mut rest, mut out) = (text.trim_start(), String::new());
    let (mut groups, mut after_value) = (vec![Group::default()], false);
    while let Some(first) = rest.chars().next() {
        let word =
            rest.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
        let literal = Literal::is_literal(rest);
        let token = literal.unwrap_or(&rest[..word.max(first.len_utf8())]);
        rest = rest[token.len()..].trim_start();
        let depth = groups.len();
        ensure!(depth <= MAX_DEPTH, LimitExceeded, "parentheses nest at most {MAX_DEPTH} deep");
        let group = &mut groups[depth - 1];
        let was_value = std::mem::replace(
            &mut after_value,
            literal.is_some() || VALUES.contains(&token) || token == ")",
        );
        match (was_value, token) {
            (false, _) if literal.is_some() => out += &format!("{:e}", text::number(token)?),
            (false, "pi") => out += &std::f64::consts::PI.to_string(),
            (false, "x" | "y" | "z") | (true, "+" | "-" | "*" | "/") => {
                group.power &= !was_value;
                out += token;
            }
            (false, "+") => {}
            (false, "-") => out += if group.power { "(0-1)&" } else { "(0-1)~" },
            (true, "^" | "<" | ">") => {
                let seen = if token == "^" { &mut group.power } else { &mut group.comparison };
                ensure!(
                    !std::mem::replace(seen, true),
                    InvalidArgument,
                    "two {token} in a row are ambiguous: add parentheses"
                );
                group.power = token == "^";
                out += token;
            }
            (false, _) if token == "(" || UNARY.contains(&token) || BINARY.contains(&token) => {
                if token != "(" {
                    rest = rest
                        .strip_prefix('(')
                        .ok_or_else(|| error!(InvalidArgument, "{token} needs parentheses"))?
                        .trim_start();
                }
                let function = BINARY.contains(&token).then_some(token);
                out += &if function.is_some() {
                    "((".into()
                } else {
                    format!("{}(", token.trim_start_matches('('))
                };
                groups.push(Group {
                    function,
                    closing: if function.is_some() { "))" } else { ")" },
                    ..Group::default()
                });
            }
            (true, ",") if group.function.is_some() => {
                out += &format!(") {} (", group.function.unwrap_or_default());
                *group = Group { closing: group.closing, ..Group::default() };
            }
            (true, ")") if depth > 1 && group.function.is_none() => {
                out += group.closing;
                groups.pop();
            }
            (false, _) if first.is_alphabetic() => {
                let error = text::unknown("name", token, &[&VALUES[..], &UNARY, &BINARY].concat());
                return Err(error!(InvalidArgument, "{error}"));
            }
            _ => {
                return Err(error!(
                    InvalidArgument,
                    "unexpected {} before {}",
                    text::quoted(token),
                    text::quoted(rest)
                ));
            }
        }
        out.push(' ');
    }
    ensure!(after_value && groups.len() == 1, InvalidArgument, "the expression ends too early");
    Ok(out)
}
