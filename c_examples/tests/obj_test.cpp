// The OBJ reader: every file named on the command line must hold the same pyramid, and faulty
// files must be refused with their line and cause.
#include "obj.hpp"

#include <iostream>
#include <locale>

namespace {

struct DecimalComma : std::numpunct<char> {
  char do_decimal_point() const override { return ','; }
  char do_thousands_sep() const override { return '.'; }
  std::string do_grouping() const override { return "\3"; }
};

// The coordinates of every face, and for each corner the first one with the same id.
std::vector<double> outline(const Mesh &mesh) {
  std::vector<double> numbers, first_use(mesh.vertices.size());
  for (const Face &face : mesh.faces) {
    numbers.push_back(double(face.ids.size()));
    for (const std::int64_t id : face.ids) {
      if (first_use[id] == 0) first_use[id] = double(numbers.size());
      const Vec3 v = mesh.vertices[id];
      numbers.insert(numbers.end(), {first_use[id], v.x, v.y, v.z});
    }
  }
  return numbers;
}

std::string refusal(const std::string &bytes) {
  try {
    Findings findings;
    parse_obj(bytes, "a.obj", findings);
    return "accepted";
  } catch (const std::exception &error) {
    return error.what();
  }
}

} // namespace

int main(int argc, char **argv) {
  if (argc < 2) return 2;
  int failures = 0;
  const Mesh pyramid{{{0, 0, 0}, {1.5, 0, 0}, {1.5, 1, 0}, {0, 1, 0}, {0.75, 0.5, -1.25}},
                     {{{0, 1, 2, 3}}, {{1, 0, 4}}, {{2, 1, 4}}, {{3, 2, 4}}, {{0, 3, 4}}}};
  const std::locale classic = std::locale::classic();
  for (const std::locale &locale : {classic, std::locale(classic, new DecimalComma)}) {
    std::locale::global(locale);
    for (int k = 1; k < argc; ++k)
      if (outline(read_obj(argv[k])) != outline(pyramid)) {
        std::cerr << argv[k] << " is misread\n";
        ++failures;
      }
  }

  const std::string three = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
  const std::string faults[][2] = {
      {"", "a.obj: no faces"},
      {three, "a.obj: no faces"},
      {"solid cube\n", "a.obj:1: 'solid' is no statement"},
      {"\n\r\nv 0 0\n", "a.obj:3: a vertex has x y z"},
      {"v 0 0 nan\n", "a.obj:1: 'nan' is not a finite number"},
      {"v 0 0 1e999\n", "a.obj:1: '1e999' is not a finite number"},
      {"v 0 0 1mm\n", "a.obj:1: '1mm' is not a finite number"},
      {"v 1,000 0 0\n", "a.obj:1: the comma in '1,000' is ambiguous"},
      {"v 0.5 0 0\nv 0,5 0 0\n", "a.obj:2: the comma in '0,5' is ambiguous"},
      {"v 1, 2, 3\n", "a.obj:1: the comma in '1,' is ambiguous"},
      {three + "f 0 1 2\n", "a.obj:4: vertex index 0"},
      {three + "f 1 2 4\n", "a.obj:4: vertex index 4, but there are only 3"},
      {three + "f 1 2 -4\n", "a.obj:4: vertex index -4, but there are only 3"},
      {three + "f 1 2 3.0\n", "a.obj:4: '3.0' is not a vertex index"},
      {"v 0 0 1e200\n", "a.obj:1: '1e200' is too large"},
      {three + "f 1 \\\n2 3\nf 1\n", "a.obj:6: a face needs three"},
      {three + "f1 2 3\n", "a.obj:4: 'f1' is no statement"},
      {three + "f 1 2 3\n4 5\n", "a.obj:5: '4' is no statement"},
      {three + "f 1 2 2\nf 1 3\n", "a.obj:4: neither this face nor any other has an area"},
      {three + "v 1 1 0\nf 1 2 3 4\n", "a.obj:5: the face crosses itself"},
      {three + "v 2 3 0\nf 1 2 3 4\n", "a.obj:5: the face crosses itself"}};
  for (const auto &[bytes, expected] : faults)
    if (refusal(bytes).rfind(expected, 0) != 0) {
      std::cerr << "expected \"" << expected << "\", got \"" << refusal(bytes) << "\"\n";
      ++failures;
    }
  return failures != 0;
}
