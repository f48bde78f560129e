/* pyraquad: quadrature for singular integrals over pairs of convex polytopes.
 *
 * A call that can fail returns a status. After a failure pyraquad_last_error names the cause, the
 * outputs are null or zero, and every object is still usable. A pointer may be null only where its
 * comment says so. What a *_get call returns is lent; every other object has its *_free.
 *
 * Vertices come in by vertex:       coordinate c of vertex v is vertices[v * space_dim + c].
 * Points go out by coordinate:      coordinate c of point q is x[c * stride + q].
 * Lent arrays of points are aligned to 64 bytes and padded from count up to stride with harmless
 * points of weight zero, so a loop may run to either.
 *
 * Structs that the library lends may gain fields at their end.
 *
 * Generated from src/ffi by cbindgen. To refresh: PYRAQUAD_REFRESH=1 cargo test --test header
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

#ifndef PYRAQUAD_H
#define PYRAQUAD_H

#include <stddef.h>
#include <stdint.h>

#define PYRAQUAD_VERSION_MAJOR 0
#define PYRAQUAD_VERSION_MINOR 2
#define PYRAQUAD_VERSION_PATCH 0

/**
 * This header's version, in the form that pyraquad_version gives the library's.
 */
#define PYRAQUAD_VERSION_NUMBER \
  (PYRAQUAD_VERSION_MAJOR * 1000000 + PYRAQUAD_VERSION_MINOR * 1000 + PYRAQUAD_VERSION_PATCH)

/**
 * singularity, the default: every integrable whole power of |x-y| at once, as Sauter-Schwab.
 */
#define PYRAQUAD_WHOLE_POWERS 0

/**
 * singularity: |x-y|^-alpha, and powers weaker by a whole number. A tolerance covers alpha and
 * alpha - 1.
 */
#define PYRAQUAD_POWER 1

/**
 * singularity: f + g log|x-y|, passed unsplit.
 */
#define PYRAQUAD_LOG 2

/**
 * convention, the default: the vertex orders and reference cells of Basix.
 */
#define PYRAQUAD_BASIX 0

/**
 * convention: those of VTK.
 */
#define PYRAQUAD_VTK 1

/**
 * convention: those of Gmsh.
 */
#define PYRAQUAD_GMSH 2

/**
 * simplex_family and decomposition, the default: whichever has the fewest points.
 */
#define PYRAQUAD_FEWEST 0

/**
 * simplex_family: collapsed Gauss-Jacobi rules on all simplices.
 */
#define PYRAQUAD_COLLAPSED 1

/**
 * decomposition: the pyramidal one on product cells too, in place of relative coordinates.
 */
#define PYRAQUAD_PYRAMIDAL 2

/**
 * contacts, the default: equal ids make a common face, and the elements must meet nowhere else.
 */
#define PYRAQUAD_BY_IDS 0

/**
 * contacts: any two elements, however they meet. Their coordinates decide, and their ids may be null.
 */
#define PYRAQUAD_BY_GEOMETRY 1

/**
 * scalar: the kernel and the matrix are real.
 */
#define PYRAQUAD_REAL 0

/**
 * scalar: they are complex.
 */
#define PYRAQUAD_COMPLEX 1

/**
 * family: 1 / (4 pi r) in three dimensions, and -log(r) / (2 pi) in two. It has no parameter.
 */
#define PYRAQUAD_LAPLACE 0

/**
 * family: exp(ikr) / (4 pi r) in three dimensions. Its parameters are Re k and Im k.
 */
#define PYRAQUAD_HELMHOLTZ 1

/**
 * family: r^-alpha in any dimension. Its parameter is alpha.
 */
#define PYRAQUAD_RIESZ 2

/**
 * outputs: the kernel itself, which gives the single layer.
 */
#define PYRAQUAD_VALUE 1

/**
 * outputs: its derivative along the normal at x, the adjoint double layer. inputs: that normal.
 */
#define PYRAQUAD_NORMAL_X 2

/**
 * outputs: its derivative along the normal at y, the double layer. inputs: that normal.
 */
#define PYRAQUAD_NORMAL_Y 4

/**
 * outputs: its gradient in x, which has space_dim components.
 */
#define PYRAQUAD_GRADIENT 8

/**
 * outputs: its derivative along both normals, the hypersingular kernel. Elements that touch need finite_part.
 */
#define PYRAQUAD_NORMAL_XY 16

/**
 * outputs: its second derivatives in x, row by row, which are space_dim * space_dim components.
 */
#define PYRAQUAD_HESSIAN 32

/**
 * inputs: x and y. A kernel that asks for them takes several times as long.
 */
#define PYRAQUAD_POSITIONS 256

/**
 * inputs: the numbers of the two elements.
 */
#define PYRAQUAD_ELEMENTS 512

/**
 * Polynomials on a reference cell. Owned by its scheme, and valid until that is freed.
 */
typedef struct pyraquad_basis pyraquad_basis;

/**
 * Elements that are checked and measured once. Any number of threads may share one. The calls on a
 * mesh serve two elements however they meet, as PYRAQUAD_BY_GEOMETRY does. Those on two meshes use
 * the scheme of mesh_x.
 */
typedef struct pyraquad_mesh pyraquad_mesh;

/**
 * A kernel with one or more components, each of which knows its singularity. Any number of threads
 * and meshes may share one.
 */
typedef struct pyraquad_operator pyraquad_operator;

/**
 * The pieces of a pyramidal decomposition. They do not depend on the scheme that made them.
 */
typedef struct pyraquad_pieces pyraquad_pieces;

/**
 * A convex polytope with its faces. It belongs to no scheme, and threads may share it.
 */
typedef struct pyraquad_polytope pyraquad_polytope;

/**
 * Fixed options plus the cache of their rules. Any number of threads may share one.
 */
