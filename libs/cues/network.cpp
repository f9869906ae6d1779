#include "cues/network.hpp"

#include "job/job.hpp"

namespace sdcut::app {

void CueList::add(const Eigen::ArrayXXd& cues) {
  values_.insert(values_.end(), cues.data(), cues.data() + cues.size());
}

void CueList::add_each(const std::vector<std::function<void(CueList&)>>& makers) {
  std::vector<CueList> parts(makers.size(), CueList(rows_));
  parallel_for(
      std::ssize(makers), [&](Index k) { makers[k](parts[k]); }, Pieces::uneven);
  for (const CueList& part : parts) values_.insert(values_.end(), part.values_.begin(), part.values_.end());
}

Floats CueList::matrix() const {
  return Eigen::Map<const Eigen::MatrixXf>(values_.data(), rows_, std::ssize(values_) / rows_);
}

Vector Networks::apply(const Floats& cues) const {
  const auto width = static_cast<Index>(rest_.empty() ? 0 : rest_[0]);
  if (width < 1 || std::ssize(rest_) < (cues.cols() + 2) * width)
    throw std::logic_error("the cues and their weights differ in number");
  using Row = Eigen::Map<const Eigen::RowVectorXf>;
  const Floats layer = Eigen::Map<const Floats>(&rest_[1], cues.cols(), width);
  const Row offsets(&rest_[1 + layer.size()], width);
  const Row outputs(offsets.data() + width - 1, width);  // The first has no meaning.
  Floats sums = detail::times(cues, layer);
  Vector odds(cues.rows());
  for (Index i = 0; i < odds.size(); ++i) {
    const float direct = std::exchange(sums(i, 0), -offsets[0]) + offsets[0];
    odds[i] =
        std::clamp<double>(direct + (sums.row(i) + offsets).cwiseMax(0.0F).dot(outputs), -kCertain, kCertain);
  }
  return odds;
}

void Networks::advance(Index cues) { rest_ = rest_.subspan((cues + 2) * static_cast<Index>(rest_[0])); }

Vector Networks::next(const Floats& cues) {
  Vector odds = apply(cues);
  advance(cues.cols());
  return odds;
}

// Single precision is ample for a cue, and its logarithm is several times as fast.

Array probability(const Vector& log_odds) {
  return (1 + (-log_odds.array().cast<float>().max(-60).min(60)).eval().exp())
      .inverse()
      .eval()
      .cast<double>();
}

Array log_above(const Array& a, double floor) {
  return (a + floor).cast<float>().eval().log().eval().cast<double>();
}

Array log_ratio(const Array& a, const Array& b, double floor) {
  return log_above((a + floor) / (b + floor), 0);
}

}  // namespace sdcut::app
