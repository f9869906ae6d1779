// PBM, PGM and PPM, as text or binary.
#include <charconv>

#include "io/binary.hpp"
#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {
namespace {

/// Reads a number of at most so many digits, after any white space and comments.
unsigned take_number(const File& file, std::string_view& rest, std::size_t digits = 9) {
  while (true) {
    rest.remove_prefix(std::min(rest.find_first_not_of(" \t\r\n"), rest.size()));
    if (!rest.starts_with('#')) break;
    rest.remove_prefix(std::min(rest.find('\n'), rest.size()));
  }
  unsigned value = 0;
  const auto [end, error] = std::from_chars(rest.data(), rest.data() + std::min(digits, rest.size()), value);
  if (error != std::errc()) file.fail("the image is cut off or damaged: a number is missing");
  rest.remove_prefix(end - rest.data());
  return value;
}

}  // namespace

Decoded decode_pnm(const File& file) {
  const int kind = file.bytes()[1] - '1';
  const bool text = kind < 3;
  const bool bitmap = kind % 3 == 0;
  std::string_view rest = file.bytes().substr(2);
  const unsigned width = take_number(file, rest);
  const unsigned height = take_number(file, rest);
  const unsigned white = bitmap ? 1 : take_number(file, rest);
  if (white < 1 || white > 65535) file.fail("the image's largest value must be from 1 to 65535");
  Image image = allocate_image(file, width, height, kind % 3 == 2 ? 3 : 1, bitmap ? 1.0 / 8 : 1);

  std::vector<std::uint16_t> wide(white == 65535 ? image.pixels.size() : 0);
  ByteReader data(file, rest);
  data.take(1);
  const std::size_t samples = std::size_t{width} * image.channels;
  for (std::size_t y = 0; y < height; ++y) {
    const char* row = text ? nullptr
                           : data.take(bitmap        ? (samples + 7) / 8
                                       : white > 255 ? 2 * samples
                                                     : samples);
    for (std::size_t i = 0; i < samples; ++i) {
      const unsigned value = text          ? take_number(file, rest, bitmap ? 1 : 9)
                             : bitmap      ? load<std::uint8_t>(row + i / 8) >> (7 - i % 8) & 1
                             : white > 255 ? load<std::uint16_t>(row + 2 * i, std::endian::big)
                                           : load<std::uint8_t>(row + i);
      if (!wide.empty()) wide[y * samples + i] = std::min(value, white);
      image.pixels[y * samples + i] = bitmap         ? (value == 0 ? 255 : 0)
                                      : white == 255 ? value
                                                     : (std::min(value, white) * 255 + white / 2) / white;
    }
  }
  Decoded decoded{std::move(image)};
  if (!wide.empty()) narrow_samples(file, wide, white, decoded);
  return decoded;
}

}  // namespace sdcut::app
