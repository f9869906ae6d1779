#include "registration/scans.hpp"

#include <fmt/format.h>

#include <set>

#include "registration/consistency.hpp"
#include "registration/descriptors.hpp"
#include "registration/icp.hpp"

namespace sdcut::app {
namespace {

constexpr Index kMostCoarsePoints = 100'000;
constexpr std::size_t kCandidates = 3000;
constexpr std::size_t kFirstProgram = 300;  // The strongest candidates, which usually hold the answer.
constexpr std::size_t kCircle = 30;         // Candidates in each further program,
constexpr std::size_t kSeeds = 120;         // of which there are at most this many.
constexpr std::size_t kPolished = 6;        // The hypotheses that get a full ICP.

constexpr Index kQuickSamples = 400;  // For the first ICP of every other one.

// The verdict.
constexpr double kTouchingOverRoughness = 2.5;
constexpr double kTouching = 0.15;        // In voxels, unless the scans are rougher.
constexpr double kLeastAgreement = 0.72;  // The share of the facing area that must touch.
constexpr double kLeastOverlap = 0.08;
constexpr double kLeastGrip = 0.035;   // Of the grip times the root of the overlap.
constexpr double kSureOverlap = 0.25;  // With this much in good contact, no other hypothesis is tried.

struct Hypothesis {
  Pose pose{};
  Contact contact{};
  Matches matches{};  // Of coarse samples.
  Summary summary{};
  std::optional<Problem> problem{};
};

bool is_better(const Hypothesis& a, const Hypothesis& b) { return a.contact.score() > b.contact.score(); }

std::string doubt_about(const Contact& contact) {
  if (contact.touching < kLeastOverlap) return "the scans overlap too little, or not at all";
  if (contact.touching < kLeastAgreement * contact.near) {
    return fmt::format(
        "at the best pose only {:.0f}% of the facing surfaces touch; the scans may not overlap",
        100 * contact.touching / contact.near);
  }
  return contact.grip * std::sqrt(contact.touching) < kLeastGrip
             ? "the shared surface is too plain to fix the pose: it could slide or turn"
             : "";
}

class ScanAligner {
 public:
  /// The source is the smaller surface.
  ScanAligner(Surface& source, const Surface& target, double voxel, bool planar,
              const RegisterOptions& options, const Job& job)
      : source_(source),
        target_(target),
        voxel_(voxel),
        planar_(planar),
        options_(options),
        job_(job),
        tolerance_(std::clamp(kTouchingOverRoughness * std::max(source.roughness, target.roughness),
                              kTouching * voxel, 0.5 * voxel)) {}

  Hypothesis align() {
    std::array<Descriptors, 2> descriptors;
    parallel_for(2, [&](Index side) {
      descriptors.at(side) = describe(side == 0 ? source_.coarse : target_.coarse, voxel_);
    });
    Hypothesis best = search(descriptors[0], descriptors[1]);
    if (doubt_about(best.contact).empty() || job_.hurried()) return best;
    // The two scans' normals may have come out on opposite sides.
    source_.flip();
    Hypothesis flipped = search(describe(source_.coarse, voxel_), descriptors[1]);
    return doubt_about(flipped.contact).empty() ? flipped : best;
  }

 private:
  Hypothesis search(const Descriptors& source, const Descriptors& target) {
    const Matches candidates = candidate_matches(source, target, kCandidates);
    const Consistency consistency(source_.coarse, target_.coarse, candidates, voxel_);
    std::vector<Hypothesis> found = {
        propose(consistency, candidates, consistency.strongest(kFirstProgram), true)};
    polish(found[0]);
    if (found[0].contact.touching >= kSureOverlap && doubt_about(found[0].contact).empty()) return found[0];

    // With little overlap the right matches are a small group among many; each seed's circle may hold it.
    const std::vector<std::vector<int>> circles = spread_circles(consistency, candidates.size());
    std::vector<Hypothesis> more(circles.size());
    const auto try_circle = [&](Index k) {
      if (job_.hurried()) return;
      more[k] = propose(consistency, candidates, circles[k], false);
      more[k].pose = refine_pose(source_.coarse, target_, more[k].pose, voxel_, kQuickSamples, 6);
      more[k].contact = measure_contact(source_.coarse, target_, more[k].pose, voxel_, 1.5 * tolerance_,
                                        planar_, kQuickSamples);
    };
    parallel_for(std::ssize(more), try_circle, Pieces::uneven);
    std::erase_if(more, [](const Hypothesis& hypothesis) { return !hypothesis.problem; });
    std::stable_sort(more.begin(), more.end(), is_better);
    more.resize(std::min(more.size(), kPolished));
    parallel_for(std::ssize(more), [&](Index k) { polish(more[k]); });
    found.insert(found.end(), more.begin(), more.end());
    return *std::min_element(found.begin(), found.end(), is_better);
  }

