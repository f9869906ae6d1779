#include "photo_io/scribbles.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "geometry/neighbours.hpp"
#include "photo_io/codecs/codecs.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

using Rgb = cv::Vec3i;

const Rgb kCream(255, 255, 207);  // Gulshan's foreground,
const Rgb kDarkRed(219, 0, 0);    // and background.
constexpr std::size_t kSamples = 20000;

int distance(const Rgb& a, const Rgb& b) {
  return std::max({std::abs(a[0] - b[0]), std::abs(a[1] - b[1]), std::abs(a[2] - b[2])});
}
bool is_grey(const Rgb& color) { return distance(color, Rgb::all(color[1])) <= 12; }

/// The scribble image, with what lies under its strokes.
class Sheet {
 public:
  Sheet(const File& file, Decoded decoded, const Image& photo)
      : image_(std::move(decoded.image)), photo_(photo), lossy_(decoded.lossy) {
    std::map<std::array<int, 3>, std::size_t> counts;
    std::vector<double> changes;
    std::size_t clear = 0;
    for (std::size_t i = 0; i < size(); i += size() / kSamples + 1) {
      clear += static_cast<std::size_t>(!opaque(i));
      changes.push_back(distance(color(i), photo_color(i)));
      if (is_grey(color(i))) ++counts[{color(i)[0], color(i)[1], color(i)[2]}];
    }
    const auto commonest = std::max_element(counts.begin(), counts.end(),
                                            [](const auto& a, const auto& b) { return a.second < b.second; });
    const std::size_t plain = commonest == counts.end() ? 0 : commonest->second;
    const auto alike = static_cast<std::size_t>(
        std::count_if(changes.begin(), changes.end(), [](double change) { return change <= 24; }));
    const auto middle = changes.begin() + std::ssize(changes) * 2 / 3;
    std::nth_element(changes.begin(), middle, changes.end());
    // A dark photo is much like a black sheet, so a sheet is whatever is plain where the photo is not.
    if (4 * clear > changes.size()) {
      kind = kTransparent;
    } else if (2 * alike > changes.size() && (*middle <= 1 || 2 * plain < changes.size())) {
      kind = kPhoto;
      noise_ = lossy_        ? 30 + 2 * static_cast<int>(*middle)
               : *middle > 0 ? 4 * static_cast<int>(*middle) + 4
                             : 0;
    } else if (5 * plain > changes.size() || counts.size() <= 3) {
      if (plain > 0) ground_ = Rgb(commonest->first.data());
      noise_ = lossy_ ? 30 : 0;
    } else {
      file.fail("is neither strokes on a plain or transparent layer, nor strokes on a copy of this photo");
    }
  }

  enum Kind { kPlain, kTransparent, kPhoto } kind = kPlain;

  [[nodiscard]] std::size_t size() const { return photo_.pixels.size() / 3; }
  [[nodiscard]] bool lossy() const { return lossy_; }
  [[nodiscard]] bool opaque(std::size_t i) const {
    return image_.channels != 4 || image_.pixels[4 * i + 3] >= (kind == kTransparent ? 100 : 1);
  }
  [[nodiscard]] Rgb color(std::size_t i) const {
    const std::uint8_t* pixel = &image_.pixels[i * image_.channels];
    return image_.channels == 1 ? Rgb::all(*pixel) : Rgb(pixel[0], pixel[1], pixel[2]);
  }
  [[nodiscard]] Rgb ground(std::size_t i) const { return kind == kPhoto ? photo_color(i) : ground_; }
  [[nodiscard]] bool inked(std::size_t i) const {
    return opaque(i) && (kind == kTransparent || distance(color(i), ground(i)) > noise_);
  }

  /// How much of the pixel the pen covers; negative if its colour is no blend of the ground and the pen.
  [[nodiscard]] double coverage(std::size_t i, const Rgb& pen) const {
    if (kind == kTransparent || pen == ground(i))
      return distance(color(i), pen) < 90 ? 1 - distance(color(i), pen) / 200.0 : -1;
    const cv::Vec3d full = pen - ground(i);
    const cv::Vec3d change = color(i) - ground(i);
    const double share = change.dot(full) / full.dot(full);
    return cv::norm(change - share * full) < (lossy_ ? 0.45 : 0.3) * cv::norm(full) && share < 2
               ? std::min(share, 1.0)
               : -1;
  }

