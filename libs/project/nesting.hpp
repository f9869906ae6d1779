#pragma once

#include "cli/invocation.hpp"

namespace sdcut::app {

/// A callback for Json::parse. Copying a value recurses, so one that is deep enough would overflow the stack.
inline bool refuse_deep_nesting(int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
  constexpr int kDeepest = 16;
  if (depth > kDeepest) throw std::invalid_argument("the JSON is nested too deeply");
  return true;
}

}  // namespace sdcut::app
