#include <libdeflate.h>
#include <png.h>

#include <array>
#include <cstring>

#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {
namespace {

/// libpng reports errors by a long jump, so everything that must be freed lives here, outside the jump.
struct PngReader {
  explicit PngReader(std::string_view bytes)
      : rest(bytes),
        png(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, give_up,
                                   [](png_structp, png_const_charp) {})),
        info(png_create_info_struct(png)) {}
  ~PngReader() { png_destroy_read_struct(&png, &info, nullptr); }
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;

  static void give_up(png_structp png, png_const_charp message) {
    static_cast<PngReader*>(png_get_error_ptr(png))->failure = message;
    png_longjmp(png, 1);
  }

  static void supply(png_structp png, png_bytep out, std::size_t count) {
    std::string_view& rest = static_cast<PngReader*>(png_get_io_ptr(png))->rest;
    if (count > rest.size()) png_error(png, "it ends too early");
    std::memcpy(out, rest.data(), count);
    rest.remove_prefix(count);
  }

  bool read(const File& file) {
    if (setjmp(png_jmpbuf(png)) != 0) return false;
    png_set_read_fn(png, this, supply);
    png_read_info(png, info);
    indexed = png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE;
    indexed ? png_set_packing(png) : png_set_expand(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    Image& image = decoded.image;
    image = allocate_image(file, png_get_image_width(png, info), png_get_image_height(png, info),
                           png_get_channels(png, info), 1.0 / 8400);
    wide = png_get_bit_depth(png, info) == 16;
    const std::size_t row_bytes = png_get_rowbytes(png, info);
    image.pixels.resize(row_bytes * image.height);
    for (int row = 0; row < passes * image.height; ++row)
      png_read_row(png, &image.pixels[row % image.height * row_bytes], nullptr);
    png_read_end(png, info);
    return true;
  }

  /// Reads what the other chunks say.
  void finish(const File& file) {
    png_charp name = nullptr;
    png_bytep profile = nullptr;
    int compression = 0;
    if (png_uint_32 size = 0; png_get_iCCP(png, info, &name, &compression, &profile, &size) != 0)
      decoded.profile.assign(profile, profile + size);
    if (file.bytes().substr(0, 4096).find("acTL") < file.bytes().substr(0, 4096).find("IDAT"))
      file.note("is animated, and only its first frame is read");
    png_bytep exif = nullptr;
    if (png_uint_32 size = 0; png_get_eXIf_1(png, info, &size, &exif) != 0) {
      decoded.orientation = exif_orientation({reinterpret_cast<const char*>(exif), size});
    }
    if (wide) {
      std::vector<std::uint16_t> samples(decoded.image.pixels.size() / 2);
      for (std::size_t i = 0; i < samples.size(); ++i)
        samples[i] = decoded.image.pixels[2 * i] << 8 | decoded.image.pixels[2 * i + 1];
      narrow_samples(file, samples, 65535, decoded);
    }
    spread_grey(decoded.image);
    if (!indexed) return;
    png_colorp colors = nullptr;
    png_bytep alphas = nullptr;
    int count = 0;
    png_get_PLTE(png, info, &colors, &count);
    for (int k = 0; k < count; ++k)
      decoded.palette.push_back({colors[k].red, colors[k].green, colors[k].blue});
    if (png_get_tRNS(png, info, &alphas, &count, nullptr) == 0) count = 0;
    decoded.indices = std::move(decoded.image);
    paint_palette(decoded, {reinterpret_cast<const char*>(alphas), static_cast<std::size_t>(count)});
  }

  std::string_view rest;
  std::string failure;
  png_structp png;
  png_infop info;
  Decoded decoded;
  bool wide = false, indexed = false;
};

std::string big_endian(std::size_t value) {
  return {static_cast<char>(value >> 24), static_cast<char>(value >> 16), static_cast<char>(value >> 8),
          static_cast<char>(value)};
}

void add_chunk(std::string& png, const char* type, std::string_view data) {
  png.append(big_endian(data.size())).append(type).append(data);
  png.append(big_endian(libdeflate_crc32(0, &png[png.size() - data.size() - 4], data.size() + 4)));
}

}  // namespace

Decoded decode_png(const File& file) {
  PngReader reader(file.bytes());
  if (!reader.read(file)) file.fail("the PNG is cut off or damaged: " + reader.failure);
  reader.finish(file);
  return std::move(reader.decoded);
}

// Written with libdeflate, which is several times as fast as the zlib under libpng.
std::string encode_png(const Image& image, const std::vector<Color>& palette, std::string_view text) {
  const std::size_t row_bytes = static_cast<std::size_t>(image.width) * image.channels;
  std::vector<std::uint8_t> filtered((row_bytes + 1) * image.height);
  std::memcpy(&filtered[1], image.pixels.data(), row_bytes);
  for (std::size_t row = 1; row < static_cast<std::size_t>(image.height); ++row) {
    const std::uint8_t* from = &image.pixels[row * row_bytes];
    const std::uint8_t* above = from - row_bytes;
    std::uint8_t* to = &filtered[row * (row_bytes + 1)];
    *to++ = PNG_FILTER_VALUE_UP;
    for (std::size_t i = 0; i < row_bytes; ++i) to[i] = from[i] - above[i];
  }
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
      libdeflate_alloc_compressor(1), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  std::string packed(libdeflate_zlib_compress_bound(compressor.get(), filtered.size()), '\0');
  packed.resize(libdeflate_zlib_compress(compressor.get(), filtered.data(), filtered.size(), packed.data(),
                                         packed.size()));
  filtered = {};

  constexpr std::array<char, 5> kColorTypes = {0, PNG_COLOR_TYPE_GRAY, 0, PNG_COLOR_TYPE_RGB,
                                               PNG_COLOR_TYPE_RGBA};
  std::string png = "\x89PNG\r\n\x1A\n";
  png.reserve(packed.size() + 64);
  add_chunk(
      png, "IHDR",
      big_endian(image.width) + big_endian(image.height) +
          std::string{8, palette.empty() ? kColorTypes.at(image.channels) : char{PNG_COLOR_TYPE_PALETTE}, 0,
                      0, 0});
  if (!text.empty()) add_chunk(png, "tEXt", text);
  if (!palette.empty())
    add_chunk(png, "PLTE", {reinterpret_cast<const char*>(palette.data()), 3 * palette.size()});
  add_chunk(png, "IDAT", packed);
  add_chunk(png, "IEND", "");
  return png;
}

}  // namespace sdcut::app
