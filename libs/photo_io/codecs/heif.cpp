// HEIC and AVIF, through libheif. With its video decoders it takes longer to load than a photo takes to
// segment, so it is loaded only for such a file.
#include <fmt/format.h>
#include <libheif/heif.h>

#include <cstring>

#include "photo_io/codecs/codecs.hpp"
#include "system/shared_library.hpp"

namespace sdcut::app {

Decoded decode_heif(const File& file) {
  static const detail::SharedLibrary heif({SDCUT_HEIF});
  if (!heif.loaded())
    file.fail(
        "is a HEIC or AVIF image, which needs libheif; install Debian's libheif1, or convert it to JPEG");
  [[maybe_unused]] static const heif_error started = SDCUT_FIND(heif, heif_init)(nullptr);
  const auto check = [&](const heif_error& error) {
    if (error.code != heif_error_Ok)
      file.fail(std::string("the HEIC or AVIF image is cut off, damaged or not supported: ") + error.message);
  };
  const std::shared_ptr<heif_context> context(SDCUT_FIND(heif, heif_context_alloc)(),
                                              SDCUT_FIND(heif, heif_context_free));
  check(SDCUT_FIND(heif, heif_context_read_from_memory_without_copy)(context.get(), file.bytes().data(),
                                                                     file.bytes().size(), nullptr));
  if (const int count = SDCUT_FIND(heif, heif_context_get_number_of_top_level_images)(context.get());
      count > 1)
    file.note(fmt::format("holds {} images, and only the primary one is read", count));
  heif_image_handle* primary = nullptr;
  check(SDCUT_FIND(heif, heif_context_get_primary_image_handle)(context.get(), &primary));
  const std::shared_ptr<heif_image_handle> handle(primary, SDCUT_FIND(heif, heif_image_handle_release));
  const int channels = SDCUT_FIND(heif, heif_image_handle_has_alpha_channel)(primary) != 0 ? 4 : 3;
  allocate_image(file, SDCUT_FIND(heif, heif_image_handle_get_width)(primary),
                 SDCUT_FIND(heif, heif_image_handle_get_height)(primary), 0, 0);

  // The library turns the image upright itself.
  heif_image* pixels = nullptr;
  check(SDCUT_FIND(heif, heif_decode_image)(
      primary, &pixels, heif_colorspace_RGB,
      channels == 4 ? heif_chroma_interleaved_RGBA : heif_chroma_interleaved_RGB, nullptr));
  const std::shared_ptr<heif_image> owner(pixels, SDCUT_FIND(heif, heif_image_release));
  Decoded decoded{
      allocate_image(file, SDCUT_FIND(heif, heif_image_get_width)(pixels, heif_channel_interleaved),
                     SDCUT_FIND(heif, heif_image_get_height)(pixels, heif_channel_interleaved), channels, 0),
      1, true};
  int stride = 0;
  const std::uint8_t* rows =
      SDCUT_FIND(heif, heif_image_get_plane_readonly)(pixels, heif_channel_interleaved, &stride);
  const std::size_t row_bytes = static_cast<std::size_t>(decoded.image.width) * channels;
  for (int y = 0; y < decoded.image.height; ++y)
    std::memcpy(&decoded.image.pixels[y * row_bytes], rows + static_cast<std::size_t>(y) * stride, row_bytes);
  decoded.profile.resize(SDCUT_FIND(heif, heif_image_handle_get_raw_color_profile_size)(primary));
  if (!decoded.profile.empty())
    check(SDCUT_FIND(heif, heif_image_handle_get_raw_color_profile)(primary, decoded.profile.data()));
  // Without a profile, the colours may be given as code points: in the container, or else in the video
  // stream.
  heif_color_profile_nclx* codes = nullptr;
  if (!decoded.profile.empty() ||
      (SDCUT_FIND(heif, heif_image_handle_get_nclx_color_profile)(primary, &codes).code != heif_error_Ok &&
       SDCUT_FIND(heif, heif_image_get_nclx_color_profile)(pixels, &codes).code != heif_error_Ok) ||
      codes == nullptr)
    return decoded;
  const std::shared_ptr<heif_color_profile_nclx> nclx(codes, SDCUT_FIND(heif, heif_nclx_color_profile_free));
  const heif_transfer_characteristics curve = codes->transfer_characteristics;
  if (curve == heif_transfer_characteristic_ITU_R_BT_2100_0_PQ ||
      curve == heif_transfer_characteristic_ITU_R_BT_2100_0_HLG)
    file.note("is a high dynamic range image, which is not tone-mapped, so it will look flat");
  if (codes->color_primaries != heif_color_primaries_unspecified)
    decoded.profile = profile_of_primaries(
        {codes->color_primary_red_x, codes->color_primary_red_y, codes->color_primary_green_x,
         codes->color_primary_green_y, codes->color_primary_blue_x, codes->color_primary_blue_y,
         codes->color_primary_white_x, codes->color_primary_white_y},
        curve == heif_transfer_characteristic_linear);
  return decoded;
}

}  // namespace sdcut::app
