// The network that says whether a photo shows its group's object.
#pragma once

#include "collections.hpp"

namespace sdcut::fit {

class PresenceFit {
 public:
  /// Draws many groups from the whole classes, most of them with strangers from other classes.
  explicit PresenceFit(const std::vector<std::unique_ptr<Collection>>& collections);

  /// Given which folders are held out. Reports on those, or on all if there is none.
  std::vector<float> fit(const std::function<bool(int)>& held_out);

 private:
  std::vector<Example> examples_;
  std::vector<int> origins_;
};

}  // namespace sdcut::fit
