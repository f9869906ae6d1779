// From what a file stores to 8-bit samples.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <set>

#include "photo_io/codecs/codecs.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

struct SampleRange {
  double low = HUGE_VAL, high = -HUGE_VAL;
  bool whole = true;
  bool stretched = true;  // Each is an 8-bit value times 257.
  bool holes = false;

  void add(double value) {
    holes = holes || !std::isfinite(value);
    if (!std::isfinite(value)) return;
    low = std::min(low, value);
    high = std::max(high, value);
    whole = whole && value == std::floor(value);
    stretched = stretched && whole && value >= 0 && value <= 65535 && static_cast<int>(value) % 257 == 0;
  }

  /// The values that become black and white. Small whole numbers stay as they are, since they may be labels.
  [[nodiscard]] std::pair<double, double> levels(const File& file, double full) const {
    constexpr double kOvershoot = 0.1;  // That filtering leaves in reals.
    if (!(high >= low) || (whole && low >= 0 && high <= 255)) return {0, 255};
    if (!whole && low >= -kOvershoot && high <= 1 + kOvershoot) return {0, 1};
    if (!whole && low >= 0 && high > 32 && high < 256) return {0, 255};
    for (const int bits : {10, 12, 14, 16}) {
      const double white = (1 << bits) - 1;
      if (low < 0 || high > white || (stretched && bits < 16) || (!whole && high < 256)) continue;
      if (white != full)
        file.note(fmt::format("its brightest sample is {}, so it is read as {}-bit data", high, bits));
      return {0, white};
    }
    file.note(fmt::format("its samples, from {:g} to {:g}, are stretched from black to white", low, high));
    return {low, std::max(high, std::nextafter(low, INFINITY))};
  }
};

template <class Sample>
bool are_few(const std::vector<Sample>& samples) {
  constexpr std::size_t kFew = 65;
  std::set<Sample> values;
  for (std::size_t i = 0; i < samples.size() && values.size() <= kFew; ++i) {
    if ((i == 0 || samples[i] != samples[i - 1]) && std::isfinite(samples[i])) values.insert(samples[i]);
  }
  return values.size() <= kFew;
}

}  // namespace

template <class Sample>
void narrow_samples(const File& file, const std::vector<Sample>& samples, double full, Decoded& decoded) {
  Image& image = decoded.image;
  const auto channels = static_cast<std::size_t>(image.channels);
  const auto is_alpha = [&](std::size_t channel) { return channels % 2 == 0 && channel + 1 == channels; };
  std::array<SampleRange, 2> ranges;
  for (std::size_t i = 0; i < samples.size(); i += channels) {
    for (std::size_t c = 0; c < channels; ++c) ranges[is_alpha(c) ? 1 : 0].add(samples[i + c]);
  }
  if (ranges[0].holes) file.note("has samples that are not finite, which are taken as black");
  if (channels == 1 && (ranges[0].low < 0 || (ranges[0].whole && are_few(samples)))) {
    decoded.samples = blank_image(image.width, image.height, sizeof(float));
    const std::vector<float> values(samples.begin(), samples.end());
    std::memcpy(decoded.samples.pixels.data(), values.data(), decoded.samples.pixels.size());
  }
  const auto [black, white] = ranges[0].levels(file, full);
  const double opaque = ranges[1].high > full ? ranges[1].high : ranges[1].high == white ? white : full;
  for (std::size_t i = 0; i < samples.size(); i += channels) {
    for (std::size_t c = 0; c < channels; ++c) {
      const double share = is_alpha(c) ? samples[i + c] / opaque : (samples[i + c] - black) / (white - black);
      // Integers keep their high bits.
      const double value = is_alpha(c) || white <= 255
                               ? 255 * share + 0.5
                               : 256 * share * white / (white + 1) + (black == 0 ? 1e-9 : 0);
      image.pixels[i + c] =
          value > 0 && std::isfinite(value)
              ? static_cast<std::uint8_t>(std::min(black == 0 ? value : 255 * share + 0.5, 255.0))
              : 0;
    }
  }
  image.pixels.resize(samples.size());
  spread_grey(image);
}

template void narrow_samples(const File&, const std::vector<std::uint16_t>&, double, Decoded&);
template void narrow_samples(const File&, const std::vector<float>&, double, Decoded&);

void spread_grey(Image& image) {
  if (image.channels != 2) return;
  Image spread = blank_image(image.width, image.height, 4);
  cv::mixChannels(view(image), view(spread), std::vector{0, 0, 0, 1, 0, 2, 1, 3});
  image = std::move(spread);
}

void paint_palette(Decoded& decoded, std::string_view alphas) {
  const Image& indices = decoded.indices;
  decoded.palette.resize(256);
  decoded.image = blank_image(indices.width, indices.height, alphas.empty() ? 3 : 4);
  std::uint8_t* to = decoded.image.pixels.data();
  for (const std::uint8_t index : indices.pixels) {
    for (const std::uint8_t sample : decoded.palette[index]) *to++ = sample;
    if (!alphas.empty()) *to++ = index < alphas.size() ? alphas[index] : 255;
  }
}

}  // namespace sdcut::app
