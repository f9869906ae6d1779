// A photo's regions, with everything about them that does not depend on the marks.
#pragma once

#include <memory>

#include "cues/hierarchy.hpp"
#include "vision/programs/labeling.hpp"

namespace sdcut::app {

/// Spreads values along strong ties. It minimises the sum of holds * (result - values)^2, and of the
/// affinities times the squared differences across the borders.
class Diffusion {
 public:
  Diffusion() = default;
  Diffusion(const Regions& regions, const Array& holds, double sharpness);
  [[nodiscard]] Array operator()(const Array& values) const;

 private:
  struct Factor;
  std::shared_ptr<const Factor> factor_;
  Array holds_;
};

enum class Reach { near, far };

struct Scene : Regions {
  explicit Scene(Regions regions);

  [[nodiscard]] Array smooth(Reach reach, const Array& values) const {
    return diffusions_.at(static_cast<int>(reach))(values);
  }
  /// For each region and each column of weights, the weight of the other regions that look like it.
  [[nodiscard]] Eigen::ArrayXXd look_alikes(Reach reach, const Matrix& weights) const;
  /// How much the values differ across each border.
  [[nodiscard]] Array steps(const Array& values) const;

  Array share;  // Of the image, as a multiple of the mean.
  // For each border, in units of the image's typical contrast: its colour difference; what is left of that
  // above the noise; and about the square of its sharpness. And the distance between its regions' centres.
  Array differences, color_costs, edge_costs, spans;
  Array ties;  // Each border's affinity.
  Hierarchy hierarchy;
  Points looks;  // Colour and texture, scaled so that a distance of 1 is a clear difference.
  Points patch_looks;

 private:
  std::array<Diffusion, 2> diffusions_;
  std::array<Floats, 2> likeness_;  // Of each region to each patch.
};

/// Appends the scene's regions to a program. Going against a region's log odds costs them times its area, and
/// parting two regions costs `smoothness` times their affinity.
void add_scene(Labeling& labeling, const Scene& scene, const Vector& log_odds, const Vector& sides,
               double smoothness);
/// Those costs of parting, for regions that are numbered from `first`.
std::vector<Entry> ties_of(const Scene& scene, double smoothness, int first = 0);

/// The length of the cheapest path to each region from any where `sources` is positive; 1000 if there is
/// none.
Array geodesic(const Scene& scene, const Array& sources, const Array& costs);
/// The highest value that the best path from the sources has to pass.
Array barrier(const Scene& scene, const Array& sources, const Array& values);

/// A heavy-tailed kernel between each query and each reference.
Floats kernel_matrix(const Points& queries, const Points& references);
/// Its product with each column of weights.
Eigen::ArrayXXd kernel_sums(const Floats& kernel, const Matrix& weights);

}  // namespace sdcut::app
