// Marks as strokes of coloured pens.
#include <fmt/format.h>

#include <map>

#include "geometry/neighbours.hpp"
#include "photo_io/marks.hpp"
#include "photo_io/sheet.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

const Rgb kCream(255, 255, 207);  // Gulshan's foreground,
const Rgb kDarkRed(219, 0, 0);    // and background.
constexpr std::array kGrounds = {"a plain layer", "a transparent layer", "a copy of the photo"};
constexpr std::uint8_t kTrimapGrey = 128;

/// The sheet as values, unless it has colours. What is transparent is unmarked.
std::optional<Image> grey_values(const Sheet& sheet, Image values) {
  int brightest = 0;
  for (std::size_t i = 0; i < sheet.size(); ++i) {
    if (!sheet.opaque(i)) continue;
    if (!is_grey(sheet.color(i))) return std::nullopt;
    brightest = std::max<int>(brightest, values.pixels[i] = sheet.color(i)[0]);
  }
  for (std::size_t i = 0; i < sheet.size() && brightest > 2; ++i)
    values.pixels[i] = sheet.opaque(i) ? values.pixels[i] : kTrimapGrey;
  return values;
}

/// The typical colour of the pens that were used, by name.
std::map<std::string, Rgb> find_pens(const Sheet& sheet) {
  std::map<std::string, std::array<std::vector<double>, 3>> inks;
  for (std::size_t i = 0; i < sheet.size(); ++i) {
    if (!sheet.inked(i)) continue;
    const Rgb color = sheet.color(i);
    const auto [r, g, b] = color.val;
    const char* name = r > 150 && r - std::max(g, b) > 100 && g < 110                      ? "red"
                       : g > 100 && g - std::max(r, b) > 70                                ? "green"
                       : b > 150 && b - r > 100 && b - g > 50                              ? "blue"
                       : sheet.kind != Sheet::kPhoto && color_distance(color, kCream) < 20 ? "cream"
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

Rgb to_rgb(const Color& color) { return {color[0], color[1], color[2]}; }

/// Marks, by the pen's place from 1, the pixels that one covers by `least` or more. Returns how many bold
/// pixels no pen explains.
std::size_t trace_pens(const Sheet& sheet, const std::vector<std::optional<Color>>& pens, double least,
                       Image& marks) {
  std::size_t unexplained = 0;
  for (std::size_t i = 0; i < sheet.size(); ++i) {
    const Rgb color = sheet.color(i);
    const auto exactly = [&](const std::optional<Color>& pen) { return pen && to_rgb(*pen) == color; };
    marks.pixels[i] = kUnmarked;
    if (!sheet.inked(i) &&
        !(sheet.kind == Sheet::kPlain && sheet.opaque(i) && std::any_of(pens.begin(), pens.end(), exactly)))
      continue;
    double most = -1;
    int nearest = 256;
    for (std::size_t k = 0; k < pens.size(); ++k) {
      const double share = pens[k] ? sheet.coverage(i, to_rgb(*pens[k])) : -1;
      most = std::max(most, share);
      if (share < least) continue;
      // A faint pen is known by the direction in which it moves the colour.
      const int miss =
          color_distance(color, least < 0.5 ? sheet.ground(i) + share * (to_rgb(*pens[k]) - sheet.ground(i))
                                            : to_rgb(*pens[k]));
      if (miss < nearest) marks.pixels[i] = k + 1;
      nearest = std::min(nearest, miss);
    }
    if (most < 0 && (sheet.kind == Sheet::kTransparent || color_distance(color, sheet.ground(i)) > 100))
      ++unexplained;
  }
  return unexplained;
}

/// The colours in which something is drawn solidly, the commonest first. Smoothing and compression make
/// others, but only along edges.
std::vector<Color> solid_pens(const Sheet& sheet) {
  const int tolerance = sheet.lossy() ? 10 : 0;
  const int apart = sheet.lossy() ? 60 : 24;
  std::map<std::array<int, 3>, std::size_t> solid;
  std::map<std::array<int, 3>, std::size_t> all;
  for (std::size_t i = 0; i < sheet.size(); ++i) {
    if (!sheet.inked(i)) continue;
    const Rgb color = sheet.color(i);
    if (all.size() <= kMostLabels + 1) ++all[{color[0], color[1], color[2]}];
    const auto same = [&](std::size_t k) {
      return k < sheet.size() && sheet.inked(k) && color_distance(sheet.color(k), color) <= tolerance;
    };
    if (same(i + 1) && same(i - 1) && same(i + sheet.width()) && same(i - sheet.width()))
      ++solid[{color[0], color[1], color[2]}];
  }
  // A few exact colours are all pens, even as thin lines or clicks, unless one is a fringe of the ground and
  // another.
  const bool crisp =
      !sheet.lossy() &&
      all.size() <= std::min(kMostLabels, 2 * solid.size() + (solid.empty() ? kMostLabels : 1));
  std::vector<std::pair<std::size_t, Rgb>> ranked;
  for (const auto& [color, count] : crisp ? all : solid) ranked.emplace_back(count, Rgb(color.data()));
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const auto& a, const auto& b) { return a.first > b.first; });
  std::vector<Color> pens;
  for (const auto& [count, color] : ranked) {
    const auto near = [&, own = color](const Color& pen) {
      return color_distance(to_rgb(pen), own) <= apart;
    };
    if ((!crisp && count < std::max<std::size_t>(3, ranked[0].first / 300)) ||
        std::any_of(pens.begin(), pens.end(), near))
      continue;
    const cv::Vec3b bytes = color;
    pens.push_back({bytes[0], bytes[1], bytes[2]});
  }
  return pens;
}

