// pyraquad for C++17: owners, exceptions and views over pyraquad.h, whose comments apply here too.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef PYRAQUAD_HPP
#define PYRAQUAD_HPP

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <iterator>
#include <memory>
#include <stdexcept>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "pyraquad.h"

namespace pyraquad {

/// A failed call. what() names the cause and the values.
class Error : public std::runtime_error {
 public:
  Error(pyraquad_status status, const char *message)
      : std::runtime_error(message), status_(status) {}
  pyraquad_status status() const noexcept { return status_; }

 private:
  pyraquad_status status_;
};

/// Throws if a call of the C interface has failed.
inline void check(pyraquad_status status) {
  if (status != PYRAQUAD_OK) throw Error(status, pyraquad_last_error());
}

namespace detail {

/// Moves but does not copy. get() is for calls of the C interface.
template <class T, void (*Free)(T *)>
class Owner {
 public:
  T *get() const noexcept { return pointer_.get(); }

 protected:
  /// Takes what a C function writes to its last argument.
  template <class Function, class... Arguments>
  void create(Function function, Arguments... arguments) {
    T *pointer = nullptr;
    check(function(arguments..., &pointer));
    pointer_.reset(pointer);
  }

 private:
  struct Deleter {
    void operator()(T *pointer) const noexcept { Free(pointer); }
  };
  std::unique_ptr<T, Deleter> pointer_;
};

/// What a C function lends through its last argument.
template <class T, class Function, class... Arguments>
const T *lent(Function function, Arguments... arguments) {
  const T *pointer = nullptr;
  check(function(arguments..., &pointer));
  return pointer;
}

/// Gives range-for to a view that has count and operator[].
template <class View>
struct Range {
  struct iterator {
    using iterator_category = std::input_iterator_tag;
    using value_type = typename View::Point;
    using difference_type = std::ptrdiff_t;
    using pointer = void;
    using reference = value_type;

    const View *view;
    std::size_t q;

    value_type operator*() const { return (*view)[q]; }
    iterator &operator++() { return ++q, *this; }
    iterator operator++(int) { return {view, q++}; }
    bool operator==(const iterator &other) const { return q == other.q; }
    bool operator!=(const iterator &other) const { return q != other.q; }
  };
  iterator begin() const { return {static_cast<const View *>(this), 0}; }
  iterator end() const { return {begin().view, begin().view->count}; }
};

}  // namespace detail

/// The defaults.
struct Options : pyraquad_options {
  Options() { check(pyraquad_options_init(this, sizeof(pyraquad_options))); }

