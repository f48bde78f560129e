//! A picture of decompositions, drawn from the pieces that the library reports.

use pyraquad::{Cell, Convention, Options, Piece, Scheme};

use crate::Result;

/// In pixels, with y downward.
type Point = [f64; 2];

const APEX: &str = "#d55e00";
const BASE: &str = "#0072b2";
const FACE_Y: &str = "#009e73";
const OUTLINE: &str = "#666666";
const FAINT: &str = "#cccccc";

/// Where the axes of a product point, in pixels. The axis of y is the last.
const PLANE: &[Point] = &[[92.0, 0.0], [0.0, -92.0]];
const SPACE: &[Point] = &[[92.0, 0.0], [58.0, -34.0], [0.0, -92.0]];

/// From one piece of a product to the next, in pixels.
const PITCH: f64 = 112.0;

pub fn svg() -> Result<String> {
    let scheme = Scheme::new(Options::default())?;
    let mut canvas = Canvas::default();

    canvas.text(
        [450.0, 24.0],
        "black",
        "The pieces, as they lie in the product of two cells",
    );
    for (centre, cell, ids_y, title) in [
        (118.0, Cell::INTERVAL, [0, 1], "an interval with itself"),
        (
            394.0,
            Cell::TRIANGLE,
            [0, 9],
            "a triangle and an interval at a vertex",
        ),
        (726.0, Cell::TRIANGLE, [0, 1], "a triangle and its edge"),
    ] {
        draw_product(&mut canvas, &scheme, [centre, 172.0], cell, ids_y)?;
        canvas.text([centre, 198.0], OUTLINE, title);
    }
    canvas.text([400.0, 226.0], APEX, "apex: x = y");
    canvas.text([500.0, 226.0], BASE, "base: x ≠ y");

    canvas.text(
        [450.0, 280.0],
        "black",
        "The pieces of a triangle and a quadrilateral with a common edge",
    );
    draw_faces(&mut canvas, &scheme, [10.0, 336.0])?;
    canvas.text([300.0, 404.0], APEX, "apex");
    canvas.text([420.0, 404.0], BASE, "base: face of x");
    canvas.text([570.0, 404.0], FACE_Y, "base: face of y");
    Ok(canvas.finish(900, 420))
}

/// Each piece of `cell` × interval inside a copy of the product, in a row that stands on `foot`.
fn draw_product(
    canvas: &mut Canvas,
    scheme: &Scheme,
    foot: Point,
    cell: Cell,
    ids_y: [i64; 2],
) -> Result<()> {
    let (dim, vertices) = (cell.dim(), cell.vertices(Convention::Basix));
    let axes = if dim == 1 { PLANE } else { SPACE };
    let ids_x: Vec<i64> = (0..=dim as i64).collect();
    let pieces = scheme.rule_pieces(cell, &ids_x, Cell::INTERVAL, &ids_y)?;
    let width = PITCH * (pieces.len() - 1) as f64 + axes[0][0];
    for (column, piece) in (0..).zip(&pieces) {
        let origin = [foot[0] - width / 2.0 + PITCH * f64::from(column), foot[1]];
        let place = |v: usize, w: usize| -> Point {
            let coordinates = vertices[v * dim..][..dim].iter().copied().chain([w as f64]);
            let step =
                |point: Point, (u, axis): (f64, &Point)| [0, 1].map(|k| point[k] + u * axis[k]);
            coordinates.zip(axes).fold(origin, step)
        };
        let product = |xs: &[usize], ys: &[usize]| -> Vec<_> {
            xs.iter()
                .flat_map(|&v| ys.iter().map(move |&w| place(v, w)))
                .collect()
        };
        for v in 0..=dim {
            canvas.hull(
                &product(&[v, (v + 1) % (dim + 1)], &[0, 1]),
                FAINT,
                0.0,
                1.0,
            );
        }
        // The common vertices have the same positions in both lists of ids.
        let apex: Vec<_> = piece.apex.iter().map(|&v| place(v, v)).collect();
        let base = product(&piece.face_x, &piece.face_y);
        canvas.hull(&[&apex[..], &base[..]].concat(), OUTLINE, 0.18, 0.0);
        for &a in &apex {
            base.iter()
                .for_each(|&b| canvas.hull(&[a, b], OUTLINE, 0.0, 1.0));
        }
        canvas.face(&base, BASE);
        canvas.face(&apex, APEX);
    }
    Ok(())
}

