#include "repair.hpp"

#include "polygon.hpp"
#include "rounding.hpp"
#include "seams.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace {

// Whether the vertices lie on one line but for rounding. A thin face with a short edge does not
// count: its ends were not merged, so it is the side of a thin body.
bool has_no_area(const Mesh &mesh, const Rounding &rounding, const Ids &ids) {
  if (ids.size() < 3) return true;
  const double width = mesh.width(ids), reach = rounding.among(ids);
  double shortest = HUGE_VAL;
  for (std::size_t k = 0; k < ids.size(); ++k)
    shortest =
        std::min(shortest, norm(mesh.vertices[ids[k]] - mesh.vertices[ids[(k + 1) % ids.size()]]));
  return width <= (shortest > 10 * reach ? reach : rounding.noise());
}

// The same list wherever the outline starts, and whichever way it runs.
Ids canonical(Ids ids) {
  std::rotate(ids.begin(), std::min_element(ids.begin(), ids.end()), ids.end());
  if (ids.back() < ids[1]) std::reverse(ids.begin() + 1, ids.end());
  return ids;
}

} // namespace

Mesh repaired(Mesh mesh, Findings &findings) {
  findings.merged_vertices = merge_vertices(mesh);
  const Rounding rounding(mesh);
  std::set<Ids> seen;
  // An empty or a repeated face would make the matrix singular.
  const auto admit = [&](const Ids &ids) {
    if (has_no_area(mesh, rounding, ids))
      ++findings.empty_faces;
    else if (!seen.insert(canonical(ids)).second)
      ++findings.duplicate_faces;
    else
      return true;
    return false;
  };

  for (const auto &[listed, line] : std::exchange(mesh.faces, {})) {
    const Ids ids = without_repeats(listed);
    if (!admit(ids)) continue;
    findings.collapsed_faces += ids.size() < listed.size();
    const auto parts = split_polygon(mesh, ids);
    if (!parts) throw Fault{line, "the face crosses itself: list its vertices in order around it"};
    const bool whole = parts->front() == ids;
    findings.split_polygons += !whole;
    for (const Ids &part : *parts)
      if (whole || admit(part)) mesh.faces.push_back({part, line});
  }
  return mesh;
}