  /// Fills in the fixed degrees, for the singularity that is already set.
  void set_degrees(double digits, int total_basis_degree, double wavenumber_width = 0) {
    check(pyraquad_options_set_degrees(this, digits, total_basis_degree, wavenumber_width));
  }
};

/// A cell, its global vertex ids and vertices[v * space_dim + c]. It copies nothing. Calls on
/// reference cells do not read the vertices. With PYRAQUAD_BY_GEOMETRY the others need no ids:
/// {cell, nullptr, vertices}.
struct Element {
  pyraquad_cell cell;
  const std::int64_t *ids = nullptr;
  const double *vertices = nullptr;
};

/// The values of one point in an array that is stored by rows, such as its coordinates.
struct Column {
  const double *array;
  std::size_t stride, q;
  double operator[](std::size_t row) const { return array[row * stride + q]; }
};

namespace detail {

template <class Scalar>
constexpr std::int32_t scalar_of() {
  constexpr bool is_complex = std::is_same_v<Scalar, std::complex<double>>;
  static_assert(is_complex || std::is_same_v<Scalar, double>);
  return is_complex ? PYRAQUAD_COMPLEX : PYRAQUAD_REAL;
}

/// double for any real number, and otherwise std::complex<double>.
template <class Value>
using ScalarFor =
    std::conditional_t<std::is_convertible_v<Value, double>, double, std::complex<double>>;

/// Hands kernel to call(function, context, scalar), and throws what either has to report.
template <class Scalar, class Kernel, class Call>
void with_kernel(Kernel &kernel, Call call) {
  struct Context {
    Kernel &kernel;
    std::exception_ptr thrown;
  } context{kernel, nullptr};
  const pyraquad_kernel batch = [](void *opaque, std::size_t count, std::size_t stride,
                                   const double *z, double *re,
                                   [[maybe_unused]] double *im) noexcept -> std::int32_t {
    Context &self = *static_cast<Context *>(opaque);
    try {
      for (std::size_t q = 0; q < count; ++q) {
        const Scalar value = self.kernel(Column{z, stride, q});
        re[q] = std::real(value);
        if constexpr (std::is_same_v<Scalar, std::complex<double>>) im[q] = value.imag();
      }
      return 0;
    } catch (...) {
      self.thrown = std::current_exception();
      return 1;
    }
  };
  const pyraquad_status status = call(batch, &context, scalar_of<Scalar>());
  if (context.thrown) std::rethrow_exception(context.thrown);
  check(status);
}

}  // namespace detail

/// Views have the fields of their C structs, and give their points one by one.
struct Rule : pyraquad_rule, detail::Range<Rule> {
  struct Point {
    Column x, y;
    double w;
  };
  explicit Rule(const pyraquad_rule &rule) : pyraquad_rule(rule) {}
  Point operator[](std::size_t q) const { return {{x, stride, q}, {y, stride, q}, w[q]}; }
};

struct Points : pyraquad_points, detail::Range<Points> {
  struct Point {
    Column x, y, diff, ref_x, ref_y;
    double w;
    Column normal_x{}, normal_y{};  ///< only where the Points have them
    /// A structured binding takes the first six members, however many follow.
    template <std::size_t member>
    auto get() const {
      return std::get<member>(std::tie(x, y, diff, ref_x, ref_y, w));
    }
  };
  explicit Points(const pyraquad_points &points) : pyraquad_points(points) {}
  Point operator[](std::size_t q) const {
    const auto at = [&](const double *array) { return Column{array, stride, q}; };
    return {at(x), at(y), at(diff), at(ref_x), at(ref_y), w[q], at(normal_x), at(normal_y)};
  }
};

struct Reduced : pyraquad_reduced, detail::Range<Reduced> {
  struct Point {
    Column z, w;  ///< z[c] and w[i * columns + j]
  };
  explicit Reduced(const pyraquad_reduced &reduced) : pyraquad_reduced(reduced) {}
  Point operator[](std::size_t q) const { return {{z, stride, q}, {w, stride, q}}; }
};

/// Lent by a scheme.
class Basis {
 public:
  explicit Basis(const pyraquad_basis *basis) : basis_(basis) {
    check(pyraquad_basis_info(basis, &cell_, &size_, &nodes_));
  }
  const pyraquad_basis *get() const noexcept { return basis_; }
  pyraquad_cell cell() const noexcept { return cell_; }
  std::size_t size() const noexcept { return size_; }
  /// [i * dim + c]; null unless it is a Lagrange basis.
  const double *nodes() const noexcept { return nodes_; }

 private:
  const pyraquad_basis *basis_;
  pyraquad_cell cell_ = PYRAQUAD_NO_CELL;
  std::size_t size_ = 0;
  const double *nodes_ = nullptr;
};

struct Statistics {
  std::size_t types, rules, bytes;
};

struct Contact {
  std::int32_t dim;  ///< of the common face; -1 if there is none
  std::size_t vertex_count, piece_count;
  std::uint64_t type_id;
};

/// A copy of a pyraquad_piece.
struct Piece {
  std::vector<std::size_t> apex, face_x, face_y;
  std::int32_t apex_dim, base_dim;
  std::size_t path_count;
  double jacobian, volume;
};

struct Workspace : detail::Owner<pyraquad_workspace, pyraquad_workspace_free> {
  Workspace() { create(pyraquad_workspace_new); }
};

struct Polytope : detail::Owner<pyraquad_polytope, pyraquad_polytope_free> {
  /// The vertices may be off their faces by `flatness`; 0 has that judged from their digits.
  Polytope(int space_dim, int dim, double flatness, std::size_t vertex_count,
           const std::int64_t *ids, const double *vertices) {
    create(pyraquad_polytope_new_dim, space_dim, dim, flatness, vertex_count, ids, vertices);
  }
  /// Infers the dimension, and throws where rounding leaves it in doubt.
  Polytope(int space_dim, std::size_t vertex_count, const std::int64_t *ids,
           const double *vertices) {
    create(pyraquad_polytope_new, space_dim, vertex_count, ids, vertices);
  }
};

/// Must not outlive its scheme. Blocks are written to a buffer of the caller's, which grows to fit.
/// On reference cells x and y are ref_x and ref_y, and diff is null.
class Stream : public detail::Owner<pyraquad_stream, pyraquad_stream_free> {
 public:
  std::uint64_t count() const noexcept { return count_; }

