#include "proof/deadline.hpp"

#include <algorithm>
#include <array>

namespace sdcut::detail {
namespace {
// For each stage: the share of the time limit at which it ends, and the seconds it may run past an interrupt.
constexpr std::array<double, 4> kShare = {0.55, 0.8, 1.0, 1.0};
constexpr std::array<double, 4> kGrace = {0.0, 0.25, 0.35, 0.0};
}  // namespace

double Deadline::remaining(Stage stage) const {
  if (flag_ != nullptr && flag_->load()) interrupt();
  const auto index = static_cast<std::size_t>(stage);
  double end = limit_ * kShare[index];
  if (const double at = interrupted_at_; at >= 0) end = std::min(end, at + kGrace[index]);
  return end - seconds();
}

bool Deadline::expired(Stage stage) const {
  if (remaining(stage) > 0) return false;
  out_of_time_ = true;
  return true;
}

void Deadline::interrupt() const {
  double never = -1;
  interrupted_at_.compare_exchange_strong(never, seconds());
}

std::optional<Status> Deadline::stopped() const {
  if (interrupted_at_ >= 0) return Status::interrupted;
  if (out_of_time_) return Status::time_limit;
  return std::nullopt;
}

}  // namespace sdcut::detail
