// Scans are joined into ever larger groups, the likeliest pairs first. Two scans of one group need no search.
#include <fmt/format.h>

#include <numeric>

#include "registration/common/cloud.hpp"
#include "registration/assembly/joint.hpp"
#include "registration/scans/search.hpp"

namespace sdcut::app {
namespace {

constexpr Index kProbes = 100, kProbed = 600;  // Descriptors of each scan, for the likeness of a pair.
constexpr std::size_t kPairsAtOnce = 4;        // It is fixed, so that threads do not change the answer.
constexpr int kMostFailures = 8;               // For each scan, in each pass.
constexpr double kLoopLeeway = 2;              // Errors add up around a loop, until the joint refinement.
constexpr double kLeastLoopAgreement = 0.75;

class Assembler {
 public:
  Assembler(const std::vector<CentredCloud>& clouds, double voxel, const DegreesOfFreedom& freedom,
            const RegisterOptions& options, const Job& job)
      : surfaces(clouds.size()),
        poses(clouds.size()),
        groups(clouds.size()),
        views_(clouds.size()),
        freedom_(freedom),
        solver_(options.solver),
        job_(job) {
    solver_.progress = nullptr;
    std::iota(groups.begin(), groups.end(), 0);
    const auto prepare = [&](Index k) {
      surfaces[k] = std::make_unique<Surface>(clouds[k].points, voxel, freedom.planar);
      views_[k] = describe(*surfaces[k], NormalOrientation::by_bend);
    };
    parallel_for(std::ssize(clouds), prepare, Pieces::uneven);
  }

  void join_all() {
    const std::vector<std::pair<int, int>> ranked = ranked_pairs();
    for (const Effort effort : {Effort::quick, Effort::thorough}) {
      std::vector<int> failures(groups.size());
      for (auto next = ranked.begin(); next != ranked.end() && !job_.past_deadline();) {
        std::vector<std::pair<int, int>> batch;
        for (; next != ranked.end() && batch.size() < kPairsAtOnce; ++next) {
          if (groups[next->first] != groups[next->second] &&
              std::min(failures[next->first], failures[next->second]) < kMostFailures)
            batch.push_back(*next);
        }
        std::vector<std::optional<Hypothesis>> found(batch.size());
        parallel_for(
            std::ssize(batch), [&](Index k) { found[k] = search(batch[k], effort); }, Pieces::uneven);
        searched += static_cast<int>(batch.size());
        for (std::size_t k = 0; k < batch.size(); ++k) {
          if (const auto& link = found[k]; link && join(batch[k], *link)) continue;
          ++failures[batch[k].first];
          ++failures[batch[k].second];
        }
      }
    }
  }

  [[nodiscard]] std::vector<int> group_of(int scan) const {
    std::vector<int> members;
    for (int k = 0; k < std::ssize(groups); ++k) {
      if (groups[k] == groups[scan]) members.push_back(k);
    }
    return members;
  }

  Surfaces surfaces;
  std::vector<Pose> poses;  // Into the frame of each scan's group.
  std::vector<int> groups;
  std::vector<Summary> summaries;
  int searched = 0;

 private:
  /// By how closely the best matched half of a few descriptors is found again.
  [[nodiscard]] std::vector<std::pair<int, int>> ranked_pairs() const {
    const auto some = [&](Index scan, Index count) -> Descriptors {
      const Descriptors& all = views_[scan].descriptors;
      return all(Eigen::seq(0, all.rows() - 1, all.rows() / count + 1), Eigen::indexing::all);
    };
    const Index n = std::ssize(views_);
    Matrix likeness = Matrix::Zero(n, n);
    parallel_for(n, [&](Index b) {
      const Descriptors across = some(b, kProbed).transpose();
      for (Index a = 0; a < n; ++a) {
        Eigen::VectorXf bests = detail::times(some(a, kProbes), across).rowwise().maxCoeff();
        std::sort(bests.begin(), bests.end());
        likeness(a, b) = a == b ? 0 : bests.tail(bests.size() / 2 + 1).mean();
      }
    });
    likeness += Matrix(likeness.transpose());
    const Vector usual =
        likeness.rowwise().sum() / (2 * static_cast<double>(n - 1));  // A plain scan is like all others.
    std::vector<std::pair<int, int>> pairs;
    for (int b = 0; b < n; ++b) {
      for (int a = 0; a < b; ++a)
        pairs.push_back(views_[a].descriptors.rows() <= views_[b].descriptors.rows() ? std::pair(a, b)
                                                                                     : std::pair(b, a));
    }
    const auto worth = [&](std::pair<int, int> pair) {
      return likeness(pair.first, pair.second) - usual[pair.first] - usual[pair.second];
    };
    std::stable_sort(pairs.begin(), pairs.end(), [&](auto a, auto b) { return worth(a) > worth(b); });
    return pairs;
  }