typedef struct pyraquad_scheme pyraquad_scheme;

/**
 * A rule of any size, delivered in blocks into the caller's buffers. It copies its geometry, and
 * must be freed before its scheme.
 */
typedef struct pyraquad_stream pyraquad_stream;

/**
 * Memory for one call at a time. Each thread needs its own; it serves any scheme.
 */
typedef struct pyraquad_workspace pyraquad_workspace;

/**
 * A reference cell: PYRAQUAD_POINT to PYRAQUAD_PYRAMID, or from pyraquad_simplex or pyraquad_cube.
 */
typedef int32_t pyraquad_cell;

/**
 * PYRAQUAD_OK or a PYRAQUAD_ERROR_*: one number per cause, never reused. More may be added.
 */
typedef int32_t pyraquad_status;

/**
 * What a scheme integrates, and how well. Call pyraquad_options_init, then change fields.
 */
typedef struct pyraquad_options {
  /**
   * Set by pyraquad_options_init: fields are only ever appended.
   */
  size_t size;
  /**
   * PYRAQUAD_WHOLE_POWERS, PYRAQUAD_POWER or PYRAQUAD_LOG.
   */
  int32_t singularity;
  /**
   * The exponent of PYRAQUAD_POWER; otherwise ignored.
   */
  double alpha;
  /**
   * Of exactness for the integrand's smooth factor, in all three directions.
   */
  int32_t degree;
  /**
   * From the apex to the base, where |x-y| grows. Negative: use degree.
   */
  int32_t radial_degree;
  /**
   * Along the common face, where x - y is constant. Negative: use degree.
   */
  int32_t apex_degree;
  /**
   * Over the base, where x - y turns. Negative: use degree.
   */
  int32_t angular_degree;
  /**
   * Positive: calls that are given geometry pick degrees and subdivide by themselves; calls
   * on reference cells ignore it. Zero: use the degrees.
   */
  double tolerance;
  /**
   * With tolerance: the degree of the basis functions on each element.
   */
  int32_t basis_degree;
  /**
   * With tolerance: the kernel's smooth factor varies as exp(i * wavenumber * |x-y|).
   */
  double wavenumber;
  /**
   * In bytes. It bounds the scheme's cache, and each workspace that is used with the scheme.
   */
  uint64_t memory_limit;
  /**
   * PYRAQUAD_BASIX, PYRAQUAD_VTK or PYRAQUAD_GMSH.
   */
  int32_t convention;
  /**
   * PYRAQUAD_FEWEST or PYRAQUAD_COLLAPSED.
   */
  int32_t simplex_family;
  /**
   * PYRAQUAD_FEWEST or PYRAQUAD_PYRAMIDAL.
   */
  int32_t decomposition;
  /**
   * 1 promises k(t z) = t^-alpha k(z), so that reduced rules sum the radial direction too.
   * Needs PYRAQUAD_POWER. Default 0.
   */
  int32_t homogeneous;
  /**
   * For pairs that do not touch. Negative: use the angular degree.
   */
  int32_t regular_degree;
  /**
   * By the dimension of the common face. Negative: use radial_degree.
   */
  int32_t contact_radial_degree[7];
  /**
   * The same for apex_degree.
   */
  int32_t contact_apex_degree[7];
  /**
   * The same for angular_degree.
   */
  int32_t contact_angular_degree[7];
  /**
   * PYRAQUAD_BY_IDS or PYRAQUAD_BY_GEOMETRY. Calls on reference cells and the *_pieces calls
   * always go by ids.
   */
  int32_t contacts;
  /**
   * 1: where the integral of PYRAQUAD_POWER diverges, give its finite part. |x-y| < eps is left out, and the terms in
   * powers and the logarithm of eps are dropped. Default 0.
   */
  int32_t finite_part;
  /**
   * With tolerance: the kernel also falls as exp(-decay * |x-y|).
   */
  double decay;
} pyraquad_options;

/**
 * The sum of w[q] f(x_q, y_q) approximates the integral of the whole integrand f, singular factor
 * included, over the two reference cells, in the caller's own vertex numbering.
 */
typedef struct pyraquad_rule {
  size_t count;
  size_t stride;
  int32_t dim_x;
  int32_t dim_y;
  /**
   * x[c * stride + q] for c < dim_x.
   */
  const double *x;
  /**
   * y[c * stride + q] for c < dim_y.
   */
  const double *y;
  /**
   * w[q].
   */
  const double *w;
} pyraquad_rule;

/**
 * The sum of w[q] f(x_q, y_q) approximates the integral of the whole integrand f over two
 * physical elements. Valid until the workspace is used again, or it or the scheme is freed.
 */
typedef struct pyraquad_points {
  size_t count;
  size_t stride;
  /**
   * x[c * stride + q] for c < space_dim.
   */
  const double *x;
  /**
   * Like x.
   */
  const double *y;
  /**
   * x - y, free of cancellation: give this to the kernel.
   */
  const double *diff;
  /**
   * w[q], with the Jacobians.
   */
  const double *w;
  /**
   * For the basis functions: ref_x[c * stride + q] for c < dim_x. On a polytope it is x.
   */
  const double *ref_x;
  /**
   * The same for y, with c < dim_y.
   */
  const double *ref_y;
  int32_t space_dim;
  int32_t dim_x;
  int32_t dim_y;
  /**
   * The unit normal at x, like x. Only pyraquad_mesh_points_get gives it, and only on a curve in the
   * plane or a surface in space. Else it is null.
   */
  const double *normal_x;
  /**
   * The same at y.
   */
  const double *normal_y;
} pyraquad_points;

/**
 * The convex hull of an apex set, in the common face, and a base, the product of two faces.
 * Vertices are given by their positions, from 0, in the caller's lists.
 */
