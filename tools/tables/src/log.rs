//! Gauss rules for x^k and x^k ln x on [0, 1], by Newton's method on the moment equations.

use std::f64::consts::PI;
use std::fmt::Write;

use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;

use crate::Result;

type Big = FBig<HalfEven>;

const MAX_STEPS: usize = 100;

/// The largest relative change of a node or weight in one step.
const MAX_CHANGE: f64 = 0.25;

/// The rules of 1 to `max_points` points, one after another: a line of node, complement and
/// weight for each point.
pub fn table(max_points: usize) -> Result<String> {
    let mut text = String::new();
    for points in 1..=max_points {
        for (node, weight) in rule(points)? {
            let [node, complement, weight] = [&node, &(Big::ONE - &node), &weight].map(round);
            writeln!(text, "{node:e} {complement:e} {weight:e}")?;
        }
    }
    Ok(text)
}

/// Pairs of node and weight, to 40 digits.
fn rule(points: usize) -> Result<Vec<(Big, Big)>> {
    // The condition of the equations grows by about ten bits a point.
    let bits = 256 + 12 * points;
    let big = |x: f64| {
        Big::try_from(x)
            .expect("a finite number")
            .with_precision(bits)
            .value()
    };
    let mut rule: Vec<_> = (0..points)
        .map(|i| guess(points, i))
        .map(|(x, w)| (big(x), big(w)))
        .collect();
    for _ in 0..MAX_STEPS {
        let step = solve(linearise(&rule, big));
        let change = step.iter().map(|z| round(z).abs()).fold(0.0, f64::max);
        if change < 1e-40 {
            return Ok(rule);
        }
        let damping = big((MAX_CHANGE / change).min(1.0));
        for ((node, weight), z) in rule.iter_mut().zip(step.chunks_exact(2)) {
            *node *= Big::ONE + &damping * &z[0];
            *weight *= Big::ONE + &damping * &z[1];
        }
    }
    Err(format!("Newton's method did not converge for {points} points").into())
}

/// The functions are close to x^(k ± 1/4), whose Gauss rule is Gauss-Jacobi in t = √x with weight
/// √t. This is the asymptotic form of that rule.
fn guess(points: usize, index: usize) -> (f64, f64) {
    let spacing = PI / (2.0 * points as f64 + 1.5);
    let (sin, cos) = (spacing * (index + 1) as f64).sin_cos();
    (sin.powi(4), 4.0 * sin.powi(3) * cos * spacing)
}

/// Rows of Newton's system in the relative changes of each node and weight, right side last.
fn linearise(rule: &[(Big, Big)], big: impl Fn(f64) -> Big) -> Vec<Vec<Big>> {
    let logs: Vec<Big> = rule.iter().map(|(node, _)| node.ln()).collect();
    // w x^k
    let mut terms: Vec<Big> = rule.iter().map(|(_, weight)| weight.clone()).collect();
    let mut rows = Vec::new();
    for k in 0..rule.len() {
        let power = big(k as f64);
        let mut plain_defect = Big::ONE / (&power + Big::ONE);
        let mut log_defect = -(&plain_defect * &plain_defect);
        let (mut plain_row, mut log_row) = (Vec::new(), Vec::new());
        for ((term, log), (node, _)) in terms.iter_mut().zip(&logs).zip(rule) {
            let log_term = &*term * log;
            plain_defect -= &*term;
            log_defect -= &log_term;
            plain_row.extend([&power * &*term, term.clone()]);
            log_row.extend([&power * &log_term + &*term, log_term]);
            *term *= node;
        }
        plain_row.push(plain_defect);
        log_row.push(log_defect);
        rows.extend([plain_row, log_row]);
    }
    rows
}

/// Gauss-Jordan elimination with partial pivoting on an augmented matrix.
fn solve(mut rows: Vec<Vec<Big>>) -> Vec<Big> {
    let size = rows.len();
    for k in 0..size {
        let magnitude = |i: usize| round(&rows[i][k]).abs();
        let pivot = (k..size).fold(k, |best, i| {
            if magnitude(i) > magnitude(best) {
                i
            } else {
                best
            }
        });
        rows.swap(k, pivot);
        let pivot_row: Vec<Big> = rows[k][k..]
            .iter()
            .map(|entry| entry / &rows[k][k])
            .collect();
        for row in &mut rows {
            let factor = row[k].clone();
            for (entry, pivot_entry) in row[k..].iter_mut().zip(&pivot_row) {
                *entry -= &factor * pivot_entry;
            }
        }
        rows[k][k..].clone_from_slice(&pivot_row);
    }
    rows.iter().map(|row| row[size].clone()).collect()
}

fn round(x: &Big) -> f64 {
    x.to_f64().value()
}
