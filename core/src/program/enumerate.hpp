// Tries every assignment of a small program.
#pragma once

#include <functional>

#include "problem/size_limits.hpp"
#include "program/program.hpp"

namespace sdcut::detail {

/// The true value of some spins, or nothing if they break a constraint as the user stated it.
using Judge = std::function<std::optional<double>(const Vector& spins)>;

struct Answer {
  Vector spins{};
  double value = kInfinity;  // Infinite if there is no answer.

  [[nodiscard]] bool found() const { return value < kInfinity; }
};

/// The best answer, by the judge's word, among those below the ceiling.
Answer enumerate(const Program& program, double ceiling, const Judge& judge);

}  // namespace sdcut::detail