typedef struct pyraquad_piece {
  size_t apex_count;
  size_t face_x_count;
  size_t face_y_count;
  /**
   * Vertices of x. None for a singular point that is not a vertex.
   */
  const size_t *apex;
  const size_t *face_x;
  const size_t *face_y;
  /**
   * -1 if there is no singularity.
   */
  int32_t apex_dim;
  int32_t base_dim;
  /**
   * How many iterated pyramids were merged into this piece.
   */
  size_t path_count;
  /**
   * The constant delta in the Jacobian delta * (1 - lambda)^apex_dim * lambda^base_dim.
   */
  double jacobian;
  double volume;
} pyraquad_piece;

/**
 * The sum over q of w[(i * columns + j) * stride + q] k(z_q) approximates the integral of
 * phi_i(x) psi_j(y) k(x - y). Valid as long as a pyraquad_points.
 */
typedef struct pyraquad_reduced {
  size_t count;
  size_t stride;
  /**
   * The size of basis_x, whose functions are phi_i.
   */
  size_t rows;
  /**
   * The size of basis_y, whose functions are psi_j.
   */
  size_t columns;
  /**
   * z[c * stride + q] for c < space_dim.
   */
  const double *z;
  const double *w;
  int32_t space_dim;
} pyraquad_reduced;

/**
 * Writes k(z_q) to re[q] and, if it is complex, im[q], for q < count; im is null if it is real.
 * Coordinate c of z_q = x - y is z[c * stride + q]. count is a multiple of 8. Returns 0, or else
 * the call fails. It must return: no exception and no longjmp may leave it.
 */
typedef int32_t (*pyraquad_kernel)(void *context,
                                   size_t count,
                                   size_t stride,
                                   const double *z,
                                   double *re,
                                   double *im);

/**
 * Points at which the caller's own kernel is wanted. They may belong to different pairs. What the
 * kernel has not asked for is null. Later versions may add fields at the end.
 */
typedef struct pyraquad_batch {
  /**
   * A multiple of 8.
   */
  size_t count;
  size_t stride;
  /**
   * x - y, free of cancellation: z[c * stride + q] for c < space_dim and q < count.
   */
  const double *z;
  /**
   * Like z.
   */
  const double *x;
  /**
   * Like z.
   */
  const double *y;
  /**
   * The unit normal at x, like z.
   */
  const double *normal_x;
  /**
   * The unit normal at y, like z.
   */
  const double *normal_y;
  /**
   * element_x[q], in its mesh.
   */
  const int64_t *element_x;
  /**
   * element_y[q], in its mesh.
   */
  const int64_t *element_y;
  /**
   * Takes component k at point q, or its real part, in re[k * stride + q].
   */
  double *re;
  /**
   * Takes the imaginary parts. Null if the kernel is real.
   */
  double *im;
  int32_t space_dim;
} pyraquad_batch;

/**
 * Fills a batch. Returns 0, or else the call fails. It must return: no exception and no longjmp may
 * leave it. It runs in each thread that uses its operator.
 */
typedef int32_t (*pyraquad_batch_kernel)(void *context, const struct pyraquad_batch *batch);

/**
 * How one component of the caller's own kernel behaves where x = y.
 */
typedef struct pyraquad_component {
  /**
   * With PYRAQUAD_POWER: the component is r^-alpha times a smooth function of r and the direction.
   */
  double alpha;
  /**
   * PYRAQUAD_POWER or PYRAQUAD_LOG.
   */
  int32_t singularity;
  /**
   * 1 promises k(t z) = t^-alpha k(z), which saves the radial points.
   */
  int32_t homogeneous;
  /**
   * 0, or PYRAQUAD_NORMAL_X or PYRAQUAD_NORMAL_Y to promise a factor (x - y) . n with that normal, as
   * a double layer has. The component is then zero where both elements lie in one plane.
   */
  int32_t normal_factor;
  /**
   * Must be 0.
   */
  int32_t reserved;
} pyraquad_component;

/**
 * The declaration of the caller's own kernel. Fill it with zeros, and then set size and what you need.
 */
typedef struct pyraquad_custom {
  /**
   * sizeof(pyraquad_custom).
   */
  size_t size;
  pyraquad_batch_kernel kernel;
  /**
   * Handed to the kernel. It may be null.
   */
  void *context;
  size_t component_count;
  /**
   * They are copied.
   */
  const struct pyraquad_component *components;
  /**
   * The smooth factor varies as exp(i wavenumber r).
   */
  double wavenumber;
  /**
   * PYRAQUAD_REAL or PYRAQUAD_COMPLEX.
   */
  int32_t scalar;
  /**
   * What the kernel needs besides x - y: a sum of PYRAQUAD_POSITIONS, PYRAQUAD_NORMAL_X,
   * PYRAQUAD_NORMAL_Y and PYRAQUAD_ELEMENTS.
   */
  int32_t inputs;
  /**
   * With PYRAQUAD_POSITIONS: besides x - y, the kernel varies on an element like a polynomial of
   * this degree.
   */
  int32_t position_degree;
  /**
   * Must be 0.
   */
  int32_t reserved;
  /**
   * The kernel also falls as exp(-decay r).
   */
  double decay;
} pyraquad_custom;

/**
 * Writes the images of count points of an element's reference cell: x[c * count + q] for c < space_dim,
 * from reference[c * count + q] for c below the cell's dimension. Returns 0, or else the call fails. It
 * must return: no exception and no longjmp may leave it.
 */
typedef int32_t (*pyraquad_map)(void *context,
                                int64_t element,
                                size_t count,
                                const double *reference,
                                double *x);

/**
 * A list of pairs: element x[p] of one mesh with element y[p] of the other, for p < count.
 */
typedef struct pyraquad_pairs {
  size_t count;
  const int64_t *x;
  const int64_t *y;
} pyraquad_pairs;

/**
 * Part of the rule of a pair, on the two reference cells.
 */
