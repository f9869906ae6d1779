// Marks as an image of values. Tools differ on which value is unmarked, so that is found from the picture: it
// is the one that the others border on.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "photo_io/marks.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kOwnMarks = "Description\0sdcut marks"sv;
constexpr int kLeastGrey = 32;  // A trimap's unmarked value lies between this and 255 less this.

struct Values {
  explicit Values(const Image& image) : total(image.pixels.size()) {
    std::array<std::size_t, 256> borders{};
    const auto width = static_cast<std::size_t>(image.width);
    for (std::size_t i = 0; i < total; ++i) {
      const std::uint8_t value = image.pixels[i];
      ++counts[value];
      for (const std::size_t next : {(i + 1) % width == 0 ? i : i + 1, i + width < total ? i + width : i}) {
        if (image.pixels[next] == value) continue;
        ++borders[value];
        ++borders[image.pixels[next]];
        if (value == 1 || image.pixels[next] == 1) ++beside_one[value == 1 ? image.pixels[next] : value];
      }
    }
    for (int value = 0; value < 256; ++value) {
      if (counts[value] > 0) present.push_back(value);
    }
    const std::size_t longest = *std::max_element(borders.begin(), borders.end());
    ground = present[0];
    for (const int value : present) {
      const auto rank = [&](int own) { return std::pair(10 * borders[own] >= 9 * longest, counts[own]); };
      if (rank(value) > rank(ground)) ground = value;
    }
    // Where every value is drawn in areas, they border on each other, and 0 is still unmarked.
    if (present.size() > 4 && counts[0] > 0 && ground != 255 && present.size() <= kMostLabels + 1) ground = 0;
  }

  [[nodiscard]] bool has(int value) const { return counts[value] > 0; }
  [[nodiscard]] std::vector<int> marked(int unmarked) const {
    std::vector<int> others = present;
    std::erase(others, unmarked);
    return others;
  }

  std::size_t total;
  std::array<std::size_t, 256> counts{};
  std::array<std::size_t, 256> beside_one{};  // How much of the border of the value 1 each value has.
  std::vector<int> present;
  int ground = 0;
};

template <class Meaning>
Scribbles translate(const Image& values, std::string form, const Meaning& meaning) {
  std::array<std::uint8_t, 256> table{};
  for (int value = 0; value < 256; ++value) table[value] = static_cast<std::uint8_t>(meaning(value));
  Scribbles scribbles{values, std::move(form)};
  for (std::uint8_t& pixel : scribbles.marks.pixels) pixel = table[pixel];
  return scribbles;
}

Scribbles as_sides(const Image& values, int foreground, int background, const std::string& kind) {
  return translate(values, fmt::format("{} ({} foreground, {} background)", kind, foreground, background),
                   [&](int value) {
                     return value == foreground ? kForeground : value == background ? kBackground : kUnmarked;
                   });
}

Scribbles as_labels(const File& file, const Image& values, const Values& survey,
                    const std::vector<Color>& colors, bool own = false) {
  // PASCAL VOC's scribbles leave 255 unmarked, and 0 is their background.
  const int unmarked = !own && survey.ground == 255 && 2 * survey.counts[255] > survey.total ? 255 : 0;
  const std::vector<int> marked = survey.marked(unmarked);
  if (marked.size() > kMostLabels)
    file.fail(fmt::format(
        "has {} different values, and the limit is {} labels; save it without smoothing or lossy compression",
        marked.size(), kMostLabels));
  Scribbles scribbles =
      translate(values, fmt::format("a label image ({} unmarked)", unmarked), [&](int value) {
        return value == unmarked ? 0 : std::find(marked.begin(), marked.end(), value) - marked.begin() + 1;
      });
  for (const int value : marked)
    scribbles.labels.push_back({static_cast<std::uint8_t>(value),
                                colors.empty() ? label_color(value) : colors[value], std::to_string(value)});
  return scribbles;
}

}  // namespace

