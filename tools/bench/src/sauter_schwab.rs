//! Sauter-Schwab rules from the crate `bempp-quadrature`, given every advantage.
//!
//! Each pair is renumbered beforehand so that its common vertices come first. One rule then serves
//! a whole contact and stays in the processor's cache, and neither lookup nor setup is timed.

use crate::Result;
use crate::kernel::Arithmetic;
use crate::lanes::{PADDING, Table};
use crate::mesh::{Contact, Element, Vector};
use crate::problem::{Method, Problem};
use crate::quadratic::Quadratics;
use crate::sum::{self, Geometry, MAX_ENTRIES, Maps, Rows};
use bempp_quadrature::duffy;
use bempp_quadrature::types::{
    CellToCellConnectivity, TestTrialNumericalQuadratureDefinition as Rule,
};
use pyraquad::Cell;
use std::rc::Rc;

/// A pair, ready for the Sauter-Schwab rule.
pub struct Prepared {
    order: [[usize; 8]; 2],
    maps: Maps,
    /// In place of the flat maps.
    curved: Option<Box<Quadratics>>,
}

impl Prepared {
    pub fn new(pair: [&Element; 2]) -> Self {
        let common: Vec<i64> = pair[0]
            .ids
            .iter()
            .copied()
            .filter(|id| pair[1].ids.contains(id))
            .collect();
        let order = pair.map(|element| {
            let place = |k: usize| element.ids.iter().position(|id| Some(id) == common.get(k));
            let a = place(0).expect("the elements touch");
            match element.cell {
                Cell::TRIANGLE => {
                    let b = place(1).unwrap_or((a + 1) % 3);
                    [a, b, 3 - a - b, 0, 0, 0, 0, 0]
                }
                _ => {
                    let b = place(1).unwrap_or(a ^ 1);
                    [a, b, b ^ 3, a ^ 3, 0, 0, 0, 0]
                }
            }
        });
        let mut maps = Maps {
            edges: Default::default(),
            jacobians: Default::default(),
        };
        for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
            let edge =
                |v: usize| pair[side].vertex(order[side][v]) - pair[side].vertex(order[side][0]);
            let (s, t) = (edge(1), edge(2));
            let twist = if pair[side].cell == Cell::TRIANGLE {
                Vector::zeros()
            } else {
                edge(3) - s - t
            };
            let normal = s.cross(&t).normalize();
            maps.edges[side] = [s, t, twist].map(|edge| (edge * sign).into());
            maps.jacobians[side] =
                [s.cross(&t), s.cross(&twist), twist.cross(&t)].map(|area| area.dot(&normal));
        }
        let is_curved = !pair[0].middles.is_empty();
        let curved = is_curved.then(|| Box::new(Quadratics::new(pair, &order)));
        Self {
            order,
            maps,
            curved,
        }
    }
}

/// The rule with `order` points along each of its four directions, as the crate stores it.
/// `common` has the places of each common vertex in the two cells.
fn build(cells: [Cell; 2], common: &[(usize, usize)], order: usize) -> Result<Rule> {
    let connectivity = CellToCellConnectivity {
        connectivity_dimension: common.len().min(3) - 1,
        local_indices: common.into(),
    };
    let build = match cells {
        [Cell::TRIANGLE, Cell::TRIANGLE] => duffy::triangle_duffy,
        [Cell::TRIANGLE, _] => duffy::triangle_quadrilateral_duffy,
        [_, Cell::TRIANGLE] => duffy::quadrilateral_triangle_duffy,
        _ => duffy::quadrilateral_duffy,
    };
    Ok(build(&connectivity, order)
        .map_err(|error| format!("the baseline at order {order}: {error:?}"))?)
}

/// The rule for a contact whose common vertices come first.
pub fn rule(contact: Contact, order: usize) -> Result<Rule> {
    let common = &[(0, 0), (1, 1), (2, 2), (3, 3)][..contact.common_vertices];
    if contact.cells[0] == contact.cells[1] || common.len() != 2 {
        return build(contact.cells, common, order);
    }
    // The crate's own rule for a triangle and a quadrilateral with a common edge converges to a wrong
    // value. Its rules for triangles serve the quadrilateral's halves 0 1 2 and 1 3 2 instead.
    let mut rule = build([Cell::TRIANGLE; 2], common, order)?;
    let half = build([Cell::TRIANGLE; 2], &[(1, 0)], order)?;
    rule.weights.extend(half.weights);
    rule.test_points.extend(half.test_points);
    rule.trial_points.extend(
        half.trial_points
            .chunks(2)
            .flat_map(|t| [1.0 - t[1], t[0] + t[1]]),
    );
    if contact.cells[0] == Cell::QUADRILATERAL {
        std::mem::swap(&mut rule.test_points, &mut rule.trial_points);
    }
    Ok(rule)
}

/// The baseline for the pairs of one contact, in each arithmetic. They share one rule, which is laid
/// out like the library's.
pub fn methods<'a>(
    problem: &'a Problem,
    contact: Contact,
    order: usize,
    arithmetics: &[Arithmetic],
) -> Result<Vec<Method<'a>>> {
    let rule = rule(contact, order)?;
    let count = rule.weights.len();
    let stride = count.next_multiple_of(PADDING);
    let mut table = Table::filled(5 * stride, 0.0);
    let values = table.values_mut();
    for q in 0..stride {
        let at = 2 * q.min(count - 1);
        for c in 0..2 {
            values[c * stride + q] = rule.test_points[at + c];
            values[(2 + c) * stride + q] = rule.trial_points[at + c];
        }
    }
    values[4 * stride..][..count].copy_from_slice(&rule.weights);
    let table = Rc::new(table);
    let method = |&arithmetic| method(problem, contact, table.clone(), count, arithmetic);
    Ok(arithmetics.iter().map(method).collect())
}

fn method<'a>(
    problem: &'a Problem,
    contact: Contact,
    table: Rc<Table>,
    count: usize,
    arithmetic: Arithmetic,
) -> Method<'a> {
    let stride = count.next_multiple_of(PADDING);
    Box::new(move |pair, out| {
        let (values, prepared, kernel) = (
            table.values(),
            &problem.prepared[pair],
            problem.kernel(pair, arithmetic),
        );
        let reference = [values, &values[2 * stride..]];
        let rows = Rows {
            count,
            stride,
            reference,
            w: &values[4 * stride..],
            geometry: match &prepared.curved {
                Some(maps) => Geometry::Quadratics(maps),
                None => Geometry::Maps(&prepared.maps),
            },
        };
        let mut moments = [0.0; MAX_ENTRIES];
        let n = sum::add_moments(&kernel, contact.cells, problem.linear, &rows, &mut moments);
        sum::to_lagrange(
            &mut moments,
            n,
            kernel.kind.width(),
            contact.cells,
            &prepared.order,
            out,
        );
        Ok(count)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_halves_are_right_where_the_peers_own_rule_is_wrong() {
        let cells = [Cell::TRIANGLE, Cell::QUADRILATERAL];
        // The first coordinate has the integral 1/6 over the triangle.
        let error = |rule: Rule| {
            let terms = rule
                .weights
                .iter()
                .zip(rule.test_points.chunks(2))
                .map(|(w, t)| w * t[0]);
            (terms.sum::<f64>() - 1.0 / 6.0).abs()
        };
        assert!(error(build(cells, &[(0, 0), (1, 1)], 6).unwrap()) > 1e-3);
        assert!(
            error(
                rule(
                    Contact {
                        cells,
                        common_vertices: 2
                    },
                    6
                )
                .unwrap()
            ) < 1e-14
        );
    }
}
