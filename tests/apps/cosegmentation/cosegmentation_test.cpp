#include <gtest/gtest.h>

#include <sdcut/cosegmentation.hpp>

#include "apps/discs.hpp"

namespace sdcut::app {
namespace {

TEST(Cosegmentation, FindsTheCommonObjectInAGroupOrAlone) {
  const std::vector<Discs> scenes = {{kMoss, {{{90, 70}, kRust}}},
                                     {kSky, {{{120, 60}, kRust}}},
                                     {cv::Scalar::all(170), {{{80, 80}, kRust}}}};
  const Cosegmentation found = cosegment({scenes[0].photo, scenes[1].photo, scenes[2].photo});
  for (std::size_t i = 0; i < scenes.size(); ++i)
    EXPECT_GT(score_mask(found.masks[i], scenes[i].truth).iou, 0.9);
  EXPECT_LE(found.summary.bound, found.summary.objective);
  EXPECT_GT(score_mask(cosegment({scenes[0].photo}).masks[0], scenes[0].truth).iou, 0.9);
}

TEST(Cosegmentation, StrokesOnOnePhotoSteerTheOthers) {
  for (const auto& [wanted, other] : {std::pair{kRust, kSky}, {kSky, kRust}}) {
    Discs marked(kMoss, {{{55, 70}, wanted}, {{145, 70}, other}});
    marked.click(55, 70, kForeground);
    marked.click(145, 70, kBackground);
    marked.click(100, 20, kBackground);
    const Discs second(kMoss, {{{140, 60}, wanted}, {{60, 75}, other}});
    const Discs third(kMoss, {{{65, 60}, wanted}, {{135, 80}, other}});
    CosegmentOptions options;
    options.marks = {marked.marks, {}, {}};
    const Cosegmentation found = cosegment({marked.photo, second.photo, third.photo}, options);
    EXPECT_GT(score_mask(found.masks[1], second.truth).iou, 0.85);
    EXPECT_GT(score_mask(found.masks[2], third.truth).iou, 0.85);
  }
}

TEST(Cosegmentation, StrokesCanAskForWhatDoesNotStandOut) {
  Discs marked(kMoss, {{{100, 70}, kRust}});
  marked.click(100, 70, kBackground);
  for (const int x : {30, 170}) marked.click(x, 70, kForeground);
  const Discs other(kMoss, {{{80, 60}, kRust}});
  CosegmentOptions options;
  options.marks = {marked.marks, {}};
  const Image mask = cosegment({marked.photo, other.photo}, options).masks[1];
  EXPECT_EQ(view(mask).at<std::uint8_t>(60, 80), 0);
  EXPECT_EQ(view(mask).at<std::uint8_t>(70, 160), 255);
}

TEST(Cosegmentation, CorrectingOnePriorLeavesTheOthersAlone) {
  const Discs first(kMoss, {{{140, 70}, kRust}});
  const Discs second(kSky, {{{90, 60}, kSky / 4}});
  CosegmentOptions options;
  options.priors = {blank_image(200, 140, 1), {}};
  view(options.priors[0])(cv::Rect(10, 10, 60, 120)) = 255;
  options.boxes = {Box{108, 38, 172, 102}, std::nullopt};
  const Cosegmentation found = cosegment({first.photo, second.photo}, options);
  EXPECT_GT(score_mask(found.masks[0], first.truth).iou, 0.85);
  EXPECT_GT(score_mask(found.masks[1], second.truth).iou, 0.85);
}

TEST(Cosegmentation, CopiesOfOnePhotoDoNotMakeTheRestStrangers) {
  std::vector<Image> photos(5, Discs(kMoss, {{{90, 70}, kRust}}).photo);
  photos.push_back(Discs(kMoss, {{{105, 62}, kRust}}).photo);
  EXPECT_TRUE(cosegment(photos).absent.empty());
}

}  // namespace
}  // namespace sdcut::app