  Points block(Workspace &workspace, std::uint64_t index, std::size_t block_size,
               std::vector<double> &buffer) const {
    return read(block_size, buffer, [&](auto... outputs) {
      return pyraquad_stream_block(get(), workspace.get(), index, block_size, outputs...);
    });
  }

  Points next(Workspace &workspace, std::size_t block_size, std::vector<double> &buffer) {
    return read(block_size, buffer, [&](auto... outputs) {
      return pyraquad_stream_next(get(), workspace.get(), block_size, outputs...);
    });
  }

 private:
  friend class Scheme;

  template <class Function, class... Arguments>
  explicit Stream(Function function, Arguments... arguments) {
    create(function, arguments...);
    check(pyraquad_stream_size(get(), &count_, &shape_.space_dim, &shape_.dim_x, &shape_.dim_y));
  }

  template <class Call>
  Points read(std::size_t block_size, std::vector<double> &buffer, Call call) const {
    const auto rows =
        static_cast<std::size_t>(1 + shape_.dim_x + shape_.dim_y + 3 * shape_.space_dim);
    if (block_size > buffer.max_size() / rows)
      throw Error(PYRAQUAD_ERROR_TOO_LARGE, "block_size is more than a vector can hold");
    buffer.resize(rows * block_size);
    double *unused = buffer.data();
    const auto take = [&](std::int32_t count) -> double * {
      double *first = unused;
      unused += static_cast<std::size_t>(count) * block_size;
      return count > 0 ? first : nullptr;
    };
    double *x = take(shape_.space_dim), *y = take(shape_.space_dim), *diff = take(shape_.space_dim);
    double *w = take(1), *ref_x = take(shape_.dim_x), *ref_y = take(shape_.dim_y);
    Points points(shape_);
    check(call(x, y, diff, w, ref_x, ref_y, &points.count));
    points.stride = block_size;
    points.x = x ? x : ref_x;
    points.y = y ? y : ref_y;
    points.diff = diff;
    points.w = w;
    points.ref_x = ref_x;
    points.ref_y = ref_y;
    return points;
  }

  std::uint64_t count_ = 0;
  pyraquad_points shape_{};
};

/// points, stream and pieces each take two elements, two polytopes, or a polytope and its singular
/// set. Any number of threads may share a scheme.
class Scheme : public detail::Owner<pyraquad_scheme, pyraquad_scheme_free> {
 public:
  explicit Scheme(const pyraquad_options &options = Options()) {
    create(pyraquad_scheme_new, &options);
  }

  Statistics statistics() const {
    Statistics s{};
    check(pyraquad_scheme_statistics(get(), &s.types, &s.rules, &s.bytes));
    return s;
  }

  Contact contact(const Element &x, const Element &y) const {
    Contact c{};
    check(pyraquad_contact_get(get(), x.cell, x.ids, y.cell, y.ids, &c.dim, &c.vertex_count,
                               &c.piece_count, &c.type_id));
    return c;
  }

  Rule rule(const Element &x, const Element &y) const {
    return Rule(
        *detail::lent<pyraquad_rule>(pyraquad_rule_get, get(), x.cell, x.ids, y.cell, y.ids));
  }
  std::uint64_t rule_size(const Element &x, const Element &y) const {
    std::uint64_t count = 0;
    check(pyraquad_rule_size(get(), x.cell, x.ids, y.cell, y.ids, &count));
    return count;
  }
  Stream rule_stream(const Element &x, const Element &y) const {
    return Stream(pyraquad_rule_stream, get(), x.cell, x.ids, y.cell, y.ids);
  }
  std::vector<Piece> rule_pieces(const Element &x, const Element &y) const {
    return copy_pieces(pyraquad_rule_pieces, x.cell, x.ids, y.cell, y.ids);
  }

