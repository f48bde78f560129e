#include "assembly.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstring>
#include <numeric>

namespace {

// Reports on standard error once a loop has run for two seconds. Not thread-safe.
class Progress {
public:
  explicit Progress(std::size_t total) : total_(total) {}

  void add(std::size_t pairs) {
    done_ += pairs;
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
    const double seconds = elapsed.count();
    if (seconds < next_report_) return;
    std::fprintf(stderr, "assembled %zu%% of %zu pairs in %.0f s\n", 100 * done_ / total_, total_,
                 seconds);
    // Whole lines suit a log file too; the longer the run, the rarer they are.
    next_report_ = seconds + std::clamp(seconds / 5, 2.0, 30.0);
  }

private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::size_t total_, done_ = 0;
  double next_report_ = 2; // seconds
};

// The library's messages give elements by number, and a user knows them by their lines in a file.
std::runtime_error named(const Mesh &mesh, const char *message) {
  const char *subject = std::strstr(message, "element");
  std::size_t i, j;
  if (subject && std::sscanf(subject, "elements %zu and %zu", &i, &j) == 2)
    return std::runtime_error(mesh.name(i) + " (x) and " + mesh.name(j) + " (y): " + message);
  if (subject && std::sscanf(subject, "element %zu", &i) == 1)
    return std::runtime_error(mesh.name(i) + ": " + message);
  return std::runtime_error(message);
}

} // namespace

pyraquad::Options mesh_options() {
  pyraquad::Options options;
  options.convention = PYRAQUAD_VTK;
  return options;
}

pyraquad::Mesh elements_of(const pyraquad::Scheme &scheme, const Mesh &mesh) try {
  std::vector<double> nodes;
  std::vector<pyraquad_cell> cells;
  Ids offsets{0}, connectivity;
  for (const Vec3 v : mesh.vertices) nodes.insert(nodes.end(), {v.x, v.y, v.z});
  for (const Face &face : mesh.faces) {
    const std::size_t n = face.ids.size();
    cells.push_back(n == 1 ? PYRAQUAD_POINT : n == 4 ? PYRAQUAD_QUADRILATERAL : PYRAQUAD_TRIANGLE);
    connectivity.insert(connectivity.end(), face.ids.begin(), face.ids.end());
    offsets.push_back(connectivity.size());
  }
  return pyraquad::Mesh(scheme, 3, mesh.vertices.size(), nodes.data(), cells.size(), cells.data(),
                        offsets.data(), connectivity.data());
} catch (const pyraquad::Error &error) {
  throw named(mesh, error.what());
}

void for_each_row(const Mesh &mesh, Columns columns, const RowVisitor &visit) {
  const std::size_t n = mesh.faces.size();
  Ids y(n);
  std::iota(y.begin(), y.end(), 0);
  Progress progress(columns == Columns::all ? n * n : n * (n + 1) / 2);
  // An exception must not leave a thread. The first row's failure is kept, so that the message
  // does not depend on the number of threads.
  std::atomic<std::size_t> failed_row{n};
  std::string failure;
#pragma omp parallel for schedule(dynamic)
  for (std::size_t i = 0; i < n; ++i) {
    if (i > failed_row) continue;
    try {
      thread_local pyraquad::Workspace workspace;
      const Ids x(columns == Columns::all ? n : i + 1, i);
      visit(workspace, {x.size(), x.data(), y.data()});
#pragma omp critical
      progress.add(x.size());
    } catch (const std::exception &error) {
#pragma omp critical
      if (i < failed_row) failed_row = i, failure = error.what();
    }
  }
  if (failed_row < n) throw named(mesh, failure.c_str());
}
