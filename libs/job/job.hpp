// How an application calls the solver.
#pragma once

#include <sdcut/application.hpp>

#include "numeric/clock.hpp"
#include "numeric/parallel.hpp"
#include "proof/proof.hpp"

namespace sdcut::app {

using detail::for_ranges;
using detail::OptimalityRule;
using detail::parallel_for;
using detail::Pieces;
using detail::Proof;
using detail::Sense;
using detail::Stopwatch;
using detail::sum_of;

/// One call of an application: its threads, and its time limit, which all its stages and programs share.
class Job {
 public:
  explicit Job(const Settings& settings) : settings_(settings), threads_(settings.solver.threads) {}

  /// Whether optional work should be skipped, because of the time limit or an interrupt.
  [[nodiscard]] bool past_deadline() const {
    return interrupted() || clock_.seconds() > settings_.solver.time_limit;
  }

  [[nodiscard]] double seconds() const { return clock_.seconds(); }
  /// Never quite zero, which the solver would refuse.
  [[nodiscard]] double time_left() const {
    return std::max(settings_.solver.time_limit - seconds(), kLeastTime);
  }

  /// Solves within the time that is left.
  [[nodiscard]] Result solve(const Problem& problem, Options options) const {
    if (observed_ && settings_.observe) settings_.observe(problem);
    return solve_unobserved(problem, std::move(options));
  }

  /// For a program that is one of many, on any thread.
  [[nodiscard]] Result solve_unobserved(const Problem& problem, Options options) const {
    options.time_limit = std::max(options.time_limit - clock_.seconds(), kLeastTime);
    options.threads = 0;
    return sdcut::solve(problem, options);
  }

  /// The same job, for side programs that the caller's `observe` is not to see. Any thread may make one.
  [[nodiscard]] Job unobserved() const { return {settings_, clock_}; }

  /// Makes the status tell of a stop that came outside the solver.
  void mark_if_stopped(Summary& summary) const {
    if (past_deadline())
      summary = detail::stopped_by(summary, interrupted() ? Status::interrupted : Status::time_limit);
  }

 private:
  static constexpr double kLeastTime = 1e-3;

  Job(const Settings& settings, Stopwatch clock)
      : settings_(settings), threads_(0), clock_(clock), observed_(false) {}

  [[nodiscard]] bool interrupted() const {
    return settings_.solver.interrupt != nullptr && settings_.solver.interrupt->load();
  }

  const Settings& settings_;
  detail::ThreadScope threads_;
  Stopwatch clock_;
  bool observed_ = true;
};

}  // namespace sdcut::app
