#include <map>
#include <opencv2/imgproc.hpp>

#include "job/job.hpp"
#include "system/system.hpp"
#include "vision/regions/regions.hpp"

extern "C" {
#include <vl/slic.h>
}

namespace sdcut::app {
namespace {

constexpr int kSlicRounds = 4;
constexpr float kCompactness = 12;  // The Lab distance that one superpixel's side is worth.
const std::array<cv::Point, 4> kSteps = {{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};

/// Numbers the connected pieces. One of fewer than `least` pixels joins the earlier neighbour most like it.
cv::Mat1i connected_labels(const cv::Mat1i& raw, const cv::Mat3f& lab, std::size_t least) {
  cv::Mat1i labels(raw.size(), -1);
  const cv::Rect inside({}, raw.size());
  std::vector<cv::Vec3f> means;
  std::vector<cv::Point> piece;
  std::vector<int> beside;
  for (int start = 0; start < static_cast<int>(raw.total()); ++start) {
    if (labels.ptr<int>()[start] >= 0) continue;
    const auto number = static_cast<int>(means.size());
    piece.assign(1, {start % raw.cols, start / raw.cols});
    beside.clear();
    labels(piece[0]) = number;
    cv::Vec3f sum;
    for (std::size_t k = 0; k < piece.size(); ++k) {
      sum += lab(piece[k]);
      for (const cv::Point& step : kSteps) {
        const cv::Point next = piece[k] + step;
        if (!inside.contains(next)) continue;
        if (labels(next) < 0 && raw(next) == raw(piece[0])) {
          labels(next) = number;
          piece.push_back(next);
        } else if (labels(next) >= 0 && labels(next) != number) {
          beside.push_back(labels(next));
        }
      }
    }
    const cv::Vec3f mean = sum / static_cast<float>(piece.size());
    if (piece.size() >= least || beside.empty()) {
      means.push_back(mean);
      continue;
    }
    const auto distance = [&](int other) { return (means[other] - mean).dot(means[other] - mean); };
    const int nearest = *std::min_element(beside.begin(), beside.end(),
                                          [&](int a, int b) { return distance(a) < distance(b); });
    for (const cv::Point& pixel : piece) labels(pixel) = nearest;
  }
  return labels;
}

using Seed = cv::Vec<float, 5>;  // L, a, b, x, y.

SDCUT_WIDE void claim_pixels(const std::array<cv::Mat1f, 3>& planes, const Seed& seed, int number, int side,
                             const cv::Rect& band, cv::Mat1f& distances, cv::Mat1i& labels) {
  const float weight = kCompactness * kCompactness / static_cast<float>(side * side);
  const cv::Rect window =
      cv::Rect(cvRound(seed[3]) - side, cvRound(seed[4]) - side, 2 * side + 1, 2 * side + 1) & band;
  const auto [light, red, yellow, across] = std::array{seed[0], seed[1], seed[2], seed[3]};
  for (int y = window.y; y < window.br().y; ++y) {
    const float* __restrict l = planes[0][y];
    const float* __restrict a = planes[1][y];
    const float* __restrict b = planes[2][y];
    float* __restrict best = distances[y];
    int* __restrict owner = labels[y];
    const float down = weight * (static_cast<float>(y) - seed[4]) * (static_cast<float>(y) - seed[4]);
    for (int x = window.x, end = window.br().x; x < end; ++x) {
      const float dx = static_cast<float>(x) - across;
      const float distance = (l[x] - light) * (l[x] - light) + (a[x] - red) * (a[x] - red) +
                             (b[x] - yellow) * (b[x] - yellow) + weight * dx * dx + down;
      const int nearer = -static_cast<int>(distance < best[x]);  // A mask, so that the loop is vectorised.
      owner[x] = (number & nearer) | (owner[x] & ~nearer);
      best[x] = std::min(distance, best[x]);
    }
  }
}

}  // namespace

// SLIC (Achanta and others, 2012), with few rounds.
cv::Mat1i quick_superpixels(const cv::Mat3f& lab, int side) {
  cv::Mat3f smooth;
  cv::GaussianBlur(lab, smooth, {3, 3}, 0.7);
  std::array<cv::Mat1f, 3> planes;
  cv::split(smooth, planes.data());
  const int across = std::max(1, cvRound(lab.cols / static_cast<double>(side)));
  const int down = std::max(1, cvRound(lab.rows / static_cast<double>(side)));
  cv::Mat1i labels(lab.size());
  for (int x = 0; x < lab.cols; ++x) labels(0, x) = x * across / lab.cols;
  for (int y = 1; y < lab.rows; ++y)
    std::transform(labels[0], labels[1], labels[y],
                   [first = y * down / lab.rows * across](int column) { return first + column; });
  cv::Mat1f distances(lab.size());
  for (int round = 0; round < kSlicRounds; ++round) {
    std::vector<Seed> sums(static_cast<std::size_t>(across) * down);
    std::vector<float> counts(sums.size());
    for (int y = 0; y < lab.rows; ++y) {
      for (int x = y % 2; x < lab.cols; x += 2) {
        const cv::Vec3f& color = smooth(y, x);
        sums[labels(y, x)] +=
            Seed(color[0], color[1], color[2], static_cast<float>(x), static_cast<float>(y));
        ++counts[labels(y, x)];
      }
    }
    for_ranges(lab.rows, lab.rows / 4 + 1, [&](Index top, Index end) {
      const cv::Rect band(0, static_cast<int>(top), lab.cols, static_cast<int>(end - top));
      std::fill_n(distances[band.y], band.area(), std::numeric_limits<float>::max());
      for (int k = 0; k < across * down; ++k) {
        if (counts[k] > 0) claim_pixels(planes, sums[k] / counts[k], k, side, band, distances, labels);
      }
    });
  }
  return connected_labels(labels, lab, side * side / 5);
}

cv::Mat1i vlfeat_superpixels(const cv::Mat3f& lab, int side) {
  if (std::min(lab.cols, lab.rows) < 3) return quick_superpixels(lab, side);
  cv::Mat1f stacked(3 * lab.rows, lab.cols);
  for (int c = 0; c < 3; ++c) cv::extractChannel(lab, stacked.rowRange(c * lab.rows, (c + 1) * lab.rows), c);
  cv::Mat1i labels(lab.size());
  vl_slic_segment(labels.ptr<vl_uint32>(), stacked[0], lab.cols, lab.rows, 3, side,
                  kCompactness * kCompactness * 2, side * side / 8);
  return connected_labels(labels, lab, side * side / 5);
}

cv::Mat1i split_at_anchors(const cv::Mat1i& before, const cv::Mat1i& anchors) {
  cv::Mat1i labels = before.clone();
  std::vector<cv::Point> queue;
  cv::findNonZero(anchors, queue);
  std::map<std::pair<int, int>, int> numbers;  // For each superpixel and anchor.
  int count = *std::max_element(before[0], before[0] + before.total()) + 1;
  std::vector<int> kinds(count);
  cv::Mat1b reached(labels.size(), 0);
  for (const cv::Point& pixel : queue) {
    const auto [place, fresh] = numbers.try_emplace({before(pixel), anchors(pixel)}, before(pixel));
    if (fresh && kinds[before(pixel)]++ > 0) place->second = count++;
    labels(pixel) = place->second;
    reached(pixel) = 1;
  }
  std::erase_if(queue, [&](const cv::Point& pixel) { return kinds[before(pixel)] < 2; });
  if (queue.empty()) return before;
  for (std::size_t k = 0; k < queue.size(); ++k) {
    for (const cv::Point& step : kSteps) {
      const cv::Point next = queue[k] + step;
      if (!cv::Rect({}, labels.size()).contains(next) || reached(next) != 0 ||
          before(next) != before(queue[k]))
        continue;
      reached(next) = 1;
      labels(next) = labels(queue[k]);
      queue.push_back(next);
    }
  }
  return labels;
}

cv::Mat1i shrink_marks(const Image& marks, cv::Size size) {
  cv::Mat1i small(size, 0);
  if (marks.pixels.empty()) return small;
  const cv::Mat1b full = view(marks);
  for (std::int64_t y = 0; y < full.rows; ++y) {
    const std::uint8_t* row = full[static_cast<int>(y)];
    if (row[0] == kUnmarked && std::equal(row + 1, row + full.cols, row)) continue;
    int* to = small[static_cast<int>(y * size.height / full.rows)];
    for (std::int64_t x = 0; x < full.cols; ++x) {
      x = std::find_if(row + x, row + full.cols - 1, [](std::uint8_t mark) { return mark != kUnmarked; }) -
          row;
      if (row[x] == kUnmarked) continue;
      std::int64_t at = x * size.width / full.cols;
      // Where both sides fall on one pixel, the later one steps aside, so that no lone click is lost.
      if (to[at] != kUnmarked && to[at] != row[x] && size.width > 1) at += at + 1 < size.width ? 1 : -1;
      to[at] = row[x];
    }
  }
  return small;
}

}  // namespace sdcut::app
