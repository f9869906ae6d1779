// The one image loader, and PNG output. It calls each format's own library: OpenCV's loader takes longer to
// start than a whole segmentation, accepts half a JPEG, and cannot keep both the alpha and the rotation.
#pragma once

#include <array>
#include <sdcut/application.hpp>

#include "io/file.hpp"

namespace sdcut::app {

using Color = std::array<std::uint8_t, 3>;

struct Decoded {
  Image image;          // 8 bits a sample; 1 (grey), 3 (RGB) or 4 (RGBA) channels.
  int orientation = 1;  // EXIF's code for how the stored pixels must turn to be upright.
  bool lossy = false;
  std::string profile{};  // ICC; empty if there is none.
  Image indices{};        // Into the palette, if it has one.
  std::vector<Color> palette{};
  /// Of one channel of deep samples that are negative, or few and whole: the four bytes of each as a float.
  Image samples{};
};

/// Upright sRGB.
struct Photo : Image {
  std::string profile{};  // The one that was applied, if any.
  Image alpha{};          // Empty if all is opaque.
};

/// Whether the content starts like an image.
bool is_image(const File& file);
bool has_image_extension(const Path& path);

/// JPEG, PNG, BMP, TIFF, WebP, PNM, HEIC, AVIF or a NumPy array, told by content. The image is turned
/// upright.
Decoded read_image(const File& file);

/// Applies the colour profile. What is transparent becomes white.
Photo read_photo(const File& file);
Image to_photo(Image image);

/// Converts the colours to sRGB; four channels are inks if the profile is of inks. False if that changes
/// nothing, or if the profile cannot be used, which it notes.
bool apply_profile(const File& file, const std::string& profile, Image& image);

Image turn_upright(Image image, int orientation);

/// With a palette, the image's one channel indexes that. `text` is a keyword, a zero byte and a value.
std::string encode_png(const Image& image, const std::vector<Color>& palette = {},
                       std::string_view text = {});

// For the decoders.

/// Checks the claimed size against the limit and against what the file can hold, then allocates.
Image allocate_image(const File& file, std::int64_t width, std::int64_t height, int channels,
                     double least_bytes_a_pixel);
/// An ICC profile with sRGB's curve or none, from x and y of red, green, blue and white.
std::string profile_of_primaries(const std::array<double, 8>& chromaticities, bool linear);
int exif_orientation(std::string_view tiff_block);

/// Fills an image of 1 to 4 channels from samples of more than 8 bits, which may use any part of their range.
/// `full` is the type's white: 65535, or 1 for reals. Grey with alpha becomes RGBA.
template <class Sample>
void narrow_samples(const File& file, const std::vector<Sample>& samples, double full, Decoded& decoded);
/// Turns two channels into four.
void spread_grey(Image& image);
/// Looks the indices up. `alphas` may be shorter than the palette.
void paint_palette(Decoded& decoded, std::string_view alphas = {});

Decoded decode_jpeg(const File& file);
Decoded decode_png(const File& file);
Decoded decode_tiff(const File& file);
Decoded decode_webp(const File& file);
Decoded decode_bmp(const File& file);
Decoded decode_pnm(const File& file);
Decoded decode_heif(const File& file);

}  // namespace sdcut::app
