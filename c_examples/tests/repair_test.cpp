// What the reader makes of untidy meshes: its findings, the number of faces and their area.
#include "expect.hpp"
#include "obj.hpp"
#include "obj_text.hpp"

#include <algorithm>

namespace {

void check(const std::string &name, const std::string &text, const std::string &summary,
           std::size_t faces, double area, double tolerance = 1e-12) {
  Findings findings;
  const Mesh mesh = parse_obj(text, name, findings);
  double sum = 0;
  for (std::size_t k = 0; k < mesh.faces.size(); ++k) sum += norm(mesh.area_vector(k));
  expect_equal(name, findings.summary(), summary);
  expect_near(name + ", faces", double(mesh.faces.size()), double(faces), 0);
  expect_near(name + ", area", sum, area, tolerance);
}

// From every first vertex, both ways round, exact and turned with six digits.
void check_polygon(const std::string &name, std::vector<Vec3> corners, double area) {
  for (std::size_t k = 0; k < 2 * corners.size(); ++k) {
    std::rotate(corners.begin(), corners.begin() + 1, corners.end());
    if (k == corners.size()) std::reverse(corners.begin(), corners.end());
    const Mesh mesh = soup({corners});
    check(name, obj_text(mesh), "1 split polygon", corners.size() - 2, area);
    check(name + ", rounded", obj_text(turned(mesh), 6), "1 split polygon", corners.size() - 2,
          area, 2e-5);
  }
}

std::vector<Vec3> rectangle(double left, double right, double z = 0, double depth = 1) {
  return {{left, 0, z}, {right, 0, z}, {right, depth, z}, {left, depth, z}};
}

void polygons() {
  check_polygon("dart", {{0, 0, 0}, {2, 1, 0}, {0, 2, 0}, {1, 1, 0}}, 1);
  check_polygon("straight angle", {{0, 0, 0}, {1, 0, 0}, {2, 0, 0}, {1, 2, 0}}, 2);
  check_polygon("L", {{0, 0, 0}, {2, 0, 0}, {2, 1, 0}, {1, 1, 0}, {1, 2, 0}, {0, 2, 0}}, 3);
  check_polygon("U with collinear vertices",
                {{0, 0, 0},
                 {1, 0, 0},
                 {2, 0, 0},
                 {3, 0, 0},
                 {3, 2, 0},
                 {2, 2, 0},
                 {2, 1, 0},
                 {1, 1, 0},
                 {1, 2, 0},
                 {0, 2, 0},
                 {0, 1, 0}},
                5);
  const std::string square = "v 0 0 0\nv 3 0 0\nv 3 3 0\nv 0 3 0\n";
  check("keyhole", square + "v 1 1 0\nv 1 2 0\nv 2 2 0\nv 2 1 0\nf 1 2 3 4 1 5 6 7 8 5\n",
        "1 split polygon", 8, 8);
  check("warped pentagon", square + "v -1 1.5 0.003\nf 1 2 3 4 5\nf 5 4 3 2 1\n",
        "1 split polygon, 1 duplicate face dropped", 3, 10.5, 1e-5);
  check("spike", square + "v 4 5 0\nf 1 2 3 5 3 4\n", "1 collapsed face", 1, 9);
  for (const std::string face : {"1 1 2 3", "1 2 2 3", "1 2 3 3", "1 2 3 1"})
    check(face, square + "f " + face, "1 collapsed face", 1, 4.5);
  check("no area", square + "f 1 2 3 4\nf 1 2\nf 1 2 1 3\nf 4 4 4\n",
        "3 faces without area dropped", 1, 9);
  check("statements", square + "l 1 2\np 1\nvp 0.5\ncurv 0 1 1 2\nsurf 0 1\nxyz\nf 1 2 3 4\n",
        "2 unknown statements skipped (first 'surf' on line 9)", 1, 9);
}

void seams() {
  const double third = 1.0 / 3;
  const double sides[][2] = {{third, third + 1e-15},
                             {third, double(float(third))},
                             {0.333333, 0.333334},
                             {third, 0.333333}};
  for (const auto &[left, right] : sides)
    check("seam", obj_text(soup({rectangle(0, left), rectangle(right, 1)})), "2 merged vertices", 2,
          1);

  // A sphere of 8 by 2 quadrilaterals is a double pyramid; its south pole is at sin(pi).
  for (const bool single : {false, true}) {
    const double half_turn = single ? double(float(pi)) : pi;
    const auto at = [&](int i, int j) {
      const double r = std::sin(half_turn * j / 2), phi = half_turn * i / 4;
      return Vec3{r * std::cos(phi), r * std::sin(phi), std::cos(half_turn * j / 2)};
    };
    Mesh globe;
    for (int i = 0; i < 8; ++i)
      for (int j = 0; j < 2; ++j)
        add_face(globe, {at(i, j), at(i, j + 1), at(i + 1, j + 1), at(i + 1, j)});
    check("poles", obj_text(globe, single ? 7 : 17), "54 merged vertices, 16 collapsed faces", 16,
          16 * std::sin(pi / 8) * std::hypot(1, std::cos(pi / 8)), 1e-6);
  }
}

void features_that_stay() {
  check("chip", obj_text(soup({rectangle(0, 1e-6, 0, 1e-6), rectangle(1.1e-6, 2e-6, 0, 1e-6)})), "",
        2, 1.9e-12);
  check("slit", obj_text(soup({rectangle(-1, 0), rectangle(1e-9, 1)})), "", 2, 2 - 1e-9);
  check("far away", obj_text(soup({rectangle(999999, 1e6), rectangle(1000000.0001, 1000001)})), "",
        2, 1.9999, 1e-9);
  check("wire", obj_text(soup({rectangle(0.333333, 0.333334)})), "", 1, 1e-6, 1e-9);

  // The digits of these would allow a merge.
  const Mesh plates = soup({rectangle(0, 1, 0.333333), rectangle(0, 1, 0.333334)});
  check("plates", obj_text(plates), "2 faces that overlap or cross", 2, 2);
  Mesh foil = cube(0);
  for (Vec3 &v : foil.vertices) v.z = v.z == 0 ? 0.333333 : 0.333334;
  check("foil", obj_text(foil), "2 faces that overlap or cross", 6, 2 + 4e-6);
}

void contacts() {
  check("conforming", obj_text(turned(cube(3)), 6), "", 384, 6, 1e-5);
  for (const int digits : {6, 17}) {
    const auto text = [&](const Mesh &mesh) { return obj_text(turned(mesh), digits); };
    // Of the 80 corners, 25 are distinct. The top and the bottom have 8 + 4 nodes on whole edges.
    check("patchwork", text(patchwork_cube({3, 2, 1, 1, 1, 1})),
          "55 merged vertices, 12 hanging nodes", 23, 6, 1e-5);
    check("crossing",
          text(soup({rectangle(0, 1), {{0.5, 0.2, -1}, {0.5, 0.8, -1}, {0.5, 0.5, 1}}})),
          "2 faces that overlap or cross", 2, 1.6, 1e-5);
    check("T-junction",
          text(soup({rectangle(0, 1), {{0.5, 0.2, 0}, {0.5, 0.8, 0}, {0.5, 0.5, 1}}})),
          "2 hanging nodes", 2, 1.3, 1e-5);
    check("overlap", text(soup({rectangle(0, 1), rectangle(0.5, 2)})),
          "4 hanging nodes, 2 faces that overlap or cross", 2, 2.5, 1e-5);
    Mesh filled = soup({{{0, 0, 0}, {2, 0, 0}, {1, 1, 0}}, {{0, 0, 0}, {1, -1, 0}, {0.7, 0, 0}}});
    filled.faces.push_back({{0, 5, 1}});
    check("filled gap", text(filled),
          "1 merged vertex, 1 face without area dropped, 1 hanging node", 2, 1.35, 1e-5);
  }
}

} // namespace

int main() {
  polygons();
  seams();
  features_that_stay();
  contacts();
  return failures != 0;
}
