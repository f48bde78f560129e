#include "obj.hpp"

#include "text.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <map>
#include <memory>
#include <set>
#include <stdexcept>

namespace {

struct Statement {
  std::size_t line;
  std::string keyword; // in lower case
  std::vector<std::string> words;
};

struct Fault {
  std::size_t line;
  std::string cause;
};

// Safe to print, even from a binary file.
std::string shown(const std::string &word) {
  std::string text = word.substr(0, 40);
  std::replace_if(text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return "'" + text + "'";
}

std::vector<Statement> statements_of(const std::vector<std::string> &lines) {
  std::vector<Statement> statements;
  bool continued = false;
  for (std::size_t k = 0; k < lines.size(); ++k) {
    std::string text = lines[k].substr(0, lines[k].find('#'));
    text.erase(text.find_last_not_of(" \t") + 1);
    const bool continues = !text.empty() && text.back() == '\\';
    if (continues) text.pop_back();

    std::istringstream stream(text);
    stream.imbue(std::locale::classic());
    bool first = true;
    for (std::string word; stream >> word; first = false) {
      std::string lower = word;
      for (char &c : lower) c = std::tolower(c, std::locale::classic());
      // A Windows path that ends in a backslash must not swallow the geometry below it.
      if (first && (!continued || statements.empty() || lower == "v" || lower == "f"))
        statements.push_back({k + 1, lower, {}});
      else
        statements.back().words.push_back(word);
    }
    continued = continues;
  }
  return statements;
}

// Exporters that follow the user's locale write 0,5. A comma is taken for the decimal mark only if
// no coordinate has a point, and at least one comma cannot be a separator of thousands.
bool has_decimal_commas(const std::vector<Statement> &statements) {
  bool certain = false;
  for (const Statement &statement : statements) {
    if (statement.keyword != "v") continue;
    for (const std::string &word : statement.words) {
      if (word.find('.') != word.npos) return false;
      const std::size_t comma = word.find(','), start = word.find_first_not_of("+-");
      if (comma != word.npos)
        certain |= word.size() != comma + 4 || comma > start + 3 || word[start] == '0';
    }
  }
  return certain;
}

Vec3 vertex_of(const Statement &statement, bool decimal_commas) {
  std::vector<double> numbers;
  for (const std::string &word : statement.words) {
    std::string plain = word;
    if (decimal_commas && plain.back() != ',') std::replace(plain.begin(), plain.end(), ',', '.');
    // Fortran writes 1.0D+00.
    std::replace_if(plain.begin(), plain.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');
    const auto number = parse<double>(plain);
    if (!number && word.find(',') != word.npos)
      throw Fault{statement.line, "the comma in " + shown(word) + " is ambiguous: write " +
                                      "decimal points, and spaces between the numbers"};
    if (!number) throw Fault{statement.line, shown(word) + " is not a finite number"};
    numbers.push_back(*number);
  }
  // After x y z may come a weight, a colour, or a colour with opacity.
  if (numbers.size() < 3 || numbers.size() == 5 || numbers.size() > 7)
    throw Fault{statement.line, "a vertex has x y z and perhaps a colour, but this one has " +
                                    std::to_string(numbers.size()) + " numbers"};
  return {numbers[0], numbers[1], numbers[2]};
}

// Negative indices count back from the `so_far` vertices above the face.
Face face_of(const Statement &statement, std::int64_t so_far, std::int64_t total) {
  Face face{{}, statement.line};
  for (const std::string &word : statement.words) {
    const auto index = parse<std::int64_t>(word.substr(0, word.find('/')));
    if (!index) throw Fault{face.line, shown(word) + " is not a vertex index"};
    if (*index == 0) throw Fault{face.line, "vertex index 0: OBJ counts from 1"};
    if (*index > total || *index < -so_far)
      throw Fault{face.line, "vertex index " + std::to_string(*index) + ", but there are only " +
                                 std::to_string(*index > 0 ? total : so_far) + " vertices"};
    face.ids.push_back(*index > 0 ? *index - 1 : so_far + *index);
  }
  if (face.ids.size() != 3 && face.ids.size() != 4)
    throw Fault{face.line, "a face of " + std::to_string(face.ids.size()) +
                               " vertices: export triangles and quadrilaterals only"};
  return face;
}

Mesh mesh_of(const std::vector<Statement> &statements) {
  const std::set<std::string> ignored{"vt",  "vn",     "vp",     "vc",     "g",
                                      "o",   "s",      "mg",     "l",      "p",
                                      "lod", "usemtl", "mtllib", "usemap", "maplib"};
  const bool decimal_commas = has_decimal_commas(statements);
  const auto total = std::count_if(statements.begin(), statements.end(),
                                   [](const Statement &s) { return s.keyword == "v"; });
  Mesh mesh;
  for (const Statement &statement : statements) {
    if (statement.keyword == "v")
      mesh.vertices.push_back(vertex_of(statement, decimal_commas));
    else if (statement.keyword == "f")
      mesh.faces.push_back(face_of(statement, std::int64_t(mesh.vertices.size()), total));
    else if (!ignored.count(statement.keyword))
      throw Fault{statement.line, shown(statement.keyword) + " is no statement of a polygon " +
                                      "mesh in OBJ format (a comment starts with #)"};
  }
  return mesh;
}

// Vertices keep their numbers, so that the library's messages can be traced to the file.
void merge_equal_vertices(Mesh &mesh) {
  std::map<std::array<double, 3>, std::int64_t> id_at;
  for (Face &face : mesh.faces)
    for (std::int64_t &id : face.ids) {
      const Vec3 v = mesh.vertices[id];
      id = id_at.insert({{v.x, v.y, v.z}, id}).first->second;
    }
}

// The library cannot see this fault: equal ids look like a face paired with itself.
void refuse_repeated_faces(const Mesh &mesh) {
  std::map<std::set<std::int64_t>, std::size_t> line_of;
  for (const auto &[ids, line] : mesh.faces) {
    const auto [first, is_new] = line_of.insert({{ids.begin(), ids.end()}, line});
    if (!is_new) throw Fault{line, "repeats the face on line " + std::to_string(first->second)};
  }
}

} // namespace

Mesh parse_obj(const std::string &bytes, const std::string &path) {
  try {
    Mesh mesh = mesh_of(statements_of(lines_of(bytes)));
    if (mesh.faces.empty()) throw std::runtime_error(path + ": no faces (lines that start with f)");
    merge_equal_vertices(mesh);
    refuse_repeated_faces(mesh);
    return mesh;
  } catch (const Fault &fault) {
    throw std::runtime_error(path + ":" + std::to_string(fault.line) + ": " + fault.cause);
  }
}

Mesh read_obj(const std::string &path) {
  const auto close = [](std::FILE *file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
  std::string bytes;
  for (int c; file && (c = std::getc(file.get())) != EOF;) bytes += char(c);
  if (!file || std::ferror(file.get()))
    throw std::runtime_error("cannot read " + path + ": " + std::strerror(errno));
  return parse_obj(bytes, path);
}
