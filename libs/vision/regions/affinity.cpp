#include "vision/regions/affinity.hpp"

#include "geometry/neighbours.hpp"

namespace sdcut::app {

SparseMatrix gaussian_affinity(const Regions& regions) {
  Matrix colors = squared_distances(regions.colors, regions.colors);
  Matrix places = squared_distances(regions.centres, regions.centres);
  colors *= 25 / std::max(colors.maxCoeff(), 1e-9);
  places *= 100 / std::max(places.maxCoeff(), 1e-9);
  Matrix weights = (places.array() < 4).select((-colors - places).array().exp(), 0);
  weights.diagonal().setZero();
  return weights.sparseView();
}

}  // namespace sdcut::app
