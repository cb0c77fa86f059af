//! Univariate B-splines on one knot span.

use super::MAX_DEGREE;
use std::ops::{Add, Div, Mul, Sub};

/// A number to compute splines with: floating-point, or exact.
pub(super) trait Number:
    Copy + From<i8> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
}

impl Number for f64 {}
impl Number for crate::base::modular::Residue {}

/// The functions that do not vanish on a span, from left to right; the rest is zero.
pub(crate) type Local<T = f64> = [T; MAX_DEGREE + 1];

/// The Cox-de Boor recurrence on the span that starts at `knots[span]`, with one argument for
/// each degree. Equal arguments give the B-splines' values; the inner knots of a finer B-spline
/// give its share in each of them (the Oslo algorithm).
pub(super) fn blossom<T: Number>(
    knots: &[T],
    span: usize,
    arguments: impl Iterator<Item = T>,
) -> Local<T> {
    let mut values = [T::from(0); MAX_DEGREE + 1];
    values[0] = T::from(1);
    for (degree, x) in arguments.enumerate() {
        let mut carry = T::from(0);
        for (j, value) in values[..=degree].iter_mut().enumerate() {
            let (left, right) = (knots[span + j - degree], knots[span + j + 1]);
            let share = *value / (right - left);
            *value = carry + (right - x) * share;
            carry = (x - left) * share;
        }
        values[degree + 1] = carry;
    }
    values
}

/// The `degree + 1` B-splines at `x`, and the `degree` Curry-Schoenberg splines (one degree less,
/// unit integral). The derivative of B-spline `j` is Curry-Schoenberg spline `j - 1` less `j`.
pub(super) fn values(knots: &[f64], span: usize, degree: usize, x: f64) -> [Local; 2] {
    let mut edges = blossom(knots, span, std::iter::repeat_n(x, degree - 1));
    let mut nodes = [0.0; MAX_DEGREE + 1];
    for j in 0..degree {
        let (left, right) = (knots[span + j + 1 - degree], knots[span + j + 1]);
        let share = edges[j] / (right - left);
        nodes[j] += (right - x) * share;
        nodes[j + 1] = (x - left) * share;
        edges[j] = degree as f64 * share;
    }
    [nodes, edges]
}

#[cfg(test)]
mod tests {
    use super::*;

    const KNOTS: [f64; 8] = [0.0, 0.5, 0.5, 1.0, 2.5, 3.0, 4.5, 7.0];

    #[test]
    fn cubic_splines_reproduce_one_and_the_parameter() {
        for x in [1.0, 1.3, 2.5] {
            let [nodes, _] = values(&KNOTS, 3, 3, x);
            let greville = |j: usize| KNOTS[j + 1..j + 4].iter().sum::<f64>() / 3.0;
            assert!((nodes.iter().sum::<f64>() - 1.0).abs() < 1e-14);
            assert!(((0..4).map(|j| nodes[j] * greville(j)).sum::<f64>() - x).abs() < 1e-14);
        }
    }

    #[test]
    fn a_derivative_is_the_difference_of_two_edge_functions() {
        let step = 1e-5;
        let [before, at, after] = [-step, 0.0, step].map(|dx| values(&KNOTS, 3, 3, 1.7 + dx));
        for j in 0..4 {
            let slope = (after[0][j] - before[0][j]) / (2.0 * step);
            let left = if j == 0 { 0.0 } else { at[1][j - 1] };
            assert!((slope - (left - at[1][j])).abs() < 1e-9);
        }
    }
}
