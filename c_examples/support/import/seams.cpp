#include "seams.hpp"

#include "rounding.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

namespace {

// The groups that chains of near vertices form, each in ascending order. reach(ids) is the largest
// distance at which two vertices are near; it is at most the larger of reach({a}) and reach({b}).
template <class Reach>
std::vector<Ids> near_groups(const Mesh &mesh, const std::set<std::int64_t> &ids, Reach reach) {
  // Along a skew direction the vertices of a grid do not pile up.
  const Vec3 skew = unit({1, std::sqrt(2.0), pi});
  std::multimap<double, std::int64_t> sorted;
  for (const std::int64_t id : ids) sorted.insert({dot(skew, mesh.vertices[id]), id});

  Ids parent(mesh.vertices.size());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](std::int64_t id) {
    while (parent[id] != id) id = parent[id] = parent[parent[id]];
    return id;
  };
  for (const auto &[position, a] : sorted) {
    const double window = reach({a});
    const auto end = sorted.upper_bound(position + window);
    for (auto other = sorted.lower_bound(position - window); other != end; ++other) {
      const std::int64_t b = other->second;
      if (norm(mesh.vertices[a] - mesh.vertices[b]) > reach({a, b})) continue;
      const std::int64_t joined = root(a);
      parent[joined] = root(b);
    }
  }
  std::map<std::int64_t, Ids> by_root;
  for (const std::int64_t id : ids) by_root[root(id)].push_back(id);
  std::vector<Ids> groups;
  for (const auto &entry : by_root)
    if (entry.second.size() > 1) groups.push_back(entry.second);
  return groups;
}

std::size_t merge(Mesh &mesh, const std::vector<Ids> &groups) {
  std::map<std::int64_t, std::int64_t> new_id;
  for (const Ids &group : groups)
    for (const std::int64_t id : group) new_id[id] = group[0];
  for (Face &face : mesh.faces)
    for (std::int64_t &id : face.ids)
      if (new_id.count(id)) id = new_id[id];
  return new_id.size() - groups.size();
}

// The ends of the edges that have only one face. A face that is listed twice counts once.
std::set<std::int64_t> on_open_edges(const Mesh &mesh) {
  std::map<std::pair<std::int64_t, std::int64_t>, int> faces_at;
  std::set<std::set<std::int64_t>> seen;
  for (const Face &face : mesh.faces) {
    if (!seen.insert({face.ids.begin(), face.ids.end()}).second) continue;
    for (std::size_t k = 0; k < face.ids.size(); ++k)
      ++faces_at[std::minmax(face.ids[k], face.ids[(k + 1) % face.ids.size()])];
  }
  std::set<std::int64_t> ids;
  for (const auto &[edge, faces] : faces_at)
    if (faces == 1 && edge.first != edge.second) ids.insert({edge.first, edge.second});
  return ids;
}

// The angle of a face at a vertex, between two unit vectors.
struct Corner {
  const Face *face;
  std::int64_t id;
  Vec3 first, second;
};

double angle(Vec3 a, Vec3 b) { return std::atan2(norm(cross(a, b)), dot(a, b)); }

// Whether one corner covers a part of the other, as on two sheets with a thin gap between them.
bool stacked(const Corner &a, const Corner &b) {
  constexpr double slack = 1e-2; // radians: well above what rounding can turn an edge by
  const Vec3 normal_a = cross(a.first, a.second), normal_b = cross(b.first, b.second);
  return norm(cross(normal_a, normal_b)) < slack * norm(normal_a) * norm(normal_b) &&
         angle(a.first + a.second, b.first + b.second) <
             (1 - slack) * (angle(a.first, a.second) + angle(b.first, b.second)) / 2;
}

std::vector<Ids> without_stacked(const Mesh &mesh, const std::vector<Ids> &groups) {
  std::map<std::int64_t, std::size_t> group_of;
  for (std::size_t g = 0; g < groups.size(); ++g)
    for (const std::int64_t id : groups[g]) group_of[id] = g;

  std::vector<std::vector<Corner>> corners(groups.size());
  for (const Face &face : mesh.faces)
    for (std::size_t n = face.ids.size(), k = 0; k < n; ++k) {
      const std::int64_t id = face.ids[k];
      if (!group_of.count(id)) continue;
      const Ids &group = groups[group_of[id]];
      // The corner as it would be after the merge, which removes the edges within the group.
      Ids others;
      for (std::size_t step = 1; step < n; ++step)
        if (!std::binary_search(group.begin(), group.end(), face.ids[(k + step) % n]))
          others.push_back(face.ids[(k + step) % n]);
      if (others.size() < 2 || others.front() == others.back()) continue;
      corners[group_of[id]].push_back({&face, id,
                                       unit(mesh.vertices[others.front()] - mesh.vertices[id]),
                                       unit(mesh.vertices[others.back()] - mesh.vertices[id])});
    }

  std::vector<Ids> kept;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    bool is_gap = false;
    for (const Corner &a : corners[g])
      for (const Corner &b : corners[g])
        is_gap = is_gap || (a.id < b.id && a.face != b.face && stacked(a, b));
    if (!is_gap) kept.push_back(groups[g]);
  }
  return kept;
}

} // namespace

std::size_t merge_vertices(Mesh &mesh) {
  std::set<std::int64_t> used;
  for (const Face &face : mesh.faces) used.insert(face.ids.begin(), face.ids.end());
  const double noise = Rounding(mesh).noise();
  const std::size_t equal =
      merge(mesh, near_groups(mesh, used, [&](const Ids &) { return noise; }));

  // A larger distance may be a true gap, so it is closed only between the two sides of a seam.
  const Rounding rounding(mesh);
  const auto reach = [&](const Ids &ids) { return rounding.among(ids); };
  return equal + merge(mesh, without_stacked(mesh, near_groups(mesh, on_open_edges(mesh), reach)));
}