  /// The circles of the strongest candidates, passing over those that lie at the heart of an earlier circle.
  static std::vector<std::vector<int>> spread_circles(const Consistency& consistency, std::size_t count) {
    std::vector<std::vector<int>> circles;
    std::vector<bool> covered(count);
    for (const int seed : consistency.strongest(count)) {
      if (covered[seed]) continue;
      std::vector<int> circle = consistency.circle(seed, kCircle);
      for (const int member : circle) covered[member] = true;
      if (circle.size() >= 4) circles.push_back(std::move(circle));
      if (circles.size() == kSeeds) break;
    }
    return circles;
  }

  [[nodiscard]] Hypothesis propose(const Consistency& consistency, const Matches& candidates,
                                   const std::vector<int>& members, bool watched) const {
    Options solver = options_.solver;
    solver.local_search = solver.method != Method::spectral;
    solver.annealing = 0;
    solver.draws = 6;
    solver.rank = solver.method == Method::automatic ? 8 : 0;
    if (!watched) solver.progress = nullptr;
    Hypothesis hypothesis{.problem = consistency.program(members)};
    const Result result = job_.solve_unobserved(*hypothesis.problem, solver);
    hypothesis.summary = result;
    for (Index k = 0; k < result.x.size(); ++k) {
      if (result.x[k] > 0) hypothesis.matches.push_back(candidates[members[k]]);
    }
    hypothesis.pose = fit_pose(source_.coarse.points, target_.coarse.points, hypothesis.matches, planar_);
    return hypothesis;
  }

  void polish(Hypothesis& hypothesis) const {
    hypothesis.pose = refine_pose(source_.fine, target_, hypothesis.pose, voxel_, 2500, 16);
    hypothesis.contact =
        measure_contact(source_.fine, target_, hypothesis.pose, voxel_, tolerance_, planar_, 5000);
  }

  Surface& source_;
  const Surface& target_;
  double voxel_;
  bool planar_;
  const RegisterOptions& options_;
  const Job& job_;
  double tolerance_;
};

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

}  // namespace

Alignment align_scans(const CloudPair& pair, const RegisterOptions& options, const Job& job) {
  if (options.estimate_scale || options.source_features.size() > 0) {
    throw std::invalid_argument(
        "a scale and features are only for point sets, and these clouds are aligned as scans");
  }
  const double voxel = options.voxel ? *options.voxel : choose_voxel(pair);
  if (!(voxel > 0 && std::isfinite(voxel))) throw std::invalid_argument("the voxel must be positive");
  std::array<std::optional<Surface>, 2> surfaces;
  parallel_for(2, [&](Index side) {
    surfaces.at(side).emplace(side == 0 ? pair.source : pair.target, voxel, pair.planar);
  });
  const bool swapped = surfaces[0]->coarse.points.rows() > surfaces[1]->coarse.points.rows();
  Surface& smaller = *surfaces.at(swapped ? 1 : 0);
  const Surface& larger = *surfaces.at(swapped ? 0 : 1);
  if (larger.coarse.points.rows() > kMostCoarsePoints || smaller.coarse.points.rows() < 10) {
    throw std::invalid_argument(
        fmt::format("a voxel of {:.4g} leaves {} and {} points; it must leave from 10 to {}. Are both scans "
                    "in the same units?",
                    voxel, smaller.coarse.points.rows(), larger.coarse.points.rows(), kMostCoarsePoints));
  }

  const Hypothesis best = ScanAligner(smaller, larger, voxel, pair.planar, options, job).align();
  if (options.observe) options.observe(*best.problem);
  Alignment result{swapped ? best.pose.inverse() : best.pose, {}};
  Registration& found = result.found;
  found.matches = confirmed_matches(best, smaller.coarse, larger.coarse, voxel);
  for (auto& [i, j] : found.matches) {
    if (swapped) std::swap(i, j);
  }
  std::sort(found.matches.begin(), found.matches.end());
  found.doubt = doubt_about(best.contact);
  found.aligned = found.doubt.empty();
  found.overlap = best.contact.touching;
  found.rmse = best.contact.rmse;
  found.length = voxel;
  found.summary = best.summary;
  return result;
}

}  // namespace sdcut::app
