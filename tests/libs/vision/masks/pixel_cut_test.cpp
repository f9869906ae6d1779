#include "vision/masks/pixel_cut.hpp"

#include <gtest/gtest.h>

#include <opencv2/imgproc.hpp>

namespace sdcut::app {
namespace {

/// Odds that rise by 4 for each cell into a disc.
OddsField disc_odds(cv::Size photo, cv::Point centre, double radius) {
  OddsField field{cv::Mat1f(64, 64), {{}, photo}};
  for (int y = 0; y < 64; ++y) {
    for (int x = 0; x < 64; ++x) {
      const double distance =
          std::hypot((x + 0.5) * photo.width / 64 - centre.x, (y + 0.5) * photo.height / 64 - centre.y);
      field.odds(y, x) = static_cast<float>(4 * (radius - distance) / field.cell());
    }
  }
  return field;
}

TEST(PixelCut, MovesAnOutlineToThePhotosEdgeAtAnySize) {
  for (const int side : {400, 2301}) {
    const cv::Point centre(side / 2, side / 2);
    const Image photo = blank_image(side, side, 3, 60);
    cv::circle(view(photo), centre, side / 4, cv::Scalar(200, 180, 40), cv::FILLED);
    cv::Mat1b truth;
    cv::extractChannel(view(photo) > 100, truth, 0);
    const OddsField field = disc_odds({side, side}, centre + cv::Point(side / 200, 0), side / 4.0);
    const Settings settings;
    const PixelCut cut = cut_pixels(photo, {}, {{field, field.frame}}, Job(settings), {});
    EXPECT_EQ(cut.summary.status, Status::optimal);
    EXPECT_LT(5 * cv::countNonZero((view(cut.labels) > 0) != truth),
              cv::countNonZero((field.sample(field.frame, 1) > 0) != truth));
  }
}

TEST(PixelCut, IsTheOptimumOfItsProgramAndGivesEachPixelToOneObject) {
  for (int seed = 0; seed < 30; ++seed) {
    cv::RNG random(seed + 1);
    const Image photo = blank_image(3, 2, 3);
    random.fill(view(photo), cv::RNG::UNIFORM, 0, 256);
    Image marks = blank_image(3, 2, 1);
    marks.pixels[seed % 6] = 1 + seed % 4;
    std::vector<ObjectEvidence> objects;
    for (std::uint8_t mark = 1; mark <= 3; ++mark) {
      objects.push_back({{cv::Mat1f(2, 3), {0, 0, 3, 2}}, {0, 0, 3, 2}, mark, 1.0 * mark});
      random.fill(objects.back().field.odds, cv::RNG::UNIFORM, -3, 4);
    }
    std::optional<Problem> program;
    const Settings settings{.observe = [&](const Problem& problem) { program = problem; }};
    const PixelCut cut = cut_pixels(photo, marks, objects, Job(settings), {});
    double best = INFINITY;
    Vector x(program->size());
    for (int bits = 0; bits < 1 << x.size(); ++bits) {
      for (Index k = 0; k < x.size(); ++k) x[k] = (bits >> k & 1) * 2 - 1;
      best = std::min(best, program->evaluate(x));
    }
    EXPECT_EQ(cut.summary.status, Status::optimal);
    EXPECT_EQ(cut.summary.objective, best);
    EXPECT_GE(best, 0);
    EXPECT_EQ(cut.labels.pixels[seed % 6], (1 + seed % 4) % 4);
  }
}

TEST(PixelCut, ASmallObjectKeepsWhatALargeOneAlsoClaims) {
  const Image photo = blank_image(300, 300, 3, 90);
  const cv::Rect whole(0, 0, 300, 300);
  const Settings settings;
  const PixelCut cut = cut_pixels(photo, {},
                                  {{disc_odds(whole.size(), {150, 150}, 30), whole, 1, 4},
                                   {disc_odds(whole.size(), {150, 150}, 120), whole, 2}},
                                  Job(settings), {});
  EXPECT_EQ(cut.summary.status, Status::optimal);
  EXPECT_NEAR(cv::countNonZero(view(cut.labels) == 1), 2600, 400);
  EXPECT_NEAR(cv::countNonZero(view(cut.labels)), 45200, 900);
}

}  // namespace
}  // namespace sdcut::app
