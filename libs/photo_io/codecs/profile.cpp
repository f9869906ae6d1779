// ICC colour profiles, through Little CMS.
#include <lcms2.h>

#include "job/job.hpp"
#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {
namespace {

using Handle = std::unique_ptr<void, cmsBool (*)(void*)>;

/// By its primaries and its curves, since names mislead: Android calls its Display P3 "sRGB EOTF with DCI-P3
/// Color Gamut".
bool is_srgb(void* profile) {
  const std::array<std::pair<cmsTagSignature, cmsCIEXYZ>, 3> primaries = {
      {{cmsSigRedColorantTag, {0.436, 0.222, 0.014}},
       {cmsSigGreenColorantTag, {0.385, 0.717, 0.097}},
       {cmsSigBlueColorantTag, {0.143, 0.061, 0.714}}}};
  const std::array curves = {cmsSigRedTRCTag, cmsSigGreenTRCTag, cmsSigBlueTRCTag};
  return std::all_of(primaries.begin(), primaries.end(),
                     [&](const auto& usual) {
                       const auto* own = static_cast<const cmsCIEXYZ*>(cmsReadTag(profile, usual.first));
                       return own != nullptr && std::hypot(own->X - usual.second.X, own->Y - usual.second.Y,
                                                           own->Z - usual.second.Z) < 0.005;
                     }) &&
         std::all_of(curves.begin(), curves.end(), [&](cmsTagSignature tag) {
           const auto* curve = static_cast<const cmsToneCurve*>(cmsReadTag(profile, tag));
           return curve != nullptr && std::abs(cmsEvalToneCurveFloat(curve, 0.5) - 0.214) < 0.005;
         });
}

}  // namespace

std::string profile_of_primaries(const std::array<double, 8>& chromaticities, bool linear) {
  const auto point = [&](std::size_t k) {
    return cmsCIExyY{chromaticities.at(2 * k), chromaticities.at(2 * k + 1), 1};
  };
  const cmsCIExyYTRIPLE primaries{point(0), point(1), point(2)};
  const cmsCIExyY white = point(3);
  const std::array srgb = {2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045};
  const std::unique_ptr<cmsToneCurve, void (*)(cmsToneCurve*)> curve(
      linear ? cmsBuildGamma(nullptr, 1) : cmsBuildParametricToneCurve(nullptr, 4, srgb.data()),
      cmsFreeToneCurve);
  const std::array curves = {curve.get(), curve.get(), curve.get()};
  const Handle profile(cmsCreateRGBProfile(&white, &primaries, curves.data()), cmsCloseProfile);
  cmsUInt32Number size = 0;
  if (!profile || cmsSaveProfileToMem(profile.get(), nullptr, &size) == 0) return "";
  std::string bytes(size, '\0');
  cmsSaveProfileToMem(profile.get(), bytes.data(), &size);
  return bytes;
}

bool apply_profile(const File& file, const std::string& profile, Image& image) {
  if (profile.empty()) return false;
  const Handle source(cmsOpenProfileFromMem(profile.data(), profile.size()), cmsCloseProfile);
  // Most photos carry some maker's copy of sRGB, and a transform takes milliseconds to build.
  if (source && is_srgb(source.get())) return false;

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
