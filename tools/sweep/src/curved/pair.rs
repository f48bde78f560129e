//! The ways in which two curved elements lie to each other.

use super::element::{Element, Geometry, lattice};
use super::layout::Layout;
use super::part::{Part, centre, shape};
use super::surface::Form;
use crate::Vector;
use crate::random::Draw;
use fastrand::Rng;
use nalgebra::Rotation3;
use pyraquad::{Cell, Convention};
use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Same,
    Edge,
    Vertex,
    /// An edge or a vertex in common, and an angle between the two surfaces.
    Crease,
    Near,
    Far,
    /// Two layers of one mesh.
    MatchingGap,
    Gap,
    PointOn,
    PointNear,
    /// An exact child of a neighbour.
    Hanging,
    /// A child of a neighbour, with its nodes on the true surface: the two edges differ a little.
    Refitted,
    Child,
    Solid,
}

/// Each with its name. The cases take them in turn.
pub const FAMILIES: [(Family, &str); 14] = [
    (Family::Same, "self"),
    (Family::Edge, "edge"),
    (Family::Vertex, "vertex"),
    (Family::Crease, "crease"),
    (Family::Near, "near"),
    (Family::Far, "far"),
    (Family::MatchingGap, "matching-gap"),
    (Family::Gap, "gap"),
    (Family::PointOn, "point-on"),
    (Family::PointNear, "point-near"),
    (Family::Hanging, "hanging"),
    (Family::Refitted, "hanging-refitted"),
    (Family::Child, "parent-child"),
    (Family::Solid, "solid"),
];

#[derive(Clone, Debug)]
pub(super) struct Pair {
    pub layout: Layout,
    pub geometry: Geometry,
    pub convention: Convention,
    /// Whether the nodes are in single precision.
    pub is_rounded: bool,
    /// Between the elements, in edges, if the family has one.
    pub gap: Option<f64>,
    pub elements: [Element; 2],
    /// Whether the second is the first.
    pub is_one_element: bool,
    /// Of each element, such that any two conform. Empty if there are none.
    pub parts: [Vec<Part>; 2],
}

impl Pair {
    pub fn random(family: Family, rng: &mut Rng) -> Self {
        let gap = match family {
            Family::Near => Some(rng.decades(-1.3, 0.0)),
            Family::Far => Some(rng.decades(0.0, 1.3)),
            Family::MatchingGap | Family::Gap => Some(rng.decades(-3.0, -1.0)),
            Family::PointNear => Some(rng.decades(-5.0, 0.0)),
            _ => None,
        };
        let mut pair = std::iter::repeat_with(|| Self::draw(family, gap, rng))
            .find_map(|pair| pair)
            .expect("the draws do not end");
        if rng.bool() {
            pair.elements.reverse();
            pair.parts.reverse();
        }
        pair
    }

    pub fn space_dim(&self) -> usize {
        self.layout.surface.form.space_dim()
    }

    /// None if an element nearly folds, or the two come nearer than they should.
    fn draw(family: Family, gap: Option<f64>, rng: &mut Rng) -> Option<Self> {
        use Family::*;
        let form = match !matches!(family, Edge | Hanging | Refitted | Solid) && rng.chance(0.15) {
            true => rng.pick(&[Form::Circle, Form::Cubic]),
            false => rng.pick(&[Form::Sphere, Form::Cylinder, Form::Saddle]),
        };
        let layout = Layout::random(form, rng);
        let convention = rng.pick(&[Convention::Basix, Convention::Vtk, Convention::Gmsh]);
        let geometry = match rng.usize(..8) {
            _ if family == Solid => Geometry::Lagrange(2),
            0..2 if family != Refitted => Geometry::Map,
            2 => Geometry::Serendipity,
            degree @ 3..5 => Geometry::Lagrange(degree),
            _ => Geometry::Lagrange(2),
        };
        let is_rounded = geometry != Geometry::Map
            && !matches!(family, PointOn | Hanging | Child)
            && gap.is_none_or(|gap| gap * layout.edge > 1e-5 * layout.aspect)
            && rng.chance(0.2);
        let mut cells = [(); 2].map(|()| match family {
            Solid => rng.pick(&[Cell::TETRAHEDRON, Cell::HEXAHEDRON]),
            _ if form.space_dim() == 2 => Cell::INTERVAL,
            _ => rng.pick(&[Cell::TRIANGLE, Cell::QUADRILATERAL]),
        });
        if matches!(family, MatchingGap | Solid) {
            cells[1] = cells[0];
        }
        // Farther out, the surfaces are no longer what the families say.
        if family == Far && gap? * layout.edge > 1.5 {
            return None;
        }
        let places = [
            shape(cells[0]).vertices.clone(),
            neighbour(family, cells[1], gap, rng),
        ];
        let is_one_element = family == Same || family == Solid && places[0] == places[1];
        let mut orders = cells.map(|cell| rng.pick(&shape(cell).symmetries));
        if family == MatchingGap {
            orders[1] = orders[0].clone();
        }
        let exact = [0, 1].map(|s| {
            layout.element(
                cells[s],
                &Vec::from_iter(orders[s].iter().map(|&v| places[s][v])),
            )
        });

        let (told, whole) = ((geometry, convention), cells.map(Part::whole));
        let round = |node: Vector| {
            if is_rounded {
                node.map(|c| f64::from(c as f32))
            } else {
                node
            }
        };
        let unrounded = exact[0].sampled(&whole[0], told, |node| node);
        let weld = |node: Vector| {
            let mut known = unrounded.nodes.iter();
            round(
                *known
                    .find(|own| (*own - node).norm() < 1e-12 * layout.unit)
                    .unwrap_or(&node),
            )
        };
        let x = exact[0].sampled(&whole[0], told, round);
        let beside = exact[1].sampled(&whole[1], told, weld);
        if !x.is_sound() || !beside.is_sound() {
            return None;
        }
        let (y, parts) = match family {
            _ if is_one_element => (x.clone(), vec![whole[0]]),
            PointOn => {
                let foot = foot(cells[0], rng);
                let point = x.at(&foot).0;
                (Element::point(weld(point)), Part::fan(cells[0], foot))
            }
            PointNear => {
                let middle = centre(cells[0]);
                let foot = middle + (foot(cells[0], rng) - middle) * rng.pick(&[1.0, 1.0, 1.05]);
                let (site, height) = (x.site(&foot), gap? * rng.pick(&[-0.5, 1.0]));
                let point = site.position + site.normal * height * layout.length();
                (Element::point(round(point)), vec![whole[0]])
            }
            Child => (
                x.sampled(&rng.pick(&whole[0].children()), told, weld),
                whole[0].children(),
            ),
            Hanging | Refitted => {
                let (child, own) = (rng.pick(&whole[1].children()), whole[0].children());
                let corners = own.iter().flat_map(|part| exact[0].corners(part));
                let distances = corners.flat_map(|a| {
                    exact[1]
                        .corners(&child)
                        .into_iter()
                        .map(move |b| (a - b).norm())
                });
                if distances.fold(f64::MAX, f64::min) > 1e-12 * layout.unit {
                    return None;
                }
                match family {
                    Hanging => (beside.sampled(&child, told, weld), own),
                    _ => (exact[1].sampled(&child, told, weld), Vec::new()),
                }
            }
            _ => (beside, vec![whole[0]]),
        };
        if matches!(family, MatchingGap | Gap) && !keeps_gap([&x, &y], gap? * layout.length()) {
            return None;
        }
        Some(Self {
            layout,
            geometry,
            convention,
            is_rounded,
            gap,
            is_one_element,
            parts: [parts, vec![Part::whole(y.cell)]],
            elements: [x, y],
        })
    }
}

