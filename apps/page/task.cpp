#include "page/task.hpp"

namespace sdcut::app {

void Queue::add(std::function<void()> work) {
  const std::scoped_lock hold(guard_);
  last_ = std::async(std::launch::async, [before = last_, work = std::move(work)]() mutable {
    // Both are let go of, or the last piece would keep all the earlier ones.
    if (const std::shared_future<void> earlier = std::move(before); earlier.valid()) earlier.wait();
    std::exchange(work, {})();
  });
}

void Queue::wait() {
  std::unique_lock hold(guard_);
  const std::shared_future<void> last = last_;
  hold.unlock();
  if (last.valid()) last.wait();
}

void LongTask::start(const std::string& kind, std::function<std::string()> work) {
  const std::scoped_lock hold(guard_);
  if (report_["state"] == "running") throw std::invalid_argument("another job is still running");
  report_ = {{"kind", kind}, {"state", "running"}, {"progress", 0}};
  clock_ = {};
  cancelled_ = false;
  worker_.add([this, work = std::move(work)] {
    Json ending;
    std::exception_ptr failure;
    try {
      ending = {{"state", "finished"}, {"message", work()}};
    } catch (const Cancelled&) {
      ending = {{"state", "cancelled"}, {"message", "The job was cancelled, and changed nothing."}};
    } catch (const std::exception& error) {
      ending = {{"state", "failed"}, {"message", error.what()}};
      failure = std::current_exception();
    }
    const std::scoped_lock ended(guard_);
    report_.update(ending);
    failure_ = failure;
  });
}

void LongTask::finish() {
  worker_.wait();
  const std::scoped_lock hold(guard_);
  if (failure_) std::rethrow_exception(failure_);
}

Json LongTask::report() const {
  const std::scoped_lock hold(guard_);
  Json report = report_;
  report["seconds"] = clock_.seconds();
  return report;
}

void LongTask::check() const {
  if (cancelled_) throw Cancelled();
}

void LongTask::advance(double done) {
  check();
  const std::scoped_lock hold(guard_);
  report_["progress"] = done;
}

}  // namespace sdcut::app
