#include "cues/evidence.hpp"
#include "job/job.hpp"

namespace sdcut::app {
namespace {

// Distances are in units of the image's extent.
constexpr double kBeside = 0.02;  // Nearer than this to a stroke is as good as on it.
constexpr double kFarthest = 0.6;
constexpr double kNearEdge = 0.2;
constexpr double kMostReaches = 2.5;  // Of the distance between the two sides' strokes.
constexpr double kDirectionSharpness = 1.5;
constexpr double kUsualReach = 0.01;  // Its say in a direction that has no background stroke.
constexpr double kLeastMoment = 1e-4;

// Floors under logarithms.
constexpr double kShortColorPath = 0.5, kShortSharpPath = 0.3, kShortBeliefPath = 0.1;
constexpr double kUnlikeAny = 1e-4, kSureWalk = 0.02;

constexpr double kFrameNearness =
    0.6;  // The frame is background where the object is further than this share.
constexpr double kStrokeHold = 100, kFrameHold = 0.02, kWalkSharpness = 3;
constexpr double kLeastBeliefStep = 0.005;
constexpr Index kLastingStrokeCues = 12;

std::vector<Index> rows_of(const Array& sources) {
  std::vector<Index> rows;
  for (Index i = 0; i < sources.size(); ++i) {
    if (sources[i] > 0) rows.push_back(i);
  }
  return rows;
}

/// From the nearest source to each region.
Points offsets_from(const Scene& scene, const Array& sources) {
  const Eigen::ArrayXXf places = scene.centres(rows_of(sources), Eigen::indexing::all).cast<float>();
  Points offsets(scene.count(), 2);
  Eigen::ArrayXf squares;
  for (Index i = 0; i < scene.count(); ++i) {
    const Eigen::Array2f own = scene.centres.row(i).cast<float>();
    squares = (places.col(0) - own[0]).square() + (places.col(1) - own[1]).square();
    const Index nearest = std::find(squares.begin(), squares.end(), squares.minCoeff()) - squares.begin();
    offsets.row(i) = (own.transpose() - places.row(nearest)).cast<double>();
  }
  return offsets;
}

/// People put background strokes around the object, so their distance from the foreground strokes tells its
/// size, and more so in their own direction.
void add_place_cues(const Scene& scene, const Array& object, const Array& background, CueList& cues) {
  const Points offsets = offsets_from(scene, object);
  const Array from_object = offsets.rowwise().norm();
  const Array from_background = offsets_from(scene, background).rowwise().norm();
  const Points directions = offsets.array().colwise() / (from_object + kBeside / 2);
  const std::vector<Index> voters = rows_of(background);
  Matrix votes(voters.size(), 2);
  votes << 1 / (from_object(voters) + kBeside), from_object(voters) / (from_object(voters) + kBeside);
  votes /= votes.col(0).sum();
  const double reach = votes.col(1).sum();
  const Points pointers = kDirectionSharpness * directions;
  const Eigen::ArrayXXd sums =
      kernel_sums(kernel_matrix(pointers, pointers(voters, Eigen::indexing::all)), votes);
  const Array own_reach = (sums.col(1) + kUsualReach * reach) / (sums.col(0) + kUsualReach);
  const Eigen::Array2d size(scene.labels.cols / scene.extent(), scene.labels.rows / scene.extent());
  const Array to_edge =
      scene.centres.array().min((-scene.centres.array()).rowwise() + size.transpose()).rowwise().minCoeff();

  // A long stroke runs along its object, which therefore reaches further that way than across.
  const Points spread = scene.centres.rowwise() -
                        Eigen::RowVectorXd(detail::cross<double>(object, scene.centres)) / object.sum();
  const Points moments = detail::cross<double>(object.matrix().asDiagonal() * spread, spread) / object.sum() +
                         kLeastMoment * Points::Identity(2, 2);

  cues.add(log_ratio(from_background, from_object, 1.5 * kBeside));
  cues.add((from_object / (reach + kBeside / 2)).min(kMostReaches));
  cues.add((from_object / (own_reach + kBeside / 2)).min(kMostReaches));
  cues.add(log_above(to_edge.min(kNearEdge), kBeside / 2));
  cues.add(from_object.min(kFarthest));
  cues.add(
      (detail::times<double>(directions, moments).cwiseProduct(directions).rowwise().sum() / moments.trace() -
       directions.rowwise().squaredNorm() / 2)
          .array());
  cues.add(log_above(from_object, kBeside));
  cues.add(directions.col(1).array());  // Strokes on a body leave its legs below.
}

void add_look_cues(const Scene& scene, const Array& object, const Array& background, const Array& outside,
                   CueList& cues) {
  const Array object_colors = color_density(scene, object, 2);
  const Array colors = color_odds(scene, object_colors, color_density(scene, background, 2));
  const Array outer_colors = color_odds(scene, object_colors, color_density(scene, outside, 2));
  cues.add(colors);
  cues.add(outer_colors);
  // How well colour tells the strokes apart says how far to trust it.
  cues.add_constant((colors * object).sum() / object.sum() - (colors * background).sum() / background.sum());

  Matrix sets(scene.count(), 4);
  sets << object / object.sum(), background / background.sum(), outside / outside.sum(), scene.areas;
  const Eigen::ArrayXXd sums = scene.look_alikes(Reach::far, sets);
  for (const auto& sum : sums.colwise()) cues.add(log_above(sum, kUnlikeAny));
  const Array change = scene.steps(probability((colors + outer_colors) / 2)) + kLeastBeliefStep;
  cues.add(log_ratio(geodesic(scene, outside, change), geodesic(scene, object, change), kShortBeliefPath));
}

}  // namespace

Evidence stroke_evidence(const Scene& scene, const Vector& sides) {
  const Array object = where(sides.array() > 0);
  const Array background = where(sides.array() < 0);
  // The image's edge is probably background, except where the strokes say that it is closer to the object.
  const Array to_object = geodesic(scene, object, scene.color_costs);
  const Array to_background = geodesic(scene, background, scene.color_costs);
  const Array frame = scene.frame.array() * where(to_object > kFrameNearness * to_background);
  const Array outside = background.max(frame);
  CueList cues(scene.count());
  cues.add_each({
      [&](CueList& own) { add_place_cues(scene, object, background, own); },
      [&](CueList& own) {
        const Array walker =
            Diffusion(scene, kStrokeHold * (object + background) + kFrameHold * frame, kWalkSharpness)(object)
                .max(0)
                .min(1);
        own.add(log_ratio(walker, 1 - walker, kSureWalk));
      },
      [&](CueList& own) {
        own.add(scene.hierarchy.joined_at(object));
        own.add(scene.hierarchy.joined_at(background));
        own.add(log_ratio(to_background, to_object, kShortColorPath));
        own.add(log_ratio(geodesic(scene, outside, scene.color_costs), to_object, kShortColorPath));
        const Array edges_to_object = geodesic(scene, object, scene.edge_costs);
        own.add(log_ratio(geodesic(scene, background, scene.edge_costs), edges_to_object, kShortSharpPath));
        own.add(log_ratio(geodesic(scene, outside, scene.edge_costs), edges_to_object, kShortSharpPath));
        own.add(scene.hierarchy.joined_at(outside));
      },
      [&](CueList& own) { add_look_cues(scene, object, background, outside, own); },
  });
  return {cues.matrix(), kLastingStrokeCues, sides};
}

Vector sides_for(const std::vector<int>& labels, int label) {
  Vector sides(labels.size());
  std::transform(labels.begin(), labels.end(), sides.begin(), [&](int own) {
    return own == 0 ? 0 : own == label ? 1 : -1;
  });
  return sides;
}

std::vector<Vector> label_odds(const Scene& scene, const std::vector<int>& labels, int count) {
  std::vector<Evidence> evidence(count);
  std::vector<Vector> odds(count);
  for (Networks networks(label_weights()); !networks.empty();) {
    std::atomic<Index> width = 0;
    parallel_for(count, [&](Index k) {
      const bool first = odds[k].size() == 0;
      if (first) evidence[k] = stroke_evidence(scene, sides_for(labels, static_cast<int>(k) + 1));
      const Floats cues = first ? evidence[k].cues : later_cues(scene, evidence[k], odds[k]);
      odds[k] = obey(networks.apply(cues), evidence[k].sides);
      width = cues.cols();
    });
    networks.advance(width);
    make_rivals(odds);
  }
  return odds;
}

}  // namespace sdcut::app
