#include <gtest/gtest.h>

#include <Eigen/Geometry>
#include <sdcut/registration.hpp>

#include "geometry/neighbours.hpp"
#include "registration/matches/clique.hpp"
#include "registration/sets/matching_program.hpp"
#include "small_problems.hpp"

namespace sdcut::app {
namespace {

Matrix some_rotation(Index dimension) {
  if (dimension == 2) return Eigen::Rotation2Dd(2.1).toRotationMatrix();
  return Eigen::AngleAxisd(2.1, Eigen::Vector3d(1, 2, 3).normalized()).toRotationMatrix();
}

Points disguised(const Points& points, double scale = 1) {
  return (scale * points * some_rotation(points.cols())).array() + 7;
}

double largest_error(const Registration& found, const Points& source, const Points& expected) {
  const Index dimension = source.cols();
  const Matrix& transform = found.target_from_source;
  const Points moved = (source * transform.topLeftCorner(dimension, dimension).transpose()).rowwise() +
                       transform.col(dimension).head(dimension).transpose();
  return (moved - expected).rowwise().norm().maxCoeff();
}

/// Random points of a hilly landscape, between two values of x.
Points landscape(double from, double to, int seed, double hills = 1) {
  test::Random random(seed);
  test::Random shape(77);
  const Matrix waves = test::random_matrix(14, 3, shape);
  Points points(9000, 3);
  for (auto point : points.rowwise()) {
    point << from + (to - from) * random.uniform(), random.uniform(), 0;
    for (const auto& wave : waves.rowwise())
      point[2] += hills * 0.02 * std::sin(16 * wave.head(2).dot(point.head(2)) + 3 * wave[2]);
  }
  return points;
}

TEST(MatchingProgram, TheExpansionStaysWithinItsStatedError) {
  test::Random random(0);
  const Points a = test::random_matrix(7, 3, random);
  const Points b = 1.5 * test::random_matrix(9, 3, random);
  const Matrix from = squared_distances(a, a).cwiseSqrt();
  const Matrix to = squared_distances(b, b).cwiseSqrt();
  const Kronecker sum = distance_agreement(from, to, 0.2);
  EXPECT_LT(sum.error, 1e-4);
  for (Index i = 0; i < from.size(); ++i) {
    Matrix approximation = Matrix::Zero(9, 9);
    for (std::size_t t = 0; t < sum.left.size(); ++t) approximation += sum.left[t](i) * sum.right[t];
    EXPECT_LE((approximation.array() - (-((to.array() - from(i)) / 0.2).square()).exp()).abs().maxCoeff(),
              sum.error);
  }
}

TEST(PointSets, RepeatedPointsCountOnce) {
  test::Random random(3);
  const Points corners = test::random_matrix(30, 3, random).replicate(6, 1);
  const Registration found = register_points(disguised(corners), corners);
  EXPECT_TRUE(found.aligned);
  EXPECT_EQ(found.matches.size(), 30);
  EXPECT_LT(largest_error(found, disguised(corners), corners), 1e-9);
}

TEST(PointSets, ASubsetIsMatchedAndProvedOptimalEitherWayRound) {
  for (const Index dimension : {2, 3}) {
    for (const Model model : {Model::standard, Model::paper}) {
      test::Random random(dimension);
      const Points target = test::random_matrix(20, dimension, random);
      const Points source = disguised(target.topRows(10));
      RegisterOptions options;
      options.model = model;
      for (const Registration& found :
           {register_points(source, target, options), register_points(target, source, options)}) {
        EXPECT_TRUE(found.aligned);
        EXPECT_EQ(found.summary.status, Status::optimal);
        EXPECT_EQ(std::count_if(found.matches.begin(), found.matches.end(),
                                [](auto match) { return match.first == match.second; }),
                  10);
      }
      EXPECT_LT(largest_error(register_points(target, source, options), target.topRows(10), source), 1e-9);
    }
  }
}

TEST(PointSets, ADenseSetIsAlignedWithItsOwnPointsButNotWithStrangers) {
  RegisterOptions options;
  options.solver.max_iterations = 20;
  for (int seed = 0; seed < 6; ++seed) {
    test::Random random(seed);
    const Points target = test::random_matrix(120, 2, random);
    EXPECT_TRUE(register_points(disguised(target.topRows(6)), target, options).aligned) << seed;
    EXPECT_FALSE(register_points(test::random_matrix(6, 2, random), target, options).aligned) << seed;
  }
}

TEST(PointSets, PointsWithoutAPartnerStayUnmatchedAndAScaleIsFound) {
  test::Random random(4);
  const Points target = test::random_matrix(18, 3, random);
  Points source = target.topRows(15);
  source.bottomRows(3) = test::random_matrix(3, 3, random);
  RegisterOptions options;
  options.estimate_scale = true;
  const Registration found = register_points(disguised(source, 40), target, options);
  EXPECT_EQ(found.matches.size(), 12);
  EXPECT_NEAR(found.scale, 1.0 / 40, 1e-9);
  EXPECT_LT(largest_error(found, disguised(source, 40), source), 1e-9);
}

TEST(PointSets, AMirrorImageIsNotAlignedButASymmetricShapeIs) {
  test::Random random(5);
  const Points half = test::random_matrix(7, 3, random).array() + 1.2;
  const Points mirror = half * Eigen::Vector3d(-1, 1, 1).asDiagonal();
  const Registration found = register_points(half, mirror);
  EXPECT_FALSE(found.aligned);
  EXPECT_NE(found.doubt.find("mirror"), std::string::npos);
  Points whole(14, 3);
  whole << half, mirror;
  RegisterOptions options;
  options.model = Model::paper;
  for (options.solver.seed = 0; options.solver.seed < 4; ++options.solver.seed) {
    EXPECT_LT(largest_error(register_points(disguised(whole), whole, options), disguised(whole), whole),
              1e-9);
  }
}

TEST(PointSets, FeaturesTellTheCornersOfASquareApart) {
  Points square(4, 2);
  square << 0, 0, 1, 0, 1, 1, 0, 1;
  RegisterOptions options;
  options.source_features = Eigen::Vector4d(0, 1, 2, 3);
  options.target_features = Eigen::Vector4d(3, 0, 1, 2);
  EXPECT_EQ(register_points(square, square, options).matches,
            (std::vector<std::pair<int, int>>{{0, 1}, {1, 2}, {2, 3}, {3, 0}}));
}

TEST(Cliques, AgreeWithBruteForce) {
  constexpr int kSize = 15;
  const Settings settings;
  for (int seed = 0; seed < 200; ++seed) {
    test::Random random(seed);
    BitGraph graph(kSize);
    for (int a = 0; a < kSize; ++a) {
      for (int b = 0; b < a; ++b) {
        if (random.below(200) < seed) graph.set(a, b);
      }
    }
    graph.mirror();
    const auto is_clique = [&](unsigned set) {
      for (int v = 0; v < kSize; ++v) {
        if ((set >> v & 1) != 0 && (set & ~graph.row(v)[0]) != 1U << v) return false;
      }
      return true;
    };
    int largest = 0;
    for (unsigned set = 0; set < 1U << kSize; ++set)
      largest = std::max(largest, is_clique(set) ? std::popcount(set) : 0);
    const Clique found = maximum_clique(graph, std::vector<bool>(kSize, true), 0, kSize, Job(settings));
    unsigned members = 0;
    for (const int v : found.members) members |= 1U << v;
    EXPECT_TRUE(is_clique(members) && std::popcount(members) == largest && found.bound == largest) << seed;
  }
}

TEST(Cliques, APlantedOneThatGreedMissesIsFound) {
  const Settings settings;
  test::Random random(0);
  BitGraph graph(600);
  for (int a = 0; a < graph.size; ++a) {
    for (int b = 0; b < a; ++b) {
      if ((a % 50 == 7 && b % 50 == 7) || random.below(100) < (a % 50 == 7 || b % 50 == 7 ? 20 : 25))
        graph.set(a, b);
    }
  }
  graph.mirror();
  const Clique found =
      maximum_clique(graph, std::vector<bool>(graph.size, true), 0, graph.size, Job(settings));
  EXPECT_EQ(std::count_if(found.members.begin(), found.members.end(), [](int v) { return v % 50 == 7; }), 12);
}

TEST(Matches, TheCovarianceIsThatOfRepeatedSurveys) {
  test::Random random(0);
  const Points source = test::random_matrix(12, 3, random) * Eigen::Vector3d(9, 3, 1).asDiagonal();
  RegisterOptions options;
  options.noise = 0.1;
  for (int k = 0; k < source.rows(); ++k) options.matches.emplace_back(k, k);
  Vector stated = Vector::Zero(6);
  Vector seen = Vector::Zero(6);
  for (int survey = 0; survey < 300; ++survey) {
    const Registration found =
        register_points(source, source + 0.01 * test::random_matrix(12, 3, random), options);
    const Matrix& pose = found.target_from_source;
    stated += found.covariance.diagonal();
    seen.head(3) += Eigen::Vector3d(pose(2, 1), pose(0, 2), pose(1, 0)).cwiseAbs2();
    seen.tail(3) += (found.pivot - source.colwise().mean().transpose()).cwiseAbs2();
  }
  EXPECT_LT((stated.array() / seen.array()).log().abs().maxCoeff(), 0.3);
}

TEST(Scans, TheUsersDescriptorsGiveTheCandidates) {
  const Points source = landscape(0, 1, 1);
  const Points target = landscape(0.5, 1.5, 2);
  RegisterOptions options;
  options.source_features = source;
  options.target_features = target;
  const Registration found = register_points(disguised(source), target, options);
  EXPECT_TRUE(found.aligned) << found.doubt;
  EXPECT_GT(found.evidence.support, register_points(disguised(source), target).evidence.support);
}

TEST(Scans, AlignInAnyUnitAndAtAnyOffset) {
  const Points source = landscape(0, 1, 1);
  const Points target = landscape(0.5, 1.5, 2);
  for (const auto& [unit, offset] : {std::pair{1.0, 0.0}, {1000.0, 0.0}, {1.0, 5e6}}) {
    const Points moved = disguised(source, unit);
    const Registration found = register_points(moved, unit * target.array() + offset);
    EXPECT_TRUE(found.aligned) << found.doubt;
    EXPECT_NEAR(found.overlap, 0.5, 0.06);
    EXPECT_LT(largest_error(found, moved, unit * source.array() + offset), 0.004 * unit);
  }
}

TEST(Scans, NoOverlapOrAPlainSurfaceIsNotAligned) {
  EXPECT_FALSE(register_points(disguised(landscape(0, 1, 1)), landscape(1.2, 2.2, 2)).aligned);
  EXPECT_FALSE(register_points(disguised(landscape(0, 1, 1, 0)), landscape(0, 1, 2, 0)).aligned);
}

TEST(Scans, AnOutlineInThePlaneIsAligned) {
  const auto outline = [](double from, int count) {
    Points points(count, 2);
    for (int i = 0; i < count; ++i) {
      const double angle = from + 4.5 * i / count;
      points.row(i) = (1 + 0.2 * std::sin(3 * angle) + 0.1 * std::sin(7 * angle + 1) +
                       0.05 * std::sin(2.3 * angle * angle)) *
                      Eigen::RowVector2d(std::cos(angle), std::sin(angle));
    }
    return points;
  };
  const Registration found = register_points(disguised(outline(0, 900)), outline(1, 1100));
  EXPECT_TRUE(found.aligned) << found.doubt;
  EXPECT_LT(largest_error(found, disguised(outline(0, 900)), outline(0, 900)), 0.01);
}

}  // namespace
}  // namespace sdcut::app
