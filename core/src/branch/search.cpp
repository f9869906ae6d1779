#include "branch/search.hpp"

#include <thread>

#include "numeric/clock.hpp"
#include "numeric/parallel.hpp"
#include "numeric/random.hpp"
#include "system/system.hpp"

namespace sdcut::detail {
namespace {

// Tasks in flight. The window grows with the tree, so that a long search keeps many cores busy.
constexpr std::int64_t kLeastWindow = 8;
constexpr std::int64_t kMostWindow = 256;
constexpr std::int64_t kNodesEachSlot = 8;

// The work on the answer, over that on the bound. It falls while annealing finds nothing.
constexpr double kImprovingShare = 0.25;
constexpr double kLargeImprovingShare = 3;
constexpr double kRootImprovingShare = 0.8;  // The root keeps only one thread busy.
constexpr double kNearGap = 0.02;  // Relative. Within it, the dense SDP bound may prove a large program.
constexpr double kFailuresToHalve = 20;
constexpr std::size_t kElite = 8;
constexpr double kSecondsBetweenReports = 0.05;

/// Two children share one memory.
std::size_t bytes_of(const Node& node) {
  return sizeof(Node) + 64 + sizeof(int) * node.literals.size() +
         (node.warm_start ? node.warm_start->bytes() * 3 / 4 : 0);
}

}  // namespace

std::size_t Search::Limits::usual_bytes() {
  static const auto bytes =
      static_cast<std::size_t>(std::min(kMostNodeBytes, kNodeMemoryShare * usable_memory()));
  return bytes;
}

Search::Search(const NodeEvaluator& evaluator, const OptimalityRule& rule, Node root, Answer start,
               std::uint64_t seed, Limits limits)
    : evaluator_(evaluator),
      rule_(rule),
      seed_(seed),
      limits_(limits),
      elite_(std::make_shared<std::vector<Answer>>()) {
  admit(std::move(start), false);
  keep(std::move(root));
}

double Search::bound() const {
  double least = std::min(best_.value, open_.empty() ? kInfinity : open_.begin()->first);
  for (const Node& node : dive_) least = std::min(least, node.bound);
  for (const Task& task : tasks_) least = std::min(least, task.improvement > 0 ? kInfinity : task.node.bound);
  // A node that closed within a step of the answer, or above every value, holds nothing better.
  const bool hold_nothing =
      !best_.found() || (rule_.step > 0 && closed_bound_ >= rule_.optimal_cutoff(best_.value));
  return hold_nothing ? least : std::min(least, closed_bound_);
}

Certificate Search::certificate() const {
  Certificate weakest = closed_certificate_;
  for (const auto& [bound, node] : open_) weakest = weaker(weakest, node.certificate);
  for (const Node& node : dive_) weakest = weaker(weakest, node.certificate);
  return weakest;
}

void Search::keep(Node node) {
  if (node.bound >= cutoff()) {
    if (node.bound < evaluator_.ceiling()) closed_bound_ = std::min(closed_bound_, node.bound);
    closed_certificate_ = weaker(closed_certificate_, node.certificate);
    return;
  }
  bytes_ += bytes_of(node);
  peak_bytes_ = std::max(peak_bytes_, bytes_);
  // Without an answer, depth finds one soonest.
  if (bytes_ > limits_.bytes || !best_.found()) return dive_.push_back(std::move(node));
  open_.emplace(node.bound, std::move(node));
}

std::optional<Node> Search::take_node() {
  while (!dive_.empty() || !open_.empty()) {
    Node node = dive_.empty() ? std::move(open_.extract(open_.begin()).mapped()) : std::move(dive_.back());
    if (!dive_.empty()) dive_.pop_back();
    bytes_ -= bytes_of(node);
    if (node.bound < cutoff()) return node;
    keep(std::move(node));
  }
  return std::nullopt;
}

void Search::admit(Answer answer, bool improved) {
  if (!answer.found()) return;
  const double before = best_.value;
  if (improved || answer.value < before) {
    Answer blend = evaluator_.blend(best_, answer);
    if (blend.value < before) best_ = std::move(blend);
  }
  if (improved) failures_ = best_.value < before ? 0 : failures_ + 1;
  if (!improved && best_.value == before) return;
  auto elite = std::make_shared<std::vector<Answer>>(*elite_);
  elite->insert(elite->begin(), {best_, std::move(answer)});
  std::stable_sort(elite->begin(), elite->end(),
                   [](const Answer& a, const Answer& b) { return a.value < b.value; });
  elite->erase(std::unique(elite->begin(), elite->end(),
                           [](const Answer& a, const Answer& b) { return a.value == b.value; }),
               elite->end());
  elite->resize(std::min(elite->size(), kElite));
  elite_ = std::move(elite);
  if (before < kInfinity) return;
  for (Node& node : std::exchange(dive_, {})) {
    bytes_ -= bytes_of(node);
    keep(std::move(node));
  }
}

bool Search::is_strict() const {
  return best_.found() && rule_.step == 0 && best_.value - cutoff() <= 2 * rule_.rounding_allowance;
}

void Search::issue() {
  // Each task in flight dives along a path of its own, so the window narrows while the memory is full.
  const std::int64_t window =
      bytes_ > limits_.bytes ? kLeastWindow : std::min(kMostWindow, kLeastWindow + nodes_ / kNodesEachSlot);
  const bool near = cutoff() - bound() < kNearGap * std::abs(best_.value + rule_.offset);
  const bool far = evaluator_.is_large() && !near;
  const double share = (far           ? kLargeImprovingShare
                        : nodes_ == 0 ? kRootImprovingShare
                                      : kImprovingShare) /
                       (1 + static_cast<double>(failures_) / kFailuresToHalve);
  const double usual = limits_.improve ? evaluator_.usual_improvement() : 0;
  const auto is_node = [](const Task& task) { return task.improvement == 0; };
  while (std::ssize(tasks_) < window && work_left_ > 0) {
    Task task{.request = {best_.value, cutoff(), Random(seed_, issued_).next()}};
    if (is_strict()) task.request.incumbent = std::shared_ptr<const Vector>(elite_, &elite_->front().spins);
    const auto bounding = std::count_if(tasks_.begin(), tasks_.end(), is_node);
    // Short and long annealings take turns, and all grow longer.
    const double work = usual * (1 << improvements_ % 4) * (1 + static_cast<double>(improvements_) / 64);
    if (bounding > 0 && usual > 0 &&
        improvement_work_ + work <= share * (node_work_ + (far ? kTurnWork : 0))) {
      task.improvement = work;
      task.elite = elite_;
      improvement_work_ += work;
      ++improvements_;
    } else if (std::optional<Node> node = nodes_ + bounding < limits_.nodes ? take_node() : std::nullopt) {
      task.node = std::move(*node);
    } else {
      return;
    }
    ++issued_;
    tasks_.push_back(std::move(task));
  }
}

void Search::merge(Task task) {
  NodeResult& outcome = *task.result;
  work_left_ -= outcome.work + task.improvement;
  admit(std::move(outcome.answer), task.improvement > 0);
  if (task.improvement > 0) return;
  node_work_ += outcome.work;
  if (outcome.dropped < kInfinity) keep({.bound = outcome.dropped, .certificate = Certificate::cholesky});
  if (outcome.literal != 0 || outcome.node.bound >= cutoff()) ++nodes_;
  if (outcome.literal == 0 || outcome.node.bound >= cutoff()) return keep(std::move(outcome.node));
  for (const int literal : {-outcome.literal, outcome.literal}) {
    Node child = outcome.node;
    child.literals.push_back(literal);
    keep(std::move(child));
  }
}

NodeResult Search::perform(const Task& task, const Stop& stop) const {
  if (task.improvement == 0) return evaluator_.evaluate(task.node, task.request, stop);
  return {{}, evaluator_.improve(*task.elite, task.improvement, task.request.seed, stop)};
}

void Search::work_on_tasks(const Stop& stop, const std::function<void()>& report) {
  const Stop report_or_stop = [&] {
    report();
    return stop();
  };
  std::unique_lock hold(lock_);
  while (!tasks_.empty() && !failed_ && !stop()) {
    if (begun_ == tasks_.size()) {
      changed_.wait_for(hold, std::chrono::duration<double>(kSecondsBetweenReports));
      hold.unlock();
      report();
      hold.lock();
      continue;
    }
    Task& task = tasks_[begun_++];
    hold.unlock();
    report();
    NodeResult outcome = perform(task, report_or_stop);
    hold.lock();
    task.result = std::move(outcome);
    while (!tasks_.empty() && tasks_.front().result && !stop()) {
      Task done = std::move(tasks_.front());
      tasks_.pop_front();
      --begun_;
      merge(std::move(done));
      issue();
    }
    changed_.notify_all();
  }
}

void Search::run(double work, const Stop& stop, const std::function<void()>& report) {
  const std::thread::id caller = std::this_thread::get_id();
  Stopwatch since_report;
  const std::function<void()> report_if_due = [&] {
    if (std::this_thread::get_id() != caller || since_report.seconds() < kSecondsBetweenReports) return;
    const std::scoped_lock hold(lock_);
    report();
    since_report = {};
  };
  work_left_ = work;
  issue();
  parallel_for(thread_count(), [&](Index /*worker*/) {
    try {
      work_on_tasks(stop, report_if_due);
    } catch (...) {
      const std::scoped_lock hold(lock_);
      failed_ = true;
      throw;
    }
  });
  // After a stop, what was proved or found still counts, and the other nodes go back.
  for (Task& task : std::exchange(tasks_, {})) {
    if (task.result) {
      merge(std::move(task));
    } else if (task.improvement == 0) {
      keep(std::move(task.node));
    }
  }
  begun_ = 0;
}

}  // namespace sdcut::detail
