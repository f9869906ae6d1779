// Windows bitmaps. The file size in the header is ignored, since MSRC's is wrong.
#include "io/binary.hpp"
#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {
namespace {

enum Compression : std::uint32_t { kPlain = 0, kRuns8 = 1, kRuns4 = 2, kMasks = 3 };

/// Sample x of a row of 1-, 4- or 8-bit samples.
unsigned packed_sample(const char* row, std::size_t x, unsigned bits) {
  return static_cast<unsigned char>(row[x * bits / 8]) >> (8 - bits - x * bits % 8) & ((1U << bits) - 1);
}

template <class Paint>
void read_runs(ByteReader data, unsigned bits, std::int64_t height, const Paint& paint) {
  for (std::int64_t x = 0, y = 0; y < height;) {
    const auto count = data.read<std::uint8_t>();
    const char* value = data.take(1);
    const auto code = static_cast<std::uint8_t>(*value);
    if (count > 0) {
      for (unsigned i = 0; i < count; ++i) paint(x++, y, packed_sample(value, i % (8 / bits), bits));
    } else if (code == 0) {
      x = 0;
      ++y;
    } else if (code == 1) {
      return;
    } else if (code == 2) {
      x += data.read<std::uint8_t>();
      y += data.read<std::uint8_t>();
    } else {
      const char* samples = data.take((std::size_t{code} * bits + 15) / 16 * 2);
      for (unsigned i = 0; i < code; ++i) paint(x++, y, packed_sample(samples, i, bits));
    }
  }
}

std::uint8_t masked(std::uint32_t value, std::uint32_t mask) {
  return mask == 0 ? 255 : static_cast<std::uint8_t>(std::uint64_t{value & mask} * 255 / mask);
}

}  // namespace

Decoded decode_bmp(const File& file) {
  ByteReader head(file, file.bytes());
  const char* fixed = head.take(54);
  const auto header_size = load<std::uint32_t>(fixed + 14);
  const std::int64_t width = load<std::int32_t>(fixed + 18);
  const std::int64_t signed_height = load<std::int32_t>(fixed + 22);
  const std::int64_t height = std::abs(signed_height);
  const unsigned bits = load<std::uint16_t>(fixed + 28);
  const auto compression = load<std::uint32_t>(fixed + 30);
  const bool runs = (compression == kRuns8 && bits == 8) || (compression == kRuns4 && bits == 4);
  const bool known_bits = bits == 1 || bits == 4 || bits == 8 || bits == 16 || bits == 24 || bits == 32;
  if (header_size < 40 || !known_bits ||
      !(runs || compression == kPlain || (compression == kMasks && bits >= 16))) {
    file.fail("this kind of BMP is not supported");
  }

  std::array<std::uint32_t, 4> masks = {0xFF0000, 0xFF00, 0xFF, 0};
  if (bits == 16) masks = {0x7C00, 0x3E0, 0x1F, 0};
  for (std::size_t c = 0; compression == kMasks && c < (header_size >= 56 ? 4 : 3); ++c)
    masks.at(c) = head.read<std::uint32_t>();
  std::array<std::uint32_t, 256> palette{};
  if (bits <= 8) {
    head.take(header_size - 40);
    const auto stated = load<std::uint32_t>(fixed + 46);
    for (unsigned i = 0; i < (stated > 0 ? std::min(stated, 256U) : 1U << bits); ++i)
      palette.at(i) = head.read<std::uint32_t>();
  }

  Image image = allocate_image(file, width, height, masks[3] != 0 ? 4 : 3, runs ? 1e-4 : bits / 8.0);
  const auto paint = [&](std::int64_t x, std::int64_t y, std::uint32_t value) {
    if (x >= width) return;
    std::uint8_t* pixel =
        &image.pixels[((signed_height > 0 ? height - 1 - y : y) * width + x) * image.channels];
    if (bits <= 8) value = palette[value];
    for (int c = 0; c < image.channels; ++c)
      pixel[c] = compression == kMasks || bits == 16 ? masked(value, masks[c]) : value >> (16 - 8 * c);
  };
  ByteReader data(file, file.bytes());
  data.take(load<std::uint32_t>(fixed + 10));
  if (runs) read_runs(data, bits, height, paint);
  for (std::int64_t y = 0; y < height && !runs; ++y) {
    const char* row = data.take((width * bits + 31) / 32 * 4);
    for (std::int64_t x = 0; x < width; ++x) {
      std::array<char, 4> bytes{};
      if (bits > 8) std::copy_n(row + x * (bits / 8), bits / 8, bytes.begin());
      paint(x, y, bits > 8 ? load<std::uint32_t>(bytes.data()) : packed_sample(row, x, bits));
    }
  }
  return {std::move(image)};
}

}  // namespace sdcut::app