  Points points(Workspace &workspace, int space_dim, const Element &x, const Element &y) const {
    return view_points(pyraquad_points_get, workspace, space_dim, x.cell, x.ids, x.vertices, y.cell,
                       y.ids, y.vertices);
  }
  Points points(Workspace &workspace, const Polytope &x, const Polytope &y) const {
    return view_points(pyraquad_polytope_points_get, workspace, x.get(), y.get());
  }
  Points points(Workspace &workspace, const Polytope &polytope, std::size_t singular_count,
                const double *singular) const {
    return view_points(pyraquad_singular_points_get, workspace, polytope.get(), singular_count,
                       singular);
  }

  Stream stream(int space_dim, const Element &x, const Element &y) const {
    return Stream(pyraquad_points_stream, get(), space_dim, x.cell, x.ids, x.vertices, y.cell,
                  y.ids, y.vertices);
  }
  Stream stream(const Polytope &x, const Polytope &y) const {
    return Stream(pyraquad_polytope_points_stream, get(), x.get(), y.get());
  }
  Stream stream(const Polytope &polytope, std::size_t singular_count,
                const double *singular) const {
    return Stream(pyraquad_singular_points_stream, get(), polytope.get(), singular_count, singular);
  }

  std::vector<Piece> pieces(const Polytope &x, const Polytope &y) const {
    return copy_pieces(pyraquad_polytope_pieces, x.get(), y.get());
  }
  std::vector<Piece> pieces(const Polytope &polytope, std::size_t singular_count,
                            const double *singular) const {
    return copy_pieces(pyraquad_singular_pieces, polytope.get(), singular_count, singular);
  }

  Basis basis(pyraquad_cell cell, std::size_t size, std::size_t term_count,
              const std::int32_t *exponents, const double *coefficients) const {
    return Basis(detail::lent<pyraquad_basis>(pyraquad_basis_get, get(), cell, size, term_count,
                                              exponents, coefficients));
  }
  Basis lagrange_basis(pyraquad_cell cell, int degree) const {
    return Basis(detail::lent<pyraquad_basis>(pyraquad_lagrange_basis_get, get(), cell, degree));
  }
  Basis native_lagrange_basis(pyraquad_cell cell, int degree) const {
    return Basis(
        detail::lent<pyraquad_basis>(pyraquad_native_lagrange_basis_get, get(), cell, degree));
  }

  Reduced reduced(Workspace &workspace, int space_dim, const Element &x, const Basis &basis_x,
                  const Element &y, const Basis &basis_y) const {
    return Reduced(*detail::lent<pyraquad_reduced>(
        pyraquad_reduced_get, get(), workspace.get(), space_dim, x.cell, x.ids, x.vertices,
        basis_x.get(), y.cell, y.ids, y.vertices, basis_y.get()));
  }

  /// Writes entries[i * basis_y.size() + j], which are double or std::complex<double>. kernel(z)
  /// returns k at the Column z = x - y, and is inlined into a loop over each batch. It may throw.
  template <class Kernel, class Scalar>
  void matrix(Workspace &workspace, int space_dim, const Element &x, const Basis &basis_x,
              const Element &y, const Basis &basis_y, Kernel &&kernel, Scalar *entries) const {
    detail::with_kernel<Scalar>(kernel, [&](auto function, void *context, std::int32_t scalar) {
      return pyraquad_matrix_get(get(), workspace.get(), space_dim, x.cell, x.ids, x.vertices,
                                 basis_x.get(), y.cell, y.ids, y.vertices, basis_y.get(), function,
                                 context, scalar, basis_x.size(), basis_y.size(),
                                 reinterpret_cast<double *>(entries));
    });
  }

  /// Throws unless a kernel for matrix is as the options declare it. size is that of an element.
  template <class Kernel>
  void kernel_check(int space_dim, double size, Kernel &&kernel) const {
    using Scalar = detail::ScalarFor<decltype(kernel(Column{}))>;
    detail::with_kernel<Scalar>(kernel, [&](auto... callback) {
      return pyraquad_kernel_check(get(), space_dim, size, callback...);
    });
  }

 private:
  template <class Function, class... Arguments>
  Points view_points(Function function, Workspace &workspace, Arguments... arguments) const {
    return Points(*detail::lent<pyraquad_points>(function, get(), workspace.get(), arguments...));
  }

