// The one image loader, and PNG output. It calls each format's own library: OpenCV's loader takes longer to
// start than a whole segmentation, accepts half a JPEG, and cannot keep both the alpha and the rotation.
#pragma once

#include <sdcut/application.hpp>

#include "io/file.hpp"

namespace sdcut::app {

struct Decoded {
  Image image;          // 8 bits a sample; 1 (grey), 3 (RGB) or 4 (RGBA) channels.
  int orientation = 1;  // EXIF's code for how the stored pixels must turn to be upright.
  bool lossy = false;
};

/// Whether the content starts like an image.
bool is_image(const File& file);
bool has_image_extension(const Path& path);

/// JPEG, PNG, BMP, TIFF, WebP or PNM, told by content. The image is turned upright.
Decoded read_image(const File& file);

/// An upright RGB image; what is transparent becomes white.
Image read_photo(const File& file);
Image to_photo(Image image);

Image turn_upright(Image image, int orientation);

std::string encode_png(const Image& image);

// For the decoders.

/// Checks the claimed size against the limit and against what the file can hold, then allocates.
Image allocate_image(const File& file, std::int64_t width, std::int64_t height, int channels,
                     double least_bytes_a_pixel);
int exif_orientation(std::string_view tiff_block);

Decoded decode_jpeg(const File& file);
Decoded decode_png(const File& file);
Decoded decode_tiff(const File& file);
Decoded decode_webp(const File& file);
Decoded decode_bmp(const File& file);
Decoded decode_pnm(const File& file);

}  // namespace sdcut::app