/// Each pen is a label. They count from 1 in the order of their colours, so the same pens always get the same
/// values.
Scribbles read_pen_labels(const File& file, const Sheet& sheet, std::vector<Color> pens, Image marks) {
  if (pens.size() > kMostLabels)
    file.fail(fmt::format("has more than {} colours, which is the limit for labels", kMostLabels));
  std::sort(pens.begin(), pens.end(), std::greater());
  trace_pens(sheet, {pens.begin(), pens.end()}, 0.5, marks);
  Scribbles scribbles{std::move(marks), fmt::format("coloured pens on {}", kGrounds.at(sheet.kind))};
  for (const Color& pen : pens)
    scribbles.labels.push_back({static_cast<std::uint8_t>(scribbles.labels.size() + 1), pen,
                                fmt::format("#{:02x}{:02x}{:02x}", pen[0], pen[1], pen[2])});
  return scribbles;
}

/// Strokes of the pure colours that let their ground show through. Nothing unless those explain nearly all
/// the ink.
std::optional<Scribbles> read_faint_strokes(const Sheet& sheet, Image marks) {
  const std::vector<std::optional<Color>> pens = {Color{255, 0, 0}, Color{0, 0, 255}, Color{0, 255, 0}};
  std::vector<double> shares;
  std::size_t inked = 0;
  for (std::size_t i = 0; i < sheet.size() && sheet.kind != Sheet::kTransparent; ++i) {
    if (!sheet.inked(i) || color_distance(sheet.color(i), sheet.ground(i)) < 12) continue;
    ++inked;
    for (const auto& pen : pens) {
      const double share = sheet.coverage(i, to_rgb(*pen));
      const Rgb blend = sheet.ground(i) + share * (to_rgb(*pen) - sheet.ground(i));
      if (share > 0.05 && color_distance(blend, sheet.color(i)) <= (sheet.lossy() ? 20 : 4))
        shares.push_back(share);
    }
  }
  const double opacity = median(shares);
  if (inked == 0 || 10 * shares.size() < 8 * inked || opacity > 0.7) return std::nullopt;
  trace_pens(sheet, pens, opacity / 2, marks);
  const auto blues = std::count(marks.pixels.begin(), marks.pixels.end(), 2);
  const auto greens = std::count(marks.pixels.begin(), marks.pixels.end(), 3);
  if (10 * std::min(blues, greens) > std::max(blues, greens)) return std::nullopt;
  for (std::uint8_t& mark : marks.pixels) mark = mark < 2 ? mark : mark == (blues > greens ? 2 : 3) ? 2 : 0;
  return Scribbles{std::move(marks),
                   fmt::format("red (foreground) and {} (background) strokes of {:.0f}% opacity on {}",
                               blues > greens ? "blue" : "green", 100 * opacity, kGrounds.at(sheet.kind))};
}

/// Nothing if it has other pens than the usual or the named ones.
std::optional<Scribbles> read_two_pens(const File& file, const Sheet& sheet, const Pens& named, Image marks) {
  auto [pens, form] =
      named.foreground && named.background ? std::pair{named, std::string()} : usual_pens(file, sheet);
  if (named.foreground) pens.foreground = named.foreground;
  if (named.background) pens.background = named.background;
  if (pens.foreground && pens.background && named.foreground.has_value() != named.background.has_value() &&
      color_distance(to_rgb(*pens.foreground), to_rgb(*pens.background)) < 90) {
    (named.foreground ? pens.background : pens.foreground).reset();
  }
  const std::size_t unexplained = trace_pens(sheet, {pens.foreground, pens.background}, 0.5, marks);
  const std::size_t marked = sheet.size() - std::count(marks.pixels.begin(), marks.pixels.end(), kUnmarked);
  if (!named.named() && unexplained > 20 + marked / 8) return std::nullopt;
  return Scribbles{std::move(marks),
                   fmt::format("{} on {}", named.named() ? "strokes of the named colours" : form,
                               kGrounds.at(sheet.kind))};
}