  template <class Function, class... Arguments>
  std::vector<Piece> copy_pieces(Function function, Arguments... arguments) const {
    pyraquad_pieces *list = nullptr;
    std::size_t count = 0;
    check(function(get(), arguments..., &list, &count));
    const std::unique_ptr<pyraquad_pieces, void (*)(pyraquad_pieces *)> owner(list,
                                                                              pyraquad_pieces_free);
    std::vector<Piece> copies;
    for (std::size_t i = 0; i < count; ++i) {
      const pyraquad_piece &p = *detail::lent<pyraquad_piece>(pyraquad_pieces_get, list, i);
      copies.push_back({{p.apex, p.apex + p.apex_count},
                        {p.face_x, p.face_x + p.face_x_count},
                        {p.face_y, p.face_y + p.face_y_count},
                        p.apex_dim,
                        p.base_dim,
                        p.path_count,
                        p.jacobian,
                        p.volume});
    }
    return copies;
  }
};

/// A point for the caller's own kernel, which may read z = x - y and the inputs that it declares.
struct Site {
  Column z, x, y, normal_x, normal_y;
  std::int64_t element_x, element_y;
};

/// A pyraquad_component, such as {1, PYRAQUAD_POWER, true} for 1/r.
struct Component : pyraquad_component {
  Component(double power, std::int32_t kind, bool is_homogeneous = false, std::int32_t normal = 0)
      : pyraquad_component{power, kind, is_homogeneous, normal, 0} {}
};

/// What a pyraquad_custom declares, but for what the kernel's type tells.
struct Custom {
  std::vector<Component> components;
  std::int32_t inputs = 0, position_degree = 0;
  double wavenumber = 0, decay = 0;
};

/// Any number of threads and meshes may share one.
class Operator : public detail::Owner<pyraquad_operator, pyraquad_operator_free> {
 public:
  /// A built-in kernel. The parameter is the wavenumber for Helmholtz, and alpha for Riesz.
  Operator(std::int32_t family, std::int32_t outputs, std::complex<double> parameter = 0)
      : scalar_(family == PYRAQUAD_HELMHOLTZ ? PYRAQUAD_COMPLEX : PYRAQUAD_REAL) {
    const double parameters[] = {parameter.real(), parameter.imag()};
    create(pyraquad_operator_new, family, parameters, outputs);
  }

  /// Keeps a copy of kernel. kernel(site) returns a real or complex number, or a std::array with
  /// one for each component, and is inlined into a loop over each batch. It may throw.
  template <class Kernel>
  Operator(const Custom &custom, Kernel kernel)
      : kernel_(std::make_shared<Kernel>(std::move(kernel))) {
    using Values = decltype(as_array(std::declval<const Kernel &>()(Site{})));
    using Scalar = detail::ScalarFor<typename Values::value_type>;
    if (std::tuple_size_v<Values> != custom.components.size())
      throw Error(PYRAQUAD_ERROR_BAD_ARGUMENT, "the kernel must return a value for each component");
    const std::vector<pyraquad_component> components(custom.components.begin(),
                                                     custom.components.end());
    pyraquad_custom declaration{};
    declaration.size = sizeof declaration;
    declaration.kernel = fill<Kernel, Scalar>;
    declaration.context = kernel_.get();
    declaration.component_count = components.size();
    declaration.components = components.data();
    declaration.wavenumber = custom.wavenumber;
    declaration.decay = custom.decay;
    declaration.scalar = scalar_ = detail::scalar_of<Scalar>();
    declaration.inputs = custom.inputs;
    declaration.position_degree = custom.position_degree;
    create(pyraquad_operator_new_custom, &declaration);
  }

 private:
  friend class Mesh;

  template <class Value>
  static std::array<Value, 1> as_array(Value value) {
    return {value};
  }
  template <class Value, std::size_t count>
  static std::array<Value, count> as_array(std::array<Value, count> values) {
    return values;
  }

  /// Threads share the kernel's context, so its exception waits with the thread that called it.
  static std::exception_ptr &thrown() noexcept {
    thread_local std::exception_ptr exception;
    return exception;
  }