typedef struct pyraquad_block {
  const struct pyraquad_rule *rule;
  /**
   * Its number in the scheme's cache, counted from 0. Equal numbers mean the same rule, which is
   * valid until the scheme is freed. -1 for one that serves this pair alone, and is valid as long as
   * a pyraquad_points.
   */
  int64_t id;
} pyraquad_block;

/**
 * The rule of a pair: the sum of blocks[b] for b < count.
 */
typedef struct pyraquad_blocks {
  size_t count;
  const struct pyraquad_block *blocks;
} pyraquad_blocks;

/**
 * Part of the rule of a pair, on the two reference cells, as blocks in which each point of x goes with
 * each point of y. It is the sum of w_x[p] w_y[q] f(x_p, y_q) over p = b * count_x + i and
 * q = b * count_y + j, for b < block_count, i < count_x and j < count_y. Only the last block is padded.
 */
typedef struct pyraquad_product {
  size_t block_count;
  size_t count_x;
  size_t count_y;
  size_t stride_x;
  size_t stride_y;
  int32_t dim_x;
  int32_t dim_y;
  /**
   * x[c * stride_x + p] for c < dim_x.
   */
  const double *x;
  /**
   * y[c * stride_y + q] for c < dim_y.
   */
  const double *y;
  const double *w_x;
  const double *w_y;
  /**
   * As a pyraquad_block's, but no block has the number of a product. Unless it is -1, the four arrays
   * are valid until the scheme is freed. This struct is valid only as long as its list.
   */
  int64_t id;
} pyraquad_product;

/**
 * The rule of a pair: the sum of *products[k] for k < count.
 */
typedef struct pyraquad_products {
  size_t count;
  const struct pyraquad_product *const *products;
} pyraquad_products;

/**
 * The call succeeded.
 */
#define PYRAQUAD_OK 0

/**
 * A required pointer is null.
 */
#define PYRAQUAD_ERROR_NULL_POINTER 1

/**
 * No cell has this code or dimension.
 */
#define PYRAQUAD_ERROR_UNKNOWN_CELL 2

/**
 * An option is unknown or has no meaning.
 */
#define PYRAQUAD_ERROR_BAD_OPTION 3

/**
 * Another argument has no meaning, such as a negative size.
 */
#define PYRAQUAD_ERROR_BAD_ARGUMENT 4

/**
 * One element has the same id twice.
 */
#define PYRAQUAD_ERROR_REPEATED_ID 5

/**
 * The shared ids are not a face of both elements.
 */
#define PYRAQUAD_ERROR_NOT_A_FACE 6

/**
 * One id stands at two positions.
 */
#define PYRAQUAD_ERROR_MOVED_VERTEX 7

/**
 * A coordinate or a kernel value is infinite or NaN, or a result would be.
 */
#define PYRAQUAD_ERROR_NOT_FINITE 8

/**
 * An element has no volume, or is turned inside out in places.
 */
#define PYRAQUAD_ERROR_DEGENERATE 9

/**
 * The integral does not exist for this alpha.
 */
#define PYRAQUAD_ERROR_DIVERGENT 10

/**
 * A size is past one of the stated limits.
 */
#define PYRAQUAD_ERROR_TOO_LARGE 11

/**
 * The scheme's memory limit does not allow it. A stream may.
 */
#define PYRAQUAD_ERROR_MEMORY_LIMIT 12

/**
 * The system refused memory.
 */
#define PYRAQUAD_ERROR_OUT_OF_MEMORY 13

/**
 * A point of the list lies inside the hull of the others.
 */
#define PYRAQUAD_ERROR_NOT_CONVEX 14

/**
 * The singular set meets a face that has no singular vertex.
 */
#define PYRAQUAD_ERROR_BAD_SINGULAR_SET 15

/**
 * Two vertices with different ids coincide.
 */
#define PYRAQUAD_ERROR_UNMERGED_VERTEX 16

/**
 * The elements touch somewhere other than in a common face.
 */
#define PYRAQUAD_ERROR_HANGING_NODE 17

/**
 * The elements overlap or cross.
 */
#define PYRAQUAD_ERROR_OVERLAP 18

/**
 * The same element was given twice under different ids.
 */
#define PYRAQUAD_ERROR_DUPLICATE 19

/**
 * The tolerance cannot be promised for this pair.
 */
#define PYRAQUAD_ERROR_TOLERANCE_UNREACHABLE 20

/**
 * The caller's kernel reported a failure.
 */
#define PYRAQUAD_ERROR_KERNEL_FAILED 21

/**
 * A fault in the library.
 */
#define PYRAQUAD_ERROR_INTERNAL 22

/**
 * The caller's kernel is not as it was declared.
 */
#define PYRAQUAD_ERROR_WRONG_KERNEL 23

/**
 * Stands for a cell after a failure. Every call refuses it.
 */
#define PYRAQUAD_NO_CELL -1

#define PYRAQUAD_POINT 0

#define PYRAQUAD_INTERVAL 1

#define PYRAQUAD_TRIANGLE 2

#define PYRAQUAD_QUADRILATERAL 3

#define PYRAQUAD_TETRAHEDRON 4

#define PYRAQUAD_HEXAHEDRON 5

#define PYRAQUAD_PRISM 6

#define PYRAQUAD_PYRAMID 7

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * What went wrong in this thread's last failed call, with the offending values; empty if none has
 * failed. Never null. The text is valid until another call fails in this thread, or it ends.
 */
const char *pyraquad_last_error(void);

/**
 * The version of the library that is running: major * 1000000 + minor * 1000 + patch.
 */
int32_t pyraquad_version(void);

/**
 * The simplex of a dimension: pyraquad_simplex(2) == PYRAQUAD_TRIANGLE. If there is none,
 * PYRAQUAD_NO_CELL, and pyraquad_last_error says why.
 */
