#include "cosegmentation/fast/matching.hpp"

#include <opencv2/imgproc.hpp>

#include "cosegmentation/fast/saliency.hpp"

namespace sdcut::app {
namespace {

constexpr std::size_t kPartners = 12;
constexpr float kColorWeight = 0.08F;  // Of a clear difference in look, against the gradients'.
constexpr float kPlaceWeight = 3.0F;
constexpr float kMatchWidth = 0.15F;
constexpr double kLayoutStep = 0.16;  // Between the places that sum up a photo, as a share of it.
constexpr float kNoShiftVote = 0.3F;
constexpr double kVoteBlur = 1.5;  // In bins.
constexpr int kShiftBins = 33;     // Across shifts from -0.5 to 0.5.

/// The photos whose gradients are laid out most like this one's.
std::vector<int> choose_partners(const std::vector<Member>& members, const Floats& layouts, Index own) {
  std::vector<std::pair<float, int>> ranked;
  for (int other = 0; other < std::ssize(members); ++other) {
    const float priority = members[other].is_marked() ? -1e6F : 0;
    if (other != own)
      ranked.emplace_back(priority + (layouts.row(other) - layouts.row(own)).squaredNorm(), other);
  }
  std::sort(ranked.begin(), ranked.end());
  std::vector<int> partners;
  for (std::size_t k = 0; k < std::min(kPartners, ranked.size()); ++k) partners.push_back(ranked[k].second);
  return partners;
}

int region_at(const Member& member, const Eigen::RowVector2d& place) {
  const cv::Mat1i& labels = member.regions.labels;
  const auto pixel = [](double share, int size) {
    return std::clamp(static_cast<int>((share + 0.5) * size), 0, size - 1);
  };
  return labels(pixel(place[1], labels.rows), pixel(place[0], labels.cols));
}

Eigen::RowVectorXf layout_of(const Member& member) {
  std::vector<int> grid;
  for (int y = -2; y <= 2; ++y)
    for (int x = -2; x <= 2; ++x) grid.push_back(region_at(member, kLayoutStep * Eigen::RowVector2d(x, y)));
  return Floats(member.context(grid, Eigen::indexing::all)).reshaped<Eigen::RowMajor>();
}

/// The least entry of a row, and its place.
std::pair<float, int> least_of(const Floats& values, Index row) {
  const float least = values.row(row).minCoeff();
  return {least, static_cast<int>(std::find(&values(row, 0), &values(row, values.cols() - 1), least) -
                                  &values(row, 0))};
}

/// The shift that most of the best matches near the photos' middles agree on.
Eigen::RowVector2d vote_on_shift(const Member& from, const Member& to, const PhotoMatch& found) {
  const Array weights =
      centrality(from) * centrality(to)(found.anywhere) * found.likeness_anywhere.pow(kMatchWidth);
  cv::Mat1f votes(kShiftBins, kShiftBins, 0.0F);
  votes(kShiftBins / 2, kShiftBins / 2) = kNoShiftVote;
  for (Index i = 0; i < weights.size(); ++i) {
    const Eigen::Array2d bin = (to.places.row(found.anywhere[i]) - from.places.row(i)).array() + 0.5;
    if ((bin > 0 && bin < 1).all())
      votes(cvRound(bin[1] * (kShiftBins - 1)), cvRound(bin[0] * (kShiftBins - 1))) +=
          static_cast<float>(weights[i]);
  }
  cv::GaussianBlur(votes, votes, {}, kVoteBlur);
  cv::Point peak;
  cv::minMaxLoc(votes, nullptr, nullptr, nullptr, &peak);
  return Eigen::RowVector2d(peak.x, peak.y).array() / (kShiftBins - 1) - 0.5;
}

PhotoMatch correspond(const Member& from, const Member& to, const Floats& from_features,
                      const Floats& to_features) {
  const Index n = from_features.rows();
  Floats distances = detail::times<float>(from_features, -2 * to_features.transpose());
  const Eigen::RowVectorXf lengths = to_features.rowwise().squaredNorm();
  const auto likeness = [&](Index i, float least) {
    return std::exp(-std::max(least + from_features.row(i).squaredNorm(), 0.0F) / kMatchWidth);
  };
  PhotoMatch found{0, std::vector<int>(n), Array(n), std::vector<int>(n), Array(n), {}, {}};
  for (Index i = 0; i < n; ++i) {
    distances.row(i) += lengths;
    const auto [least, j] = least_of(distances, i);
    found.anywhere[i] = j;
    found.likeness_anywhere[i] = likeness(i, least);
  }
  const Eigen::RowVector2d shift = vote_on_shift(from, to, found);
  const Eigen::RowVectorXf across = to.places.col(0).cast<float>();
  const Eigen::RowVectorXf down = to.places.col(1).cast<float>();
  for (Index i = 0; i < n; ++i) {
    const Eigen::RowVector2d expected = from.places.row(i) + shift;
    distances.row(i).array() += kPlaceWeight * ((across.array() - static_cast<float>(expected[0])).square() +
                                                (down.array() - static_cast<float>(expected[1])).square());
    const auto [least, j] = least_of(distances, i);
    found.best[i] = j;
    found.likeness[i] = likeness(i, least);
    found.over.push_back(region_at(to, expected));
    found.unshifted.push_back(region_at(to, from.places.row(i)));
  }
  return found;
}

}  // namespace

std::vector<std::vector<PhotoMatch>> match_photos(const std::vector<Member>& members, const Job& job) {
  std::vector<Floats> features;
  Floats layouts(members.size(), layout_of(members[0]).size());
  for (const Member& member : members) {
    layouts.row(std::ssize(features)) = layout_of(member);
    features.emplace_back(member.regions.count(), member.context.cols() + member.regions.looks.cols());
    features.back() << member.context, kColorWeight * member.regions.looks.cast<float>();
  }
  std::vector<std::vector<PhotoMatch>> matches(members.size());
  const auto match_one = [&](Index m) {
    for (const int other : choose_partners(members, layouts, m)) {
      if (job.past_deadline()) return;
      matches[m].push_back(correspond(members[m], members[other], features[m], features[other]));
      matches[m].back().partner = other;
    }
  };
  parallel_for(std::ssize(members), match_one, Pieces::uneven);
  return matches;
}

}  // namespace sdcut::app
