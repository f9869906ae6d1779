#include "photo_io/sheet.hpp"

#include <map>

namespace sdcut::app {
namespace {

constexpr std::size_t kSamples = 20000;
constexpr int kAlike = 24;        // The most that saving again changes a colour.
constexpr int kSolidAlpha = 100;  // From which a pixel counts, under a pen that is opaque.
constexpr std::size_t kLeastTelling = 20;

}  // namespace

Sheet::Sheet(const File& file, Decoded decoded, const Photo& photo)
    : image_(std::move(decoded.image)), photo_(photo), lossy_(decoded.lossy) {
  // A copy of the photo has the photo's colours, whether or not its editor kept the profile.
  const std::string& profile = decoded.profile.empty() ? photo.profile : decoded.profile;
  if (Image converted = profile.empty() || image_.channels == 1 ? Image() : image_;
      !converted.pixels.empty() && apply_profile(file, profile, converted)) {
    if (count_alike(converted, 3) > count_alike(image_, 3) + kLeastTelling) image_ = std::move(converted);
  }
  choose_kind(file);
  if (kind != kTransparent) return;
  int strongest = 0;
  for (std::size_t i = 0; i < size(); ++i) strongest = std::max<int>(strongest, image_.pixels[4 * i + 3]);
  // Faint strokes grow stronger where they cross, so the threshold stays well below the strongest.
  least_alpha_ = std::max(1, kSolidAlpha * strongest / 255);
}

std::size_t Sheet::sample_step() const { return size() / kSamples + 1; }

std::size_t Sheet::count_alike(const Image& image, int within) const {
  std::size_t count = 0;
  for (std::size_t i = 0; i < size(); i += sample_step())
    count += static_cast<std::size_t>(color_distance(color_in(image, i), color_in(photo_, i)) <= within);
  return count;
}

void Sheet::choose_kind(const File& file) {
  std::map<std::array<int, 3>, std::size_t> greys;
  std::vector<int> changes;
  std::size_t clear = 0;
  for (std::size_t i = 0; i < size(); i += sample_step()) {
    clear += static_cast<std::size_t>(!opaque(i));
    changes.push_back(color_distance(color(i), color_in(photo_, i)));
    if (is_grey(color(i))) ++greys[{color(i)[0], color(i)[1], color(i)[2]}];
  }
  const auto commonest = std::max_element(greys.begin(), greys.end(),
                                          [](const auto& a, const auto& b) { return a.second < b.second; });
  const std::size_t plain = commonest == greys.end() ? 0 : commonest->second;
  if (plain > 0) ground_ = Rgb(commonest->first.data());
  // A photo's black or white background is much like a sheet, so only the rest of the photo can tell.
  std::size_t telling = 0;
  std::size_t copied = 0;
  for (std::size_t i = 0, k = 0; i < size(); i += sample_step(), ++k) {
    if (color_distance(color_in(photo_, i), ground_) <= kAlike) continue;
    ++telling;
    copied += static_cast<std::size_t>(color_distance(color(i), ground_) > kAlike && changes[k] <= kAlike);
  }
  const auto middle = changes.begin() + std::ssize(changes) * 2 / 3;
  std::nth_element(changes.begin(), middle, changes.end());
  const bool alike = 2 * count_alike(image_, kAlike) > changes.size();
  const bool flat = 2 * plain > changes.size();
  if (4 * clear > changes.size()) {
    kind = kTransparent;
  } else if (alike &&
             (telling >= kLeastTelling ? (flat ? 2 : 4) * copied > telling : *middle <= 1 || !flat) &&
             (image_.channels > 1 || !flat)) {
    kind = kPhoto;
    noise_ = lossy_ ? 30 + 2 * *middle : *middle > 0 ? 4 * *middle + 4 : 0;
  } else if (5 * plain > changes.size() || greys.size() <= 3 ||
             (!lossy_ && image_.channels == 1 && greys.size() <= 65)) {
    noise_ = lossy_ ? 30 : 0;
  } else {
    file.fail("is neither strokes on a plain or transparent layer, nor strokes on a copy of this photo");
  }
}

double Sheet::coverage(std::size_t i, const Rgb& pen) const {
  if (kind == kTransparent || pen == ground(i))
    return color_distance(color(i), pen) < 90 ? 1 - color_distance(color(i), pen) / 200.0 : -1;
  const cv::Vec3d full = pen - ground(i);
  const cv::Vec3d change = color(i) - ground(i);
  const double share = change.dot(full) / full.dot(full);
  return cv::norm(change - share * full) < (lossy_ ? 0.45 : 0.3) * cv::norm(full) && share < 2
             ? std::min(share, 1.0)
             : -1;
}

}  // namespace sdcut::app