pyraquad_cell pyraquad_simplex(int32_t dim);

/**
 * The same for cubes: pyraquad_cube(2) == PYRAQUAD_QUADRILATERAL.
 */
pyraquad_cell pyraquad_cube(int32_t dim);

/**
 * A cell's dimension and number of vertices. Either output may be null.
 */
pyraquad_status pyraquad_cell_info(pyraquad_cell cell, int32_t *dim, size_t *vertex_count);

/**
 * Writes the reference cell's vertices, in the order and coordinates of a convention such as
 * PYRAQUAD_BASIX, to vertices[v * dim + c].
 */
pyraquad_status pyraquad_cell_vertices(pyraquad_cell cell, int32_t convention, double *vertices);

/**
 * Fills in the defaults: pyraquad_options_init(&options, sizeof options). The size lets a program
 * and a library of different versions work together: fields that the program lacks keep their
 * defaults, and fields that the library lacks must stay zero.
 */
pyraquad_status pyraquad_options_init(struct pyraquad_options *options, size_t size);

/**
 * Sets the radial, apex, angular and regular degrees of every contact, for the singularity and
 * alpha that are already set. On a mesh of well-shaped flat triangles, parallelograms or segments,
 * the near field then has a relative error of about 10^-digits or less, in the Frobenius norm. On
 * other shapes, and on solids, only a tolerance is safe. With finite_part or decay it is refused.
 *
 * digits is from 1 to 12. basis_degree is the total degree of the functions on one element: 1 for
 * linear and RWG functions, 2 for bilinear ones. wavenumber_width is the wavenumber times the
 * diameter of the largest element, from 0 to 10. No other field changes, and none after a failure.
 */
pyraquad_status pyraquad_options_set_degrees(struct pyraquad_options *options,
                                             double digits,
                                             int32_t basis_degree,
                                             double wavenumber_width);

/**
 * Checks and copies the options. Rules are built when they are first asked for.
 */
pyraquad_status pyraquad_scheme_new(const struct pyraquad_options *options,
                                    struct pyraquad_scheme **scheme);

/**
 * Frees a scheme with its rules and bases. Free its streams first. Null is ignored.
 */
void pyraquad_scheme_free(struct pyraquad_scheme *scheme);

/**
 * What the cache holds: contact types, rules, and the bytes that count against memory_limit.
 * Any output may be null.
 */
pyraquad_status pyraquad_scheme_statistics(const struct pyraquad_scheme *scheme,
                                           size_t *types,
                                           size_t *rules,
                                           size_t *bytes);

/**
 * The rule for two reference cells, valid until the scheme is freed. The ids are the mesh's global
 * vertex numbers, one for each vertex of the cell; equal ids make the contact. With none equal it
 * is a regular rule. Once cached, a rule is found without a lock or an allocation.
 */
pyraquad_status pyraquad_rule_get(const struct pyraquad_scheme *scheme,
                                  pyraquad_cell cell_x,
                                  const int64_t *ids_x,
                                  pyraquad_cell cell_y,
                                  const int64_t *ids_y,
                                  const struct pyraquad_rule **rule);

/**
 * The number of points of that rule, without building it.
 */
pyraquad_status pyraquad_rule_size(const struct pyraquad_scheme *scheme,
                                   pyraquad_cell cell_x,
                                   const int64_t *ids_x,
                                   pyraquad_cell cell_y,
                                   const int64_t *ids_y,
                                   uint64_t *count);

/**
 * How two cells touch: the dimension of the common face (-1 if there is none), its number of
 * vertices, the number of pieces, and a number that two pairs share exactly when they have the
 * same contact type. Any output may be null.
 */
pyraquad_status pyraquad_contact_get(const struct pyraquad_scheme *scheme,
                                     pyraquad_cell cell_x,
                                     const int64_t *ids_x,
                                     pyraquad_cell cell_y,
                                     const int64_t *ids_y,
                                     int32_t *dim,
                                     size_t *vertex_count,
                                     size_t *piece_count,
                                     uint64_t *type_id);

/**
 * An empty workspace. It grows to the largest pair that it is used for.
 */
pyraquad_status pyraquad_workspace_new(struct pyraquad_workspace **workspace);

/**
 * Null is ignored.
 */
void pyraquad_workspace_free(struct pyraquad_workspace *workspace);

/**
 * The points for two affine or multilinear elements. Cells and ids are as in pyraquad_rule_get.
 * With PYRAQUAD_BY_GEOMETRY the elements may meet in any way, and ids_x and ids_y may be null.
 */
pyraquad_status pyraquad_points_get(const struct pyraquad_scheme *scheme,
                                    struct pyraquad_workspace *workspace,
                                    int32_t space_dim,
                                    pyraquad_cell cell_x,
                                    const int64_t *ids_x,
                                    const double *vertices_x,
                                    pyraquad_cell cell_y,
                                    const int64_t *ids_y,
                                    const double *vertices_y,
                                    const struct pyraquad_points **points);

/**
 * The points for two polytopes. By default they must meet in a common face, or not at all. With
 * PYRAQUAD_BY_GEOMETRY they may meet in any way.
 */
pyraquad_status pyraquad_polytope_points_get(const struct pyraquad_scheme *scheme,
                                             struct pyraquad_workspace *workspace,
                                             const struct pyraquad_polytope *x,
                                             const struct pyraquad_polytope *y,
                                             const struct pyraquad_points **points);

/**
 * The points for one polytope and an integrand that is singular on a plane S, spanned by the points
 * singular[p * space_dim + c] for p < singular_count. One point may lie anywhere: in, on or off
 * the polytope. Several must be vertices of it. None (singular may then be null) gives a plain
 * rule. In the result y is the point of S nearest to x, so |diff| is the distance from S.
 */
