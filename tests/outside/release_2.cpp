// Written against the second release. It must compile and pass in every later one, so never change it to fit.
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

static_assert(static_cast<int>(Certificate::flow) == 4 && static_cast<int>(Certificate::enumeration) == 5 &&
              static_cast<int>(Stage::branch) == 3);

// A structured binding names every member, so a struct that grows must say that it still has just these.
#define EXPECT_BINDS(Type, last_member, ...)               \
  {                                                        \
    Type whole{};                                          \
    auto& [__VA_ARGS__] = whole;                           \
    expect(&last == &whole.last_member, "binding " #Type); \
  }                                                        \
  { [[maybe_unused]] const auto [__VA_ARGS__] = Type{}; }  \
  { [[maybe_unused]] auto&& [__VA_ARGS__] = Type{}; }

void bind_the_core() {
  EXPECT_BINDS(Dense, matrix, last)
  EXPECT_BINDS(Sparse, matrix, last)
  EXPECT_BINDS(Entry, value, a, b, last)
  EXPECT_BINDS(Entries, entries, last)
  EXPECT_BINDS(LowRank, weights, a, last)
  EXPECT_BINDS(Square, vector, last)
  EXPECT_BINDS(Kronecker, error, a, b, last)
  EXPECT_BINDS(Operator, norm_bound, a, b, last)
  EXPECT_BINDS(Linear, coefficients, last)
  EXPECT_BINDS(Constant, value, last)
  EXPECT_BINDS(Expression, terms, last)
  EXPECT_BINDS(Constraint, value, a, b, last)
  EXPECT_BINDS(StandardForm::Row, value, a, b, last)
  EXPECT_BINDS(StandardForm, rows, a, b, c, d, e, last)
  EXPECT_BINDS(Progress, nodes, a, b, c, d, e, f, g, last)
  EXPECT_BINDS(WarmStart, x, a, b, last)
  EXPECT_BINDS(Options, known_bound, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, last)
  EXPECT_BINDS(Regularized, norm, a, b, c, last)
  EXPECT_BINDS(Timings, branch, a, b, c, last)
  EXPECT_BINDS(Summary, nodes, a, b, c, d, e, f, g, h, i, j, last)
}

void bind_the_applications() {
  EXPECT_BINDS(Image, pixels, a, b, c, last)
  EXPECT_BINDS(Box, bottom, a, b, c, last)
  EXPECT_BINDS(Graph, vertex_weights, a, last)
  EXPECT_BINDS(Settings, observe, a, b, last)
  EXPECT_BINDS(Pixel, y, a, last)
  EXPECT_BINDS(Segmentation, summary, a, b, c, last)
  EXPECT_BINDS(Labelling, summary, a, last)
  EXPECT_BINDS(Cosegmentation, absent, a, b, c, d, last)
  EXPECT_BINDS(Bisection, balanced, a, b, c, last)
  EXPECT_BINDS(PoseEvidence, free_turn, a, b, c, d, e, f, last)
  EXPECT_BINDS(Registration, residuals, a, b, c, d, e, f, g, h, i, j, k, last)
  EXPECT_BINDS(Placement, rmse, a, b, c, last)
  EXPECT_BINDS(Assembly, summary, a, b, c, d, last)
}

void use_proofs() {
  Problem problem = Problem::spins(30);
  problem.minimize(Dense{Matrix::NullaryExpr(
      30, 30, [](Index i, Index j) { return static_cast<double>((i * j * j + 3 * i + j) % 11 - 5); })});
  const Result proved = solve(problem, {.exact = true});
  expect(proved.status == Status::optimal && proved.objective == -805 && proved.bound == -805 &&
             proved.nodes >= 0 && proved.seconds.branch >= 0,
         "an exact solve");
  expect(solve(problem, {.known_bound = -805}).bound == -805, "a known bound");
  expect(weaker(Certificate::flow, Certificate::randomized) == Certificate::randomized &&
             to_string(Certificate::enumeration) == "enumeration" && to_string(Stage::branch) == "branch",
         "certificates");
}

/// A red block, on blue to its left and green to its right.
Image blocks() {
  Image photo{.width = 80, .height = 60, .channels = 3};
  for (int k = 0; k < 80 * 60; ++k) {
    const bool red = std::abs(k % 80 - 40) < 15 && std::abs(k / 80 - 30) < 15;
    for (int channel = 0; channel < 3; ++channel)
      photo.pixels.push_back(channel == (red ? 0 : k % 80 < 40 ? 2 : 1) ? 200 : 30);
  }
  return photo;
}

void use_photos() {
  const Image photo = blocks();
  const auto is_block = [&](const Image& image, int value) {
    int wrong = 0;
    for (std::size_t k = 0; k < image.pixels.size(); ++k)
      wrong += (image.pixels[k] == value) != (photo.pixels[3 * k] == 200) ? 1 : 0;
    return image.pixels.size() == 4800 && wrong < 30;
  };
  SegmentOptions boxed;
  boxed.box = Box{23, 13, 57, 47};
  const Image mask = segment(photo, {}, boxed).mask;
  const Segmenter segmenter(photo);
  expect(is_block(mask, 255) && segmenter.segment({}, boxed).mask.pixels == mask.pixels &&
             segmenter.photo().pixels == photo.pixels,
         "a box");
  boxed.preview = 40;
  expect(segmenter.segment({}, boxed).mask.width == 40, "a preview");
  SegmentOptions guided;
  guided.prior = mask;
  expect(is_block(segment(photo, {}, guided).mask, 255), "a prior");

  Image marks{80, 60, 1, std::vector<std::uint8_t>(4800)};
  marks.pixels[2405] = 7, marks.pixels[2440] = 9, marks.pixels[2475] = 11;
  const Labelling found = segment_labels(photo, marks);
  expect(is_block(found.labels, 9) && found.labels.pixels.front() == 7 && found.labels.pixels.back() == 11 &&
             found.summary.status == Status::optimal &&
             segmenter.segment_labels(marks).labels.pixels == found.labels.pixels,
         "many labels");
  const Image cutout = matte(photo, mask);
  expect(cutout.channels == 4 && cutout.pixels[3] == 0 && cutout.pixels[4 * 2440 + 3] == 255, "a matte");

  CosegmentOptions group;
  group.boxes = {boxed.box, std::nullopt};
  group.priors = {{}, mask};
  const Cosegmentation all = cosegment({photo, photo}, group);
  expect(is_block(all.masks[0], 255) && is_block(all.masks[1], 255) && all.confidences.size() == 2 &&
             all.absent.empty(),
         "a group with hints");
}

void use_scans() {
  Points ground(3600, 3);
  for (int k = 0; k < 3600; ++k) {
    const double x = k % 60 / 10.0;
    const double y = std::floor(k / 60.0) / 10;
    ground.row(k) << x, y, std::sin(x * y / 2) * std::cos(2 * x) / 2 + std::sin(y * y) / 4;
  }
  const Points shifted = ground.rowwise() + Eigen::RowVector3d(0.5, -0.25, 1);
  RegisterOptions options;
  options.up = 2;
  options.source_faces = options.target_faces = Faces();
  const Assembly all = register_scans({ground, shifted}, options);
  expect(all.aligned && all.scans[1].placed && std::abs(all.scans[1].first_from_scan(2, 3) + 1) < 0.01 &&
             all.scans[1].partners == std::vector{0} && all.voxel > 0 && all.pairs_searched == 1,
         "an assembly");
  options.initial = Matrix::Identity(4, 4);
  options.initial.col(3) << 0.52, -0.24, 1.02, 1;
  const Registration found = register_points(ground, shifted, options);
  expect(found.aligned && std::abs(found.target_from_source(0, 3) - 0.5) < 0.01 &&
             found.evidence.agreement > 0.9 && found.residuals.cols() == 4,
         "a pose that is given");
  expect(bisect(Graph{Matrix::Ones(4, 4).sparseView()}).balanced, "a balanced split");
}

}  // namespace

int main() try {
  bind_the_core();
  bind_the_applications();
  use_proofs();
  use_photos();
  use_scans();
  return failures;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