  [[nodiscard]] std::optional<Hypothesis> search(std::pair<int, int> pair, Effort effort) const {
    PoseSearch search(*surfaces[pair.first], *surfaces[pair.second], freedom_, solver_, job_);
    search.attempt(views_[pair.first], views_[pair.second], effort);
    return search.doubt().empty() && !job_.past_deadline() ? std::optional(search.best()) : std::nullopt;
  }

  /// Refuses a link that would make other scans of the two groups cross.
  bool join(std::pair<int, int> pair, const Hypothesis& link) {
    const auto [from, to] = pair;
    if (groups[from] == groups[to]) return true;
    const std::vector<int> moving = group_of(from);
    std::vector<Pose> joined = poses;
    for (const int scan : moving) joined[scan] = poses[to] * link.pose * poses[from].inverse() * poses[scan];
    double touching = 0;
    double facing = 0;
    for (const Overlap& overlap :
         find_overlaps(surfaces, joined, moving, group_of(to), freedom_, kLoopLeeway)) {
      touching += overlap.contact.touching;
      facing += overlap.contact.facing;
    }
    if (touching < std::min(kLeastLoopAgreement, link.contact.agreement) * facing) return false;
    poses = joined;
    for (const int scan : moving) groups[scan] = groups[to];
    summaries.push_back(link.summary);
    return true;
  }

  std::vector<View> views_;
  DegreesOfFreedom freedom_;
  Options solver_;
  const Job& job_;
};

}  // namespace
}  // namespace sdcut::app

namespace sdcut {

Assembly register_scans(const std::vector<Points>& scans, const RegisterOptions& options) {
  const app::Job job(options);
  if (scans.size() < 2) throw std::invalid_argument("there must be two scans or more");
  if (options.estimate_scale || options.initial.size() > 0 || options.source_features.size() > 0 ||
      options.mode == RegisterMode::point_sets)
    throw std::invalid_argument(
        "a scale, an initial pose, features and point sets are for two clouds, not for many");
  const Index dimension = scans[0].cols();
  const int up = app::checked_up(options, dimension);
  std::vector<app::CentredCloud> clouds;
  for (const Points& scan : scans) {
    app::check_cloud(scan, fmt::format("scan {}", clouds.size() + 1));
    if (scan.cols() != dimension) throw std::invalid_argument("the scans differ in dimension");
    clouds.emplace_back(scan, Faces(), up);
  }
  const app::DegreesOfFreedom freedom{up == 2 && std::all_of(scans.begin(), scans.end(), app::is_flat),
                                      options.up.has_value()};
  std::vector<double> voxels(scans.size());
  app::parallel_for(std::ssize(scans),
                    [&](Index k) { voxels[k] = app::own_voxel(clouds[k].points, freedom.planar); });
  const double voxel = options.voxel.value_or(app::median(voxels));
  if (!(voxel > *std::max_element(voxels.begin(), voxels.end()) / 8 && std::isfinite(voxel)))
    throw std::invalid_argument(
        fmt::format("a voxel of {:.4g} is too fine for the largest scan. Are all in the same units?", voxel));

  app::Assembler assembler(clouds, voxel, freedom, options, job);
  assembler.join_all();
  const std::vector<int> placed = assembler.group_of(0);
  const app::Pose frame = assembler.poses[0].inverse();
  for (app::Pose& pose : assembler.poses) pose = frame * pose;
  const auto overlaps = [&](double leeway) {
    return app::find_overlaps(assembler.surfaces, assembler.poses, placed, placed, freedom, leeway);
  };
  std::vector<app::Overlap> agreed = overlaps(app::kLoopLeeway);
  std::erase_if(agreed, [](const app::Overlap& own) { return own.contact.agreement < 0.5; });
  if (!agreed.empty() && !job.past_deadline())
    app::refine_jointly(assembler.surfaces, agreed, 0, freedom, assembler.poses);

  Assembly assembly{std::vector<Placement>(scans.size(), {Matrix::Identity(dimension + 1, dimension + 1)}),
                    placed.size() == scans.size(), voxel, assembler.searched,
                    app::sum_of(assembler.summaries)};
  for (const int k : placed) {
    assembly.scans[k].placed = true;
    if (k > 0)
      assembly.scans[k].first_from_scan =
          app::user_matrix(assembler.poses[k], clouds[k], clouds[0], dimension);
  }
  std::vector<double> shares(scans.size(), 1e-300);
  for (const auto& [from, to, contact] : overlaps(1)) {
    if (contact.agreement >= 0.5) assembly.scans[from].partners.push_back(to);
    assembly.scans[from].rmse += contact.touching * contact.rmse * contact.rmse;
    shares[from] += contact.touching;
  }
  for (const int k : placed) assembly.scans[k].rmse = std::sqrt(assembly.scans[k].rmse / shares[k]);
  job.mark_if_stopped(assembly.summary);
  return assembly;
}

}  // namespace sdcut