pyraquad_status pyraquad_singular_points_get(const struct pyraquad_scheme *scheme,
                                             struct pyraquad_workspace *workspace,
                                             const struct pyraquad_polytope *polytope,
                                             size_t singular_count,
                                             const double *singular,
                                             const struct pyraquad_points **points);

/**
 * Any convex polytope of `dim` dimensions, from its vertices in any order and their global ids.
 * Both are copied. With null `ids` it shares no vertex by id.
 *
 * The vertices may be off the planes of the polytope and of its faces by `flatness`, a length.
 * With 0 that is judged from the coordinates: from single precision, or the digits they have.
 */
pyraquad_status pyraquad_polytope_new_dim(int32_t space_dim,
                                          int32_t dim,
                                          double flatness,
                                          size_t vertex_count,
                                          const int64_t *ids,
                                          const double *vertices,
                                          struct pyraquad_polytope **polytope);

/**
 * As `pyraquad_polytope_new_dim`, with the dimension inferred, and with ids. It refuses a list
 * that may be either a rounded polytope or a thin one of more dimensions.
 */
pyraquad_status pyraquad_polytope_new(int32_t space_dim,
                                      size_t vertex_count,
                                      const int64_t *ids,
                                      const double *vertices,
                                      struct pyraquad_polytope **polytope);

/**
 * Null is ignored.
 */
void pyraquad_polytope_free(struct pyraquad_polytope *polytope);

/**
 * The points of pyraquad_rule_get as a stream. Its x and y are ref_x and ref_y; it has no diff.
 */
pyraquad_status pyraquad_rule_stream(const struct pyraquad_scheme *scheme,
                                     pyraquad_cell cell_x,
                                     const int64_t *ids_x,
                                     pyraquad_cell cell_y,
                                     const int64_t *ids_y,
                                     struct pyraquad_stream **stream);

/**
 * The points of pyraquad_points_get as a stream. The ids may be null as there.
 */
pyraquad_status pyraquad_points_stream(const struct pyraquad_scheme *scheme,
                                       int32_t space_dim,
                                       pyraquad_cell cell_x,
                                       const int64_t *ids_x,
                                       const double *vertices_x,
                                       pyraquad_cell cell_y,
                                       const int64_t *ids_y,
                                       const double *vertices_y,
                                       struct pyraquad_stream **stream);

/**
 * The points of pyraquad_polytope_points_get as a stream.
 */
pyraquad_status pyraquad_polytope_points_stream(const struct pyraquad_scheme *scheme,
                                                const struct pyraquad_polytope *x,
                                                const struct pyraquad_polytope *y,
                                                struct pyraquad_stream **stream);

/**
 * The points of pyraquad_singular_points_get as a stream.
 */
pyraquad_status pyraquad_singular_points_stream(const struct pyraquad_scheme *scheme,
                                                const struct pyraquad_polytope *polytope,
                                                size_t singular_count,
                                                const double *singular,
                                                struct pyraquad_stream **stream);

/**
 * The number of points in all, and the dimensions as in pyraquad_points. space_dim is 0 for
 * pyraquad_rule_stream. Any output may be null.
 */
pyraquad_status pyraquad_stream_size(const struct pyraquad_stream *stream,
                                     uint64_t *count,
                                     int32_t *space_dim,
                                     int32_t *dim_x,
                                     int32_t *dim_y);

/**
 * Writes the points from index * block_size on, and their count: block_size, fewer in the last
 * block, 0 past the end. The buffers are those of pyraquad_points with block_size as the stride.
 * Any may be null, and none may overlap. Threads may share the stream, but not the workspace.
 */
pyraquad_status pyraquad_stream_block(const struct pyraquad_stream *stream,
                                      struct pyraquad_workspace *workspace,
                                      uint64_t index,
                                      size_t block_size,
                                      double *x,
                                      double *y,
                                      double *diff,
                                      double *w,
                                      double *ref_x,
                                      double *ref_y,
                                      size_t *count);

/**
 * The same for the points after those that this call last gave. One thread at a time.
 */
pyraquad_status pyraquad_stream_next(struct pyraquad_stream *stream,
                                     struct pyraquad_workspace *workspace,
                                     size_t block_size,
                                     double *x,
                                     double *y,
                                     double *diff,
                                     double *w,
                                     double *ref_x,
                                     double *ref_y,
                                     size_t *count);

/**
 * Null is ignored.
 */
void pyraquad_stream_free(struct pyraquad_stream *stream);

/**
 * The decomposition of two reference cells, and its number of pieces.
 */
pyraquad_status pyraquad_rule_pieces(const struct pyraquad_scheme *scheme,
                                     pyraquad_cell cell_x,
                                     const int64_t *ids_x,
                                     pyraquad_cell cell_y,
                                     const int64_t *ids_y,
                                     struct pyraquad_pieces **pieces,
                                     size_t *count);

/**
 * The same for two polytopes.
 */
pyraquad_status pyraquad_polytope_pieces(const struct pyraquad_scheme *scheme,
                                         const struct pyraquad_polytope *x,
                                         const struct pyraquad_polytope *y,
                                         struct pyraquad_pieces **pieces,
                                         size_t *count);

/**
 * The same for one polytope with a singular set, as in pyraquad_singular_points_get.
 */
pyraquad_status pyraquad_singular_pieces(const struct pyraquad_scheme *scheme,
                                         const struct pyraquad_polytope *polytope,
                                         size_t singular_count,
                                         const double *singular,
                                         struct pyraquad_pieces **pieces,
                                         size_t *count);

/**
 * One piece, counting from 0. Valid until the pieces are freed.
 */
pyraquad_status pyraquad_pieces_get(const struct pyraquad_pieces *pieces,
                                    size_t index,
                                    const struct pyraquad_piece **piece);

/**
 * Null is ignored.
 */
