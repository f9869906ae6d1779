#include "photo_io/truth.hpp"

#include <fmt/format.h>

#include <map>
#include <opencv2/imgproc.hpp>

namespace sdcut::app {
namespace {

constexpr Color kBlack = {0, 0, 0};
constexpr Color kWhite = {255, 255, 255};
constexpr Color kHalfGrey = {128, 128, 128};
constexpr Color kVocVoid = {224, 224, 192};
constexpr int kLargestClass = 64;  // Greys up to here are numbers, not shades.
constexpr std::size_t kMostColors = 300;

bool is_grey_color(const Color& color) {
  return std::abs(color[0] - color[1]) + std::abs(color[2] - color[1]) <= 60;
}
Color grey(int value) {
  return {static_cast<std::uint8_t>(value), static_cast<std::uint8_t>(value),
          static_cast<std::uint8_t>(value)};
}

/// A truth file's pixels at the photo's size.
struct TruthMap {
  TruthMap(const File& file, cv::Size size, bool by_outline) {
    Decoded decoded = read_image(file);
    lossy = decoded.lossy;
    if (by_outline && decoded.image.channels == 4) {
      // A mask with transparent parts is its alpha channel, whatever it was painted in.
      Image alpha = blank_image(decoded.image.width, decoded.image.height, 1);
      cv::extractChannel(view(decoded.image), view(alpha), 3);
      if (*std::min_element(alpha.pixels.begin(), alpha.pixels.end()) == 0) decoded = {std::move(alpha)};
    }
    if (cv::Size(decoded.image.width, decoded.image.height) != size)
      file.note(fmt::format("is {} x {} pixels, and is scaled to the photo's {} x {}", decoded.image.width,
                            decoded.image.height, size.width, size.height));
    const Image photo = to_photo(std::move(decoded.image));
    cv::resize(view(photo), colors, size, 0, 0, lossy ? cv::INTER_LINEAR : cv::INTER_NEAREST_EXACT);
    if (!decoded.indices.pixels.empty())
      cv::resize(view(decoded.indices), indices, size, 0, 0, cv::INTER_NEAREST_EXACT);
    for (std::size_t i = 0; i < colors.total(); ++i) {
      colored += static_cast<std::size_t>(!is_grey_color(color(i)));
      brightest = std::max<int>(brightest, color(i)[1]);
      if (places.size() < kMostColors && (i == 0 || color(i) != color(i - 1)))
        places.try_emplace(color(i), i);
    }
  }

  [[nodiscard]] Color color(std::size_t i) const {
    return {colors[0][i][0], colors[0][i][1], colors[0][i][2]};
  }
  /// PASCAL VOC's border, by its colour or by its index.
  [[nodiscard]] bool is_void(std::size_t i) const {
    return color(i) == kVocVoid ||
           (!indices.empty() && indices[0][i] == 255 && places.size() > 2 && colored > 0);
  }

  template <class Meaning>
  [[nodiscard]] Image translate(const Meaning& meaning) const {
    Image truth = blank_image(colors.cols, colors.rows, 1);
    for (std::size_t i = 0; i < truth.pixels.size(); ++i)
      truth.pixels[i] = is_void(i) ? 0 : static_cast<std::uint8_t>(meaning(i));
    return truth;
  }

  /// Its colours other than black and the void.
  [[nodiscard]] std::vector<Color> classes() const {
    std::vector<Color> found;
    for (const auto& [own, place] : places) {
      if (own != kBlack && !is_void(place)) found.push_back(own);
    }
    return found;
  }

