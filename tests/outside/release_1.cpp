// Written against the first release. It must compile and pass in every later one, so never change it to fit.
#include <iostream>
#include <sdcut/bisection.hpp>
#include <sdcut/combinatorial.hpp>
#include <sdcut/cosegmentation.hpp>
#include <sdcut/registration.hpp>
#include <sdcut/segmentation.hpp>

namespace {

using namespace sdcut;

int failures = 0;

void expect(bool holds, const char* what) {
  if (!holds) std::cerr << "broken: " << what << '\n';
  failures += holds ? 0 : 1;
}

template <class... Values>
constexpr bool counts_from_zero(Values... values) {
  int next = 0;
  return ((static_cast<int>(values) == next++) && ...);
}

static_assert(counts_from_zero(Method::automatic, Method::dual, Method::spectral, Method::lowrank));
static_assert(counts_from_zero(Rounding::automatic, Rounding::gaussian, Rounding::median,
                               Rounding::eigenvector, Rounding::none));
static_assert(counts_from_zero(Status::optimal, Status::converged, Status::time_limit,
                               Status::iteration_limit, Status::interrupted, Status::infeasible));
static_assert(counts_from_zero(Certificate::cholesky, Certificate::inertia, Certificate::randomized,
                               Certificate::gershgorin));
static_assert(counts_from_zero(Stage::relax, Stage::certify, Stage::round));
static_assert(counts_from_zero(Relation::at_most, Relation::equal, Relation::at_least));
static_assert(counts_from_zero(Unmatched::forbidden, Unmatched::allowed));
static_assert(counts_from_zero(kUnmarked, kForeground, kBackground));
static_assert(counts_from_zero(Model::standard, Model::paper));
static_assert(counts_from_zero(SpectralCut::ratio, SpectralCut::normalized));
static_assert(counts_from_zero(RegisterMode::automatic, RegisterMode::point_sets, RegisterMode::scans));

void use_terms() {
  const Matrix unit = Matrix::Identity(4, 4);
  const Vector ones = Vector::Ones(4);
  const Operator same{[](const Matrix& block) { return block; }, ones, 1};
  const Expression sum = Dense{unit} + Sparse{unit.sparseView()} + Entries{{Entry{0, 1, 2}}} +
                         LowRank{unit, ones} + Square{ones} +
                         Kronecker{{Matrix::Identity(2, 2)}, {Matrix::Identity(2, 2)}, 0} + same +
                         Linear{ones} + Constant{1};
  expect(sum.terms.size() == 9 && std::holds_alternative<Dense>(Term(sum.terms[0])), "terms");
  Problem problem = Problem::spins(4);
  problem.minimize(sum)
      .require(Square{ones} == 0)
      .require(Linear{ones} <= 1)
      .require(Linear{ones} >= -1)
      .declare_integer_objective();
  problem.require(Constraint{Constant{1}, Relation::at_most, 2});
  expect(problem.size() == Index{4} && problem.evaluate(ones) == 43 && solve(problem).objective == 19,
         "a problem of every term");
  expect(solve(Problem::bits(2).maximize(Linear{Vector::Ones(2)})).objective == 2, "bits");
  for (const Problem& matching : {Problem::matching(2, 2), Problem::matching(2, 2, Unmatched::allowed)})
    expect(solve(Problem(matching).maximize(Linear{ones})).x.sum() == 2, "matchings");
  const Problem cone = Problem::semidefinite(4, 2).minimize(Dense{unit});
  expect(std::abs(solve(cone).bound - 2) < 0.01, "a semidefinite problem");
  const StandardForm form = standard_form(cone);
  const StandardForm::Row row{form.cost, true, 2};
  const StandardForm copy{form.size, form.trace, form.maximize, form.cost, form.constant, form.rows};
  expect(copy.size == 4 && copy.trace == 2 && !copy.maximize && row.matrix[0].row == row.matrix[0].column &&
             row.equality && row.value == 2,
         "the standard form");
}

void use_options() {
  Problem problem = Problem::spins(40);
  problem.minimize(Dense{Matrix::NullaryExpr(
      40, 40, [](Index i, Index j) { return std::sin(static_cast<double>(i * j * j + i)); })});
  const std::atomic<bool> never = false;
  int heard = 0;
  int refined = 0;
  const Refiner refiner = [&](const Matrix& /*factor*/, const Vector& x, const std::function<bool()>& stop) {
    refined += stop() ? 0 : 1;
    return x;
  };
  const auto listen = [&](const Progress& now) {
    const Progress copy{now.stage, now.iterations, now.seconds, now.relaxation,
                        now.bound, now.objective,  now.dual};
    return ++heard > 0 && !to_string(copy.stage).empty();
  };
  const Options placed{Method::dual, 1e-3, 1e-3,    4,    5000, 100, Rounding::gaussian, 8,
                       true,         1,    refiner, 1e-6, 3,    1,   WarmStart{},        listen,
                       &never};
  const Result first = solve(problem, placed);
  expect(heard > 0 && refined > 0 && first.regularized.sigma == 1e-3 && first.status == Status::converged,
         "options by position");
  const Result again =
      solve(problem, {.method = Method::automatic,
                      .tolerance = 1e-3,
                      .sigma = {},
                      .rank = 0,
                      .max_iterations = 0,
                      .time_limit = 100,
                      .rounding = Rounding::automatic,
                      .draws = 4,
                      .local_search = true,
                      .annealing = 1,
                      .refine = {},
                      .optimality_gap = 0,
                      .seed = 1,
                      .threads = 2,
                      .start = {.factor = first.factor, .multipliers = first.multipliers, .x = first.x},
                      .progress = {},
                      .interrupt = nullptr});
  expect(again.objective <= first.objective && again.bound <= again.objective && again.factor.rows() == 40,
         "options by name");
  const Regularized regularized{1, first.regularized.dual, first.regularized.objective,
                                first.regularized.norm};
  const Summary summary{
      again.status,     again.objective,
      again.bound,      again.gap,
      again.relaxation, again.certificate,
      again.rank,       again.iterations,
      regularized,      Timings{again.seconds.relax, again.seconds.certify, again.seconds.round}};
  const Result copy{summary, again.x, again.factor, again.multipliers};
  expect(copy.gap == relative_gap(copy.objective, copy.bound) && copy.regularized.sigma == 1,
         "results by position");
  expect(to_string(Status::time_limit) == "time_limit" && to_string(Certificate::inertia) == "inertia" &&
             to_string(Stage::round) == "round",
         "names");
}

void use_photos() {
  const Image photo{.width = 2, .height = 1, .channels = 3, .pixels = {200, 0, 0, 0, 0, 200}};
  const Image marks{2, 1, 1, {kForeground, kBackground}};
  SegmentOptions options;
  options.border_background = options.want_scores = options.want_superpixels = true;
  options.area = {0.4, 0.6};
  options.must_link = {{Pixel{0, 0}, Pixel{.x = 0, .y = 0}}};
  options.cannot_link = {{{0, 0}, {1, 0}}};
  options.balance = 0.5;
  Segmentation (*const function)(const Image&, const Image&, const SegmentOptions&) = &segment;
  const Segmentation found = function(photo, marks, options);
  const Segmentation copy{found.mask, found.scores, found.superpixels, found.summary};
  expect(copy.mask.pixels[0] == 255 && copy.scores.width == 2 && copy.superpixels.channels == 3 &&
             segment(photo, marks).mask.pixels[1] == 0,
         "segment");

  CosegmentOptions group;
  int stages = 0;
  group.marks = {marks, {}};
  group.want_scores = true;
  group.on_stage = [&](std::string_view /*stage*/) { ++stages; };
  const Cosegmentation all = cosegment({photo, photo}, group);
  const Cosegmentation same{all.masks, all.scores, all.summary};
  expect(stages > 0 && same.masks[0].pixels[0] == 255 && same.scores.size() == 2 &&
             cosegment({photo}).masks.size() == 1,
         "cosegment");
}

void use_points_and_graphs() {
  Points points(4, 2);
  points << 0, 0, 1, 0, 9, 0.5, 9, 3;
  const RegisterOptions options{
      {Model::standard, {}, {}}, RegisterMode::point_sets, true, points, points, std::nullopt};
  const Registration found = register_points(points, 2 * points, options);
  const Registration copy{found.mode,    found.target_from_source,
                          found.scale,   found.matches,
                          found.aligned, found.doubt,
                          found.overlap, found.rmse,
                          found.length,  found.summary};
  expect(copy.aligned && std::abs(copy.scale - 2) < 1e-9 && copy.matches.size() == 4 &&
             register_points(points, points).doubt.empty(),
         "register");
  expect(options.estimate_scale && options.source_features == options.target_features && !options.voxel,
         "the options of register");

  const Graph clique{Matrix::Ones(3, 3).sparseView(), Vector::Ones(3)};
  BisectOptions split;
  split.sizes = {1, 2};
  split.imbalance = 0;
  split.effort = 1;
  split.neighbours = 2;
  split.baseline = SpectralCut::normalized;
  const Bisection sides = bisect(clique, split);
  const Bisection same{sides.labels, sides.weights, sides.summary};
  expect(same.weights[1] == 2 && same.summary.objective == 2 &&
             bisect(points).labels[0] == bisect(points, {}).labels[1],
         "bisect");

  int seen = 0;
  const Settings settings{
      .model = Model::standard, .solver = {}, .observe = [&](const Problem& /*problem*/) { ++seen; }};
  expect(max_cut({.weights = clique.weights, .vertex_weights = {}}, settings).objective == 2 && seen == 1,
         "max_cut");
  expect(solve_qubo(SparseMatrix(-clique.weights)).objective == -9 &&
             solve_qubo(clique.weights, settings).objective == 0,
         "solve_qubo");
}

}  // namespace

int main() try {
  use_terms();
  use_options();
  use_photos();
  use_points_and_graphs();
  return failures;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
