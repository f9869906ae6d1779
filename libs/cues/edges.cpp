#include "cues/edges.hpp"

#include <opencv2/imgproc.hpp>

#include "job/job.hpp"
#include "system/system.hpp"

namespace sdcut::app {
namespace {

constexpr int kRun = 8;         // Pixels of a row that are treated together.
constexpr int kBandRadius = 7;  // The outline may move this far, and further into regions that are in doubt.
constexpr double kDoubt = 1.5;  // In log odds.
constexpr int kTaps = 3;        // On each side of a pixel.
constexpr int kNearStep = 2, kFarStep = 6;
constexpr int kMargin = kTaps * kFarStep + kRun;
constexpr float kNearColors = 12, kFarColors = 9;  // In RGB units.
constexpr int kChannels = 3, kVoted = 3;  // The colours; then the side, its log odds and its colours'.
constexpr Index kEdgeCues = 12;

/// Each row of the padded image holds that row of every plane, one after another.
struct Planes {
  explicit Planes(cv::Size size)
      : stride(size.width + 2 * kMargin), values(size.height, stride * (kChannels + kVoted)) {}
  [[nodiscard]] const float* at(int x, int y) const {
    return &values(std::clamp(y, 0, values.rows - 1), x + kMargin);
  }

  int stride;
  cv::Mat1f values;
};

using Votes = std::array<std::array<float, kRun>, kVoted + 1>;  // The last is the weight of all votes.

/// The means around a run of pixels, in which those of a like colour count for more.
SDCUT_WIDE Votes vote(const Planes& planes, int x, int y, int step, float color_spread) {
  Votes sums{};
  const float* own = planes.at(x, y);
  const Index stride = planes.stride;
  const float sharpness = 1 / (kChannels * color_spread * color_spread);
  for (int down = -kTaps; down <= kTaps; ++down) {
    for (int across = -kTaps; across <= kTaps; ++across) {
      const float* other = planes.at(x + step * across, y + step * down);
      const float place = 1 + 2.0F * static_cast<float>(across * across + down * down) / (kTaps * kTaps);
#ifndef __clang__
#pragma GCC ivdep
#endif
      for (int k = 0; k < kRun; ++k) {
        const float red = other[k] - own[k];
        const float green = other[stride + k] - own[stride + k];
        const float blue = other[2 * stride + k] - own[2 * stride + k];
        const float far = place * (1 + sharpness * (red * red + green * green + blue * blue));
        const float weight = 1 / (far * far);
        sums[0][k] += weight * other[3 * stride + k];
        sums[1][k] += weight * other[4 * stride + k];
        sums[2][k] += weight * other[5 * stride + k];
        sums[3][k] += weight;
      }
    }
  }
  return sums;
}

Planes make_planes(const Regions& regions, const Vector& x, const Vector& log_odds) {
  const Array inside = where(x.array() > 0);
  const Eigen::ArrayXf colors =
      log_ratio(color_density(regions, inside, 1), color_density(regions, 1 - inside, 1), 1e-4).cast<float>();
  const Eigen::ArrayXf sides = x.cast<float>();
  const Eigen::ArrayXf odds = log_odds.cast<float>().array().max(-4).min(4);
  Planes planes(regions.labels.size());
  const Index stride = planes.stride;
  for_ranges(regions.labels.rows, 32, [&](Index begin, Index end) {
    for (auto y = static_cast<int>(begin); y < end; ++y) {
      float* out = planes.values[y];
      for (int column = 0; column < stride; ++column) {
        const int from = std::clamp(column - kMargin, 0, regions.labels.cols - 1);
        for (int c = 0; c < kChannels; ++c) out[c * stride + column] = regions.image.rgb(y, from)[c];
        out[3 * stride + column] = sides[regions.labels(y, from)];
        out[4 * stride + column] = odds[regions.labels(y, from)];
        out[5 * stride + column] = colors[regions.color_bins(y, from)];
      }
    }
  });
  return planes;
}

/// The first pixel of each run that is near the outline, or in a doubtful region beside it.
std::vector<cv::Point> band_runs(const Regions& regions, const Vector& x, const Vector& log_odds,
                                 const cv::Mat1f& near) {
  std::vector<char> doubtful(regions.count());
  for (const Border& border : regions.borders) {
    for (const int i : {border.a, border.b}) {
      if (x[border.a] != x[border.b] && std::abs(log_odds[i]) < kDoubt) doubtful[i] = 1;
    }
  }
  std::vector<cv::Point> runs;
  for (int y = 0; y < near.rows; ++y) {
    for (int column = 0; column < near.cols; ++column) {
      if (std::abs(near(y, column) - 0.5F) > 0.49F && doubtful[regions.labels(y, column)] == 0) continue;
      runs.emplace_back(column, y);
      column += kRun - 1;
    }
  }
  return runs;
}

}  // namespace

EdgeBand::EdgeBand(const Regions& regions, const Vector& x, const Vector& log_odds)
    : inside(regions.paint(x.cwiseMax(0))) {
  cv::Mat1f near;
  cv::Mat1f beside;
  parallel_for(2, [&](Index half) {
    cv::blur(inside, half == 0 ? near : beside,
             half == 0 ? cv::Size(2 * kBandRadius + 1, 2 * kBandRadius + 1) : cv::Size(5, 5));
  });
  const Planes planes = make_planes(regions, x, log_odds);
  const std::vector<cv::Point> runs = band_runs(regions, x, log_odds, near);
  pixels.resize(runs.size() * kRun);
  cues.resize(std::ssize(pixels), kEdgeCues);
  for_ranges(std::ssize(runs), 64, [&](Index begin, Index end) {
    for (Index r = begin; r < end; ++r) {
      const Votes close = vote(planes, runs[r].x, runs[r].y, kNearStep, kNearColors);
      const Votes wide = vote(planes, runs[r].x, runs[r].y, kFarStep, kFarColors);
      for (int k = 0; k < kRun; ++k) {
        const int own = std::min(k, inside.cols - 1 - runs[r].x);  // The last pixel of a row may be repeated.
        const cv::Point pixel = pixels[r * kRun + k] = runs[r] + cv::Point(own, 0);
        float* row = &cues(r * kRun + k, 0);
        for (int plane = 0; plane < kVoted; ++plane) {
          *row++ = close[plane][own] / close[kVoted][own];
          *row++ = wide[plane][own] / wide[kVoted][own];
        }
        *row++ = planes.at(pixel.x, pixel.y)[Index{5} * planes.stride];
        *row++ = planes.at(pixel.x, pixel.y)[Index{4} * planes.stride];
        *row++ = near(pixel);
        *row++ = beside(pixel);
        *row++ = 1 / close[kVoted][own];
        *row = 1 / wide[kVoted][own];
      }
    }
  });
}

cv::Mat1f EdgeBand::chances(const Vector& log_odds) const {
  cv::Mat1f object = inside.clone();
  const Array band = probability(log_odds);
  for (Index k = 0; k < band.size(); ++k) object(pixels[k]) = static_cast<float>(band[k]);
  cv::GaussianBlur(object, object, {5, 5}, 1);
  return object;
}

cv::Mat1f refine_edges(const Regions& regions, const Vector& x, const Vector& log_odds) {
  const EdgeBand band(regions, x, log_odds);
  Vector odds(band.cues.rows());
  if (odds.size() == 0) return band.inside;
  for_ranges(odds.size(), 2048, [&](Index begin, Index end) {
    odds.segment(begin, end - begin) =
        Networks(edge_weights()).apply(band.cues.middleRows(begin, end - begin));
  });
  return band.chances(odds);
}

}  // namespace sdcut::app
