#include "registration/scans/sensors.hpp"

#include "job/job.hpp"
#include "registration/scans/range_image.hpp"

namespace sdcut::app {
namespace {

constexpr double kMostHidden =
    0.15;  // A fragment that was fused from a moving camera hides a little of itself.

}  // namespace

Sensors find_sensors(const std::vector<CentredCloud>& clouds, const RegisterOptions& options, bool planar) {
  if (!options.viewpoints.empty() && options.viewpoints.size() != clouds.size())
    throw std::invalid_argument(
        "there must be a viewpoint for each cloud, which may be empty, or none at all");
  Sensors sensors{std::vector<std::optional<Point>>(clouds.size())};
  std::vector<Index> unknown;
  for (Index k = 0; k < std::ssize(clouds) && !planar; ++k) {
    const Vector given = options.viewpoints.empty() ? Vector() : options.viewpoints[k];
    if (given.size() > 0 && (given.size() != 3 || !(given.array().abs() <= 1e100).all()))
      throw std::invalid_argument("a viewpoint must be three finite numbers");
    given.size() > 0 ? void(sensors.places[k] = clouds[k].from_user(given)) : unknown.push_back(k);
  }
  if (!options.infer_viewpoints) return sensors;
  Vector hidden(unknown.size());
  parallel_for(std::ssize(unknown), [&](Index k) {
    const CentredCloud& cloud = clouds[unknown[k]];
    hidden[k] = cloud.is_mesh
                    ? 1
                    : share_hidden_from(Pose{cloud.from_user.rotation}.inverse() * cloud.points,
                                        cloud.from_user.rotation.transpose() * cloud.from_user.shift);
  });
  sensors.inferred = !unknown.empty() && hidden.mean() < kMostHidden;
  for (const Index k : sensors.inferred ? unknown : std::vector<Index>())
    sensors.places[k] = clouds[k].from_user.shift;
  return sensors;
}

}  // namespace sdcut::app
