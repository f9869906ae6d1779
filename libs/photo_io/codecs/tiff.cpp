#include <tiffio.h>

#include <algorithm>
#include <cstring>

#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {
namespace {

/// The file in memory, as libtiff wants to see it.
struct TiffStream {
  static TiffStream& of(thandle_t handle) { return *static_cast<TiffStream*>(handle); }
  static toff_t size(thandle_t handle) { return of(handle).bytes.size(); }
  static tmsize_t read(thandle_t handle, void* out, tmsize_t count) {
    TiffStream& stream = of(handle);
    const std::size_t copied =
        stream.bytes.copy(static_cast<char*>(out), count, std::min(stream.position, size(handle)));
    stream.position += copied;
    return static_cast<tmsize_t>(copied);
  }
  static toff_t seek(thandle_t handle, toff_t offset, int from) {
    return of(handle).position = offset + (from == SEEK_CUR   ? of(handle).position
                                           : from == SEEK_END ? size(handle)
                                                              : 0);
  }

  std::string_view bytes;
  toff_t position = 0;
};

}  // namespace

Decoded decode_tiff(const File& file) {
  [[maybe_unused]] static const bool silenced =
      (TIFFSetErrorHandler(nullptr), TIFFSetWarningHandler(nullptr), true);
  TiffStream stream{file.bytes()};
  const std::unique_ptr<TIFF, void (*)(TIFF*)> tiff(
      TIFFClientOpen(
          "image", "rm", &stream, TiffStream::read, TiffStream::read, TiffStream::seek,
          [](thandle_t) { return 0; }, TiffStream::size, nullptr, nullptr),
      TIFFClose);
  if (!tiff) file.fail("the TIFF is cut off or damaged");
  if (std::string reason(1024, '\0'); TIFFRGBAImageOK(tiff.get(), reason.data()) == 0) {
    file.fail("this kind of TIFF is not supported: " + reason.substr(0, reason.find('\0')));
  }
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::uint16_t orientation = 1;
  std::uint16_t compression = COMPRESSION_NONE;
  TIFFGetField(tiff.get(), TIFFTAG_IMAGEWIDTH, &width);
  TIFFGetField(tiff.get(), TIFFTAG_IMAGELENGTH, &height);
  TIFFGetField(tiff.get(), TIFFTAG_ORIENTATION, &orientation);
  TIFFGetField(tiff.get(), TIFFTAG_COMPRESSION, &compression);
  Decoded decoded{allocate_image(file, width, height, 4, compression == COMPRESSION_NONE ? 1.0 / 8 : 1e-5),
                  orientation, compression == COMPRESSION_JPEG};
  auto* pixels = reinterpret_cast<std::uint32_t*>(decoded.image.pixels.data());
  // Asking for the file's own orientation leaves the pixels as stored; the library cannot do quarter turns.
  if (TIFFReadRGBAImageOriented(tiff.get(), width, height, pixels, orientation, 1) == 0)
    file.fail("the TIFF is cut off or damaged");
  for (std::size_t i = 0; i < std::size_t{width} * height; ++i) {
    const std::uint32_t packed = pixels[i];
    const std::uint32_t alpha = TIFFGetA(packed);
    for (std::size_t c = 0; c < 3; ++c) {
      const std::uint32_t value = packed >> (8 * c) & 255;  // Multiplied by the alpha.
      decoded.image.pixels[4 * i + c] =
          alpha == 255 || alpha == 0 ? value : std::min(255U, value * 255 / alpha);
    }
    decoded.image.pixels[4 * i + 3] = alpha;
  }
  return decoded;
}

}  // namespace sdcut::app
