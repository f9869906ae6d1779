#include "registration/assembly/layout.hpp"

#include <map>
#include <numeric>

namespace sdcut::app {
namespace {

constexpr double kJoinSlack = 5;  // In voxels. Errors add up along a group.

class Joiner {
 public:
  Joiner(const Surfaces& surfaces, const std::vector<Link>& links, std::vector<bool> open,
         const DegreesOfFreedom& freedom)
      : layout{std::vector<int>(surfaces.size()), std::vector<Pose>(surfaces.size()),
               std::vector<bool>(links.size()), std::vector<Refusal>(surfaces.size())},
        surfaces_(surfaces),
        links_(links),
        open_(std::move(open)),
        freedom_(freedom),
        crossed_(links.size()) {
    std::iota(layout.groups.begin(), layout.groups.end(), 0);
    for (Join join = best_join(); !join.links.empty(); join = best_join()) try_join(join);
    explain();
  }

  Layout layout;

 private:
  struct Join {
    std::vector<int> links;  // They agree with the first.
    double merit = 0;
  };

  [[nodiscard]] std::pair<int, int> groups_of(const Link& link) const {
    return std::minmax(layout.groups[link.from], layout.groups[link.to]);
  }

  /// What takes the later of a link's groups to the earlier one.
  [[nodiscard]] Pose move_of(const Link& link) const {
    const Pose move = layout.poses[link.to] * link.pose * layout.poses[link.from].inverse();
    return layout.groups[link.from] > layout.groups[link.to] ? move : move.inverse();
  }

  [[nodiscard]] bool fits(const Link& link, const Pose& move) const {
    const Pose forth = layout.groups[link.from] > layout.groups[link.to] ? move : move.inverse();
    return agrees(surfaces_, link, layout.poses[link.to].inverse() * forth * layout.poses[link.from],
                  kJoinSlack);
  }

  [[nodiscard]] Join best_join() const {
    std::map<std::pair<int, int>, std::vector<int>> between;
    for (int k = 0; k < std::ssize(links_); ++k) {
      if (const auto ends = groups_of(links_[k]); open_[k] && ends.first != ends.second)
        between[ends].push_back(k);
    }
    Join best;
    for (const auto& [ends, candidates] : between) {
      for (const int first : candidates) {
        const Pose move = move_of(links_[first]);
        Join own{{first}, links_[first].merit() * (1 + 1e-3)};
        for (const int k : candidates) {
          if (k == first || !fits(links_[k], move)) continue;
          own.links.push_back(k);
          own.merit += links_[k].merit();
        }
        if (own.merit > best.merit &&
            (own.links.size() > 1 ? links_[first].merit() >= 1 : links_[first].is_firm()))
          best = std::move(own);
      }
    }
    return best;
  }

  void try_join(const Join& join) {
    const auto [stays, moves] = groups_of(links_[join.links[0]]);
    const std::vector<int> fixed = layout.members(stays);
    const std::vector<int> moving = layout.members(moves);
    const Pose move = move_of(links_[join.links[0]]);
    Layout joined = layout;
    joined.joins.push_back(links_[join.links[0]].summary);
    for (const int scan : moving)
      std::tie(joined.groups[scan], joined.poses[scan]) = std::pair(stays, move * layout.poses[scan]);
    for (const int k : join.links) joined.used[k] = true;
    std::vector<Overlap> edges;
    for (std::size_t k = 0; k < links_.size(); ++k) {
      if (joined.used[k] && joined.groups[links_[k].from] == stays)
        edges.push_back({links_[k].from, links_[k].to, links_[k].contact, links_[k].pose});
    }
    if (join.links.size() > 1) refine_pose_graph(surfaces_, edges, stays, freedom_, joined.poses);

    std::vector<Crossing> crossings(fixed.size() * moving.size());
    parallel_for(std::ssize(crossings), [&](Index k) {
      const int a = moving[k % moving.size()];
      const int b = fixed[k / moving.size()];
      crossings[k] = measure_crossing(*surfaces_[a], *surfaces_[b],
                                      joined.poses[b].inverse() * joined.poses[a], freedom_);
    });
    const bool crosses = std::accumulate(crossings.begin(), crossings.end(), Crossing()).crosses(join.merit);
    for (const int k : join.links) {
      open_[k] = false;
      crossed_[k] = crosses;
    }
    if (!crosses) layout = std::move(joined);
  }

  void explain() {
    std::vector<Refusal> of_groups(surfaces_.size());
    for (std::size_t k = 0; k < links_.size(); ++k) {
      const auto [first, second] = groups_of(links_[k]);
      if (first == 0 && second != 0)
        of_groups[second] = std::max(of_groups[second], crossed_[k] ? Refusal::crossing
                                                        : open_[k]  ? Refusal::doubtful
                                                                    : Refusal::contradicted);
    }
    for (std::size_t scan = 0; scan < of_groups.size(); ++scan)
      layout.refusals[scan] = of_groups[layout.groups[scan]];
  }

  const Surfaces& surfaces_;
  const std::vector<Link>& links_;
  std::vector<bool> open_;
  DegreesOfFreedom freedom_;
  std::vector<bool> crossed_;
};

}  // namespace

std::vector<int> Layout::members(int group) const {
  std::vector<int> found;
  for (int scan = 0; scan < std::ssize(groups); ++scan) {
    if (groups[scan] == group) found.push_back(scan);
  }
  return found;
}

Layout lay_out(const Surfaces& surfaces, const std::vector<Link>& links, const std::vector<bool>& chosen,
               const DegreesOfFreedom& freedom) {
  return Joiner(surfaces, links, chosen, freedom).layout;
}

}  // namespace sdcut::app
