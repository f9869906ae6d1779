// What the other photos of a group say about each one.
#pragma once

#include "cosegmentation/discriminant.hpp"

namespace sdcut::app {

/// One photo's regions, matched in another photo.
struct Correspondence {
  int partner = 0;
  std::vector<int> best;  // The region most like each, near where the two photos' overall shift puts it,
  Vector likeness;        // and how like it is, from 0 to 1.
  std::vector<int> over;  // The region that the shift alone puts it on.
};

class Group {
 public:
  /// The first log odds say which regions should decide each pair's shift. Photos with marks are everyone's
  /// partners. Once the job is hurried, the matches and the cues are incomplete.
  Group(const std::vector<Member>& members, const std::vector<Vector>& log_odds,
        const Discriminant& discriminant, const Job& job);

  /// For each photo, cues from the others' log odds: their labels at its matches, their layout, their colours
  /// and textures, and the SIFT classifier that they train.
  [[nodiscard]] std::vector<Matrix> cues(const std::vector<Vector>& log_odds) const;

  [[nodiscard]] const std::vector<Correspondence>& matches_of(std::size_t member) const {
    return matches_[member];
  }

 private:
  [[nodiscard]] Matrix partner_cues(std::size_t member, const std::vector<Vector>& log_odds) const;

  const std::vector<Member>& members_;
  const Discriminant& discriminant_;
  const Job& job_;
  std::vector<Points> looks_;
  std::vector<std::vector<Correspondence>> matches_;
};

}  // namespace sdcut::app
