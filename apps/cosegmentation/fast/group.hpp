// What the other photos of a group say about each one.
#pragma once

#include "cosegmentation/fast/discriminant.hpp"
#include "cosegmentation/fast/matching.hpp"

namespace sdcut::app {

class Group {
 public:
  static constexpr Index kCues = 24;

  Group(const std::vector<Member>& members, const Discriminant& discriminant, const Job& job);

  /// For each photo, cues from the others' log odds: their labels at its matches, their layout, their colours
  /// and textures, the SIFT classifier that they train, and how widely each region recurs. Once the job is
  /// past its deadline, the cues are incomplete.
  [[nodiscard]] std::vector<Floats> cues(const std::vector<Vector>& log_odds) const;

  [[nodiscard]] const std::vector<PhotoMatch>& matches_of(std::size_t member) const {
    return matches_[member];
  }

 private:
  struct AppearanceModel;
  [[nodiscard]] std::vector<AppearanceModel> appearances(const std::vector<Vector>& log_odds) const;
  void add_partner_cues(std::size_t member, const std::vector<AppearanceModel>& appearances,
                        CueList& cues) const;
  [[nodiscard]] Floats recurrence_cues(std::size_t member) const;

  const std::vector<Member>& members_;
  const Discriminant& discriminant_;
  const Job& job_;
  std::vector<Index> starts_ = {0};
  std::vector<std::vector<PhotoMatch>> matches_;
  std::vector<Floats> recurrence_;
};

}  // namespace sdcut::app