  template <class Kernel, class Scalar>
  static std::int32_t fill(void *context, const pyraquad_batch *batch) noexcept {
    const Kernel &kernel = *static_cast<const Kernel *>(context);
    const pyraquad_batch b = *batch;
    try {
      for (std::size_t q = 0; q < b.count; ++q) {
        const auto at = [&](const double *array) { return Column{array, b.stride, q}; };
        const auto values = as_array(
            kernel(Site{at(b.z), at(b.x), at(b.y), at(b.normal_x), at(b.normal_y),
                        b.element_x ? b.element_x[q] : -1, b.element_y ? b.element_y[q] : -1}));
        for (std::size_t k = 0; k < values.size(); ++k) {
          b.re[k * b.stride + q] = std::real(values[k]);
          if constexpr (!std::is_same_v<Scalar, double>) b.im[k * b.stride + q] = values[k].imag();
        }
      }
      return 0;
    } catch (...) {
      thrown() = std::current_exception();
      return 1;
    }
  }

  std::shared_ptr<void> kernel_;
  std::int32_t scalar_;
};

/// Lent by a workspace, or a view of the caller's own lists.
struct Pairs : pyraquad_pairs, detail::Range<Pairs> {
  struct Point {
    std::int64_t x, y;
  };
  explicit Pairs(const pyraquad_pairs &pairs) : pyraquad_pairs(pairs) {}
  Pairs(std::size_t size, const std::int64_t *in_x, const std::int64_t *in_y)
      : pyraquad_pairs{size, in_x, in_y} {}
  Point operator[](std::size_t p) const { return {x[p], y[p]}; }
};

/// Those of pair p are entries[offsets[p]] up to entries[offsets[p + 1]], as [component][i][j].
template <class Scalar>
struct Matrices {
  std::vector<Scalar> entries;
  std::vector<std::int64_t> offsets;
  const Scalar *operator[](std::size_t p) const { return entries.data() + offsets[p]; }
};

struct Block {
  Rule rule;
  std::int64_t id;
};

struct Product : pyraquad_product {
  struct Point {
    Column reference;
    double w;
  };
  explicit Product(const pyraquad_product &product) : pyraquad_product(product) {}
  Point at_x(std::size_t block, std::size_t i) const {
    return {{x, stride_x, block * count_x + i}, w_x[block * count_x + i]};
  }
  Point at_y(std::size_t block, std::size_t j) const {
    return {{y, stride_y, block * count_y + j}, w_y[block * count_y + j]};
  }
};

/// Must not outlive its scheme. Any number of threads may share one. In each call x is in this
/// mesh, and y in `other`, which may be the same.
class Mesh : public detail::Owner<pyraquad_mesh, pyraquad_mesh_free> {
 public:
  struct Nodes {
    pyraquad_cell cell;
    std::size_t count;
    const std::int64_t *nodes;
  };

  Mesh(const Scheme &scheme, int space_dim, std::size_t node_count, const double *nodes,
       std::size_t element_count, const pyraquad_cell *cells, const std::int64_t *offsets,
       const std::int64_t *connectivity) {
    create(pyraquad_mesh_new, scheme.get(), space_dim, node_count, nodes, element_count, cells,
           offsets, connectivity);
  }

  /// map(element, reference) returns the image of the Column `reference`, as a std::array or
  /// another container of space_dim numbers. It is called only here, and may throw.
  template <class Map>
  Mesh(const Scheme &scheme, int space_dim, std::size_t element_count, const pyraquad_cell *codes,
       Map &&map) {
    struct Context {
      Map &map;
      std::size_t rows;
      std::exception_ptr thrown;
    } context{map, static_cast<std::size_t>(space_dim), nullptr};
    const pyraquad_map batch = [](void *opaque, std::int64_t number, std::size_t count,
                                  const double *reference, double *x) noexcept -> std::int32_t {
      Context &self = *static_cast<Context *>(opaque);
      try {
        for (std::size_t q = 0; q < count; ++q) {
          const auto image = self.map(number, Column{reference, count, q});
          if (static_cast<std::size_t>(std::size(image)) != self.rows)
            throw Error(PYRAQUAD_ERROR_BAD_ARGUMENT, "the map must return space_dim coordinates");
          for (std::size_t c = 0; c < self.rows; ++c) x[c * count + q] = image[c];
        }
        return 0;
      } catch (...) {
        self.thrown = std::current_exception();
        return 1;
      }
    };
    try {
      create(pyraquad_mesh_new_mapped, scheme.get(), space_dim, element_count, codes, batch,
             &context);
    } catch (const Error &) {
      if (context.thrown) std::rethrow_exception(context.thrown);
      throw;
    }
  }

