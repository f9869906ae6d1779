// Many scans: links are searched, a program chooses among them, the chosen ones are laid out, and all is
// refined together. Every round of further links is chosen from afresh, so no join is final.
#include <fmt/format.h>

#include <set>

#include "registration/assembly/layout.hpp"
#include "registration/assembly/selection.hpp"
#include "registration/scans/sensors.hpp"

namespace sdcut::app {
namespace {

/// How many of its likeliest pairs each scan is searched with. After the first round, only pairs of different
/// groups count.
struct Round {
  Effort effort;
  int pairs;
};
constexpr std::array<Round, 4> kRounds = {
    {{Effort::quick, 7}, {Effort::quick, 8}, {Effort::thorough, 2}, {Effort::thorough, 2}}};
constexpr double kLoopLeeway = 2;  // Errors add up around a loop, until the joint refinement.

class Assembler {
 public:
  Assembler(const Surfaces& surfaces, const DegreesOfFreedom& freedom, const RegisterOptions& options,
            const Job& job)
      : finder(surfaces, freedom, options.solver, job),
        surfaces_(surfaces),
        freedom_(freedom),
        options_(options),
        job_(job) {}

  void search() {
    const std::vector<ScanPair> ranked = finder.ranked_pairs();
    for (const Round& round : kRounds) {
      const std::vector<ScanPair> pairs = next_pairs(ranked, round);
      if (!layout.groups.empty() && (pairs.empty() || job_.past_deadline())) continue;
      finder.search(pairs, round.effort);
      choose();
    }
  }

  void start_from(const std::vector<Pose>& poses) {
    std::vector<ScanPair> pairs = finder.ranked_pairs();
    std::erase_if(pairs, [&](ScanPair pair) {
      return !come_near(*surfaces_[pair.first], *surfaces_[pair.second],
                        poses[pair.second].inverse() * poses[pair.first], kGivenReach / 2);
    });
    finder.refine(pairs, poses);
    choose();
  }

  void refine(int group) {
    const std::vector<int> members = layout.members(group);
    std::vector<Overlap> agreed =
        find_overlaps(surfaces_, layout.poses, members, members, freedom_, kLoopLeeway);
    std::erase_if(agreed, [](const Overlap& own) { return own.contact.agreement < 0.5; });
    if (!agreed.empty() && !job_.past_deadline())
      refine_jointly(surfaces_, agreed, group, freedom_, layout.poses);
  }

  LinkFinder finder;
  LinkChoice choice;
  Layout layout;

 private:
  void choose() {
    choice = choose_links(surfaces_, finder.links, freedom_, options_, job_);
    layout = lay_out(surfaces_, finder.links, choice.chosen, freedom_);
  }

  /// The scans of the largest group are asked only as partners.
  std::vector<ScanPair> next_pairs(const std::vector<ScanPair>& ranked, const Round& round) {
    std::vector<int> left(surfaces_.size(), round.pairs);
    std::vector<int> sizes(surfaces_.size());
    for (const int group : layout.groups) ++sizes[group];
    if (!layout.groups.empty()) {
      for (const int scan :
           layout.members(static_cast<int>(std::max_element(sizes.begin(), sizes.end()) - sizes.begin())))
        left[scan] = 0;
    }
    std::vector<ScanPair> pairs;
    for (const auto& [a, b] : ranked) {
      if (std::max(left[a], left[b]) <= 0 ||
          (!layout.groups.empty() && layout.groups[a] == layout.groups[b]) ||
          !tried_.emplace(a, b, round.effort).second)
        continue;
      --left[a];
      --left[b];
      pairs.emplace_back(a, b);
    }
    return pairs;
  }

