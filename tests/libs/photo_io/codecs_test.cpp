#include <gtest/gtest.h>

#include "photo_io/codecs/codecs.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

TEST(Codecs, APngReadsBackAsItWasWritten) {
  const Image photo = blank_image(200, 140, 3);
  cv::RNG(1).fill(view(photo), cv::RNG::UNIFORM, 0, 256);
  EXPECT_EQ(read_photo(File("a.png", encode_png(photo))).pixels, photo.pixels);
}

}  // namespace
}  // namespace sdcut::app
