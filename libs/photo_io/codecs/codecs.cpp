#include "photo_io/codecs/codecs.hpp"

#include <fmt/format.h>
#include <libexif/exif-data.h>

#include <algorithm>
#include <array>

#include "io/foreign.hpp"
#include "io/npy.hpp"
#include "job/limits.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

using namespace std::string_view_literals;
using Decoder = Decoded (*)(const File&);

Decoded decode_array(const File& file) {
  NumpyArray array = read_npy(file);
  if (array.shape.size() == 3 && array.shape[0] == 1 && array.shape[2] > 4)
    array.shape.erase(array.shape.begin());
  const Index channels = array.shape.size() == 3 ? array.shape[2] : 1;
  if (array.shape.size() < 2 || channels > 4)
    file.fail("an image's array must be rows x columns, with at most four channels");
  Decoded decoded{allocate_image(file, array.shape[1], array.shape[0], static_cast<int>(channels), 1)};
  std::vector<float> samples(array.values.size());
  std::transform(array.values.begin(), array.values.end(), samples.begin(),
                 [](double value) { return static_cast<float>(std::clamp(value, -1e38, 1e38)); });
  narrow_samples(file, samples, 1, decoded);
  return decoded;
}

Decoder decoder_for(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xD8\xFF")) return decode_jpeg;
  if (bytes.starts_with("\x89PNG")) return decode_png;
  if (bytes.starts_with("II*\0"sv) || bytes.starts_with("MM\0*"sv) || bytes.starts_with("II+\0"sv) ||
      bytes.starts_with("MM\0+"sv))
    return decode_tiff;
  if (bytes.size() >= 12 && bytes.starts_with("RIFF") && bytes.substr(8, 4) == "WEBP") return decode_webp;
  if (bytes.size() >= 18 && bytes.starts_with("BM") && bytes[17] == 0) return decode_bmp;
  if (bytes.size() >= 3 && bytes[0] == 'P' && bytes[1] >= '1' && bytes[1] <= '6' &&
      " \t\r\n"sv.find(bytes[2]) < 4)
    return decode_pnm;
  if (bytes.starts_with("\x93NUMPY")) return decode_array;
  const std::string_view brand = bytes.size() >= 12 && bytes.substr(4, 4) == "ftyp" ? bytes.substr(8, 3) : "";
  return brand == "hei" || brand == "hev" || brand == "mif" || brand == "msf" || brand == "avi" ? decode_heif
                                                                                                : nullptr;
}

}  // namespace

bool is_image(const File& file) { return decoder_for(file.bytes()) != nullptr; }

bool has_image_extension(const Path& path) {
  constexpr std::array kExtensions = {".jpg", ".jpeg", ".jpe",  ".jfif", ".png", ".bmp",
                                      ".tif", ".tiff", ".webp", ".ppm",  ".pgm", ".pbm",
                                      ".pnm", ".heic", ".heif", ".hif",  ".avif"};
  return std::find(kExtensions.begin(), kExtensions.end(), lower_case(path.extension().string())) !=
         kExtensions.end();
}

Decoded read_image(const File& file) {
  if (file.bytes().empty()) file.fail("the file is empty");
  const Decoder decode = decoder_for(file.bytes());
  // A camera's raw file starts like a TIFF, whose first page is only a thumbnail.
  if (decode == nullptr || (decode == decode_tiff && is_foreign_picture(file.name())))
    refuse_if_foreign(file);
  if (decode == nullptr) file.fail("is not a JPEG, PNG, BMP, TIFF, WebP, PPM, HEIC or AVIF image");
  Decoded decoded = decode(file);
  decoded.image = turn_upright(std::move(decoded.image), decoded.orientation);
  if (!decoded.indices.pixels.empty())
    decoded.indices = turn_upright(std::move(decoded.indices), decoded.orientation);
  if (!decoded.samples.pixels.empty())
    decoded.samples = turn_upright(std::move(decoded.samples), decoded.orientation);
  return decoded;
}

Photo read_photo(const File& file) {
  Decoded decoded = read_image(file);
  Image& image = decoded.image;
  std::size_t clear = 0;
  for (std::size_t i = 3; image.channels == 4 && i < image.pixels.size(); i += 4)
    clear += static_cast<std::size_t>(image.pixels[i] < 255);
  Image alpha = clear > 0 ? blank_image(image.width, image.height, 1) : Image();
  if (clear > 0) {
    file.note(
        fmt::format("its {} transparent pixels are shown on white, and stay transparent in a cutout", clear));
    cv::extractChannel(view(image), view(alpha), 3);
  }
  const bool applied = apply_profile(file, decoded.profile, image);
  return {to_photo(std::move(image)), applied ? std::move(decoded.profile) : "", std::move(alpha)};
}

Image to_photo(Image image) {
  if (image.channels == 3) return image;
  Image photo = blank_image(image.width, image.height, 3);
  for (std::size_t i = 0; i < photo.pixels.size() / 3; ++i) {
    const std::uint8_t* from = &image.pixels[i * image.channels];
    for (std::size_t c = 0; c < 3; ++c) {
      photo.pixels[3 * i + c] = image.channels == 1 ? *from : 255 - ((255 - from[c]) * from[3] + 127) / 255;
    }
  }
  return photo;
}

Image turn_upright(Image image, int orientation) {
  if (orientation < 2 || orientation > 8) return image;
  if (orientation >= 5) {
    Image transposed = blank_image(image.height, image.width, image.channels);
    cv::transpose(view(image), view(transposed));
    image = std::move(transposed);
  }
  constexpr std::array kFlipCodes = {1, -1, 0};  // Left to right, both ways, top to bottom.
  if (const int flip = (orientation - 1) % 4; flip > 0)
    cv::flip(view(image), view(image), kFlipCodes.at(flip - 1));
  return image;
}

Image allocate_image(const File& file, std::int64_t width, std::int64_t height, int channels,
                     double least_bytes_a_pixel) {
  const double pixels = static_cast<double>(width) * static_cast<double>(height);
  if (width < 1 || height < 1) file.fail("the image has no pixels");
  if (pixels > kMostPixels || std::max(width, height) > 65535) {
    file.fail(fmt::format("{} x {} pixels is above the limit of {} megapixels and 65535 a side", width,
                          height, kMostPixels / 1'000'000));
  }
  if (pixels * least_bytes_a_pixel > static_cast<double>(file.bytes().size())) {
    file.fail(fmt::format("the file is cut off: it cannot hold the {} x {} pixels that its header claims",
                          width, height));
  }
  file.blame([&] { require_memory(24 * pixels, "the image"); });
  return blank_image(static_cast<int>(width), static_cast<int>(height), channels);
}

int exif_orientation(std::string_view tiff_block) {
  constexpr std::string_view kSignature = "Exif\0\0"sv;
  const std::string block =
      std::string(tiff_block.starts_with(kSignature) ? "" : kSignature).append(tiff_block);
  const std::unique_ptr<ExifData, void (*)(ExifData*)> data(
      exif_data_new_from_data(reinterpret_cast<const unsigned char*>(block.data()), block.size()),
      exif_data_unref);
  const ExifEntry* entry =
      data ? exif_content_get_entry(data->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION) : nullptr;
  return entry != nullptr && entry->size >= 2
             ? exif_get_short(entry->data, exif_data_get_byte_order(data.get()))
             : 1;
}

}  // namespace sdcut::app