void pyraquad_pieces_free(struct pyraquad_pieces *pieces);

/**
 * A basis of size functions, in the reference coordinates u of the scheme's convention. Function i
 * is the sum over t < term_count of coefficients[i * term_count + t] times the product over c of
 * u_c ^ exponents[t * dim + c].
 */
pyraquad_status pyraquad_basis_get(const struct pyraquad_scheme *scheme,
                                   pyraquad_cell cell,
                                   size_t size,
                                   size_t term_count,
                                   const int32_t *exponents,
                                   const double *coefficients,
                                   const struct pyraquad_basis **basis);

/**
 * The Lagrange basis of a degree. Degree 0 is the constant 1; degree 1 follows the vertices.
 * The other nodes follow the vertices in ascending order, the first coordinate changing fastest.
 * From degree 2 on, that matches none of Basix, VTK and Gmsh, except on intervals. For theirs, see
 * pyraquad_native_lagrange_basis_get.
 */
pyraquad_status pyraquad_lagrange_basis_get(const struct pyraquad_scheme *scheme,
                                            pyraquad_cell cell,
                                            int32_t degree,
                                            const struct pyraquad_basis **basis);

/**
 * The functions of pyraquad_lagrange_basis_get in the node order of the scheme's convention: that
 * of Basix's equispaced Lagrange elements, VTK's Lagrange cells, or Gmsh's complete elements.
 * Above three dimensions, where they have no cells, the order is the ascending one.
 */
pyraquad_status pyraquad_native_lagrange_basis_get(const struct pyraquad_scheme *scheme,
                                                   pyraquad_cell cell,
                                                   int32_t degree,
                                                   const struct pyraquad_basis **basis);

/**
 * A basis's cell and number of functions. For a Lagrange basis, function i is 1 at the reference
 * point nodes[i * dim + c]; for another, nodes is null. Any output may be null.
 */
pyraquad_status pyraquad_basis_info(const struct pyraquad_basis *basis,
                                    pyraquad_cell *cell,
                                    size_t *size,
                                    const double **nodes);

/**
 * The reduced rule for two elements with their bases: directions along which x - y is constant
 * are summed beforehand. Elements that are not affine get a right rule, but not a shorter one.
 * The ids may be null as in pyraquad_points_get.
 */
pyraquad_status pyraquad_reduced_get(const struct pyraquad_scheme *scheme,
                                     struct pyraquad_workspace *workspace,
                                     int32_t space_dim,
                                     pyraquad_cell cell_x,
                                     const int64_t *ids_x,
                                     const double *vertices_x,
                                     const struct pyraquad_basis *basis_x,
                                     pyraquad_cell cell_y,
                                     const int64_t *ids_y,
                                     const double *vertices_y,
                                     const struct pyraquad_basis *basis_y,
                                     const struct pyraquad_reduced **reduced);

/**
 * Tries a kernel at a few distances, from about size down. It returns PYRAQUAD_ERROR_WRONG_KERNEL if the
 * kernel is more singular than the scheme's options declare, or not homogeneous as they declare. Either
 * mistake gives wrong integrals in silence, so call this once, with the size of an element.
 */
pyraquad_status pyraquad_kernel_check(const struct pyraquad_scheme *scheme,
                                      int32_t space_dim,
                                      double size,
                                      pyraquad_kernel kernel,
                                      void *context,
                                      int32_t scalar);

/**
 * Writes the integral of phi_i(x) psi_j(y) k(x - y) to matrix[i * columns + j], where rows and
 * columns are the sizes of basis_x and basis_y. With PYRAQUAD_COMPLEX each entry is two doubles,
 * real part first. The kernel is called once or more, in this thread, with context, which may be
 * null. After a failure the matrix holds nothing of use. The ids may be null as in
 * pyraquad_points_get.
 */
pyraquad_status pyraquad_matrix_get(const struct pyraquad_scheme *scheme,
                                    struct pyraquad_workspace *workspace,
                                    int32_t space_dim,
                                    pyraquad_cell cell_x,
                                    const int64_t *ids_x,
                                    const double *vertices_x,
                                    const struct pyraquad_basis *basis_x,
                                    pyraquad_cell cell_y,
                                    const int64_t *ids_y,
                                    const double *vertices_y,
                                    const struct pyraquad_basis *basis_y,
                                    pyraquad_kernel kernel,
                                    void *context,
                                    int32_t scalar,
                                    size_t rows,
                                    size_t columns,
                                    double *matrix);

/**
 * A built-in kernel, with r = |x - y|. family is PYRAQUAD_LAPLACE, PYRAQUAD_HELMHOLTZ or PYRAQUAD_RIESZ;
 * parameters may be null if it has none. outputs is a sum of PYRAQUAD_VALUE, PYRAQUAD_NORMAL_X,
 * PYRAQUAD_NORMAL_Y, PYRAQUAD_GRADIENT, PYRAQUAD_NORMAL_XY and PYRAQUAD_HESSIAN, and the components come in
 * that order.
 */
pyraquad_status pyraquad_operator_new(int32_t family,
                                      const double *parameters,
                                      int32_t outputs,
                                      struct pyraquad_operator **op);

/**
 * The caller's own kernel. At its first use on a mesh it is tried at a few small distances, on the
 * first elements, and refused with PYRAQUAD_ERROR_WRONG_KERNEL if it is not as declared.
 */
pyraquad_status pyraquad_operator_new_custom(const struct pyraquad_custom *custom,
                                             struct pyraquad_operator **op);

/**
 * Null is ignored.
 */
void pyraquad_operator_free(struct pyraquad_operator *op);

