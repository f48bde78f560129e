//! The faces of a hull at a range of tolerances.

use super::boundary::boundary;
use super::faces::Faces;
use super::vertex_list::VertexList;
use crate::error::{Error, ErrorKind, Result, fail};
use crate::tuning::{HARMLESS_NOISE, HULL_NOISE, HULL_STEP, ROUGHEST_FACE, TINY_EDGE};
use once_cell::race::OnceBox;

/// Tolerances, and the faces at each if they are consistent, found when first needed. Noise can make
/// the likeliest, which come first, disagree with a neighbour's about the face they share.
#[derive(Clone, Debug, Default)]
pub struct Ladder(Vec<(f64, OnceBox<Option<Faces>>)>);

impl Ladder {
    /// For coordinates that are right to twelve digits.
    pub fn fine(list: &VertexList) -> Result<Self> {
        let loosest =
            (HULL_STEP * HULL_STEP * HULL_NOISE * list.reach).min(HARMLESS_NOISE[1] * list.width());
        Self::new(
            list,
            list.tolerance,
            [list.rounding() / HULL_STEP, loosest],
            HULL_STEP,
        )
    }

    /// For vertices that may be off the planes of their faces by `blur`. That is a bound, and near
    /// the shortest edges of real meshes, so the steps are shorter.
    pub fn coarse(list: &VertexList, blur: f64) -> Result<Self> {
        let tightest = (blur / HULL_STEP.powi(3)).max(list.tolerance);
        let loosest = (HULL_STEP * blur).min(ROUGHEST_FACE * list.width());
        Self::new(list, blur, [tightest, loosest], HULL_STEP.sqrt())
    }

    /// Tries the likeliest tolerance, then tighter ones, then looser ones.
    fn new(list: &VertexList, likeliest: f64, range: [f64; 2], step: f64) -> Result<Self> {
        let (shortest, [a, b]) = list.closest_pair();
        if shortest <= list.rounding() {
            let (a, b) = (list.name(a), list.name(b));
            fail!(Degenerate, "{a} and {b} coincide to rounding");
        }
        let rungs =
            |factor: f64| std::iter::successors(Some(likeliest), move |t| Some(t * factor)).skip(1);
        let mut tolerances = vec![likeliest];
        if list.frame.dim > 0 {
            tolerances.extend(rungs(1.0 / step).take_while(|&t| t >= range[0]));
            tolerances.extend(rungs(step).take_while(|&t| t <= range[1]));
        }

        let boundary = boundary(list)?;
        let mut errors = Vec::<Error>::new();
        for (at, &tolerance) in tolerances.iter().enumerate() {
            // A tighter look would turn a point inside a face into a vertex by its noise alone.
            let dented = errors.iter().any(|e| e.kind() == ErrorKind::NotConvex);
            if dented && tolerance < likeliest {
                continue;
            }
            match Faces::new(list, &boundary, tolerance) {
                Ok(faces) => {
                    // Only tiny edges give cause to split a face that looks flat.
                    let tiny_edges = shortest < TINY_EDGE * tolerance;
                    let later = tolerances[at + 1..].iter();
                    let later = later.filter(|&&t| tiny_edges || t > tolerance);
                    let mut found = vec![(tolerance, OnceBox::with_value(Box::new(Some(faces))))];
                    found.extend(later.map(|&t| (t, OnceBox::new())));
                    return Ok(Self(found));
                }
                Err(error) if error.kind() == ErrorKind::TooLarge && at == 0 => return Err(error),
                Err(error) => errors.push(error),
            }
        }
        let dented = errors.iter().position(|e| e.kind() == ErrorKind::NotConvex);
        Err(errors.swap_remove(dented.unwrap_or(0)))
    }

    /// The consistent faces, the likeliest first.
    pub fn faces<'a>(&'a self, list: &'a VertexList) -> impl Iterator<Item = &'a Faces> {
        self.0.iter().filter_map(|(tolerance, faces)| {
            let find = || Faces::new(list, &boundary(list).ok()?, *tolerance).ok();
            faces.get_or_init(|| Box::new(find())).as_ref()
        })
    }
}