  const Surfaces& surfaces_;
  DegreesOfFreedom freedom_;
  const RegisterOptions& options_;
  const Job& job_;
  std::set<std::tuple<int, int, Effort>> tried_;
};

std::vector<CentredCloud> centred_clouds(const std::vector<Points>& scans, const RegisterOptions& options) {
  if (scans.size() < 2) throw std::invalid_argument("there must be two scans or more");
  if (options.estimate_scale || options.initial.size() > 0 || options.source_features.size() > 0 ||
      options.mode == RegisterMode::point_sets || options.noise || !options.matches.empty())
    throw std::invalid_argument(
        "a scale, one initial pose, features, matches and point sets are for two clouds, not for many");
  if (!options.initial_poses.empty() && options.initial_poses.size() != scans.size())
    throw std::invalid_argument(
        fmt::format("there are {} starting poses for {} scans", options.initial_poses.size(), scans.size()));
  std::vector<CentredCloud> clouds;
  for (const Points& scan : scans) {
    check_cloud(scan, fmt::format("scan {}", clouds.size() + 1));
    if (scan.cols() != scans[0].cols()) throw std::invalid_argument("the scans differ in dimension");
    clouds.emplace_back(scan, Faces(), checked_up(options, scan.cols()));
  }
  return clouds;
}

double common_voxel(const std::vector<CentredCloud>& clouds, bool planar, const RegisterOptions& options) {
  std::vector<double> voxels(clouds.size());
  parallel_for(std::ssize(clouds), [&](Index k) { voxels[k] = own_voxel(clouds[k].points, planar); });
  const double voxel = options.voxel.value_or(median(voxels));
  if (!(voxel > *std::max_element(voxels.begin(), voxels.end()) / 8 && std::isfinite(voxel)))
    throw std::invalid_argument(
        fmt::format("a voxel of {:.4g} is too fine for the largest scan. Are all in the same units?", voxel));
  return voxel;
}

const char* words_for(Refusal refusal, bool alone, bool stopped) {
  if (stopped) return "the work was stopped before it was joined";
  if (refusal == Refusal::crossing)
    return alone ? "its best link would make it cross other scans"
                 : "its group's best link would make scans cross";
  if (refusal == Refusal::doubtful)
    return alone ? "it hangs on a doubtful link" : "its group hangs on a doubtful link";
  if (refusal == Refusal::contradicted)
    return alone ? "its links contradict better ones" : "its group's links contradict better ones";
  return alone ? "no overlap with a placed scan was found"
               : "no overlap of its group with a placed scan was found";
}

/// The groups are numbered by their first scans' order.
std::vector<Placement> placements(const Surfaces& surfaces, const std::vector<CentredCloud>& clouds,
                                  const Layout& layout, const DegreesOfFreedom& freedom, Index dimension,
                                  bool stopped) {
  const Matrix identity = Matrix::Identity(dimension + 1, dimension + 1);
  std::vector<Placement> scans(clouds.size(), {identity});
  for (int first = 0, number = 0; first < std::ssize(scans); ++first) {
    const std::vector<int> members = layout.members(first);
    for (const int k : members) {
      Placement& own = scans[k];
      own.placed = first == 0;
      own.group = number;
      own.group_from_scan =
          k == first ? identity : user_matrix(layout.poses[k], clouds[k], clouds[first], dimension);
      if (own.placed) own.first_from_scan = own.group_from_scan;
      if (!own.placed) own.reason = words_for(layout.refusals[k], members.size() == 1, stopped);
    }
    number += members.empty() ? 0 : 1;
  }
  std::vector<double> shares(scans.size(), 1e-300);
  for (const Overlap& own :
       find_overlaps(surfaces, layout.poses, layout.members(0), layout.members(0), freedom, 1)) {
    if (own.contact.agreement >= 0.5) scans[own.from].partners.push_back(own.to);
    scans[own.from].rmse += own.contact.touching * own.contact.rmse * own.contact.rmse;
    shares[own.from] += own.contact.touching;
  }
  for (std::size_t k = 0; k < scans.size(); ++k) scans[k].rmse = std::sqrt(scans[k].rmse / shares[k]);
  return scans;
}

}  // namespace
}  // namespace sdcut::app

namespace sdcut {

Assembly register_scans(const std::vector<Points>& scans, const RegisterOptions& options) {
  using namespace app;
  const Job job(options);
  const std::vector<CentredCloud> clouds = centred_clouds(scans, options);
  const Index dimension = scans[0].cols();
  const DegreesOfFreedom freedom{
      options.up.value_or(2) == 2 && std::all_of(scans.begin(), scans.end(), is_flat),
      options.up.has_value()};
  const double voxel = common_voxel(clouds, freedom.planar, options);
  const Sensors sensors = find_sensors(clouds, options, freedom.planar);
  Surfaces surfaces(clouds.size());
  parallel_for(
      std::ssize(clouds),
      [&](Index k) {
        surfaces[k] = std::make_unique<Surface>(clouds[k].points, voxel, freedom.planar, sensors.places[k]);
      },
      Pieces::uneven);

  Assembler assembler(surfaces, freedom, options, job);
  std::vector<Pose> starts;
  starts.reserve(options.initial_poses.size());
  for (const Matrix& start : options.initial_poses)
    starts.push_back(centred_pose(start, clouds[starts.size()], clouds[0], dimension));
  starts.empty() ? assembler.search() : assembler.start_from(starts);
  for (const int group : std::set(assembler.layout.groups.begin(), assembler.layout.groups.end()))
    assembler.refine(group);

  Assembly assembly{placements(surfaces, clouds, assembler.layout, freedom, dimension, job.past_deadline()),
                    assembler.layout.members(0).size() == scans.size(), voxel, assembler.finder.searched,
                    sum_of(assembler.layout.joins)};
  assembly.link_summary = assembler.choice.summary;
  for (const Link& link : assembler.finder.links) {
    assembly.links.push_back({link.from, link.to,
                              user_matrix(link.pose, clouds[link.from], clouds[link.to], dimension),
                              assembler.layout.used[assembly.links.size()], link.sure, link.contact.touching,
                              link.contact.rmse, evidence_of(link.contact, link.support)});
  }
  for (std::size_t k = 0; k < scans.size(); ++k)
    assembly.scans[k].viewpoint = clouds[k].user_point(sensors.places[k], dimension);
  assembly.viewpoints_inferred = sensors.inferred;
  job.mark_if_stopped(assembly.summary);
  return assembly;
}

}  // namespace sdcut
