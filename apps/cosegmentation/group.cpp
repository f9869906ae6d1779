#include "cosegmentation/group.hpp"

#include <numeric>
#include <opencv2/imgproc.hpp>

#include "job/job.hpp"
#include "vision/cues.hpp"

namespace sdcut::app {
namespace {

constexpr std::size_t kPartners = 12;  // For each photo, so that the work grows linearly with the group.
constexpr float kColorWeight = 0.08F;  // Of a clear difference in look, against the gradients'.
constexpr float kPlaceWeight = 3.0F;
constexpr float kMatchWidth = 0.15F;
constexpr int kShiftBins = 33;  // Across shifts from -0.5 to 0.5.

/// The photos whose gradients are laid out most like this one's.
std::vector<int> choose_partners(const std::vector<Member>& members, const Floats& layouts, Index own) {
  std::vector<std::pair<float, int>> ranked;
  for (int other = 0; other < std::ssize(members); ++other) {
    const float priority = members[other].sides.isZero() ? 0 : -1e6F;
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
    for (int x = -2; x <= 2; ++x) grid.push_back(region_at(member, 0.16 * Eigen::RowVector2d(x, y)));
  return Floats(member.context(grid, Eigen::all)).reshaped<Eigen::RowMajor>();
}

/// The shift that most of the likely object's best matches agree on.
Eigen::RowVector2d vote_on_shift(const Member& from, const Member& to, const Floats& distances,
                                 const Array& from_object, const Array& to_object) {
  cv::Mat1f votes(kShiftBins, kShiftBins, 0.0F);
  votes(kShiftBins / 2, kShiftBins / 2) = 0.3F;
  for (Index i = 0; i < distances.rows(); ++i) {
    Index j = 0;
    const float distance = distances.row(i).minCoeff(&j);
    const Eigen::RowVector2d shift = to.places.row(j) - from.places.row(i);
    if (shift.cwiseAbs().maxCoeff() >= 0.5) continue;
    votes(cvRound((shift[1] + 0.5) * (kShiftBins - 1)), cvRound((shift[0] + 0.5) * (kShiftBins - 1))) +=
        static_cast<float>(from_object[i] * to_object[j] * std::exp(-distance));
  }
  cv::GaussianBlur(votes, votes, {}, 1.5);
  cv::Point peak;
  cv::minMaxLoc(votes, nullptr, nullptr, nullptr, &peak);
  return Eigen::RowVector2d(peak.x, peak.y).array() / (kShiftBins - 1) - 0.5;
}

Correspondence correspond(const Member& from, const Member& to, const Floats& from_features,
                          const Floats& to_features, const Array& from_object, const Array& to_object) {
  Floats distances = -2 * detail::times<float>(from_features, to_features.transpose());
  distances.colwise() += from_features.rowwise().squaredNorm();
  distances.rowwise() += to_features.rowwise().squaredNorm().transpose();
  const Eigen::RowVector2d shift = vote_on_shift(from, to, distances, from_object, to_object);
  const Eigen::RowVectorXf across = to.places.col(0).cast<float>();
  const Eigen::RowVectorXf down = to.places.col(1).cast<float>();
  Correspondence found{0, {}, Vector(distances.rows()), {}};
  for (Index i = 0; i < distances.rows(); ++i) {
    const Eigen::RowVector2d expected = from.places.row(i) + shift;
    distances.row(i).array() += kPlaceWeight * ((across.array() - static_cast<float>(expected[0])).square() +
                                                (down.array() - static_cast<float>(expected[1])).square());
    Index j = 0;
    found.likeness[i] = std::exp(-std::max(distances.row(i).minCoeff(&j), 0.0F) / kMatchWidth);
    found.best.push_back(static_cast<int>(j));
    found.over.push_back(region_at(to, expected));
  }
  return found;
}

}  // namespace

Group::Group(const std::vector<Member>& members, const std::vector<Vector>& log_odds,
             const Discriminant& discriminant, const Job& job)
    : members_(members), discriminant_(discriminant), job_(job), matches_(members.size()) {
  std::vector<Floats> features;
  Floats layouts(members.size(), layout_of(members[0]).size());
  for (const Member& member : members) {
    layouts.row(std::ssize(features)) = layout_of(member);
    looks_.push_back(appearance(member.regions, 0));
    features.emplace_back(member.regions.count(), member.context.cols() + looks_.back().cols());
    features.back() << member.context, kColorWeight * looks_.back().cast<float>();
  }
  const auto match_one = [&](Index m) {
    for (const int other : choose_partners(members, layouts, m)) {
      if (job.hurried()) return;
      matches_[m].push_back(correspond(members[m], members[other], features[m], features[other],
                                       probability(log_odds[m]), probability(log_odds[other])));
      matches_[m].back().partner = other;
    }
  };
  parallel_for(std::ssize(members), match_one, Pieces::uneven);
}

Matrix Group::partner_cues(std::size_t member, const std::vector<Vector>& log_odds) const {
  const Regions& regions = members_[member].regions;
  const Array zero = Array::Zero(regions.count());
  Array matched = zero;
  Array likeness = zero;
  Array plain = zero;
  Array layout = zero;
  Array unshifted = zero;
  Array object_colors = Array::Zero(regions.histograms.rows());
  Array background_colors = object_colors;
  Matrix looks = Matrix::Zero(regions.count(), 2);
  const auto partners = static_cast<double>(matches_[member].size());
  for (const auto& [partner, best, alike, over] : matches_[member]) {
    const Member& other = members_[partner];
    const Array object = probability(2 * log_odds[partner]);
    const Array label = 2 * object - 1;
    matched += alike.array() * label(best);
    likeness += alike.array();
    plain += label(best) / partners;
    layout += object(over) / partners;
    for (Index i = 0; i < regions.count(); ++i)
      unshifted[i] += object[region_at(other, members_[member].places.row(i))] / partners;
    object_colors += color_density(other.regions, object, 2) / partners;
    background_colors += color_density(other.regions, 1 - object, 2) / partners;
    Matrix sides(object.size(), 2);
    sides << object * other.regions.areas.array(), (1 - object) * other.regions.areas.array();
    looks += kernel_sums(looks_[member], looks_[partner], sides) / partners;
  }
  const Array holds = Array::Constant(regions.count(), 0.1);
  const Array own_background = color_density(regions, 1 - probability(2 * log_odds[member]), 2);
  CueList cues;
  cues.add(Array(matched / (likeness + 0.02 * partners)));
  cues.add(diffuse(regions, plain, holds, 2));
  cues.add(log_ratio(layout, 1 - layout, 0.1));
  cues.add(diffuse(regions, log_ratio(layout, 1 - layout, 0.1), holds, 2));
  cues.add(log_ratio(unshifted, 1 - unshifted, 0.1));
  cues.add(color_odds(regions, object_colors, background_colors));
  cues.add(color_odds(regions, object_colors, own_background));
  cues.add(log_ratio(looks.col(0), looks.col(1), 3e-4));
  return cues.matrix();
}

std::vector<Matrix> Group::cues(const std::vector<Vector>& log_odds) const {
  std::vector<Index> starts = {0};
  std::vector<Vector> lessons;  // What each photo teaches the classifier.
  for (const Vector& odds : log_odds) {
    lessons.emplace_back(discriminant_.fit.middleRows(starts.back(), odds.size()).transpose() *
                         Vector(2 * probability(2 * odds) - 1));
    starts.push_back(starts.back() + odds.size());
  }
  const Vector all = std::accumulate(lessons.begin() + 1, lessons.end(), lessons[0],
                                     [](const Vector& a, const Vector& b) -> Vector { return a + b; });
  std::vector<Matrix> cues(members_.size());
  const auto one_photo = [&](Index m) {
    if (job_.hurried()) return;
    const Index n = log_odds[m].size();
    const Array shares = discriminant_.shares.segment(starts[m], n);
    const Array verdict = (discriminant_.fit.middleRows(starts[m], n) * (all - lessons[m])).array() /
                          (shares + 0.2 * shares.mean());
    CueList list;
    list.add(partner_cues(m, log_odds));
    list.add(diffuse(members_[m].regions, verdict, Array::Constant(n, 0.3), 2));
    cues[m] = list.matrix();
  };
  parallel_for(std::ssize(members_), one_photo, Pieces::uneven);
  return cues;
}

}  // namespace sdcut::app
