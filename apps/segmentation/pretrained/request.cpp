#include "segmentation/pretrained/request.hpp"

#include "networks/sam_decoder.hpp"
#include "pixels/shapes.hpp"

namespace sdcut::app {
namespace {

constexpr int kCells = networks::SamMasks::kSide;
constexpr double kWidestDot = 0.045;  // As a share of the square root of the photo's area.
constexpr std::size_t kMostSpreadSamples = 500;

double squared_distance(const Click& click, cv::Point2d to) {
  const cv::Point2d offset = cv::Point2d(click.x, click.y) - to;
  return offset.dot(offset);
}

/// The sample that is nearest to their mean.
Click medoid(const Clicks& samples) {
  cv::Point2d mean;
  for (const Click& sample : samples)
    mean += cv::Point2d(sample.x, sample.y) / static_cast<double>(samples.size());
  return *std::min_element(samples.begin(), samples.end(), [&](const auto& a, const auto& b) {
    return squared_distance(a, mean) < squared_distance(b, mean);
  });
}

/// For the background and the object: in each cell, the marked pixel nearest to its centre, or (-1, -1).
std::array<cv::Mat2i, 2> sample_marks(const cv::Mat1b& marks, std::uint8_t own, cv::Size grid) {
  std::array samples = {cv::Mat2i(grid, cv::Vec2i(-1, -1)), cv::Mat2i(grid, cv::Vec2i(-1, -1))};
  for (int y = 0; y < marks.rows; ++y) {
    const std::uint8_t* row = marks[y];
    if (row[0] == kUnmarked && std::equal(row + 1, row + marks.cols, row)) continue;
    for (int x = 0; x < marks.cols; ++x) {
      if (row[x] == kUnmarked) continue;
      const cv::Point cell(static_cast<int>(std::int64_t{x} * grid.width / marks.cols),
                           static_cast<int>(std::int64_t{y} * grid.height / marks.rows));
      const cv::Point2d centre((cell.x + 0.5) * marks.cols / grid.width - 0.5,
                               (cell.y + 0.5) * marks.rows / grid.height - 0.5);
      cv::Vec2i& kept = samples.at(row[x] == own ? 1 : 0)(cell);
      if (kept[0] < 0 || squared_distance({x, y}, centre) < squared_distance({kept[0], kept[1]}, centre))
        kept = {x, y};
    }
  }
  return samples;
}

}  // namespace

Request::Request(const Image& marks, std::uint8_t own, const Clicks& clicks, cv::Size photo) {
  for (const Click& click : clicks) steps.push_back({click});
  if (marks.pixels.empty()) return;
  const cv::Size grid(std::min(photo.width, kCells), std::min(photo.height, kCells));
  const std::array samples = sample_marks(view(marks), own, grid);
  for (const bool object : {true, false}) {
    const cv::Mat2i& pixels = samples.at(object ? 1 : 0);
    cv::Mat1i columns;
    cv::Mat1i numbers;
    cv::extractChannel(pixels, columns, 0);
    std::vector<Clicks> pieces(cv::connectedComponents(columns >= 0, numbers) - 1);
    for (std::size_t k = 0; k < numbers.total(); ++k) {
      if (numbers[0][k] > 0) pieces[numbers[0][k] - 1].push_back({pixels[0][k][0], pixels[0][k][1], object});
    }
    std::vector<Step*> clicked(pieces.size() + 1);
    for (Step& step : steps) {
      const int number = numbers(static_cast<int>(std::int64_t{step.click.y} * grid.height / photo.height),
                                 static_cast<int>(std::int64_t{step.click.x} * grid.width / photo.width));
      if (step.click.object == object && clicked[number] == nullptr) clicked[number] = &step;
    }
    for (std::size_t k = 0; k < pieces.size(); ++k) {
      const cv::Rect bounds = bounds_of(pieces[k]);
      if (std::max(bounds.width, bounds.height) > std::max(1.0, kWidestDot * std::sqrt(photo.area()))) {
        Clicks& owner = clicked[k + 1] != nullptr ? clicked[k + 1]->stroke : strokes;
        owner.insert(owner.end(), pieces[k].begin(), pieces[k].end());
      } else if (clicked[k + 1] == nullptr) {
        dots.push_back(medoid(pieces[k]));
      }
    }
  }
}

bool Request::operator==(const Request& other) const {
  return strokes == other.strokes && dots == other.dots && box == other.box && area == other.area &&
         extent == other.extent && steps == other.steps && prior.size() == other.prior.size() &&
         (prior.empty() || std::equal(prior.begin(), prior.end(), other.prior.begin()));
}

Request Request::with_strokes_of(Index count) const {
  Request joined = *this;
  joined.steps.clear();
  for (const Step& step : std::span(steps).first(count))
    joined.strokes.insert(joined.strokes.end(), step.stroke.begin(), step.stroke.end());
  return joined;
}

bool Request::describes() const {
  return box || !prior.empty() || !on_side(strokes, true).empty() || !on_side(dots, true).empty();
}

Clicks on_side(const Clicks& samples, bool object) {
  Clicks own;
  std::copy_if(samples.begin(), samples.end(), std::back_inserter(own),
               [&](const auto& click) { return click.object == object; });
  return own;
}

cv::Rect bounds_of(const Clicks& samples) {
  cv::Rect bounds;
  for (const Click& sample : samples) bounds |= cv::Rect(sample.x, sample.y, 1, 1);
  return bounds;
}

Clicks spread(const Clicks& samples, int count) {
  if (std::ssize(samples) <= count) return samples;
  Clicks some;
  for (std::size_t k = 0; k < samples.size();
       k += std::max<std::size_t>(1, samples.size() / kMostSpreadSamples))
    some.push_back(samples[k]);
  Clicks centres = {medoid(some)};
  const auto nearest = [&](const Click& sample) {
    return std::min_element(centres.begin(), centres.end(), [&](const auto& a, const auto& b) {
      return squared_distance(sample, pixel_of(a)) < squared_distance(sample, pixel_of(b));
    });
  };
  const auto remoteness = [&](const Click& sample) {
    return squared_distance(sample, pixel_of(*nearest(sample)));
  };
  while (std::ssize(centres) < count)
    centres.push_back(*std::max_element(some.begin(), some.end(), [&](const auto& a, const auto& b) {
      return remoteness(a) < remoteness(b);
    }));
  for (int round = 0; round < 4; ++round) {
    std::vector<Clicks> clusters(count);
    for (const Click& sample : some) clusters[nearest(sample) - centres.begin()].push_back(sample);
    for (int k = 0; k < count; ++k) centres[k] = clusters[k].empty() ? centres[k] : medoid(clusters[k]);
  }
  return centres;
}

}  // namespace sdcut::app
