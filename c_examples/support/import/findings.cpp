#include "findings.hpp"

std::string Findings::summary() const {
  std::string text;
  const auto add = [&](std::size_t count, const std::string &one, const std::string &many) {
    if (count == 0) return;
    text += (text.empty() ? "" : ", ") + std::to_string(count) + " " + (count == 1 ? one : many);
  };
  add(unknown_statements, "unknown statement skipped (" + first_unknown + ")",
      "unknown statements skipped (first " + first_unknown + ")");
  add(merged_vertices, "merged vertex", "merged vertices");
  add(collapsed_faces, "collapsed face", "collapsed faces");
  add(split_polygons, "split polygon", "split polygons");
  add(empty_faces, "face without area dropped", "faces without area dropped");
  add(duplicate_faces, "duplicate face dropped", "duplicate faces dropped");
  add(hanging_nodes, "hanging node", "hanging nodes");
  add(overlapping_faces, "face that overlaps or crosses", "faces that overlap or cross");
  return text;
}