/**
 * Copies and checks a mesh, which must be freed before its scheme. Node n is at nodes[n * space_dim + c].
 * Element e has the nodes connectivity[offsets[e]] up to connectivity[offsets[e + 1] - 1], in the order of
 * the scheme's convention. All numbers count from 0. A quadrilateral in which two neighbouring nodes
 * coincide is the triangle that it looks like. PYRAQUAD_POINT cells are collocation points.
 *
 * More nodes than its cell has vertices make an element curved. They are those of
 * pyraquad_native_lagrange_basis_get, or the vertices and the middles of the edges.
 */
pyraquad_status pyraquad_mesh_new(const struct pyraquad_scheme *scheme,
                                  int32_t space_dim,
                                  size_t node_count,
                                  const double *nodes,
                                  size_t element_count,
                                  const pyraquad_cell *cells,
                                  const int64_t *offsets,
                                  const int64_t *connectivity,
                                  struct pyraquad_mesh **mesh);

/**
 * A mesh of curves or surfaces that the caller's own map gives, such as NURBS or an exact sphere, in up
 * to three dimensions. The map must be smooth on each element. It is called only during this call: the
 * mesh keeps polynomials that follow it to rounding. context is handed to it, and may be null. The
 * elements' nodes are their vertices, numbered by the library.
 */
pyraquad_status pyraquad_mesh_new_mapped(const struct pyraquad_scheme *scheme,
                                         int32_t space_dim,
                                         size_t element_count,
                                         const pyraquad_cell *cells,
                                         pyraquad_map map,
                                         void *context,
                                         struct pyraquad_mesh **mesh);

/**
 * Null is ignored.
 */
void pyraquad_mesh_free(struct pyraquad_mesh *mesh);

/**
 * The cell of an element, and its nodes, which the mesh lends. They are as given, but that a collapsed
 * quadrilateral is a triangle without the later of its two equal nodes. Any output may be null.
 */
pyraquad_status pyraquad_mesh_element_get(const struct pyraquad_mesh *mesh,
                                          int64_t element,
                                          pyraquad_cell *cell,
                                          size_t *node_count,
                                          const int64_t **nodes);

/**
 * For each of the count elements of mesh_x from first on: those of mesh_y that are within reach times
 * the larger of the two diameters, in ascending order. A reach of 0 gives those that touch, also if
 * rounded coordinates have left a gap. A warped element counts as the hull of its vertices, and a
 * curved one as that hull widened by its bulge. The workspace lends the pairs until its next call of
 * this function.
 */
pyraquad_status pyraquad_mesh_pairs_get(struct pyraquad_workspace *workspace,
                                        const struct pyraquad_mesh *mesh_x,
                                        size_t first,
                                        size_t count,
                                        const struct pyraquad_mesh *mesh_y,
                                        double reach,
                                        const struct pyraquad_pairs **pairs);

/**
 * The number of doubles that pyraquad_mesh_matrices_get writes. offsets gets the start of each pair's
 * matrices, and then that number: pairs->count + 1 values. Either output may be null.
 */
pyraquad_status pyraquad_mesh_matrices_size(const struct pyraquad_operator *op,
                                            const struct pyraquad_mesh *mesh_x,
                                            int32_t degree_x,
                                            const struct pyraquad_mesh *mesh_y,
                                            int32_t degree_y,
                                            const struct pyraquad_pairs *pairs,
                                            size_t *size,
                                            int64_t *offsets);

/**
 * Writes the integrals of phi_i(x) psi_j(y) k(x, y) for each pair, to the scheme's tolerance. The bases
 * are those of pyraquad_native_lagrange_basis_get, of these degrees. The pairs stand end to end, each as
 * [component][i][j], with a complex entry as two doubles. No result depends on the other pairs.
 *
 * A pair that fails gets NaN, and the call returns its status, with a message that names it. statuses
 * may be null. If it is not, it gets a status for each pair, the others are still done, and the call
 * returns that of the first that failed. A failure of the whole call, such as a bad element number, is
 * the status of every pair.
 */
pyraquad_status pyraquad_mesh_matrices_get(struct pyraquad_workspace *workspace,
                                           const struct pyraquad_operator *op,
                                           const struct pyraquad_mesh *mesh_x,
                                           int32_t degree_x,
                                           const struct pyraquad_mesh *mesh_y,
                                           int32_t degree_y,
                                           const struct pyraquad_pairs *pairs,
                                           double *matrices,
                                           pyraquad_status *statuses);

/**
 * As pyraquad_points_get, for element x of mesh_x and element y of mesh_y, and with their normals.
 */
pyraquad_status pyraquad_mesh_points_get(struct pyraquad_workspace *workspace,
                                         const struct pyraquad_mesh *mesh_x,
                                         int64_t x,
                                         const struct pyraquad_mesh *mesh_y,
                                         int64_t y,
                                         const struct pyraquad_points **points);

/**
 * The rule of pyraquad_mesh_points_get on the two reference cells, for a loop of the caller's own: its
 * weights lack the Jacobians. It comes in blocks that are lent from the cache, as far as other pairs can
 * share them. The list is valid as long as a pyraquad_points.
 */
pyraquad_status pyraquad_mesh_rule_get(struct pyraquad_workspace *workspace,
                                       const struct pyraquad_mesh *mesh_x,
                                       int64_t x,
                                       const struct pyraquad_mesh *mesh_y,
                                       int64_t y,
                                       const struct pyraquad_blocks **blocks);

/**
 * The rule of pyraquad_mesh_rule_get as sets of points of x times sets of points of y, so that maps,
 * normals and bases are needed once for each point, and not for each pair of points. What the cache does
 * not lend comes last, in blocks of one point each. The list is valid as long as a pyraquad_points.
 */
pyraquad_status pyraquad_mesh_products_get(struct pyraquad_workspace *workspace,
                                           const struct pyraquad_mesh *mesh_x,
                                           int64_t x,
                                           const struct pyraquad_mesh *mesh_y,
                                           int64_t y,
                                           const struct pyraquad_products **products);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PYRAQUAD_H */
