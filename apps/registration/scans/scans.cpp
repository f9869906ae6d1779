#include "registration/scans/scans.hpp"

#include <fmt/format.h>

#include <numbers>
#include <set>

#include "registration/scans/causes.hpp"
#include "registration/scans/scale.hpp"
#include "registration/scans/search.hpp"

namespace sdcut::app {
namespace {

constexpr Index kMostCoarsePoints = 100'000;
constexpr double kSureOverlap = 0.25;     // With this much in good contact, a quick search is enough.
constexpr double kPlainAgreement = 0.85;  // Below this, a mirror image is given a try.
constexpr std::array kFinerVoxels = {0.89, 0.75};
constexpr double kRough = 0.12;  // In voxels.
constexpr double kMirrorMargin = 1.15;
constexpr double kTiltGain = 1.5;  // By which a tilt must lower the residuals, for the scans not to be level.
constexpr int kOverwhelmingSupport = 60;
constexpr double kOverwhelmingOverlap = 0.4, kOverwhelmingAgreement = 0.93;
constexpr double kOtherVoxel = 1.7;           // The ratio to the next voxels that are tried.
constexpr Index kMostRetriedPoints = 12'000;  // In the larger surface, before its voxel is made finer.
constexpr Index kResidualSamples = 6000;

/// The program's matches that the final pose bears out, as rows of the scans, each row once.
Matches confirmed_matches(const Hypothesis& best, const Samples& source, const Samples& target,
                          double voxel) {
  const Vector errors = match_errors(source.points, target.points, best.matches, best.pose);
  std::set<int> sources;
  std::set<int> targets;
  Matches rows;
  for (Index k = 0; k < errors.size(); ++k) {
    const auto [i, j] = best.matches[k];
    if (errors[k] < 2 * voxel && sources.insert(i).second && targets.insert(j).second)
      rows.emplace_back(source.rows[i], target.rows[j]);
  }
  return rows;
}

/// One pair at one voxel. Within it, the source is the smaller surface.
class ScanAligner {
 public:
  ScanAligner(const CloudPair& pair, double voxel, const DegreesOfFreedom& freedom,
              const RegisterOptions& options, const Job& job)
      : pair_(pair), freedom_(freedom), options_(options), job_(job) {
    parallel_for(2, [&](Index side) {
      surfaces_.at(side) = std::make_unique<Surface>(side == 0 ? pair.source : pair.target, voxel,
                                                     pair.planar, pair.sensors.at(side));
    });
    swapped_ = size(0) > size(1);
    if (swapped_) std::swap(surfaces_[0], surfaces_[1]);
    search_ = std::make_unique<PoseSearch>(*surfaces_[0], *surfaces_[1], freedom, options.solver, job);
  }

  [[nodiscard]] Index size(int side) const { return surfaces_.at(side)->coarse.points.rows(); }
  [[nodiscard]] bool usable() const { return size(0) >= 10 && size(1) <= kMostCoarsePoints; }
  [[nodiscard]] double score() const { return search_->best().contact.score(); }
  [[nodiscard]] bool sure() const { return search_->is_sure(); }
  [[nodiscard]] bool is_sided() const { return surfaces_[0]->sight && surfaces_[1]->sight; }
  [[nodiscard]] bool is_rough() const {
    return std::max(surfaces_[0]->roughness, surfaces_[1]->roughness) > kRough * surfaces_[0]->voxel;
  }

  void refine(const Pose& pose) {
    search_->consider(swapped_ ? pose.inverse() : pose, 0, kGivenReach);
    const std::array<View, 2> both = views();
    search_->seek_support(both[0], both[1]);
  }

  /// Takes up the best pose of the same pair at another voxel.
  void reconsider(const ScanAligner& other) {
    const Hypothesis& theirs = other.search_->best();
    search_->consider(swapped_ == other.swapped_ ? theirs.pose : theirs.pose.inverse(), theirs.support, 2);
  }

  /// Normals that agree across each whole surface make the best descriptors, if the two scans' come out on
  /// the same side. Those that follow the local bend need no such luck.
  void search(bool by_pieces) {
    const auto enough = [&] {
      return job_.past_deadline() ||
             (search_->is_sure() && search_->is_ahead() && search_->best().contact.touching >= kSureOverlap);
    };
    const std::array<View, 2> local = views();
    search_->attempt(local[0], local[1], Effort::quick);
    if (!enough()) search_->attempt(local[0], local[1], Effort::thorough);
    if (job_.past_deadline() || sure() || !by_pieces || is_sided() || size(1) > 2 * kMostRetriedPoints)
      return;
    std::array<View, 3> whole;
    parallel_for(3, [&](Index k) {
      whole.at(k) = describe(*surfaces_.at(k == 0 ? 1 : 0),
                             k == 2 ? NormalOrientation::inward : NormalOrientation::outward);
    });
    for (int k = 1; k < 3 && !job_.past_deadline() && !search_->is_sure(); ++k)
      search_->attempt(whole.at(k), whole[0], Effort::thorough);
  }