 private:
  [[nodiscard]] Rgb photo_color(std::size_t i) const {
    return {photo_.pixels[3 * i], photo_.pixels[3 * i + 1], photo_.pixels[3 * i + 2]};
  }

  Image image_;
  const Image& photo_;
  bool lossy_;
  Rgb ground_ = Rgb::all(0);
  int noise_ = 0;
};

/// Reads a label image or a trimap. False if the sheet has colours.
bool read_greys(const File& file, const Sheet& sheet, Scribbles& scribbles) {
  std::array<std::size_t, 256> counts{};
  std::size_t clear = 0;
  for (std::size_t i = 0; i < sheet.size(); ++i) {
    if (sheet.opaque(i) && !is_grey(sheet.color(i))) return false;
    ++(sheet.opaque(i) ? counts[sheet.color(i)[0]] : clear);
  }
  const bool labels =
      std::all_of(counts.begin() + 3, counts.end(), [](std::size_t count) { return count == 0; });
  const std::size_t unknown = clear + *std::max_element(counts.begin() + 32, counts.end() - 32);
  if (!labels && 200 * unknown < sheet.size()) {
    file.fail(
        "is black and white, which is ambiguous: a trimap has grey for unmarked pixels; or name the colours "
        "with --foreground and --background");
  }
  const int slack = sheet.lossy() ? 40 : 16;
  for (std::size_t i = 0; i < sheet.size(); ++i) {
    const int value = sheet.color(i)[0];
    if (sheet.opaque(i))
      scribbles.marks.pixels[i] = labels                 ? value
                                  : value >= 255 - slack ? kForeground
                                  : value <= slack       ? kBackground
                                                         : kUnmarked;
  }
  scribbles.form =
      labels ? "a label image (1 foreground, 2 background)" : "a trimap (white foreground, black background)";
  return true;
}

/// The typical colour of the pens that were used, by name.
std::map<std::string, Rgb> find_pens(const Sheet& sheet) {
  std::map<std::string, std::array<std::vector<double>, 3>> inks;
  for (std::size_t i = 0; i < sheet.size(); ++i) {
    if (!sheet.inked(i)) continue;
    const Rgb color = sheet.color(i);
    const auto [r, g, b] = color.val;
    const char* name = r > 150 && r - std::max(g, b) > 100 && g < 110                ? "red"
                       : g > 100 && g - std::max(r, b) > 70                          ? "green"
                       : b > 150 && b - r > 100 && b - g > 50                        ? "blue"
                       : sheet.kind != Sheet::kPhoto && distance(color, kCream) < 20 ? "cream"
                                                                                     : nullptr;
    for (int c = 0; c < 3 && name != nullptr; ++c) inks[name].at(c).push_back(color[c]);
  }
  std::size_t most = 0;
  for (const auto& [name, channels] : inks) most = std::max(most, channels[0].size());
  // Compression and soft brushes leave stray pixels of any colour.
  const std::size_t stray = sheet.lossy() ? std::min<std::size_t>(most / 50, 40) : 0;
  std::map<std::string, Rgb> pens;
  for (auto& [name, channels] : inks) {
    if (channels[0].size() > stray)
      pens[name] = cv::Vec3d(median(channels[0]), median(channels[1]), median(channels[2]));
  }
  return pens;
}

std::pair<Pens, std::string> usual_pens(const File& file, const Sheet& sheet) {
  const std::map<std::string, Rgb> found = find_pens(sheet);
  const auto pen = [&](const char* name) -> std::optional<Color> {
    if (!found.contains(name)) return std::nullopt;
    const cv::Vec3b color = found.at(name);
    return Color{color[0], color[1], color[2]};
  };
  const bool others = pen("blue") || pen("green");
  if (!others && (pen("cream") || (pen("red") && found.at("red") == kDarkRed))) {
    return {{pen("cream"), pen("red")}, "Gulshan's palette (cream foreground, red background)"};
  }
  if (pen("blue") && pen("green"))
    file.fail(
        "has both blue and green strokes, which is ambiguous; name the colours with --foreground and "
        "--background");
  return {{pen("red"), pen("green") ? pen("green") : pen("blue")},
          fmt::format("red (foreground) and {} (background) strokes", pen("green") ? "green" : "blue")};
}

