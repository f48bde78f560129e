#include "obj.hpp"

#include "census.hpp"
#include "repair.hpp"
#include "text.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <set>
#include <stdexcept>

namespace {

struct Statement {
  std::size_t line;
  std::string keyword; // in lower case
  std::vector<std::string> words;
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
    // Squares of areas must not overflow.
    if (std::abs(*number) > 1e70) throw Fault{statement.line, shown(word) + " is too large"};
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
  // Some exporters write a loose edge as a face of two vertices.
  if (face.ids.size() < 2) throw Fault{face.line, "a face needs three or more vertices"};
  return face;
}

// Not numbers that have lost their line, nor a "v1" or "f1" that has lost its space: to skip these
// would change the geometry.
bool could_be_keyword(const std::string &word) {
  const std::string letters = "abcdefghijklmnopqrstuvwxyz_";
  const std::size_t end = word.find_first_not_of(letters);
  if (end == 0 || (end == 1 && (word[0] == 'v' || word[0] == 'f'))) return false;
  return word.find_first_not_of(letters + "0123456789-.:") == word.npos;
}

Fault foreign(const Statement &statement) {
  return {statement.line, shown(statement.keyword) + " is no statement of a polygon mesh in OBJ " +
                              "format (a comment starts with #)"};
}

Mesh polygons_of(const std::vector<Statement> &statements, Findings &findings) {
  // These describe no surface. Free-form surfaces do, so the user hears of them as unknown.
  const std::set<std::string> ignored{
      "vt",    "vn",       "vp",       "vc",     "g",      "o",          "s",
      "mg",    "l",        "p",        "lod",    "curv",   "curv2",      "cstype",
      "deg",   "bmat",     "step",     "parm",   "trim",   "hole",       "scrv",
      "sp",    "end",      "con",      "usemtl", "mtllib", "usemap",     "maplib",
      "bevel", "c_interp", "d_interp", "ctech",  "stech",  "shadow_obj", "trace_obj"};
  const auto is_vertex = [](const Statement &s) { return s.keyword == "v"; };
  const auto total = std::count_if(statements.begin(), statements.end(), is_vertex);
  const bool decimal_commas = has_decimal_commas(statements);
  Mesh mesh;
  for (const Statement &statement : statements) {
    if (is_vertex(statement)) {
      mesh.vertices.push_back(vertex_of(statement, decimal_commas));
    } else if (statement.keyword == "f" || statement.keyword == "fo") {
      mesh.faces.push_back(face_of(statement, std::int64_t(mesh.vertices.size()), total));
    } else if (!ignored.count(statement.keyword)) {
      // A file without vertices is in some other format.
      if (total == 0 || !could_be_keyword(statement.keyword)) throw foreign(statement);
      if (findings.unknown_statements++ == 0)
        findings.first_unknown =
            shown(statement.keyword) + " on line " + std::to_string(statement.line);
    }
  }
  return mesh;
}

} // namespace

Mesh parse_obj(const std::string &bytes, const std::string &path, Findings &findings) {
  findings = {};
  try {
    const Mesh polygons = polygons_of(statements_of(lines_of(bytes)), findings);
    if (polygons.faces.empty())
      throw std::runtime_error(path + ": no faces (lines that start with f)");
    Mesh mesh = repaired(polygons, findings);
    if (mesh.faces.empty())
      throw Fault{polygons.faces[0].line, "neither this face nor any other has an area"};
    count_contacts(mesh, findings);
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
  Findings findings;
  Mesh mesh = parse_obj(bytes, path, findings);
  if (const std::string summary = findings.summary(); !summary.empty()) {
    std::printf("%s: %s\n", path.c_str(), summary.c_str());
    std::fflush(stdout);
  }
  return mesh;
}
