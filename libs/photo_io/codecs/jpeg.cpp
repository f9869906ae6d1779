#include <array>
#include <csetjmp>
#include <cstdio>

// jpeglib.h needs the declarations above.
#include <jerror.h>
#include <jpeglib.h>

#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {
namespace {

/// libjpeg reports errors by a long jump, so everything that must be freed lives here, outside the jump.
struct JpegReader {
  JpegReader() {
    info.err = jpeg_std_error(&errors);
    info.client_data = this;
    errors.error_exit = give_up;
    // The library would fill in missing data with grey, and only warn.
    errors.emit_message = [](j_common_ptr common, int level) {
      const int code = common->err->msg_code;
      if (level < 0 && (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE))
        give_up(common);
    };
  }
  ~JpegReader() { jpeg_destroy_decompress(&info); }
  JpegReader(const JpegReader&) = delete;
  JpegReader& operator=(const JpegReader&) = delete;

  static void give_up(j_common_ptr common) {
    std::longjmp(static_cast<JpegReader*>(common->client_data)->escape, 1);
  }

  bool read(const File& file) {
    if (setjmp(escape) != 0) return false;
    jpeg_create_decompress(&info);
    jpeg_mem_src(&info, reinterpret_cast<const unsigned char*>(file.bytes().data()), file.bytes().size());
    jpeg_save_markers(&info, JPEG_APP0 + 1, 0xFFFF);
    jpeg_save_markers(&info, JPEG_APP0 + 2, 0xFFFF);
    jpeg_read_header(&info, TRUE);
    JOCTET* profile = nullptr;
    if (unsigned size = 0; jpeg_read_icc_profile(&info, &profile, &size) != 0) {
      decoded.profile.assign(profile, profile + size);
      std::free(profile);
    }
    for (jpeg_saved_marker_ptr marker = info.marker_list; marker != nullptr; marker = marker->next) {
      const std::string_view block(reinterpret_cast<const char*>(marker->data), marker->data_length);
      if (block.starts_with("Exif")) decoded.orientation = exif_orientation(block);
    }
    const int channels = info.num_components == 1 || info.num_components == 4 ? info.num_components : 3;
    info.out_color_space = channels == 1 ? JCS_GRAYSCALE : channels == 4 ? JCS_CMYK : JCS_RGB;
    decoded.image = allocate_image(file, info.image_width, info.image_height, channels, 1.0 / 2048);
    jpeg_start_decompress(&info);
    while (info.output_scanline < info.output_height) {
      JSAMPROW row = &decoded.image.pixels[std::size_t{info.output_scanline} * info.output_width * channels];
      jpeg_read_scanlines(&info, &row, 1);
    }
    return true;
  }

  jpeg_decompress_struct info{};
  jpeg_error_mgr errors{};
  std::jmp_buf escape{};
  Decoded decoded;
};

void inks_to_rgb(const File& file, Decoded& decoded, bool inverted) {
  Image& image = decoded.image;
  for (std::uint8_t& ink : image.pixels) ink = inverted ? 255 - ink : ink;
  const std::string profile = std::exchange(decoded.profile, {});
  if (profile.substr(0, 20).ends_with("CMYK") && apply_profile(file, profile, image)) return;
  const std::size_t count = image.pixels.size() / 4;
  for (std::size_t i = 0; i < count; ++i) {
    const int paper = 255 - image.pixels[4 * i + 3];
    for (std::size_t c = 0; c < 3; ++c)
      image.pixels[3 * i + c] = ((255 - image.pixels[4 * i + c]) * paper + 127) / 255;
  }
  image.pixels.resize(3 * count);
  image.channels = 3;
}

}  // namespace

Decoded decode_jpeg(const File& file) {
  JpegReader reader;
  if (!reader.read(file)) {
    std::array<char, JMSG_LENGTH_MAX> message{};
    reader.errors.format_message(reinterpret_cast<j_common_ptr>(&reader.info), message.data());
    file.fail(std::string("the JPEG is cut off or damaged: ") + message.data());
  }
  if (reader.decoded.image.channels == 4)
    inks_to_rgb(file, reader.decoded, reader.info.saw_Adobe_marker != 0);
  reader.decoded.lossy = true;
  return std::move(reader.decoded);
}

}  // namespace sdcut::app
