// Co-segmentation for the page: the photos that a person has marked teach the others.
#pragma once

#include "page/solver.hpp"
#include "page/task.hpp"

namespace sdcut::app {

struct Suggestion {
  std::size_t photo = 0;
  cv::Size size;
  Json fingerprint;
  Json actions;
};

struct Suggested {
  std::vector<Suggestion> photos;
  std::vector<std::string> failures;  // Why each photo that was left out could not be read.
};

/// For each photo that is new or only suggested. It changes no file.
Suggested suggest_masks(Project& project, const SolveSettings& settings, LongTask& task);

}  // namespace sdcut::app