  cv::Mat3b colors;
  cv::Mat1b indices;
  bool lossy = false;
  std::map<Color, std::size_t> places;  // A pixel of each of its first colours.
  std::size_t colored = 0;
  int brightest = 0;
};

/// MSRC leaves black unlabelled. Elsewhere it is the background: in palettes and class numbers, beside a
/// void, and wherever nothing else could be.
Image read_named_truth(const File& file, const TruthMap& map, const std::vector<Color>& object_colors) {
  const auto is_object = [&](std::size_t i) {
    return std::any_of(object_colors.begin(), object_colors.end(), [&](const Color& wanted) {
      return wanted == map.color(i) || (!map.indices.empty() && map.colored > 0 &&
                                        wanted == grey(map.indices[0][i]) && !map.places.contains(wanted));
    });
  };
  const std::vector<Color> classes = map.classes();
  const bool others = std::any_of(classes.begin(), classes.end(),
                                  [&](const Color& color) { return !is_object(map.places.at(color)); });
  const bool msrc = lower_case(Path(file.name()).stem().string()).ends_with("_gt");
  const bool numbers = map.colored == 0;
  const bool has_void = classes.size() + (map.places.contains(kBlack) ? 1 : 0) < map.places.size();
  const bool black_counts = numbers || has_void || (!msrc && (!others || !map.indices.empty()));
  return map.translate([&](std::size_t i) {
    const bool unlabelled = map.color(i) == (numbers && classes.size() > 1 ? kWhite : kBlack) &&
                            (numbers ? classes.size() > 1 : !black_counts);
    return is_object(i) ? kForeground : unlabelled ? kUnmarked : kBackground;
  });
}

}  // namespace

Image read_truth(const File& file, cv::Size size, const std::vector<Color>& object_colors) {
  const TruthMap map(file, size, object_colors.empty());
  if (!object_colors.empty()) return read_named_truth(file, map, object_colors);
  std::vector<Color> classes = map.classes();
  const bool black = map.places.contains(kBlack);
  const auto is_class = [](const Color& color) {
    return color == grey(color[0]) && color[0] <= kLargestClass;
  };
  // Class numbers may have 255 as their void.
  const bool numbers =
      !classes.empty() &&
      std::all_of(classes.begin(), classes.end() - (classes.size() > 1 && classes.back() == kWhite ? 1 : 0),
                  is_class);
  if (numbers && classes.back() == kWhite) classes.pop_back();
  if (!black && classes.size() == 2 && classes[1] == kWhite && !is_grey_color(classes[0])) {
    return map.translate([&](std::size_t i) { return map.color(i) == kWhite ? kBackground : kForeground; });
  }
  if (!map.lossy && classes.size() == 1 && (black || numbers)) {
    return map.translate([&](std::size_t i) {
      return map.color(i) == classes[0] ? kForeground : map.color(i) == kBlack ? kBackground : kUnmarked;
    });
  }
  if (numbers && !map.lossy) file.fail("holds several class numbers; name the object's with --truth-color N");
  if (100 * map.colored > map.colors.total())
    file.fail("is a colour map; name the object's colour with --truth-color R,G,B");
  const int middle = map.brightest > 128 + kLargestClass || map.brightest < 32 ? 128 : map.brightest / 2;
  if (!black && map.places.size() == 2 && classes[0] != kHalfGrey) {
    file.note(fmt::format("has the values {} and {}, and the brighter is taken as the object", classes[0][1],
                          classes[1][1]));
    return map.translate(
        [&](std::size_t i) { return map.color(i) == classes[1] ? kForeground : kBackground; });
  }
  return map.translate([&](std::size_t i) {
    const int value = map.color(i)[1];
    return value > middle ? kForeground : value == 128 && !map.lossy ? kUnmarked : kBackground;
  });
}

Image read_label_truth(const File& file, cv::Size size, const std::vector<Label>& labels) {
  const TruthMap map(file, size, false);
  if (map.lossy) file.fail("is lossy, so its labels cannot be told apart; save it as PNG");
  const bool by_color = std::any_of(labels.begin(), labels.end(), [&](const Label& label) {
    return map.colored > 0 && map.places.contains(label.color);
  });
  const bool own_values = labels[0].name == std::to_string(labels[0].value);
  Image truth = map.translate([&](std::size_t i) {
    const auto found = std::find_if(labels.begin(), labels.end(), [&](const Label& label) {
      if (!map.indices.empty() && (own_values || !by_color)) return map.indices[0][i] == label.value;
      return map.color(i) == (by_color ? label.color : grey(label.value));
    });
    return found == labels.end() ? 0 : found - labels.begin() + 1;
  });
  if (cv::countNonZero(view(truth)) == 0) file.fail("has none of the labels' values or colours");
  return truth;
}

Score score_mask(const Image& mask, const Image& truth) {
  std::array<std::array<double, 2>, 3> counts{};
  for (std::size_t i = 0; i < mask.pixels.size(); ++i) ++counts[truth.pixels[i]][mask.pixels[i] > 0 ? 1 : 0];
  const double hits = counts[kForeground][1];
  const double errors = counts[kForeground][0] + counts[kBackground][1];
  const double right = hits + counts[kBackground][0];
  // An empty mask is right where the truth is all background.
  return {hits + errors == 0 && right > 0 ? 1 : hits / std::max(hits + errors, 1.0),
          right / std::max(right + errors, 1.0),
          static_cast<std::int64_t>(counts[kUnmarked][0] + counts[kUnmarked][1]),
          counts[kBackground][0] + counts[kBackground][1] > 0};
}

Score score_labels(const Image& found, const Image& truth, std::size_t count) {
  std::vector<double> hits(count + 1);
  std::vector<double> either(count + 1);
  for (std::size_t i = 0; i < found.pixels.size(); ++i) {
    ++either[truth.pixels[i]];
    if (truth.pixels[i] != 0) ++(found.pixels[i] == truth.pixels[i] ? hits : either)[found.pixels[i]];
  }
  Score score{.unscored = static_cast<std::int64_t>(either[0])};
  double present = 0;
  for (std::size_t k = 1; k <= count; ++k) {
    score.label_ious.push_back(either[k] > 0 ? hits[k] / either[k] : NAN);
    if (either[k] == 0) continue;
    score.iou += (score.label_ious.back() - score.iou) / ++present;
    score.accuracy += hits[k] / (static_cast<double>(found.pixels.size()) - either[0]);
  }
  return score;
}

}  // namespace sdcut::app
