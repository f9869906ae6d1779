#include "registration/scans/causes.hpp"

#include <fmt/format.h>

#include "registration/scans/search.hpp"

namespace sdcut::app {
namespace {

constexpr double kLeastHeightOverDegrees =
    200;                            // A degree is 111 km, so real relief is thousands of times its extent.
constexpr double kSizeSlack = 1.7;  // Between the clouds' sizes, once they are in one unit.

struct Units {
  double factor;
  const char *small, *large;
};
constexpr std::array<Units, 5> kUnits = {{{0.3048, "feet", "metres"},
                                          {0.001, "millimetres", "metres"},
                                          {0.01, "centimetres", "metres"},
                                          {0.1, "millimetres", "centimetres"},
                                          {0.0254, "inches", "metres"}}};

}  // namespace

bool is_in_degrees(const Points& points) {
  if (points.cols() < 3 || points.leftCols(2).cwiseAbs().maxCoeff() > 360) return false;
  const Vector extent = points.colwise().maxCoeff() - points.colwise().minCoeff();
  return extent[2] > kLeastHeightOverDegrees * extent.head(2).maxCoeff();
}

std::string find_other_units(const CloudPair& pair, const Options& solver, const Job& job) {
  const double sizes = pair.target.rowwise().norm().mean() / pair.source.rowwise().norm().mean();
  for (const auto& [factor, small, large] : kUnits) {
    const double scale = sizes < 1 ? factor : 1 / factor;
    if (std::abs(std::log(scale / sizes)) > std::log(kSizeSlack) || job.past_deadline()) continue;
    const CloudPair scaled{scale * pair.source, pair.target, pair.planar};
    const double voxel = choose_voxel(scaled);
    const Surface source(scaled.source, voxel, pair.planar);
    const Surface target(scaled.target, voxel, pair.planar);
    PoseSearch search(source, target, {pair.planar}, solver, job);
    search.attempt(describe(source, NormalOrientation::by_bend), describe(target, NormalOrientation::by_bend),
                   Effort::quick);
    if (search.is_sure())
      return fmt::format(
          "the scans align once the source is multiplied by {:.5g}, as from {} to {}; convert it, or "
          "estimate a scale",
          scale, sizes < 1 ? small : large, sizes < 1 ? large : small);
  }
  return "";
}

}  // namespace sdcut::app
