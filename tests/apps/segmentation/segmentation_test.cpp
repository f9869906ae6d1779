#include <gtest/gtest.h>

#include <sdcut/cosegmentation.hpp>
#include <sdcut/segmentation.hpp>

#include "apps/discs.hpp"

namespace sdcut::app {
namespace {

Discs clicked_scene() {
  Discs scene(kMoss, {{{55, 70}, kRust}, {{145, 70}, kSky}});
  scene.click(55, 70, kForeground);
  scene.click(100, 20, kBackground);
  return scene;
}

bool is_object(const Image& mask, int x, int y) { return mask.pixels[y * mask.width + x] == 255; }

TEST(Segmentation, OneClickOfEachSideIsEnough) {
  const Discs scene = clicked_scene();
  EXPECT_GT(score_mask(segment(scene.photo, scene.marks).mask, scene.truth).iou, 0.97);
}

TEST(Segmentation, CrossingStrokesKeepEveryPixelInEveryModel) {
  Discs scene = clicked_scene();
  for (int x = 40; x < 70; ++x) scene.click(x, 70 + x % 2, x % 2 == 0 ? kForeground : kBackground);
  for (int variant = 0; variant < 3; ++variant) {
    SegmentOptions options;
    options.model = variant == 1 ? Model::paper : Model::standard;
    options.solver.method = variant == 2 ? Method::spectral : Method::automatic;
    const Image mask = segment(scene.photo, scene.marks, options).mask;
    ASSERT_FALSE(mask.pixels.empty()) << variant;
    EXPECT_EQ(score_mask(mask, scene.marks).accuracy, 1) << variant;
  }
}

TEST(Segmentation, ThePapersBoundHoldsForAnAnswerThatSlipsItsBalance) {
  Discs scene = clicked_scene();
  for (const auto& [x, y] : {std::pair{10, 10}, {10, 130}, {100, 120}, {190, 10}, {190, 130}, {145, 70}})
    scene.click(x, y, kBackground);
  SegmentOptions options;
  options.model = Model::paper;
  const Segmentation found = segment(scene.photo, scene.marks, options);
  EXPECT_LT(cv::mean(view(found.mask))[0] / 255, 0.22);  // The balance asks for 0.3 or more.
  EXPECT_LE(found.summary.bound, found.summary.objective);
}

TEST(Segmentation, ForegroundAloneNeedsTheBorder) {
  Discs scene = clicked_scene();
  scene.click(100, 20, kUnmarked);
  EXPECT_THROW(segment(scene.photo, scene.marks), std::invalid_argument);
  SegmentOptions options;
  options.border_background = true;
  EXPECT_GT(score_mask(segment(scene.photo, scene.marks, options).mask, scene.truth).iou, 0.95);
}

TEST(Segmentation, TheAreaIsMetToThePixel) {
  const Discs scene = clicked_scene();
  for (const std::pair<double, double>& area : {std::pair{0.02, 0.04}, {0.3, 0.35}, {0.25, 0.2501}}) {
    SegmentOptions options;
    options.area = area;
    const Image mask = segment(scene.photo, scene.marks, options).mask;
    ASSERT_FALSE(mask.pixels.empty());
    EXPECT_GE(cv::mean(view(mask))[0] / 255, area.first - 1e-12);
    EXPECT_LE(cv::mean(view(mask))[0] / 255, area.second + 1e-12);
  }
}

TEST(Segmentation, LinksBringInOrPartWholeThings) {
  const Discs scene = clicked_scene();
  SegmentOptions options;
  options.must_link = {{{55, 70}, {145, 70}}};
  const Image joined = segment(scene.photo, scene.marks, options).mask;
  EXPECT_TRUE(is_object(joined, 145, 70) && is_object(joined, 160, 85));
  options.cannot_link = {{{45, 60}, {47, 60}}};
  const Image parted = segment(scene.photo, scene.marks, options).mask;
  EXPECT_NE(is_object(parted, 45, 60), is_object(parted, 47, 60));
  options.cannot_link = options.must_link;
  EXPECT_EQ(segment(scene.photo, scene.marks, options).summary.status, Status::infeasible);
}

TEST(Photos, TinyOnesDoNotCrash) {
  for (const auto& [width, height] : {std::pair{2, 1}, {1, 9}, {3, 3}, {40, 2}, {700, 3}}) {
    for (const Model model : {Model::standard, Model::paper}) {
      Image marks = blank_image(width, height, 1);
      marks.pixels.front() = kForeground;
      marks.pixels.back() = kBackground;
      const Image photo = blank_image(width, height, 3, 90);
      CosegmentOptions group;
      group.model = model;
      EXPECT_EQ(score_mask(segment(photo, marks).mask, marks).accuracy, 1);
      EXPECT_EQ(cosegment({photo, blank_image(1, 1, 3)}, group).masks.at(0).pixels.size(),
                marks.pixels.size());
    }
  }
}

}  // namespace
}  // namespace sdcut::app
