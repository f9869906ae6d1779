// Time limits and interrupts.
#pragma once

#include <atomic>
#include <optional>
#include <sdcut/solve.hpp>

#include "numeric/clock.hpp"

namespace sdcut::detail {

/// Shares the time limit among the stages, so that a stopped run still has time for a bound and an answer.
/// Any thread may ask.
class Deadline {
 public:
  explicit Deadline(const Options& options) : limit_(options.time_limit), flag_(options.interrupt) {}

  [[nodiscard]] double seconds() const { return clock_.seconds(); }

  /// The time left for a stage: negative once it should end, infinite without a limit.
  [[nodiscard]] double remaining(Stage stage) const;

  /// Whether the stage should end now. A true answer marks the run as stopped early.
  [[nodiscard]] bool expired(Stage stage) const;

  /// Marks the run as stopped early: a stage has cut its work to fit the time.
  void note_cut_short() const { out_of_time_ = true; }

  void interrupt() const;

  /// Why the run was cut short, if it was.
  [[nodiscard]] std::optional<Status> stopped() const;

 private:
  Stopwatch clock_;
  double limit_;
  const std::atomic<bool>* flag_;
  mutable std::atomic<double> interrupted_at_ = -1;
  mutable std::atomic<bool> out_of_time_ = false;
};

}  // namespace sdcut::detail
