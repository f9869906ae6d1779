#include <webp/decode.h>

#include "io/binary.hpp"
#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {

Decoded decode_webp(const File& file) {
  const std::string_view bytes = file.bytes();
  const auto* data = reinterpret_cast<const std::uint8_t*>(bytes.data());
  WebPBitstreamFeatures features;
  if (WebPGetFeatures(data, bytes.size(), &features) != VP8_STATUS_OK)
    file.fail("the WebP is cut off or damaged");
  if (features.has_animation != 0) file.fail("an animated WebP is not supported");
  Decoded decoded{allocate_image(file, features.width, features.height, features.has_alpha != 0 ? 4 : 3, 0),
                  1, features.format != 2};
  Image& image = decoded.image;
  const auto decode = image.channels == 4 ? WebPDecodeRGBAInto : WebPDecodeRGBInto;
  if (decode(data, bytes.size(), image.pixels.data(), image.pixels.size(), image.width * image.channels) ==
      nullptr) {
    file.fail("the WebP is cut off or damaged");
  }
  for (std::size_t at = 12; at + 8 <= bytes.size();) {
    const std::size_t size = load<std::uint32_t>(&bytes[at + 4]);
    if (bytes.substr(at, 4) == "EXIF") decoded.orientation = exif_orientation(bytes.substr(at + 8, size));
    if (bytes.substr(at, 4) == "ICCP") decoded.profile = bytes.substr(at + 8, size);
    at += 8 + size + size % 2;
  }
  return decoded;
}

}  // namespace sdcut::app