  Nodes element(std::int64_t number) const {
    Nodes e{};
    check(pyraquad_mesh_element_get(get(), number, &e.cell, &e.count, &e.nodes));
    return e;
  }

  Pairs pairs(Workspace &workspace, std::size_t first, std::size_t count, const Mesh &other,
              double reach = 0) const {
    return Pairs(*detail::lent<pyraquad_pairs>(pyraquad_mesh_pairs_get, workspace.get(), get(),
                                               first, count, other.get(), reach));
  }

  /// Scalar is std::complex<double> for a complex operator. If statuses is not null, it gets one
  /// for each pair in place of an Error: use only the pairs with PYRAQUAD_OK.
  template <class Scalar = double>
  Matrices<Scalar> matrices(Workspace &workspace, const Operator &op, int degree_x,
                            const Mesh &other, int degree_y, const pyraquad_pairs &list,
                            std::vector<pyraquad_status> *statuses = nullptr) const {
    if (op.scalar_ != detail::scalar_of<Scalar>())
      throw Error(PYRAQUAD_ERROR_BAD_ARGUMENT,
                  "the entries must be complex if the operator is, and real if it is not");
    Matrices<Scalar> result;
    result.offsets.resize(list.count + 1);
    check(pyraquad_mesh_matrices_size(op.get(), get(), degree_x, other.get(), degree_y, &list,
                                      nullptr, result.offsets.data()));
    if constexpr (!std::is_same_v<Scalar, double>)
      for (std::int64_t &offset : result.offsets) offset /= 2;
    result.entries.resize(static_cast<std::size_t>(result.offsets.back()));
    if (statuses) statuses->assign(list.count, PYRAQUAD_OK);

    Operator::thrown() = nullptr;
    const pyraquad_status status = pyraquad_mesh_matrices_get(
        workspace.get(), op.get(), get(), degree_x, other.get(), degree_y, &list,
        reinterpret_cast<double *>(result.entries.data()), statuses ? statuses->data() : nullptr);
    if (Operator::thrown()) std::rethrow_exception(std::exchange(Operator::thrown(), nullptr));
    // A pair that fails by itself gets NaN. A failure of the whole call leaves the zeros.
    const auto is_nan = [](const Scalar &entry) { return std::isnan(std::real(entry)); };
    if (status != PYRAQUAD_OK &&
        !(statuses && std::any_of(result.entries.begin(), result.entries.end(), is_nan)))
      check(status);
    return result;
  }

  Points points(Workspace &workspace, std::int64_t x, const Mesh &other, std::int64_t y) const {
    return Points(*detail::lent<pyraquad_points>(pyraquad_mesh_points_get, workspace.get(), get(),
                                                 x, other.get(), y));
  }

  std::vector<Block> rule(Workspace &workspace, std::int64_t x, const Mesh &other,
                          std::int64_t y) const {
    const pyraquad_blocks &list = *detail::lent<pyraquad_blocks>(
        pyraquad_mesh_rule_get, workspace.get(), get(), x, other.get(), y);
    std::vector<Block> blocks;
    for (std::size_t b = 0; b < list.count; ++b)
      blocks.push_back({Rule(*list.blocks[b].rule), list.blocks[b].id});
    return blocks;
  }

  std::vector<Product> products(Workspace &workspace, std::int64_t x, const Mesh &other,
                                std::int64_t y) const {
    const pyraquad_products &list = *detail::lent<pyraquad_products>(
        pyraquad_mesh_products_get, workspace.get(), get(), x, other.get(), y);
    std::vector<Product> views;
    for (std::size_t k = 0; k < list.count; ++k) views.emplace_back(*list.products[k]);
    return views;
  }
};

}  // namespace pyraquad

template <>
struct std::tuple_size<pyraquad::Points::Point> : std::integral_constant<std::size_t, 6> {};
template <std::size_t member>
struct std::tuple_element<member, pyraquad::Points::Point> {
  using type = std::conditional_t<member == 5, double, pyraquad::Column>;
};

#endif  // PYRAQUAD_HPP
