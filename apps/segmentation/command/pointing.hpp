// The clicks and boxes of the command line, sorted into objects.
#pragma once

#include <sdcut/segmentation.hpp>

#include "cli/command.hpp"

namespace sdcut::app {

struct Pointing {
  /// Throws UserError for one that is malformed, or that could belong to several objects.
  explicit Pointing(const Arguments& arguments);

  /// The object of that name, which is added if it is new.
  ObjectMarks& named(const std::string& name);

  std::vector<std::string> names;
  std::vector<ObjectMarks> objects;  // Each has the background clicks too, in their order.
  std::vector<Click> background;
};

}  // namespace sdcut::app
