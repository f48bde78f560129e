#include "assembly.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cstdio>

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

} // namespace

pyraquad::Options mesh_options() {
  pyraquad::Options options;
  options.convention = PYRAQUAD_VTK;
  options.contacts = PYRAQUAD_BY_GEOMETRY;
  return options;
}

void for_each_pair(const Mesh &mesh, Pairs pairs,
                   const std::function<void(pyraquad::Workspace &, const Pair &)> &visit) {
  const std::size_t n = mesh.faces.size();
  std::vector<std::array<double, 12>> corners(n);
  std::vector<std::array<std::int64_t, 4>> numbers(n);
  std::vector<pyraquad::Element> elements;
  for (std::size_t i = 0; i < n; ++i) {
    const auto &ids = mesh.faces[i].ids;
    double *next = corners[i].data();
    for (const std::int64_t id : ids)
      for (const double c : {mesh.vertices[id].x, mesh.vertices[id].y, mesh.vertices[id].z})
        *next++ = c;
    // The ids count from 1, so that the library's messages number vertices as an OBJ file does.
    for (std::size_t k = 0; k < ids.size(); ++k) numbers[i][k] = ids[k] + 1;
    const pyraquad_cell cell = ids.size() == 3 ? PYRAQUAD_TRIANGLE : PYRAQUAD_QUADRILATERAL;
    elements.push_back({cell, numbers[i].data(), corners[i].data()});
  }

  Progress progress(pairs == Pairs::all ? n * n : n * (n + 1) / 2);
  // An exception must not leave a thread. The first row's failure is kept, so that the message
  // does not depend on the number of threads.
  std::atomic<std::size_t> failed_row{n};
  std::string failure;
#pragma omp parallel for schedule(dynamic)
  for (std::size_t i = 0; i < n; ++i) {
    if (i > failed_row) continue;
    std::size_t j = 0;
    try {
      thread_local pyraquad::Workspace workspace;
      for (; j < (pairs == Pairs::all ? n : i + 1); ++j)
        visit(workspace, {i, j, elements[i], elements[j]});
#pragma omp critical
      progress.add(j);
    } catch (const std::exception &error) {
#pragma omp critical
      if (i < failed_row) {
        failed_row = i;
        failure = mesh.name(i) + (i == j ? "" : " (x) and " + mesh.name(j) + " (y)") + ": " +
                  error.what();
      }
    }
  }
  if (failed_row < n) throw std::runtime_error(failure);
}
