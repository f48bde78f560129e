// Meshes whose ids do not tell how their faces meet.
#include "assembly.hpp"
#include "dense.hpp"
#include "expect.hpp"
#include "obj.hpp"
#include "obj_text.hpp"

namespace {

pyraquad::Scheme scheme_of(std::int32_t contacts, double tolerance) {
  pyraquad::Options options = mesh_options();
  options.contacts = contacts;
  options.tolerance = tolerance;
  return pyraquad::Scheme(options);
}

struct Layers {
  Eigen::MatrixXd single_layer, double_layer;
};

Layers layers_of(const Mesh &mesh) {
  const pyraquad::Scheme scheme = scheme_of(PYRAQUAD_BY_IDS, 1e-6); // which a mesh overrules
  const pyraquad::Mesh faces = elements_of(scheme, mesh);
  const pyraquad::Operator op(PYRAQUAD_LAPLACE,
                              PYRAQUAD_VALUE | PYRAQUAD_NORMAL_X | PYRAQUAD_NORMAL_Y);
  const std::size_t n = mesh.faces.size();
  Layers layers{Eigen::MatrixXd(n, n), Eigen::MatrixXd(n, n)};
  for_each_row(mesh, Columns::up_to_diagonal, [&](auto &workspace, const pyraquad::Pairs &row) {
    const auto local = faces.matrices(workspace, op, 0, faces, 0, row);
    for (const auto [i, j] : row) {
      layers.single_layer(i, j) = layers.single_layer(j, i) = local[j][0];
      layers.double_layer(j, i) = local[j][1];
      layers.double_layer(i, j) = local[j][2];
    }
  });
  return layers;
}

// Checks a cube with hanging nodes on all its edges, and returns its capacitance / 4 pi.
double check_cube(int digits, double sum_error, double row_error) {
  const std::string name = "cube with " + std::to_string(digits) + " digits: ";
  Findings findings;
  const Mesh mesh =
      parse_obj(obj_text(turned(patchwork_cube({5, 3, 7, 2, 6, 4})), digits), "cube.obj", findings);
  Layers layers = layers_of(mesh);
  Eigen::VectorXd areas(mesh.faces.size());
  for (std::size_t i = 0; i < mesh.faces.size(); ++i) {
    areas[i] = norm(mesh.area_vector(i));
    expect_near(name + "row of " + mesh.name(i), layers.double_layer.row(i).sum() / areas[i], -0.5,
                row_error);
  }
  // The integral over the whole surface does not depend on the mesh.
  expect_near(name + "sum of the single layer", layers.single_layer.sum(),
              layers_of(cube(0)).single_layer.sum(), sum_error);
  return areas.dot(solve_semidefinite(layers.single_layer, areas, 1e-6)) / (4 * pi);
}

// One period of a folded sheet that is even in x: two columns of cells from x = start / 2, to the
// right for step 1 and to the left for -1. Ids follow from the position.
Mesh sheet(int start, int step) {
  Mesh mesh;
  for (int i = -2; i <= 4; ++i)
    for (int j = 0; j < 3; ++j) mesh.vertices.push_back({i / 2.0, j / 2.0, i % 2 ? 0.2 : 0});
  for (int column = 0; column < 2; ++column) {
    const std::int64_t a = 3 * (start + 2 + column * step), b = a + 3 * step;
    mesh.faces.push_back({{a, b, b + 1, a + 1}});
    mesh.faces.push_back({{a + 1, b + 1, b + 2}});
    mesh.faces.push_back({{a + 1, b + 2, a + 2}});
  }
  return mesh;
}

// Of 1 / |x - y| over face i of one mesh and face j of another, which is given these ids.
double integral(const pyraquad::Scheme &scheme, const Mesh &mesh_x, std::size_t i,
                const Mesh &mesh_y, std::size_t j, const Ids &ids_y) {
  const auto element = [](const Mesh &mesh, std::size_t face, const Ids &ids, double *corners) {
    for (std::size_t k = 0; k < ids.size(); ++k) {
      const Vec3 v = mesh.corner(face, k);
      corners[3 * k] = v.x, corners[3 * k + 1] = v.y, corners[3 * k + 2] = v.z;
    }
    const pyraquad_cell cell = ids.size() == 3 ? PYRAQUAD_TRIANGLE : PYRAQUAD_QUADRILATERAL;
    return pyraquad::Element{cell, ids.data(), corners};
  };
  double x[12], y[12], sum = 0;
  pyraquad::Workspace workspace;
  for (const auto point : scheme.points(workspace, 3, element(mesh_x, i, mesh_x.faces[i].ids, x),
                                        element(mesh_y, j, ids_y, y)))
    sum += point.w / norm(vec3(point.diff));
  return sum;
}

// The image may keep the ids of the original, or have new ones.
void check_image(const std::string &name, const Mesh &original, const Mesh &image) {
  const pyraquad::Scheme by_ids = scheme_of(PYRAQUAD_BY_IDS, 1e-9),
                         by_geometry = scheme_of(PYRAQUAD_BY_GEOMETRY, 1e-9);
  for (std::size_t i = 0; i < original.faces.size(); ++i)
    for (std::size_t j = 0; j < image.faces.size(); ++j) {
      const double matched = integral(by_ids, original, i, image, j, image.faces[j].ids);
      const std::string pair = name + " " + original.name(i) + " and " + image.name(j);
      Ids ids = original.faces[j].ids;
      expect_near(pair + ", same ids", integral(by_geometry, original, i, image, j, ids), matched,
                  2e-9);
      for (std::int64_t &id : ids) id += 100;
      expect_near(pair + ", new ids", integral(by_geometry, original, i, image, j, ids), matched,
                  2e-9);
    }
}

// A refusal by the library names the faces as their file does.
void check_names(const Mesh &mesh, const std::string &start) try {
  const pyraquad::Scheme scheme = scheme_of(PYRAQUAD_BY_IDS, 1e-3);
  const pyraquad::Mesh faces = elements_of(scheme, mesh);
  const pyraquad::Operator divergent(PYRAQUAD_RIESZ, PYRAQUAD_VALUE, 2.5);
  for_each_row(mesh, Columns::all, [&](auto &workspace, const pyraquad::Pairs &row) {
    faces.matrices(workspace, divergent, 0, faces, 0, row);
  });
  expect_equal("refusal", "none", start);
} catch (const std::runtime_error &error) {
  expect_equal("refusal", std::string(error.what()).substr(0, start.size()), start);
}

} // namespace

int main() {
  // Six digits open slits of d = 5e-6 beside faces of h = 1/7, through which a row loses about
  // d / h * log(h / d) / pi = 1e-4 of itself.
  const double exact = check_cube(17, 2e-6, 1e-5), rounded = check_cube(6, 1e-5, 3e-4);
  expect_near("rounded capacitance", rounded, exact, 1e-5);
  // Galerkin's value is a lower bound: this is the range from 1% below the true one up to it.
  expect_near("capacitance", exact, 0.995 * 0.6606782, 0.005);

  check_image("periodic", sheet(0, 1), sheet(2, 1));
  check_image("mirrored", sheet(0, 1), sheet(0, -1));

  const std::vector<Vec3> corners{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {2, 0, 0}};
  check_names({corners, {{{0, 1, 2}, 7}}}, "the face on line 7 (x) and the face on line 7 (y): ");
  check_names({corners, {{{0, 1, 2}, 7}, {{0, 1, 3}, 9}}}, "the face on line 9: ");
  return failures != 0;
}
