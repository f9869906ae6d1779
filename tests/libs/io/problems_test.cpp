#include <gtest/gtest.h>

#include "io/problems/graphs.hpp"
#include "io/problems/sdpa.hpp"
#include "libs/refusals.hpp"

namespace sdcut::app {
namespace {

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

}  // namespace
}  // namespace sdcut::app
