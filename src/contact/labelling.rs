//! Numbers the vertices of general polytopes by their combinatorial type.

use super::colours::Colours;
use super::facet_list::FacetList;
use crate::error::{Error, ErrorKind, Result, fail};
use crate::limits::{MAX_DIM, MAX_VERTICES};
use crate::polytope::{Faces, Lattice, Polytope, VertexSet};

/// Labels for the true vertices of a pair, or of one polytope with a singular set.
///
/// Problems of one combinatorial type nearly always get the same key. Once warm it allocates
/// nothing. After an error the fields mean nothing.
#[derive(Default)]
pub struct Labelling {
    /// Equal keys imply equal lattices, `common`, `free_point` and facets that hold that point.
    pub key: Vec<u64>,
    /// The common or singular vertices have labels `0..common`, by edge distance from label 0.
    pub common: usize,
    pub common_dim: Option<usize>,
    /// For each label, the position in the caller's list.
    pub x: Vec<usize>,
    pub y: Vec<usize>,
    /// Where a singular point lies that is not a vertex.
    pub free_point: Option<FreePoint>,
    pub lists: [FacetList; 2],
    /// The positions in x and y of each common vertex.
    pub shared: Vec<[usize; 2]>,
    /// Scratch for the distance of a face from a singular set.
    pub offsets: Vec<[f64; MAX_DIM]>,
    pub weights: Vec<f64>,
    colours: Colours,
    /// The (rank, colour, position in x, position in y) of each vertex.
    order: Vec<(usize, u64, [usize; 2])>,
    /// By position in a list.
    numbers: Vec<usize>,
}

/// Which vertices two polytopes have in common.
#[derive(Clone, Copy)]
pub enum Common {
    Ids,
    /// Those with equal coordinates.
    Positions,
    None,
}

/// The position of a vertex in a polytope that does not have it.
const ABSENT: usize = usize::MAX;

impl Labelling {
    /// Checks that two polytopes share a face or nothing, and labels their vertices. The
    /// integral's `tolerance` decides whether faces that rounding has warped count as flat.
    pub fn pair(
        &mut self,
        [x, y]: [&Polytope; 2],
        common: Common,
        tolerance: Option<f64>,
    ) -> Result<()> {
        if x.space_dim() != y.space_dim() {
            let (a, b) = (x.space_dim(), y.space_dim());
            fail!(
                BadArgument,
                "polytope x lies in {a} dimensions, but y in {b}"
            );
        }
        self.shared.clear();
        match common {
            Common::Ids if x.has_ids && y.has_ids => self.match_ids(x, y)?,
            Common::Positions => {
                let twin = |v: usize| {
                    (0..y.list.ids.len()).find(|&w| x.list.vertex(v) == y.list.vertex(w))
                };
                self.shared
                    .extend((0..x.list.ids.len()).filter_map(|v| Some([v, twin(v)?])));
            }
            _ => {}
        }
        self.free_point = None;
        let faces = self.find_common_face(x, y, tolerance)?;
        self.label(faces, 2);
        Ok(())
    }

    /// The lattices of x and y in labels. For a singular set the second is that of its hull.
    pub fn lattices(&self) -> [Lattice; 2] {
        let [x, y] = &self.lists;
        let second = match self.y.is_empty() {
            true => x.lattice(
                self.common_dim.unwrap_or(0),
                (0..self.common.max(1)).collect(),
            ),
            false => y.lattice(y.dim, y.vertices),
        };
        [x.lattice(x.dim, x.vertices), second]
    }

    fn match_ids(&mut self, x: &Polytope, y: &Polytope) -> Result<()> {
        let mut in_y = y.list.by_id.iter().copied().peekable();
        for &v in &x.list.by_id {
            let id = x.list.ids[v];
            while in_y.next_if(|&w| y.list.ids[w] < id).is_some() {}
            if let Some(w) = in_y.next_if(|&w| y.list.ids[w] == id) {
                let (here, there) = (x.list.vertex(v), y.list.vertex(w));
                if !x.list.stands_at(v, there) && !y.list.stands_at(w, here) {
                    fail!(
                        MovedVertex,
                        "id {id} is at {here:?} in polytope x (vertex {v}), but at {there:?} in \
                         polytope y (vertex {w})"
                    );
                }
                self.shared.push([v, w]);
            }
        }
        Ok(())
    }

