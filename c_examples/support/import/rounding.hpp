// How far rounding may have moved the vertices of a mesh, judged from their digits.
#pragma once

#include "mesh.hpp"

class Rounding {
public:
  explicit Rounding(const Mesh &mesh);

  // The length that arithmetic in double precision cannot resolve on this mesh.
  double noise() const { return noise_; }
  // The length below which a distance among these vertices may be due to rounding alone.
  double among(const Ids &ids) const;

private:
  double noise_ = 0;
  // By vertex: what its digits cannot resolve, and the width of its widest face.
  std::vector<double> resolution_, width_;
};