/// In an image of values, a named number is that value and no other.
std::optional<Scribbles> read_named_values(const Image& values, const Pens& named) {
  const auto present = [&](const std::optional<Color>& pen) {
    return pen && (*pen)[0] == (*pen)[1] && (*pen)[0] == (*pen)[2] &&
           std::count(values.pixels.begin(), values.pixels.end(), (*pen)[0]) > 0;
  };
  if (!present(named.foreground) || !present(named.background)) return std::nullopt;
  Scribbles scribbles{values, "an image of the named values"};
  for (std::uint8_t& pixel : scribbles.marks.pixels)
    pixel = pixel == (*named.foreground)[0]   ? kForeground
            : pixel == (*named.background)[0] ? kBackground
                                              : kUnmarked;
  return scribbles;
}

/// Deep samples are scaled as a photo's are, which suits a trimap and would change labels.
void refuse_wide_labels(const File& file, const Image& samples, const Pens& pens) {
  if (samples.pixels.empty()) return;
  double lowest = 0;
  double highest = 0;
  cv::minMaxLoc(cv::Mat1f(samples.height, samples.width, reinterpret_cast<float*>(view(samples).data)),
                &lowest, &highest);
  if ((highest > UINT8_MAX && (pens.labels || highest != UINT16_MAX)) || (lowest < 0 && pens.labels))
    file.fail(fmt::format("has values from {} to {}, and labels run from 0 to 255; number them anew", lowest,
                          highest));
}

}  // namespace

Scribbles read_strokes(const File& file, const Photo& photo, const Pens& pens) {
  Decoded decoded = read_image(file);
  if (decoded.image.width != photo.width || decoded.image.height != photo.height) {
    const bool turned = decoded.image.width == photo.height && decoded.image.height == photo.width;
    file.fail(fmt::format("is {} x {} pixels, but the photo is {} x {}{}", decoded.image.width,
                          decoded.image.height, photo.width, photo.height,
                          turned ? " when upright; draw on it as a viewer shows it" : ""));
  }
  if (std::optional<Scribbles> own = read_own_marks(file, decoded, pens)) return std::move(*own);
  refuse_wide_labels(file, decoded.samples, pens);
  const Image indices = std::move(decoded.indices);
  const std::vector<Color> palette = decoded.palette;
  const Sheet sheet(file, std::move(decoded), photo);
  const Image blank = blank_image(photo.width, photo.height, 1);
  const std::optional<Image> greys = sheet.kind != Sheet::kPhoto ? grey_values(sheet, blank) : std::nullopt;
  // A palette's indices are the user's own values where its first entry is the ground.
  const bool indexed = !indices.pixels.empty() && sheet.kind != Sheet::kPhoto && [&] {
    const auto ground = std::find_if(indices.pixels.begin(), indices.pixels.end(),
                                     [](std::uint8_t index) { return index == 0 || index == 255; });
    return ground != indices.pixels.end() &&
           (*ground == 255 || !sheet.inked(ground - indices.pixels.begin()));
  }();
  if (pens.named()) {
    const std::optional<Scribbles> exact = sheet.lossy() || !(greys || indexed)
                                               ? std::nullopt
                                               : read_named_values(greys ? *greys : indices, pens);
    return exact ? *exact : *read_two_pens(file, sheet, pens, blank);
  }
  if (pens.labels && indexed) return read_label_image(file, indices, palette, false, pens);
  if (greys) return read_label_image(file, *greys, {}, sheet.lossy(), pens);

  const std::vector<Color> solid = solid_pens(sheet);
  if (std::optional<Scribbles> faint = pens.labels ? std::nullopt : read_faint_strokes(sheet, blank);
      faint && !indexed)
    return *faint;
  if (pens.labels || solid.size() >= 3)
    return indexed ? read_label_image(file, indices, palette, false, {.labels = true})
                   : read_pen_labels(file, sheet, solid, blank);
  const std::optional<Scribbles> two = read_two_pens(file, sheet, pens, blank);
  const bool has_foreground =
      two && std::count(two->marks.pixels.begin(), two->marks.pixels.end(), kForeground) > 0;
  if (indexed && !has_foreground && solid.size() == 2)
    return read_label_image(file, indices, palette, false, pens);
  if (!two)
    file.fail(
        "has strokes that are not red (foreground), or blue or green (background); name the colours with "
        "--foreground and --background, or give --labels");
  return *two;
}

}  // namespace sdcut::app