std::string encode_marks(const Image& marks, const std::vector<Color>& palette) {
  return encode_png(marks, palette, kOwnMarks);
}

std::optional<Scribbles> read_own_marks(const File& file, const Decoded& decoded, const Pens& pens) {
  constexpr std::size_t kHead = 100;
  if (pens.named() || file.bytes().substr(0, kHead).find(kOwnMarks) == std::string_view::npos)
    return std::nullopt;
  if (!decoded.indices.pixels.empty())
    return as_labels(file, decoded.indices, Values(decoded.indices), decoded.palette, true);
  const auto& values = decoded.image.pixels;
  if (pens.labels || decoded.image.channels != 1 ||
      *std::max_element(values.begin(), values.end()) > kBackground)
    return std::nullopt;
  return as_sides(decoded.image, kForeground, kBackground, "a label image");
}

Scribbles read_label_image(const File& file, const Image& values, const std::vector<Color>& colors,
                           bool lossy, const Pens& pens) {
  const Values survey(values);
  if (pens.labels) {
    if (lossy)
      file.fail("is a lossy image of greys, whose values cannot be told apart; save the labels as PNG");
    return as_labels(file, values, survey, colors);
  }
  const int ground = survey.ground;
  const int highest = survey.present.back();
  const std::vector<int> marked = survey.marked(ground);
  const auto refuse = [&](const std::string& cause) {
    file.fail(cause +
              ", which is ambiguous; name the values with --foreground and --background, or give --labels");
  };
  // Marks on the object lie within what is unmarked, however much is marked as background.
  if (highest == 2 && survey.beside_one[0] > survey.beside_one[2])
    return as_sides(values, 1, 2, "a label image");
  // With both sides marked on a ground of 2 or 3, it is GrabCut's mask, whose 2 and 3 are only guesses.
  if (highest <= 3 && ground >= 2 && survey.has(0) && survey.has(1) &&
      (highest == 3 || 2 * survey.counts[2] > survey.total))
    return as_sides(values, 1, 0, "GrabCut's codes");
  if (highest <= 2 && (ground == 0 || !survey.has(0) || survey.counts[0] > survey.counts[ground] / 4))
    return as_sides(values, 1, 2, "a label image");
  if (ground == 255 && survey.has(0) && marked.size() == 2 && marked[1] < kLeastGrey)
    return as_sides(values, marked[1], 0, "a label image with 255 unmarked");

  const bool few = !lossy && survey.present.size() <= kMostLabels + 1;
  const bool grey_ground = ground >= kLeastGrey && ground < 256 - kLeastGrey;
  if (highest == 3 && 4 * (survey.counts[2] + survey.counts[3]) > survey.total)
    refuse("could hold GrabCut's codes or labels");
  if (few && marked.size() >= 3 && (ground == 0 || ground == 255)) {
    const auto rare = [&](int value) { return survey.counts[value] < 3; };
    const bool smoothed = ground + marked[ground == 0 ? marked.size() - 1 : 0] == 255 &&
                          std::any_of(marked.begin(), marked.end(), rare);
    if (!smoothed) return as_labels(file, values, survey, colors);
  }
  const std::size_t greys =
      *std::max_element(survey.counts.begin() + kLeastGrey, survey.counts.end() - kLeastGrey);
  if (few && !grey_ground && (marked.size() > 1 || highest < 255))
    refuse(fmt::format("has the value{} {} on a ground of {}", marked.size() == 1 ? "" : "s",
                       fmt::join(marked, ", "), ground));
  if (200 * greys < survey.total) {
    file.fail(
        "is black and white, which is ambiguous: a trimap has grey for unmarked pixels; or name the colours "
        "with --foreground and --background");
  }
  const int slack = lossy ? 40 : 16;
  return translate(values, "a trimap (white foreground, black background)", [&](int value) {
    return value >= 255 - slack ? kForeground : value <= slack ? kBackground : kUnmarked;
  });
}

}  // namespace sdcut::app
