#include <gtest/gtest.h>

#include "io/points/clouds.hpp"
#include "libs/refusals.hpp"

namespace sdcut::app {
namespace {

using namespace std::string_literals;

TEST(Clouds, EveryFormatGivesTheSamePoints) {
  Points expected(3, 3);
  expected << 1, 2, 3, 4, 5, 6, 7, 8, -9;
  const std::string rows = "1 2 3\n4 5 6\n7 8 -9\n";
  const std::string ply =
      "element vertex 3\nproperty short x\nproperty uchar y\nproperty list uchar int8 extra\nproperty int8 "
      "z\nend_header\n";
  const std::vector<std::pair<std::string, std::string>> files = {
      {"c.ply", write_ply(expected, {})},
      {"c.PLY", "ply\r\nformat ascii 1.0\r\n" + ply + "1 2 0 3\r\n4 5 2 1 1 6\r\n7 8 0 -9\r\n"},
      {"c", "ply\nformat binary_big_endian 1.0\n" + ply + "\0\1\2\0\3\0\4\5\1\1\6\0\7\10\0\xF7"s},
      {"c.pcd", "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 4\nDATA ascii\nnan nan nan\n" + rows},
      {"c.obj", "v 1 2 3\nvn 0 0 1\nv 4 5 6\nv 7 8 -9\nf 1 2 -1\n"},
      {"c.off", "OFF\n# a note\n3 1 0\n" + rows + "3 0 1 2\n"},
      {"c.off", "OFF3 0 0\n" + rows},
      {"c.stl",
       "solid\nfacet\nouter loop\nvertex 1 2 3\nvertex 4 5 6\nvertex 7 8 -9\nendloop\nendfacet\nendsolid\n"},
      {"c.pts", "3\n" + rows},
      {"c.xyz", rows},
      {"c.csv", "Point,Northing,Easting,Elevation\n11,2,1,3\n15,5,4,6\n16,8,7,-9\n"},
      {"c.csv", "Z,id,X,Y\n3,0,1,2\n6,1,4,5\n-9,2,7,8\n"}};
  for (const auto& [name, text] : files) EXPECT_EQ(read_cloud(File(name, text)).points, expected) << text;
}

TEST(Clouds, ColoursAndPrecisionSurviveAPly) {
  const Points points = Points::Constant(1, 3, 5648350.123456789);
  const Cloud cloud = read_cloud(File("c.ply", write_ply(points, {{1, 2, 250}})));
  EXPECT_EQ(cloud.points, points);
  EXPECT_EQ(cloud.colors, (std::vector<Color>{{1, 2, 250}}));
}

TEST(Clouds, CutOffFilesAreRefused) {
  const std::string whole = write_ply(Points::Ones(9, 3), {});
  expect_refusals(read_ply,
                  {{whole.substr(0, whole.size() - 1), "cut off"},
                   {whole.substr(0, 50), "f"},
                   {"ply\nformat ascii 1.0\nelement vertex 4000000000\n", "more than the file holds"}});
  expect_refusals(read_pcd, {{"FIELDS x y z\nPOINTS 2\nDATA ascii\n1 2 3\n", "cut off"},
                             {"FIELDS x y z\nPOINTS 9\nDATA binary\nabc", "cut off"}});
  expect_refusals(read_off, {{"OFF\n3 0 0\n1 2 3\n", "cut off"}});
  expect_refusals(read_stl, {{"solid\nvertex 1 2 3\n", "cut off"}});
}

}  // namespace
}  // namespace sdcut::app
