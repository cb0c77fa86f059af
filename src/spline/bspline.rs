//! Univariate B-splines on one knot span.

use super::MAX_DEGREE;

/// The functions that do not vanish on a span, from left to right; the rest is zero.
pub(crate) type Local = [f64; MAX_DEGREE + 1];

/// The Cox-de Boor recurrence on the span that starts at `knots[span]`, with one argument for
/// each degree. Equal arguments give the B-splines' values; the inner knots of a finer B-spline
/// give its share in each of them (the Oslo algorithm).
pub(super) fn blossom(knots: &[f64], span: usize, arguments: impl Iterator<Item = f64>) -> Local {
    let mut values = Local::default();
    values[0] = 1.0;
    for (degree, x) in arguments.enumerate() {
        let mut carry = 0.0;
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
    let mut nodes = Local::default();
    for j in 0..degree {
        let (left, right) = (knots[span + j + 1 - degree], knots[span + j + 1]);
        let share = edges[j] / (right - left);
        nodes[j] += (right - x) * share;
        nodes[j + 1] = (x - left) * share;
        edges[j] = degree as f64 * share;
    }
    [nodes, edges]
}
