// Splits a graph, or points, into two sides of given sizes with a light cut between them.
#pragma once

#include <array>
#include <sdcut/application.hpp>

namespace sdcut {

/// The spectral baseline that Method::spectral stands for.
enum class SpectralCut { ratio, normalized };

/// The relaxation of a mesh is far below its best cut, so the default tolerance is 1%.
struct BisectOptions : Settings {
  BisectOptions() { solver.tolerance = 1e-2; }

  std::array<double, 2> sizes = {1, 1};  ///< The sides' proportion, by vertex weight.
  double imbalance = 0;                  ///< Each side may exceed its share by this fraction.
  double effort = 1;    ///< The work spent on refinement, as a multiple of the usual; 0 is quick.
  int neighbours = 10;  ///< Of each point, in the default graph of points.
  SpectralCut baseline = SpectralCut::ratio;
};

struct Bisection {
  std::vector<int> labels;          ///< 0 or 1 for each vertex.
  std::array<double, 2> weights{};  ///< Of the two sides.
  Summary summary;                  ///< The objective is the weight of the cut.
  /// False if no split that was found meets the sizes and the imbalance; this is the nearest. Without an
  /// imbalance, a split that is as even as can be counts as balanced.
  bool balanced = true;
};

Bisection bisect(const Graph& graph, const BisectOptions& options = {});
Bisection bisect(const Points& points, const BisectOptions& options = {});

}  // namespace sdcut