/// Marks the pixels that a pen covers by half or more. Returns how many bold ones no pen explains.
std::size_t trace_pens(const Sheet& sheet, const Pens& pens, Image& marks) {
  const auto rgb = [](const std::optional<Color>& pen) {
    return pen ? Rgb((*pen)[0], (*pen)[1], (*pen)[2]) : Rgb::all(-999);
  };
  const Rgb foreground = rgb(pens.foreground);
  const Rgb background = rgb(pens.background);
  std::size_t unexplained = 0;
  for (std::size_t i = 0; i < sheet.size(); ++i) {
    const Rgb color = sheet.color(i);
    const bool exact =
        sheet.kind == Sheet::kPlain && sheet.opaque(i) && (color == foreground || color == background);
    if (!exact && !sheet.inked(i)) continue;
    const double first = pens.foreground ? sheet.coverage(i, foreground) : -1;
    const double second = pens.background ? sheet.coverage(i, background) : -1;
    const bool nearer_first = std::min(first, second) >= 0.5
                                  ? distance(color, foreground) < distance(color, background)
                                  : first > second;
    if (std::max(first, second) >= 0.5) marks.pixels[i] = nearer_first ? kForeground : kBackground;
    if (std::max(first, second) < 0 &&
        (sheet.kind == Sheet::kTransparent || distance(color, sheet.ground(i)) > 100))
      ++unexplained;
  }
  return unexplained;
}

void read_strokes(const File& file, const Image& photo, const Pens& named, Scribbles& scribbles) {
  Decoded decoded = read_image(file);
  if (decoded.image.width != photo.width || decoded.image.height != photo.height) {
    const bool turned = decoded.image.width == photo.height && decoded.image.height == photo.width;
    file.fail(fmt::format("is {} x {} pixels, but the photo is {} x {}{}", decoded.image.width,
                          decoded.image.height, photo.width, photo.height,
                          turned ? " when upright; draw on it as a viewer shows it" : ""));
  }
  const Sheet sheet(file, std::move(decoded), photo);
  const bool overridden = named.foreground || named.background;
  scribbles.marks = blank_image(photo.width, photo.height, 1);
  if (!overridden && sheet.kind != Sheet::kPhoto && read_greys(file, sheet, scribbles)) return;

  auto [pens, form] =
      named.foreground && named.background ? std::pair{named, std::string()} : usual_pens(file, sheet);
  if (named.foreground) pens.foreground = named.foreground;
  if (named.background) pens.background = named.background;
  const auto same_pen = [](const Color& a, const Color& b) {
    return distance(cv::Vec3b(a.data()), cv::Vec3b(b.data())) < 90;
  };
  if (overridden && pens.foreground && pens.background && same_pen(*pens.foreground, *pens.background) &&
      !(named.foreground && named.background)) {
    (named.foreground ? pens.background : pens.foreground).reset();
  }
  const std::size_t unexplained = trace_pens(sheet, pens, scribbles.marks);
  const std::size_t marked =
      sheet.size() - std::count(scribbles.marks.pixels.begin(), scribbles.marks.pixels.end(), kUnmarked);
  if (!overridden && unexplained > 20 + marked / 8) {
    file.fail(
        "has strokes that are not red (foreground), or blue or green (background); name the colours with "
        "--foreground and --background");
  }
  constexpr std::array kGrounds = {"a plain layer", "a transparent layer", "a copy of the photo"};
  scribbles.form =
      fmt::format("{} on {}", overridden ? "strokes of the named colours" : form, kGrounds.at(sheet.kind));
}

}  // namespace

std::string Scribbles::describe() const {
  return fmt::format("read as {}: {} foreground and {} background marks", form, foreground, background);
}

Scribbles read_scribbles(const File& file, const Image& photo, const Pens& pens) {
  Scribbles scribbles;
  const std::set<std::string> other_images = {".gif", ".heic", ".avif", ".psd", ".xcf", ".svg"};
  if (is_image(file) || has_image_extension(file.name()) || other_images.contains(file.extension())) {
    read_strokes(file, photo, pens, scribbles);
  } else {
    scribbles = {read_clicks(file, photo.width, photo.height), "a table of clicks"};
  }
  const auto& pixels = scribbles.marks.pixels;
  scribbles.foreground = std::count(pixels.begin(), pixels.end(), kForeground);
  scribbles.background = std::count(pixels.begin(), pixels.end(), kBackground);
  return scribbles;
}

}  // namespace sdcut::app
