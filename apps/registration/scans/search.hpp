// Looking for the pose between two surfaces, and for its best rival.
#pragma once

#include "job/job.hpp"
#include "registration/scans/consistency.hpp"
#include "registration/scans/descriptors.hpp"
#include "registration/scans/icp.hpp"

namespace sdcut::app {

inline constexpr double kGivenReach = 8;  // In voxels: how far off a given pose may be.

struct Hypothesis {
  Pose pose{};
  Contact contact{};
  int support = 0;    // The candidate matches that it bears out.
  Matches matches{};  // Of coarse samples: the program's answer.
  Summary summary{};
  std::optional<Problem> problem{};
};

/// The program that chooses among some candidates, and the pose of its answer.
Hypothesis propose(const Consistency& consistency, const std::vector<int>& members,
                   const DegreesOfFreedom& freedom, Options solver, const Job& job);

/// For a pose that was found some other way: the same program, on the pairs that it brings together.
Hypothesis choose_matches(const Samples& source, const Samples& target, const Pose& pose, double voxel,
                          const Options& solver, const Job& job);

PoseEvidence evidence_of(const Contact& contact, int support);

enum class Effort {
  quick,     // The strongest of the likeliest candidates, which usually hold the answer.
  thorough,  // With little overlap the right matches are a small group among many, so many groups are tried.
};

/// Gathers hypotheses over any number of attempts. The source should be the smaller surface.
class PoseSearch {
 public:
  PoseSearch(const Surface& source, const Surface& target, const DegreesOfFreedom& freedom,
             const Options& solver, const Job& job);

  void attempt(const View& source, const View& target, Effort effort);
  /// Refines a pose from another search, with its support there. The reach is in voxels.
  void consider(const Pose& pose, int support, double reach);
  /// Counts the candidates that bear out the poses so far, without looking for others.
  void seek_support(const View& source, const View& target);

  /// There must have been an attempt.
  [[nodiscard]] const Hypothesis& best() const { return found_.front(); }
  /// The best that puts the source somewhere else; null if there is none.
  [[nodiscard]] const Hypothesis* rival() const;
  /// Whether more candidates bear the best pose out than can agree on any other; true until that is worked
  /// out.
  [[nodiscard]] bool is_ahead() const { return best().support > rival_bound_; }

  [[nodiscard]] Doubt doubt() const;
  [[nodiscard]] bool is_sure() const { return doubt().cause.empty(); }
  [[nodiscard]] PoseEvidence evidence() const;

 private:
  void polish(Hypothesis& hypothesis, const IcpPlan& plan) const;
  void keep(std::vector<Hypothesis> more, const Matches& candidates);
  [[nodiscard]] std::vector<Hypothesis> try_neighbourhoods(const Consistency& consistency) const;
  void challenge(const Consistency& consistency);

  const Surface &source_, &target_;
  DegreesOfFreedom freedom_;
  Options solver_;
  const Job& job_;
  std::vector<Hypothesis> found_;  // Best first.
  int rival_bound_ = -1;
};

}  // namespace sdcut::app
