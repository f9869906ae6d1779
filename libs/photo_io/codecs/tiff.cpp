#include <fmt/format.h>
#include <tiffio.h>

#include <algorithm>
#include <cstring>

#include "io/binary.hpp"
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

class TiffReader {
 public:
  explicit TiffReader(const File& file) : file_(file), stream_{file.bytes()}, tiff_(nullptr, TIFFClose) {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                               TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(
        options.get(), [](TIFF*, void*, const char*, const char*, va_list) { return 1; }, nullptr);
    // The library fills in a JPEG strip that is cut off, and only warns.
    const auto warn = [](TIFF*, void* damaged, const char* module, const char* format, va_list words) {
      std::string text(256, '\0');
      std::vsnprintf(text.data(), text.size(), format, words);
      const bool lost = text.starts_with("Premature end") ||
                        text.find("premature end") != std::string::npos ||
                        text.find("bad Huffman") != std::string::npos;
      if (lost && module != nullptr && std::string_view(module).find("JPEG") != std::string_view::npos)
        *static_cast<bool*>(damaged) = true;
      return 1;
    };
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), warn, &damaged_);
    tiff_.reset(TIFFClientOpenExt(
        "image", "rm", &stream_, TiffStream::read, TiffStream::read, TiffStream::seek,
        [](thandle_t) { return 0; }, TiffStream::size, nullptr, nullptr, options.get()));
    check(tiff_ != nullptr);
    TIFFGetField(tiff_.get(), TIFFTAG_IMAGEWIDTH, &width_);
    TIFFGetField(tiff_.get(), TIFFTAG_IMAGELENGTH, &height_);
  }

  Decoded read() {
    const int photometric = field(TIFFTAG_PHOTOMETRIC);
    const int bits = field(TIFFTAG_BITSPERSAMPLE);
    const int compression = field(TIFFTAG_COMPRESSION);
    Decoded decoded{
        allocate_image(file_, width_, height_, 0, compression == COMPRESSION_NONE ? 1.0 / 8 : 1e-5),
        field(TIFFTAG_ORIENTATION), compression == COMPRESSION_JPEG || compression == COMPRESSION_OJPEG};
    const char* profile = nullptr;
    if (std::uint32_t size = 0; photometric != PHOTOMETRIC_SEPARATED &&
                                TIFFGetField(tiff_.get(), TIFFTAG_ICCPROFILE, &size, &profile) != 0)
      decoded.profile.assign(profile, size);
    const bool plain = (photometric <= PHOTOMETRIC_RGB && bits >= 8 && bits <= 64 &&
                        std::has_single_bit(static_cast<unsigned>(bits))) ||
                       (photometric == PHOTOMETRIC_PALETTE && bits == 8);
    plain ? read_plain(photometric, bits, decoded) : read_converted(decoded);
    check(true);
    if (const auto pages = TIFFNumberOfDirectories(tiff_.get()); pages > 1)
      file_.note(fmt::format("has {} pages, and only the first is read", pages));
    return decoded;
  }

 private:
  void check(bool worked) const {
    if (!worked || damaged_) file_.fail("the TIFF is cut off or damaged");
  }

  [[nodiscard]] int field(std::uint32_t tag) const {
    std::uint16_t value = 1;
    TIFFGetFieldDefaulted(tiff_.get(), tag, &value);
    return value;
  }

  /// Calls store(place, bytes) for the first so many samples of each pixel.
  template <class Store>
  void for_samples(int channels, std::size_t size, const Store& store) {
    TIFF* tiff = tiff_.get();
    const bool tiled = TIFFIsTiled(tiff) != 0;
    const bool planar = field(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    const std::size_t step = size * (planar ? 1 : field(TIFFTAG_SAMPLESPERPIXEL));
    std::uint32_t across = width_;
    std::uint32_t down = height_;
    if (tiled) TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &across);
    TIFFGetFieldDefaulted(tiff, tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, &down);
    if (!tiled) down = std::min(down, height_);
    check(across > 0 && down > 0 &&
          static_cast<double>(across) * down * static_cast<double>(step) < 1e7 + 64.0 * width_ * height_);
    std::vector<char> piece(std::size_t{across} * down * step);
    for (int plane = 0; plane < (planar ? channels : 1); ++plane) {
      for (std::size_t top = 0; top < height_; top += down) {
        for (std::size_t left = 0; left < width_; left += across) {
          const std::size_t rows = std::min<std::size_t>(down, height_ - top);
          const tmsize_t got = tiled ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, left, top, 0, plane),
                                                           piece.data(), std::ssize(piece))
                                     : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, plane),
                                                            piece.data(), std::ssize(piece));
          check(got >= static_cast<tmsize_t>(rows * across * step));
          for (std::size_t y = 0; y < rows; ++y) {
            for (std::size_t x = 0; x < std::min<std::size_t>(across, width_ - left); ++x) {
              for (int c = 0; c < (planar ? 1 : channels); ++c)
                store(((top + y) * width_ + left + x) * channels + plane + c,
                      &piece[(y * across + x) * step + c * size]);
            }
          }
        }
      }
    }
  }

  /// Grey, RGB and palettes, sample by sample. The library's own conversion mishandles their alpha and their
  /// depth.
  void read_plain(int photometric, int bits, Decoded& decoded) {
    const int colors = photometric == PHOTOMETRIC_RGB ? 3 : 1;
    std::uint16_t extras = 0;
    const std::uint16_t* kinds = nullptr;
    TIFFGetFieldDefaulted(tiff_.get(), TIFFTAG_EXTRASAMPLES, &extras, &kinds);
    const int samples = field(TIFFTAG_SAMPLESPERPIXEL);
    check(samples >= colors);
    const bool alpha = samples > colors && photometric != PHOTOMETRIC_PALETTE && extras > 0 &&
                       kinds[0] != EXTRASAMPLE_UNSPECIFIED;
    // OpenCV and tifffile write colour without saying what the samples are.
    const int channels = colors == 1 && samples == 3 && !alpha && photometric == PHOTOMETRIC_MINISBLACK ? 3
                         : alpha || (samples == 4 && colors == 3 && extras == 0) ? colors + 1
                                                                                 : colors;
    if (samples > channels)
      file_.note(
          fmt::format("has {} samples in each pixel, and only the first {} are read", samples, channels));
    Image& image = decoded.image = allocate_image(file_, width_, height_, channels, 0);
    const int format = field(TIFFTAG_SAMPLEFORMAT);
    if (format > SAMPLEFORMAT_VOID || (format == SAMPLEFORMAT_IEEEFP && bits == 8))
      file_.fail("this kind of TIFF is not supported: its samples are complex");
    const Scalar scalar{format == SAMPLEFORMAT_IEEEFP ? Scalar::kReal
                        : format == SAMPLEFORMAT_INT  ? Scalar::kSigned
                                                      : Scalar::kUnsigned,
                        static_cast<std::size_t>(bits / 8)};
    if (bits == 8 && scalar.kind == Scalar::kUnsigned) {
      for_samples(channels, 1, [&](std::size_t place, const char* bytes) { image.pixels[place] = *bytes; });
      spread_grey(image);
    } else {
      std::vector<float> wide(image.pixels.size());
      for_samples(channels, scalar.size, [&](std::size_t place, const char* bytes) {
        wide[place] = static_cast<float>(
            std::clamp(scalar.load(bytes, std::endian::native == std::endian::big), -1e38, 1e38));
      });
      narrow_samples(file_, wide, scalar.kind == Scalar::kReal ? 1 : 65535, decoded);
    }
    for (std::size_t i = 0; i < image.pixels.size() && photometric == PHOTOMETRIC_MINISWHITE; ++i) {
      if (image.channels != 4 || i % 4 != 3) image.pixels[i] = 255 - image.pixels[i];
    }
    if (alpha && kinds[0] == EXTRASAMPLE_ASSOCALPHA) divide_by_alpha(image);
    if (photometric == PHOTOMETRIC_PALETTE) read_palette(decoded);
  }

  void read_palette(Decoded& decoded) {
    std::array<const std::uint16_t*, 3> map{};
    check(TIFFGetField(tiff_.get(), TIFFTAG_COLORMAP, map.data(), &map[1], &map[2]) != 0);
    const bool wide = std::any_of(map.begin(), map.end(), [](const std::uint16_t* own) {
      return *std::max_element(own, own + 256) > 255;
    });
    decoded.palette.resize(256);
    for (std::size_t k = 0; k < std::size_t{3} * 256; ++k)
      decoded.palette[k / 3][k % 3] = map.at(k % 3)[k / 3] >> (wide ? 8 : 0);
    decoded.indices = std::move(decoded.image);
    paint_palette(decoded);
  }

  static void divide_by_alpha(Image& image) {
    for (std::size_t i = 0; i < image.pixels.size(); ++i) {
      const int alpha = image.pixels[i | 3];
      if (i % 4 != 3 && alpha > 0 && alpha < 255)
        image.pixels[i] = std::min(255, image.pixels[i] * 255 / alpha);
    }
  }

  /// Inks, luminance and chroma, and samples of a few bits.
  void read_converted(Decoded& decoded) {
    if (std::string reason(1024, '\0'); TIFFRGBAImageOK(tiff_.get(), reason.data()) == 0)
      file_.fail("this kind of TIFF is not supported: " + reason.substr(0, reason.find('\0')));
    decoded.image = allocate_image(file_, width_, height_, 4, 0);
    auto* pixels = reinterpret_cast<std::uint32_t*>(decoded.image.pixels.data());
    // Asking for the file's own orientation leaves the pixels as stored; the library cannot do quarter turns.
    check(TIFFReadRGBAImageOriented(tiff_.get(), width_, height_, pixels, decoded.orientation, 1) != 0);
    for (std::size_t i = 0; i < std::size_t{width_} * height_; ++i) {
      const std::uint32_t packed = pixels[i];
      for (std::size_t c = 0; c < 4; ++c) decoded.image.pixels[4 * i + c] = packed >> (8 * c) & 255;
    }
    divide_by_alpha(decoded.image);
  }

  const File& file_;
  TiffStream stream_;
  bool damaged_ = false;
  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_;
  std::uint32_t width_ = 0, height_ = 0;
};

}  // namespace

Decoded decode_tiff(const File& file) { return TiffReader(file).read(); }

}  // namespace sdcut::app
