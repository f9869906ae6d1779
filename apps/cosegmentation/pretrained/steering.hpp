// What the user's marks on a few photos say about the object of all.
#pragma once

#include "cosegmentation/pretrained/classifier.hpp"

namespace sdcut::app {

/// A photo whose object the user has shown.
struct Example {
  /// `mask` is the share of each patch that the marked object covers, and `found` the group's own scores.
  Example(const Patches& photo, const PatchValues& mask, PatchValues found);

  const Patches* patches;
  PatchValues labels;  // 1 and -1; and 0 on the outline, and on what may be a further one of the object.
  PatchValues scores;
};

/// Whether the examples correct the group in a way that concerns the other photos too: these have what an
/// example rejects or adds. A fault that is one photo's own is no reason to change the rest.
bool calls_for_another_object(const std::vector<Example>& examples, const PhotoPatches& others,
                              const std::vector<PatchValues>& scores);

/// The log odds of each photo's patches, by their likeness to the examples' objects and to their backgrounds.
std::vector<PatchValues> odds_from_examples(const std::vector<Example>& examples, const PhotoPatches& photos);

}  // namespace sdcut::app
