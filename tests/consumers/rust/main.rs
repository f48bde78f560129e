//! As main.c.

use pyraquad::{Cell, Options, Scheme};

fn main() -> pyraquad::Result<()> {
    let scheme = Scheme::new(Options::default())?;
    let rule = scheme.rule(Cell::TRIANGLE, &[0, 1, 2], Cell::TRIANGLE, &[0, 1, 2])?;
    assert!((rule.w().iter().sum::<f64>() - 0.25).abs() < 1e-12);
    Ok(())
}