/// The vertices of the second element in the layout, where the first has those of its reference cell.
fn neighbour(family: Family, cell: Cell, gap: Option<f64>, rng: &mut Rng) -> Vec<Vector> {
    use Family::*;
    let (vertices, dim, gap) = (&shape(cell).vertices, cell.dim(), gap.unwrap_or(0.0));
    // Mirrored in this many axes, it has in common with the first what lies in all the mirrors.
    let mirrors = match family {
        Solid => rng.usize(..5),
        Vertex => dim,
        Crease | Near | Far => rng.usize(1..=dim),
        MatchingGap | Gap => 0,
        _ => 1,
    };
    let stretch = if family == Solid {
        1.0
    } else {
        rng.between(0.7, 1.3)
    };
    let mirrored = vertices
        .iter()
        .map(|vertex| Vector::from_fn(|c, _| vertex[c] * if c < mirrors { -stretch } else { 1.0 }));
    let slope = rng.between(-1.0, 1.5);
    let turn = Rotation3::new(Vector::z() * if dim == 2 { rng.between(0.0, TAU) } else { 0.0 });
    let (shift, scale) = (
        rng.direction(dim) * rng.between(0.0, 0.5),
        rng.between(0.5, 1.2),
    );
    let moved = |vertex: Vector| match family {
        Crease => vertex - Vector::z() * slope * vertex.x,
        Near | Far => vertex - Vector::new(gap, shift.y, 0.0),
        Solid if mirrors == 4 => vertex - Vector::x(),
        MatchingGap => vertex + Vector::z() * gap,
        Gap => centre(cell) + turn * (vertex - centre(cell)) * scale + shift + Vector::z() * gap,
        _ => vertex,
    };
    mirrored.map(moved).collect()
}

/// A point of the cell: inside it, on an edge, or a vertex.
fn foot(cell: Cell, rng: &mut Rng) -> Vector {
    let shape = shape(cell);
    let dim = if rng.bool() {
        shape.dim
    } else {
        rng.usize(..shape.dim)
    };
    let face = rng.pick(&Vec::from_iter(
        shape.faces.iter().filter(|face| face.dim == dim),
    ));
    let weighted = face
        .vertices()
        .into_iter()
        .map(|v| (shape.vertices[v], rng.decades(-1.3, 0.0)));
    let (sum, total) = weighted.fold((Vector::zeros(), 0.0), |(sum, total), (vertex, weight)| {
        (sum + vertex * weight, total + weight)
    });
    sum / total
}

/// Whether the second stays on one side of the first. Two interpolants of parallel surfaces may cross.
fn keeps_gap([x, y]: [&Element; 2], gap: f64) -> bool {
    let samples = lattice(y.cell, Convention::Basix, 10);
    let heights = Vec::from_iter(samples.iter().filter_map(|t| x.height(&y.at(t).0)));
    let is_clear = |sign: f64| heights.iter().all(|height| sign * height > 0.4 * gap);
    !heights.is_empty() && (is_clear(1.0) || is_clear(-1.0))
}
