// Prints stroke_weights.hpp. Every other photo is fitted, and the rest confirm.
//   fit_strokes IMAGES SCRIBBLES TRUTH
#include <fmt/format.h>

#include "logistic.hpp"
#include "photo_io/codecs/codecs.hpp"
#include "photo_io/folders.hpp"
#include "photo_io/marks.hpp"
#include "photo_io/truth.hpp"
#include "segmentation/models.hpp"
#include "vision/strokes.hpp"

namespace sdcut::app {
namespace {

constexpr int kLaterLooks = 2;
constexpr double kStrokeRidge = 0.01;

struct Stroked {
  Regions regions;
  Vector sides;
  Matrix first;
  fit::Example example;
};

Stroked load(const Path& path, const Companions& scribbles, const Companions& truths) {
  const Image photo = read_photo(File(path));
  WorkingImage image(photo, kSegmentPixels);
  const cv::Mat1i marks =
      shrink_marks(read_scribbles(File(scribbles.find(path).value()), photo, {}).marks, image.lab.size());
  const Regions regions = standard_regions(std::move(image), marks);
  const Vector sides = regions.marked_sides(marks);
  return {regions,
          sides,
          stroke_cues(regions, sides),
          {regions, read_truth(File(truths.find(path).value()), {photo.width, photo.height}, {})}};
}

void fit_strokes(const std::vector<Path>& folders) {
  const Listing listing = list_photos({folders[0]});
  const Companions scribbles(folders[1], Companions::Kind::scribbles);
  const Companions truths(folders[2], Companions::Kind::truth);
  std::vector<std::optional<Stroked>> photos(listing.photos.size());
  std::vector<fit::Example*> examples(photos.size());
  parallel_for(std::ssize(photos), [&](Index i) {
    photos[i] = load(listing.photos[i], scribbles, truths);
    examples[i] = &photos[i]->example;
    examples[i]->weight = i % 2 == 0 ? 1 : 0;
    examples[i]->cues = photos[i]->first;
  });
  std::vector<std::vector<double>> rounds;
  for (int look = 0; look <= kLaterLooks; ++look) {
    rounds.push_back(fit::fit_weights(examples, kStrokeRidge));
    std::array<double, 2> sums{};
    for (std::size_t i = 0; i < photos.size(); ++i)
      sums.at(i % 2) += 2 * examples[i]->iou() / static_cast<double>(photos.size());
    fmt::print(stderr, "look {}: IoU of the regions {:.3f} fitted, {:.3f} held out\n", look, sums[0],
               sums[1]);
    parallel_for(look < kLaterLooks ? std::ssize(photos) : 0, [&](Index i) {
      auto& [regions, sides, first, example] = *photos[i];
      example.cues = later_stroke_cues(regions, sides, first, obey(example.odds, sides));
    });
  }
  fmt::print("{}", fit::header("The weights of the cues in strokes.cpp, in their order. Written by "
                               "tools/fit/fit_strokes.cpp.",
                               fit::declare("kFirstStrokeWeights", rounds[0]) +
                                   fit::declare("kLaterStrokeWeights",
                                                std::vector(rounds.begin() + 1, rounds.end()))));
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) try {
  if (count != 4) throw std::invalid_argument("usage: fit_strokes IMAGES SCRIBBLES TRUTH");
  sdcut::app::fit_strokes({words + 1, words + count});
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