  /// A shape that is nearly symmetric fits its mirror image fairly well, but less well than that fits it.
  [[nodiscard]] bool is_mirrored() const {
    if (search_->best().contact.agreement >= kPlainAgreement || is_sided() || size(1) > kMostRetriedPoints ||
        job_.past_deadline())
      return false;
    const Surface mirror(surfaces_[0]->fine.points * Point(-1, 1, 1).asDiagonal(), surfaces_[0]->voxel,
                         freedom_.planar);
    PoseSearch search(mirror, *surfaces_[1], freedom_, options_.solver, job_);
    std::array<View, 2> views;
    parallel_for(2, [&](Index side) {
      views.at(side) = describe(side == 0 ? mirror : *surfaces_[1], NormalOrientation::by_bend);
    });
    search.attempt(views[0], views[1], Effort::quick);
    return search.is_sure() && search.best().contact.agreement >= kPlainAgreement &&
           search.best().contact.score() > kMirrorMargin * score();
  }

  /// Whether a quick search leaves no room for doubt.
  [[nodiscard]] bool is_overwhelming() {
    const std::array<View, 2> both = views();
    search_->attempt(both[0], both[1], Effort::quick);
    const Hypothesis& best = search_->best();
    return sure() && best.support >= kOverwhelmingSupport && best.contact.touching >= kOverwhelmingOverlap &&
           best.contact.agreement >= kOverwhelmingAgreement;
  }

  /// For scans that are said to be level: the tilt in degrees, if one fits far better. Else 0.
  [[nodiscard]] double tilt() const {
    const Hypothesis& level = search_->best();
    PoseSearch free(*surfaces_[0], *surfaces_[1], {false, false, freedom_.scale}, options_.solver, job_);
    free.consider(level.pose, level.support, kGivenReach / 2);
    if (!free.is_sure() || (sure() && kTiltGain * free.best().contact.rmse > level.contact.rmse)) return 0;
    return std::acos(std::min(free.best().pose.rotation(2, 2), 1.0)) * 180 / std::numbers::pi;
  }

  [[nodiscard]] Alignment result() const {
    const Hypothesis& best = search_->best();
    const double voxel = surfaces_[0]->voxel;
    if (options_.observe && best.problem) options_.observe(*best.problem);
    Alignment result{swapped_ ? best.pose.inverse() : best.pose, {}};
    Registration& found = result.found;
    found.matches = confirmed_matches(best, surfaces_[0]->coarse, surfaces_[1]->coarse, voxel);
    for (auto& [i, j] : found.matches) {
      if (swapped_) std::swap(i, j);
    }
    std::sort(found.matches.begin(), found.matches.end());
    result.doubt = search_->doubt();
    found.evidence = search_->evidence();
    if (std::optional<Motion>& free = result.doubt.motion; swapped_ && free)
      free->direction = result.pose.turn(free->direction);
    found.overlap = best.contact.touching;
    found.rmse = best.contact.rmse;
    found.length = voxel;
    found.summary = best.summary;
    const Index count = std::min(kResidualSamples, surfaces_[0]->fine.points.rows());
    found.residuals.resize(count, 4);
    Points normals(count, 3);
    parallel_for(count, [&](Index k) {
      const Correspondence pair = correspond(*surfaces_[0], k * surfaces_[0]->fine.points.rows() / count,
                                             *surfaces_[1], best.pose, 2 * voxel);
      found.residuals.row(k) << (swapped_ ? result.pose(pair.point) : pair.point).transpose(),
          pair.partner >= 0 && pair.sideways < voxel ? std::abs(pair.height) : NAN;
      normals.row(k) = swapped_ ? result.pose.turn(pair.normal) : pair.normal;
    });
    std::vector<Index> touching;
    for (Index k = 0; k < count; ++k) {
      if (found.residuals(k, 3) <= 3 * found.rmse) touching.push_back(k);
    }
    result.covariance = covariance_of_heights(found.residuals(touching, Eigen::seqN(0, 3)),
                                              normals(touching, Eigen::indexing::all), found.rmse, freedom_);
    return result;
  }

