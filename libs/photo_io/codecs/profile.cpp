// ICC colour profiles, through Little CMS.
#include <lcms2.h>

#include "job/job.hpp"
#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {

bool apply_profile(const File& file, const std::string& profile, Image& image) {
  if (profile.empty()) return false;
  using Handle = std::unique_ptr<void, cmsBool (*)(void*)>;
  const Handle source(cmsOpenProfileFromMem(profile.data(), profile.size()), cmsCloseProfile);
  std::string name(128, '\0');
  if (source)
    cmsGetProfileInfoASCII(source.get(), cmsInfoDescription, "en", "US", name.data(), name.size() - 1);
  name = lower_case(name.substr(0, name.find('\0')));
  // Most photos carry some maker's copy of sRGB, and a transform takes milliseconds to build.
  const bool standard = name.starts_with("srgb") && name.find("linear") == std::string::npos &&
                        name.find("g10") == std::string::npos;
  if (standard || name == "c2" || name == "gimp built-in srgb") return false;

  const cmsColorSpaceSignature space = source ? cmsGetColorSpace(source.get()) : cmsSigLabData;
  const cmsUInt32Number layout = image.channels == 1       ? TYPE_GRAY_8
                                 : image.channels == 3     ? TYPE_RGB_8
                                 : space == cmsSigCmykData ? TYPE_CMYK_8
                                                           : TYPE_RGBA_8;
  const int channels = layout == TYPE_RGBA_8 ? 4 : 3;
  const Handle target(cmsCreate_sRGBProfile(), cmsCloseProfile);
  const std::unique_ptr<void, void (*)(void*)> transform(
      source ? cmsCreateTransform(source.get(), layout, target.get(),
                                  channels == 4 ? TYPE_RGBA_8 : TYPE_RGB_8, INTENT_PERCEPTUAL,
                                  cmsFLAGS_NOCACHE | (channels == 4 ? cmsFLAGS_COPY_ALPHA : 0))
             : nullptr,
      cmsDeleteTransform);
  if (!transform) {
    file.note("its colour profile is damaged or does not fit its pixels, so the colours are taken as sRGB");
    return false;
  }
  const Index count = Index{image.width} * image.height;
  std::vector<std::uint8_t> converted(count * channels);
  for_ranges(count, 1 << 16, [&](Index begin, Index end) {
    cmsDoTransform(transform.get(), &image.pixels[begin * image.channels], &converted[begin * channels],
                   end - begin);
  });
  image = {image.width, image.height, channels, std::move(converted)};
  return true;
}

}  // namespace sdcut::app
