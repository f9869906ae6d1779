// The candidate poses between pairs of scans.
#pragma once

#include "registration/assembly/joint.hpp"
#include "registration/scans/search.hpp"

namespace sdcut::app {

struct Link {
  int from = 0, to = 0;
  Pose pose{};  // From the one scan's frame to the other's.
  Contact contact{};
  int support = 0;
  bool sure = false;  // Whether the pair alone would be called aligned.
  Summary summary{};  // Of the program that chose its matches.

  /// What it earns if it is chosen. Below 1 it is likelier to be wrong than right.
  [[nodiscard]] double merit() const;
  /// Whether it may hold a group by itself. A site offers many more places to be wrong in than a pair does.
  [[nodiscard]] bool is_firm() const { return merit() >= 1.4; }
};

using ScanPair = std::pair<int, int>;

/// Gathers links. A pair may have several, which are rivals.
class LinkFinder {
 public:
  LinkFinder(const Surfaces& surfaces, const DegreesOfFreedom& freedom, Options solver, const Job& job);

  /// All pairs, the likeliest first: by how closely the best matched half of a few descriptors is found
  /// again.
  [[nodiscard]] std::vector<ScanPair> ranked_pairs() const;

  void search(const std::vector<ScanPair>& pairs, Effort effort);
  /// Refines what the poses, which lead into one frame, say of each pair.
  void refine(const std::vector<ScanPair>& pairs, const std::vector<Pose>& poses);

  std::vector<Link> links;
  int searched = 0;

 private:
  void gather(const std::vector<ScanPair>& pairs, const std::function<void(ScanPair, PoseSearch&)>& look);

  const Surfaces& surfaces_;
  std::vector<View> views_;
  DegreesOfFreedom freedom_;
  Options solver_;
  const Job& job_;
};

/// Whether a pose between a link's scans is the link's own. The leeway is in voxels.
bool agrees(const Surfaces& surfaces, const Link& link, const Pose& pose, double leeway);

}  // namespace sdcut::app
