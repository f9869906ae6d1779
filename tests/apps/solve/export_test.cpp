// Exported problems, solved by CSDP and read back by us.
#include <gtest/gtest.h>

#include <cstdio>
#include <fstream>

#include "io/text/text.hpp"
#include "small_problems.hpp"
#include "solve/command/sdpa_problem.hpp"

namespace sdcut::app {
namespace {

double csdp_optimum(const std::string& sdpa) {
  const std::string path = testing::TempDir() + "sdcut-export-" + std::to_string(getpid()) + ".dat-s";
  std::ofstream(path) << sdpa;
  const std::unique_ptr<FILE, int (*)(FILE*)> pipe(popen(("csdp " + path).c_str(), "r"),
                                                   pclose);  // NOLINT(cert-env33-c)
  std::string output;
  for (int c = 0; (c = std::fgetc(pipe.get())) != EOF;) output += static_cast<char>(c);
  std::filesystem::remove(path);
  const std::string label = "Primal objective value:";
  if (output.find("Success: SDP solved") == std::string::npos) return NAN;
  return std::stod(output.substr(output.find(label) + label.size()));
}

TEST(Export, CsdpFindsOurBound) {
  int compared = 0;
  for (int seed = 0; seed < 72; ++seed) {
    SCOPED_TRACE(seed);
    const test::SmallProblem small(seed, 1);
    const std::string text = write_sdpa(small.problem);
    const double optimum = csdp_optimum(text);
    if (std::isnan(optimum)) continue;  // A constraint left no interior.
    ++compared;
    const double scale = 1 + std::abs(optimum);
    const double ours =
        -small.sign * solve(small.problem, {.tolerance = 1e-4, .rounding = Rounding::none}).bound;
    const double reread = solve(build_sdpa_problem(read_sdpa(File("a.dat-s", text))).problem,
                                {.tolerance = 1e-4, .rounding = Rounding::none})
                              .bound;
    EXPECT_NEAR(ours, optimum, 1e-3 * scale);
    EXPECT_NEAR(reread, optimum, 1e-3 * scale);
  }
  EXPECT_GE(compared, 60);
}

TEST(Export, AMatchingReadsBackWithItsTrace) {
  test::Random random(1);
  Problem problem = Problem::matching(3, 4);
  problem.maximize(test::random_cost(3, 12, random));
  const std::string text = write_sdpa(problem);
  const double bound = solve(problem, {.rounding = Rounding::none}).bound;
  EXPECT_NEAR(solve(build_sdpa_problem(read_sdpa(File("a.dat-s", text))).problem).bound, bound,
              3e-3 * std::abs(bound));
}

TEST(Export, ADiagonalOtherThanOnesIsRescaled) {
  const File file("a.dat-s",
                  "\"a comment\n2 = m\n1 = blocks\n(2)\n{4, 18}\n0 1 1 2 1\n1 1 1 1 1\n2 1 2 2 2\n");
  EXPECT_NEAR(solve(build_sdpa_problem(read_sdpa(file)).problem).bound, 12, 0.02);
}

}  // namespace
}  // namespace sdcut::app
