#include "vision/regions/regions.hpp"

#include <opencv2/imgproc.hpp>

#include "job/job.hpp"

namespace sdcut::app {
namespace {

/// sRGB to Lab by two small tables. OpenCV's conversion spends longer building its own than we do on a photo.
class LabTables {
 public:
  LabTables() {
    for (std::size_t i = 0; i < linear_.size(); ++i) {
      const double value = static_cast<double>(i) / 255;
      linear_[i] =
          static_cast<float>(value < 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4));
    }
    for (std::size_t i = 0; i < roots_.size(); ++i) {
      const double value = static_cast<double>(i) / kSteps;
      roots_[i] = static_cast<float>(value > 0.008856 ? std::cbrt(value) : 7.787 * value + 16.0 / 116);
    }
  }

  cv::Vec3f operator()(const cv::Vec3b& rgb) const {
    const float r = linear_[rgb[0]];
    const float g = linear_[rgb[1]];
    const float b = linear_[rgb[2]];
    const float x = root(0.43395F * r + 0.37621F * g + 0.18984F * b);
    const float y = root(0.21267F * r + 0.71516F * g + 0.07217F * b);
    const float z = root(0.01776F * r + 0.10948F * g + 0.87276F * b);
    return {116 * y - 16, 500 * (x - y), 200 * (y - z)};
  }

 private:
  static constexpr int kSteps = 1024;

  [[nodiscard]] float root(float value) const {
    const auto low = static_cast<int>(value * kSteps);
    return roots_[low] + (value * kSteps - static_cast<float>(low)) * (roots_[low + 1] - roots_[low]);
  }

  std::array<float, 256> linear_{};
  std::array<float, kSteps + 2> roots_{};
};

/// Bins are finer near grey, where most of a photo's colours are.
int color_bin(const cv::Vec3f& lab) {
  const auto chroma = [](float value, int bins) {
    return static_cast<int>((value / (std::abs(value) + 45) * 0.68F + 0.5F) * static_cast<float>(bins));
  };
  const int light = std::clamp(static_cast<int>(lab[0] / 100 * kColorBins[0]), 0, kColorBins[0] - 1);
  return (light * kColorBins[1] + chroma(lab[1], kColorBins[1])) * kColorBins[2] +
         chroma(lab[2], kColorBins[2]);
}

SparseMatrix region_histograms(const cv::Mat1i& labels, const cv::Mat1i& bins, Index count) {
  std::vector<Eigen::Triplet<double>> votes;
  votes.reserve(labels.total() / 2 + labels.rows);
  for (int y = 0; y < labels.rows; ++y) {
    for (int x = y % 2; x < labels.cols; x += 2) votes.emplace_back(bins(y, x), labels(y, x), 1);
  }
  SparseMatrix histograms(Index{kColorBins[0]} * kColorBins[1] * kColorBins[2], count);
  histograms.setFromTriplets(votes.begin(), votes.end());
  for (Index i = 0; i < count; ++i) histograms.col(i) /= std::max(histograms.col(i).sum(), 1.0);
  return histograms;
}

void find_borders(Regions& regions) {
  const cv::Mat1i& labels = regions.labels;
  const cv::Mat3f& lab = regions.image.lab;
  regions.borders_of.resize(regions.count());
  const auto meet = [&](cv::Point here, cv::Point step) {
    const int a = std::min(labels(here), labels(here + step));
    const int b = std::max(labels(here), labels(here + step));
    auto& own = regions.borders_of[a];
    auto at = std::find_if(own.begin(), own.end(), [&](int k) { return regions.borders[k].b == b; });
    if (at == own.end()) {
      regions.borders_of[b].push_back(static_cast<int>(regions.borders.size()));
      at = own.insert(at, static_cast<int>(regions.borders.size()));
      regions.borders.push_back({a, b, 0, (regions.colors.row(a) - regions.colors.row(b)).norm()});
    }
    const cv::Point before(std::max(here.x - step.x, 0), std::max(here.y - step.y, 0));
    const cv::Point after(std::min(here.x + 2 * step.x, lab.cols - 1),
                          std::min(here.y + 2 * step.y, lab.rows - 1));
    const cv::Vec3f change = lab(here) + lab(before) - lab(here + step) - lab(after);
    ++regions.borders[*at].length;
    regions.borders[*at].edge += std::sqrt(change.dot(change)) / 4;
  };
  for (int y = 0; y < labels.rows; ++y) {
    for (int x = 0; x < labels.cols; ++x) {
      if (x + 1 < labels.cols && labels(y, x + 1) != labels(y, x)) meet({x, y}, {1, 0});
      if (y + 1 < labels.rows && labels(y + 1, x) != labels(y, x)) meet({x, y}, {0, 1});
    }
  }
  double sum = 0;
  for (Border& border : regions.borders) {
    border.edge /= border.length;
    sum += border.difference;
  }
  regions.typical_difference = std::max(sum / static_cast<double>(regions.borders.size() + 1), 1.0);
}

}  // namespace

