// Which regions of other photos each region is like.
#pragma once

#include "cosegmentation/fast/member.hpp"
#include "job/job.hpp"

namespace sdcut::app {

/// One photo's regions, matched in another photo.
struct PhotoMatch {
  int partner = 0;
  std::vector<int> best;      // The region most like each, near where the two photos' overall shift puts it,
  Array likeness;             // and how like it is, from 0 to 1.
  std::vector<int> anywhere;  // The same, wherever it lies.
  Array likeness_anywhere;
  std::vector<int> over;       // The region that the shift alone puts it on,
  std::vector<int> unshifted;  // and the one in its own place.
};

/// For each photo, its matches in a dozen others, so that the work grows linearly with the group. Photos with
/// marks are everyone's partners. Once the job is past its deadline, the lists are incomplete.
std::vector<std::vector<PhotoMatch>> match_photos(const std::vector<Member>& members, const Job& job);

}  // namespace sdcut::app
