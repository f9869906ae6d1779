#include <gtest/gtest.h>

#include "common/formats/clouds.hpp"
#include "common/formats/graphs.hpp"
#include "common/formats/sdpa.hpp"
#include "common/formats/table.hpp"
#include "common/vision/scribbles.hpp"

namespace sdcut::app {
namespace {

using namespace std::string_literals;

Points table_of(const std::string& text) {
  Table table(File("t.csv", text));
  return table.read(table.coordinate_columns());
}

std::string utf16(const std::string& text, bool big_endian) {
  std::string wide = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : text) wide += big_endian ? std::string{0, c} : std::string{c, 0};
  return wide;
}

template <class Reader>
void expect_refusals(const Reader& reader, const std::vector<std::pair<std::string, std::string>>& cases) {
  for (const auto& [text, message] : cases) {
    try {
      reader(File("f", text));
      ADD_FAILURE() << "accepted: " << text;
    } catch (const UserError& error) {
      EXPECT_NE(std::string(error.what()).find(message), std::string::npos) << error.what();
    }
  }
}

TEST(Tables, EveryWayOfSavingGivesTheSamePoints) {
  Points expected(3, 2);
  expected << 1.5, -2, 3, 4.25, 5, 6;
  const std::string plain = "x,y\n1.5,-2\n3,4.25\n5,6\n";
  for (const std::string& text :
       {plain, "\xEF\xBB\xBF" + plain, utf16(plain, false), utf16(plain, true), utf16(plain, false).substr(2),
        "1.5,-2\r\n3,4.25\r\n5,6"s, "1.5,-2\r3,4.25\r5,6\r"s, "X\tY\n1.5\t-2\n3\t4.25\n5\t6\n"s,
        "x;y\n1,5;-2\n3;4,25\n5;6\n"s, "1,5 -2\n3 4,25\n5 6\n"s,
        "\"x\",\"y\"\n\"1,5\",\"-2\"\n\"3\",\"4,25\"\n\"5\",\"6\"\n"s,
        "Survey of 2024, part 2\n\nx,y\n1.5,-2\n,\n3,4.25\n\n5,6\n"s,
        "# a note\n  1.5  -2 # here\n% too\n3 \t4.25\n+5 6e0\n"s, "sep=;\nx;y;\n1.5;-2;\n3;4.25;\n5;6;\n"s,
        "id,x,y,label\n0,1.5,-2,1\n1,3,4.25,0\n2,5,6,1\n"s, ",0,1\n0,1.5,-2\n1,3,4.25\n2,5,6\n"s,
        "name,x,y\n\"a, b\",1.5,-2\nc d,3,4.25\n\xC3\xA9,5,6\n"s,
        "1.5, \xE2\x88\x92"s + "2\n3, 4.25\n5, 6\n"}) {
    SCOPED_TRACE(text);
    const Points points = table_of(text);
    ASSERT_EQ(points.size(), 6);
    EXPECT_EQ(points, expected);
  }
}

std::string five_rows(const std::string& separator, bool counted) {
  std::string rows;
  for (int i = 1; i <= 5; ++i) {
    if (counted) rows += std::to_string(i) + separator;
    rows += "0.5" + separator + "7.0\n";
  }
  return rows;
}

TEST(Tables, ACounterIsNoCoordinate) {
  for (const std::string& text :
       {"CustomerID,a,b\n" + five_rows(",", true), "#,a,b\n" + five_rows(",", true),
        "# id x y\n" + five_rows(" ", true), "\"V1\" \"V2\"\n" + five_rows(" ", true),
        "0,1\n" + five_rows(",", false), "# class data\n" + five_rows(" ", false)}) {
    const Points points = table_of(text);
    ASSERT_EQ(points.size(), 10) << text;
    EXPECT_EQ(points.row(0), Eigen::RowVector2d(0.5, 7)) << text;
  }
  EXPECT_EQ(table_of("x,y,z\n" + five_rows(",", true)).cols(), 3);
  EXPECT_EQ(table_of("0,1\n1,1\n" + five_rows(",", false)).rows(), 7);
  const Table bare(File("t", five_rows(",", true)));
  EXPECT_EQ(bare.describe(bare.coordinate_columns()),
            "columns 1, 2, 3; the first seems only to count the rows");
}

TEST(Tables, AnEmptyCellMattersOnlyWhereItIsRead) {
  const File file("f", "a,b,c\n1,2,3\n4,5,\n7,8,9\n");
  EXPECT_EQ(Table(file).read({0, 1}).rows(), 3);
  EXPECT_THROW(Table(file).read({0, 2}), UserError);
}

TEST(Tables, DamageAndAmbiguityAreNamed) {
  expect_refusals(
      [](const File& file) {
        Table(file).read({1, 2});
      },
      {{"name,x,y\na,1,2\n#7,3,4\n", "f:3: this could be a comment"}});
  expect_refusals(
      [](const File& file) {
        Table(file).read({0, 1});
      },
      {{"", "empty"},
       {"x,y\n", "no rows"},
       {"1,2\n3\n5,6\n", "f:2: expected 2"},
       {"1,2\n3,nan\n", "f:2: 'nan' is not a finite"},
       {"1.2x,2\n3,4\n5,6\n", "f:1: '1.2x'"},
       {"NA,2\n3,4\n5,6\n", "f:1: 'NA'"},
       {"x,y\nabout 1,2\n3,4\n5,6\n", "f:2: 'about 1'"},
       {"x,y\n1,2\n#DIV/0!,4\n5,6\n", "f:3: '#DIV/0!'"},
       {"1,2\n,4\n5,6\n", "f:2: column 1 has no value"},
       {"1,234\t5\n2,500\t7\n", "group thousands"},
       {"1,5;2.5\n3;4\n", "decimal"},
       {"1,2,a,2\n3,4,b,4\n5,6,\"c\nd\",6\n7,8,e,8\n", "f:3: a quoted cell"},
       {"a\0\0b1,2\n"s, "not a text"}});
}

TEST(Tables, ColumnsAreChosenByNameOrNumber) {
  const Table table(File("t.csv", "a,B,c,d\n1,2,3,4\n"));
  EXPECT_EQ(table.choose("b, 3-4"), (std::vector<std::size_t>{1, 2, 3}));
  EXPECT_THROW(static_cast<void>(table.choose("z")), UserError);
  EXPECT_EQ(Table(File("t.csv", "a;H\xF6he\n1;2\n")).choose("h\xC3\xB6he"), std::vector<std::size_t>{1});
  EXPECT_EQ(Table(File("t.csv", ",0,1,2\n0,1,2,3\n")).choose("2,3"), (std::vector<std::size_t>{1, 2}));
}

TEST(Tables, NamesWrittenToACsvStayText) { EXPECT_EQ(csv_cell("=1+\"2\""), "\"'=1+\"\"2\"\"\""); }

TEST(Graphs, EveryFormatGivesTheSameGraph) {
  Matrix expected = Matrix::Zero(4, 4);
  expected(0, 1) = expected(1, 0) = 2;
  expected(1, 3) = expected(3, 1) = 5;
  const std::vector<std::pair<std::string, std::string>> files = {
      {"g.graph", "% vertex 3 is isolated\n4 2 1\n2 2\n1 2 4 5\n\n2 5\n"},
      {"g.txt", "4 2 001\n2 2\n1 2 4 5\n\n2 5\n"},
      {"g.txt", "4 2\n1 2 2\n2 4 5\n"},
      {"g.txt", "0 1 {'weight': 2}\n1 3 {'kind': 'a', 'weight': 5.0}\n2 2 {}\n"},
      {"g.csv", "Source,Target,Weight\n0,1,2\n1,0,2\n3,1,5\n"},
      {"g.csv", "Type,Weight,Target,Source,Label\nUndirected,2,2,1,a\nUndirected,5,4,2,\n"},
      {"g.dat", "%%MatrixMarket matrix coordinate real general\n4 4 4\n1 2 2\n2 1 2\n4 2 5\n3 3 9\n"}};
  for (const auto& [name, text] : files) {
    const File file(name, text);
    EXPECT_EQ(Matrix(read_graph(file, choose_format(file, "")).weights), expected) << text;
  }
  EXPECT_EQ(read_metis(File("g", "2 1 10\n3 2\n4 1\n")).vertex_weights, Eigen::Vector2d(3, 4));
}

TEST(Graphs, BadOnesAreRefusedByLine) {
  expect_refusals(read_metis,
                  {{"4 3\n2 3\n1\n4\n3\n   ", "f:2: the edge from vertex 1 to 3 is listed one way only"},
                   {"2 1\n3\n1\n", "f:2: vertex 3 is out of range"},
                   {"3 2\n2\n1\n     \n", "f:1: the header promises 2 edges"},
                   {"2 1 1\n2 4\n1 5\n", "two weights"},
                   {"9 1\n2\n1\n", "promises 9 vertices"}});
  expect_refusals(read_triples, {{"3 2\n1 2 1\n2 9 1\n", "f:3: vertex 9"},
                                 {"3 2\n1 2 nan\n2 3 1\n", "f:2:"},
                                 {"3 2\n1 2 1.5\n", "f:1: the header promises 2"},
                                 {"3 1\n1 2 1\n2 3 1\n", "f:3: more than"},
                                 {"3 400000000\n1 2 1\n", "more than the file holds"},
                                 {"3 1\n1.5 2 1\n", "whole"}});
  expect_refusals([](const File& file) { choose_format(file, ""); }, {{"1 2\n2 3\n3 4\n4 1\n", "--format"}});
}

TEST(Sdpa, BadFilesAreRefusedWithTheReason) {
  expect_refusals(read_sdpa, {{"1\n3\n2 2 2\n1\n", "only one block"},
                              {"1\n1\n1\n1\n1 1 1 2 1\n", "f:5: the row or column is out of range"},
                              {"1\n1\n1\n1\n1 1 1 1 1\n1 1 1 1 1\n", "twice"},
                              {"1\n1\n1\n1\n1 1 1 1 nan\n", "f:5:"},
                              {"1\n1\n1\n1\n1 1 1 1 1\n0 1 1", "f:6: expected"}});
}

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

TEST(Clicks, LabelsInAnyFormAndBadOnesByLine) {
  const Image marks = read_clicks(File("c", "Label;Y;X\nFG;0;1\n-1;1;0\n"), 2, 2);
  EXPECT_EQ(marks.pixels, (std::vector<std::uint8_t>{0, 1, 2, 0}));
  expect_refusals([](const File& file) { read_clicks(file, 2, 2); },
                  {{"0,0,fg\n2,0,bg\n", "f:2: the click (2, 0) is outside"},
                   {"0,0,maybe\n", "label 'maybe'"},
                   {"0,0,1\n0,0,0\n", "both sides"}});
}

}  // namespace
}  // namespace sdcut::app