WorkingImage::WorkingImage(const Image& photo, double most_pixels) {
  const double scale = std::sqrt(most_pixels / photo.width / photo.height);
  if (scale < 0.95) {
    cv::resize(view(photo), rgb,
               {std::max(1, cvRound(scale * photo.width)), std::max(1, cvRound(scale * photo.height))}, 0, 0,
               cv::INTER_AREA);
  } else {
    rgb = view(photo).clone();
  }
  static const LabTables to_lab;
  lab.create(rgb.size());
  for_ranges(static_cast<Index>(rgb.total()), 1 << 15, [&](Index begin, Index end) {
    std::transform(rgb[0] + begin, rgb[0] + end, lab[0] + begin, std::cref(to_lab));
  });
}

Regions::Regions(WorkingImage working, cv::Mat1i superpixels)
    : image(std::move(working)), labels(std::move(superpixels)), color_bins(labels.size()) {
  const cv::Mat3f& lab = image.lab;
  const Index n = *std::max_element(labels[0], labels[0] + labels.total()) + 1;
  // A photo may have a thin frame of its own, so the edge is a few pixels deep.
  const int depth = std::min(labels.cols, labels.rows) / 60 + 1;
  Eigen::Matrix<float, Eigen::Dynamic, 12, Eigen::RowMajor> sums = decltype(sums)::Zero(n, 12);
  for (int y = 0; y < labels.rows; ++y) {
    const cv::Vec3f* row = lab[y];
    const cv::Vec3f* below = lab[std::min(y + 1, labels.rows - 1)];
    for (int x = 0; x < labels.cols; ++x) {
      const int right = std::min(x + 1, labels.cols - 1);
      const bool at_edge = std::min({x, y, labels.cols - 1 - x, labels.rows - 1 - y}) < depth;
      const std::array<float, 11> values = {1,
                                            static_cast<float>(x),
                                            static_cast<float>(y),
                                            row[x][0],
                                            row[x][1],
                                            row[x][2],
                                            std::abs(row[right][0] - row[x][0]),
                                            std::abs(below[x][0] - row[x][0]),
                                            std::abs(below[right][0] - row[x][0]),
                                            std::abs(below[x][0] - row[right][0]),
                                            at_edge ? 1.0F : 0.0F};
      sums.row(labels(y, x)).head<11>() += Eigen::Map<const Eigen::Matrix<float, 1, 11>>(values.data());
    }
  }
  areas = sums.col(0).cast<double>();
  const Points means = sums.cast<double>().array().colwise() / areas.array();
  areas /= static_cast<double>(labels.total());
  centres = means.middleCols(1, 2) / extent();
  colors = means.middleCols(3, 3);
  textures = (means.middleCols(6, 4).array() + 0.7).log();
  frame = (means.col(10).array() > 0).cast<double>();
  parallel_for(2, [&](Index half) {
    if (half == 0) return find_borders(*this);
    std::transform(lab[0], lab[0] + lab.total(), color_bins[0], color_bin);
    histograms = region_histograms(labels, color_bins, n);
  });
}

cv::Mat1f Regions::paint(const Vector& values) const {
  cv::Mat1f painted(labels.size());
  std::transform(labels[0], labels[0] + labels.total(), painted[0],
                 [&](int label) { return static_cast<float>(values[label]); });
  return painted;
}

Vector Regions::average(const cv::Mat1f& image) const {
  Vector sums = Vector::Zero(count());
  for (std::size_t i = 0; i < labels.total(); ++i) sums[labels[0][i]] += image[0][i];
  return sums.cwiseQuotient(areas) / static_cast<double>(labels.total());
}

Vector Regions::marked_sides(const cv::Mat1i& marks) const {
  Vector sides = Vector::Zero(count());
  for (std::size_t i = 0; i < marks.total(); ++i) {
    if (marks[0][i] == kForeground || marks[0][i] == kBackground)
      sides[labels[0][i]] = marks[0][i] == kForeground ? 1 : -1;
  }
  return sides;
}

}  // namespace sdcut::app
