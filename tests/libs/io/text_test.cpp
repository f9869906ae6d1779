#include <gtest/gtest.h>

#include "io/text/table.hpp"
#include "libs/refusals.hpp"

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
  const auto choose = [](const std::string& text, const std::string& list) {
    const File file("t.csv", text);
    const Table table(file);
    return choose_columns(file, list, table.names(), table.width());
  };
  EXPECT_EQ(choose("a,B,c,d\n1,2,3,4\n", "b, 3-4"), (std::vector<std::size_t>{1, 2, 3}));
  EXPECT_THROW(choose("a,B,c,d\n1,2,3,4\n", "z"), UserError);
  EXPECT_EQ(choose("a;H\xF6he\n1;2\n", "h\xC3\xB6he"), std::vector<std::size_t>{1});
  EXPECT_EQ(choose(",0,1,2\n0,1,2,3\n", "2,3"), (std::vector<std::size_t>{1, 2}));
}

TEST(Tables, NamesWrittenToACsvStayText) { EXPECT_EQ(csv_cell("=1+\"2\""), "\"'=1+\"\"2\"\"\""); }

}  // namespace
}  // namespace sdcut::app