    /// Sets the lists from the first faces that agree on the common face, keeps only its
    /// vertices in `shared`, and returns x's faces.
    fn find_common_face<'a>(
        &mut self,
        x: &'a Polytope,
        y: &Polytope,
        tolerance: Option<f64>,
    ) -> Result<&'a Faces> {
        let [list_x, list_y] = &mut self.lists;
        if self.shared.is_empty() {
            let faces_x = x.faces_for(tolerance);
            list_x.set(faces_x);
            list_y.set(y.faces_for(tolerance));
            self.common_dim = None;
            return Ok(faces_x);
        }
        let sets = [0, 1].map(|side| self.shared.iter().map(|pair| pair[side]).collect());
        self.numbers.resize(MAX_VERTICES, 0);
        self.shared.iter().for_each(|&[v, w]| self.numbers[v] = w);
        let in_y = |set: &VertexSet| set.iter().map(|v| self.numbers[v]).collect::<VertexSet>();

        for faces_x in x.candidates(tolerance) {
            let Some((face, dim)) = list_x.set_with_face(x, faces_x, &sets[0]) else {
                continue;
            };
            // A polygon's edges follow from its vertices, but a solid's facets depend on the tolerance.
            let same_facets = |faces_y: &Faces| {
                let (lattice, other) = (&faces_x.lattice, &faces_y.lattice);
                let mut facets = lattice
                    .find(&face)
                    .into_iter()
                    .flat_map(|f| &lattice.faces[f].facets);
                facets.all(|&f| other.find(&in_y(&lattice.faces[f].vertices)).is_some())
            };
            for faces_y in y.candidates(tolerance) {
                if list_y.set_with_face(y, faces_y, &sets[1]) == Some((in_y(&face), dim))
                    && (dim < 3 || std::ptr::eq(faces_x, faces_y) || same_facets(faces_y))
                {
                    self.shared.retain(|pair| face.contains(pair[0]));
                    self.common_dim = Some(dim);
                    return Ok(faces_x);
                }
            }
        }
        Err(self.not_a_face([x, y], &sets))
    }

    /// Says why the shared points, `sets`, are not a face of both polytopes.
    fn not_a_face(&mut self, polytopes: [&Polytope; 2], sets: &[VertexSet; 2]) -> Error {
        let lacking = (0..2).find_map(|side| {
            let (polytope, set) = (polytopes[side], &sets[side]);
            let faces = polytope.faces();
            let split = self.lists[side].set_with_face(polytope, faces, set);
            let extra = faces
                .closure(set)
                .iter()
                .find(|&v| !set.contains(v) && split.is_none())?;
            Some(format!(
                "the smallest face of {} that holds them also has {}, which is not shared",
                ["x", "y"][side],
                polytope.list.name(extra)
            ))
        });
        let is_corner =
            |pair: &[usize; 2], side: usize| self.lists[side].vertices.contains(pair[side]);
        let odd = self
            .shared
            .iter()
            .find(|pair| is_corner(pair, 0) != is_corner(pair, 1));
        let cause = match (lacking, odd) {
            (Some(cause), _) => cause,
            (_, Some(pair)) => format!(
                "{} of x is a corner of one, but in the middle of an edge of the other",
                polytopes[0].list.name(pair[0])
            ),
            _ => "they are flat in one of them only, because of noise in the coordinates".into(),
        };
        let ids = polytopes[0].list.ids_of(&sets[0]);
        let message = format!(
            "the shared ids {ids:?} are not a face of both polytopes: {cause}. If they are a warped face, state a flatness that covers it"
        );
        Error::new(ErrorKind::NotAFace, message)
    }

    /// Labels the first `sides` lists, which have the vertices `shared` in common.
    pub fn label(&mut self, faces: &Faces, sides: usize) {
        self.colour(sides);
        self.rank(faces);
        self.order.sort_unstable();
        self.common = self.shared.len();
        self.key.clear();
        let point = self.free_point.map_or(0, |point| 1 + point as usize);
        let dim = self.common_dim.map_or(0, |dim| 1 + dim);
        self.key
            .push((sides | point << 4 | dim << 8 | self.common << 12) as u64);
        for (side, positions) in [&mut self.x, &mut self.y].into_iter().enumerate() {
            positions.clear();
            if side < sides {
                let all = self.order.iter().map(|vertex| vertex.2[side]);
                positions.extend(all.filter(|&position| position != ABSENT));
                self.lists[side].relabel(positions, &mut self.numbers, &mut self.key);
            }
        }
        let holding = self.lists[0]
            .facets
            .iter()
            .enumerate()
            .filter(|(_, facet)| facet.1);
        self.key.extend(holding.map(|(number, _)| number as u64));
    }

    /// Lists all vertices in `order`, the shared first, with distinct colours.
    fn colour(&mut self, sides: usize) {
        let Self {
            colours,
            order,
            numbers,
            shared,
            ..
        } = self;
        numbers.resize(MAX_VERTICES, 0);
        order.clear();
        order.extend(shared.iter().map(|&pair| (ABSENT, 0, pair)));
        colours.clear();
        colours.vertices.resize(shared.len(), 2);
        for (side, list) in self.lists[..sides].iter().enumerate() {
            list.vertices.iter().for_each(|v| numbers[v] = ABSENT);
            shared
                .iter()
                .enumerate()
                .for_each(|(number, pair)| numbers[pair[side]] = number);
            for v in list.vertices.iter() {
                if numbers[v] == ABSENT {
                    numbers[v] = order.len();
                    let mut positions = [ABSENT; 2];
                    positions[side] = v;
                    order.push((ABSENT, 0, positions));
                    colours.vertices.push(side as u64);
                }
            }
            for (facet, holds_point) in &list.facets {
                let number = colours.facets.len();
                colours
                    .facets
                    .push(side as u64 + 2 * u64::from(*holds_point));
                colours
                    .incidence
                    .extend(facet.iter().map(|v| (numbers[v], number)));
            }
        }
        colours.separate();
        order
            .iter_mut()
            .zip(&colours.vertices)
            .for_each(|(vertex, &colour)| vertex.1 = colour);
    }

    /// Ranks the shared vertices by their edge distance from the one of least colour. Every face of
    /// a cube then has its apex at the corner nearest that one, so that its paths merge.
    fn rank(&mut self, faces: &Faces) {
        let common = &mut self.order[..self.shared.len()];
        let first = common.iter().min_by_key(|vertex| vertex.1);
        let mut reached: VertexSet = first.iter().map(|vertex| vertex.2[0]).collect();
        common.iter_mut().for_each(|vertex| vertex.0 = MAX_VERTICES);
        for distance in 0..MAX_VERTICES {
            let front = std::mem::take(&mut reached);
            for (rank, _, [v, _]) in common.iter_mut() {
                if *rank == MAX_VERTICES && front.contains(*v) {
                    *rank = distance;
                    reached = reached | faces.neighbours[*v];
                }
            }
            if reached.is_empty() {
                break;
            }
        }
    }
}

/// Where a singular point lies that is not a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FreePoint {
    /// Outside the polytope or off its plane, by more than rounding.
    Off,
    /// In the polytope or on its boundary.
    On,
}
