// Work that goes on while the page is used.
#pragma once

#include <future>

#include "cli/invocation.hpp"

namespace sdcut::app {

/// Runs pieces of work one after the other, on another thread. Any thread may add one.
class Queue {
 public:
  ~Queue() { wait(); }

  /// The work must not throw.
  void add(std::function<void()> work);
  /// Until all that was added is done.
  void wait();

 private:
  std::mutex guard_;
  std::shared_future<void> last_;
};

/// The one long job at a time, such as co-segmenting the folder.
class LongTask {
 public:
  struct Cancelled {};

  ~LongTask() { cancel(); }

  /// The work returns words for the user. Throws std::invalid_argument if a job is under way.
  void start(const std::string& kind, std::function<std::string()> work);
  void cancel() { cancelled_ = true; }
  /// Until it has ended. Throws what it threw.
  void finish();
  /// Its `kind`, `state`, `progress` from 0 to 1, `seconds` so far, and in the end a `message`.
  [[nodiscard]] Json report() const;

  // For the work. The first two throw Cancelled if it is.
  void check() const;
  void advance(double done);
  [[nodiscard]] const std::atomic<bool>& cancelled() const { return cancelled_; }

 private:
  mutable std::mutex guard_;
  Json report_ = {{"state", "none"}};
  std::exception_ptr failure_;
  detail::Stopwatch clock_;
  std::atomic<bool> cancelled_ = false;
  Queue worker_;
};

}  // namespace sdcut::app