 private:
  [[nodiscard]] std::array<View, 2> views() const {
    if (pair_.features[0].size() > 0)
      return adopt_descriptors(*surfaces_[0], pair_.features.at(swapped_ ? 1 : 0), *surfaces_[1],
                               pair_.features.at(swapped_ ? 0 : 1));
    std::array<View, 2> both;
    parallel_for(2, [&](Index side) {
      both.at(side) =
          describe(*surfaces_.at(side), is_sided() ? NormalOrientation::outward : NormalOrientation::by_bend);
    });
    return both;
  }

  const CloudPair& pair_;
  DegreesOfFreedom freedom_;
  const RegisterOptions& options_;
  const Job& job_;
  std::array<std::unique_ptr<Surface>, 2> surfaces_;
  std::unique_ptr<PoseSearch> search_;
  bool swapped_ = false;
};

Alignment align_at_scale(const CloudPair& pair, const std::optional<Pose>& start,
                         const DegreesOfFreedom& freedom, const RegisterOptions& options, const Job& job) {
  const double voxel = options.voxel ? *options.voxel : choose_voxel(pair);
  if (!(voxel > 0 && std::isfinite(voxel))) throw std::invalid_argument("the voxel must be positive");
  auto best = std::make_unique<ScanAligner>(pair, voxel, freedom, options, job);
  if (!best->usable()) {
    throw std::invalid_argument(
        fmt::format("a voxel of {:.4g} leaves {} and {} points; it must leave from 10 to {}. Are both scans "
                    "in the same units?",
                    voxel, best->size(0), best->size(1), kMostCoarsePoints));
  }
  if (start) {
    best->refine(*start);
    return best->result();
  }
  best->search(true);
  // A small part or a small overlap needs a finer voxel, and a noisy or sparse scan a coarser one.
  const bool part = 4 * best->size(0) < best->size(1);
  const std::vector<double> ratios = part ? std::vector{1 / kOtherVoxel}
                                     : best->is_rough()
                                         ? std::vector{kOtherVoxel}
                                         : std::vector(kFinerVoxels.begin(), kFinerVoxels.end());
  for (const double ratio : ratios) {
    if (options.voxel || best->sure() || job.past_deadline() || best->size(1) > 2 * kMostRetriedPoints) break;
    auto other = std::make_unique<ScanAligner>(pair, ratio * voxel, freedom, options, job);
    if (!other->usable()) break;
    other->search(!part);
    // A coarser voxel forgives more, so a pose from there has to pass at the first one too.
    other->sure() && ratio < 1 ? best.swap(other) : best->reconsider(*other);
    if (best->size(1) > kMostRetriedPoints / 4 || best->is_sided()) break;
  }
  Alignment result = best->result();
  if (best->sure() && best->is_mirrored()) result.doubt = {"the target is a mirror image of the source"};
  if (const double tilt = freedom.level && !freedom.planar && !job.past_deadline() ? best->tilt() : 0;
      tilt > 0)
    result.doubt = {fmt::format(
        "the scans are not level with each other: they fit with a tilt of {:.2g} degrees, so give no up axis",
        tilt)};
  return result;
}

}  // namespace

Alignment align_scans(const CloudPair& pair, const std::optional<Pose>& start, bool inferred,
                      const RegisterOptions& options, const Job& job) {
  const DegreesOfFreedom freedom{pair.planar, options.up.has_value(), options.estimate_scale};
  const double scale = start ? start->scale : options.estimate_scale ? guess_scale(pair, job) : 1;
  std::optional<Pose> rigid = start;
  if (rigid) rigid->scale = 1;
  CloudPair scaled = pair;
  scaled.source *= scale;
  if (std::optional<Point>& sensor = scaled.sensors[0]) *sensor *= scale;
  Alignment result;
  try {
    result = align_at_scale(scaled, rigid, freedom, options, job);
  } catch (const std::invalid_argument&) {
    const std::string units = options.voxel ? "" : find_other_units(pair, options.solver, job);
    if (units.empty()) throw;
    throw std::invalid_argument(units);
  }
  if (!result.doubt.cause.empty() && inferred && !start && !job.past_deadline()) {
    scaled.sensors = {};
    if (ScanAligner blind(scaled, kOtherVoxel * result.found.length, freedom, options, job);
        blind.usable() && blind.is_overwhelming())
      result = align_at_scale(scaled, rigid, freedom, options, job);
  }
  if (!result.doubt.cause.empty() && !options.estimate_scale && !start) {
    if (std::string units = find_other_units(pair, options.solver, job); !units.empty())
      result.doubt = {std::move(units)};
  }
  result.pose.scale *= scale;
  return result;
}

}  // namespace sdcut::app