/// Each piece as its apex and its two faces, on a copy of the pair.
fn draw_faces(canvas: &mut Canvas, scheme: &Scheme, origin: Point) -> Result<()> {
    const TRIANGLE: [Point; 3] = [[56.0, 34.0], [56.0, -34.0], [7.0, 0.0]];
    const QUADRILATERAL: [Point; 4] = [TRIANGLE[0], TRIANGLE[1], [112.0, 34.0], [112.0, -34.0]];
    // The apex is drawn in a gap between the cells, where it hides neither face.
    const GAP: f64 = 8.0;
    let pieces = scheme.rule_pieces(
        Cell::TRIANGLE,
        &[0, 1, 2],
        Cell::QUADRILATERAL,
        &[0, 1, 3, 4],
    )?;
    for (
        column,
        Piece {
            apex,
            face_x,
            face_y,
            ..
        },
    ) in (0..).zip(&pieces)
    {
        let place = |cell: &[Point], face: &[usize], shift: f64| -> Vec<Point> {
            let left = origin[0] + 149.0 * f64::from(column) + shift;
            face.iter()
                .map(|&v| [left + cell[v][0], origin[1] + cell[v][1]])
                .collect()
        };
        canvas.hull(&place(&TRIANGLE, &[0, 1, 2], 0.0), OUTLINE, 0.0, 1.0);
        canvas.hull(
            &place(&QUADRILATERAL, &[0, 1, 2, 3], 2.0 * GAP),
            OUTLINE,
            0.0,
            1.0,
        );
        canvas.face(&place(&TRIANGLE, face_x, 0.0), BASE);
        canvas.face(&place(&QUADRILATERAL, face_y, 2.0 * GAP), FACE_Y);
        canvas.face(&place(&TRIANGLE, apex, GAP), APEX);
    }
    Ok(())
}

/// The corners of the convex hull in order, by Andrew's monotone chain.
fn outline(points: &[Point]) -> Vec<Point> {
    let mut sorted = points.to_vec();
    sorted.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let mut corners = Vec::new();
    for _ in 0..2 {
        let first = corners.len();
        for &c in &sorted {
            while let [.., a, b] = corners[first..]
                && turn(a, b, c) <= 0.0
            {
                corners.pop();
            }
            corners.push(c);
        }
        corners.pop();
        sorted.reverse();
    }
    corners
}

fn turn(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// SVG elements, in the order of painting.
#[derive(Default)]
struct Canvas(String);

impl Canvas {
    fn face(&mut self, points: &[Point], colour: &str) {
        if let [[x, y]] = points {
            self.0 += &format!("<circle cx='{x:.1}' cy='{y:.1}' r='5' fill='{colour}'/>\n");
        } else {
            self.hull(points, colour, 0.3, 3.5);
        }
    }

    fn hull(&mut self, points: &[Point], colour: &str, opacity: f64, stroke: f64) {
        let corners: Vec<_> = outline(points)
            .iter()
            .map(|[x, y]| format!("{x:.1},{y:.1}"))
            .collect();
        self.0 += &format!(
            "<polygon points='{}' fill='{colour}' fill-opacity='{opacity}' stroke='{colour}' \
             stroke-width='{stroke}'/>\n",
            corners.join(" ")
        );
    }

    fn text(&mut self, [x, y]: Point, colour: &str, text: &str) {
        self.0 += &format!("<text x='{x}' y='{y}' fill='{colour}'>{text}</text>\n");
    }

    fn finish(self, width: u32, height: u32) -> String {
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' \
             viewBox='0 0 {width} {height}' font-family='sans-serif' font-size='14' \
             text-anchor='middle' stroke-linejoin='round'>\n\
             <rect width='100%' height='100%' fill='white'/>\n{}</svg>\n",
            self.0
        )
    }
}
