#include <gtest/gtest.h>

#include "libs/refusals.hpp"
#include "photo_io/marks.hpp"

namespace sdcut::app {
namespace {

TEST(Clicks, LabelsInAnyFormAndBadOnesByLine) {
  const Image marks = read_clicks(File("c", "Label;Y;X\nFG;0;1\n-1;1;0\n"), 2, 2).marks;
  EXPECT_EQ(marks.pixels, (std::vector<std::uint8_t>{0, 1, 2, 0}));
  expect_refusals([](const File& file) { read_clicks(file, 2, 2); },
                  {{"0,0,fg\n2,0,bg\n", "f:2: the click (2, 0) is outside"},
                   {"0,0,maybe\n", "label 'maybe'"},
                   {"0,0,1\n0,0,0\n", "both sides"}});
}

}  // namespace
}  // namespace sdcut::app
