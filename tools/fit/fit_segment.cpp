// The networks of `sdcut segment`. When photos are held out, they are every other one of each folder.
#include <fmt/format.h>

#include <opencv2/imgproc.hpp>

#include "cues/edges.hpp"
#include "cues/evidence.hpp"
#include "folders.hpp"
#include "hint_maker.hpp"
#include "segmentation/fast/model.hpp"
#include "training.hpp"
#include "vision/masks/masks.hpp"

namespace sdcut::fit {
namespace {

constexpr int kSegmentLooks = 3;
constexpr int kRobotClicks = 5;
constexpr int kVersions = 6;            // Of the hints, for a photo with a person's strokes. Others get one.
constexpr double kCoarseWeight = 0.35;  // For those others, whose truth is less exact.

/// A photo with one set of hints. Many labels make several, which are rivals.
struct Case {
  const Labelled* source = nullptr;
  bool scored = false;
  std::shared_ptr<const app::Scene> scene;
  std::vector<app::Evidence> evidence;
  std::vector<Example> examples;
  app::Belief belief;
};

void add_labels(Case& made, const app::Canvas& canvas, double weight, detail::Random& random) {
  const Image& classes = made.source->classes;
  const auto count = static_cast<int>(cv::norm(app::view(classes), cv::NORM_INF));
  cv::Mat1b marks(classes.height, classes.width, std::uint8_t{0});
  for (int label = 1; label <= count; ++label) draw_within(app::view(classes) == label, label, marks, random);
  const cv::Mat1i anchors = app::shrink_marks(app::to_image(marks), canvas.size());
  made.scene = canvas.scene(anchors);
  std::vector<int> labels(made.scene->count());
  for (std::size_t i = 0; i < anchors.total(); ++i) labels[made.scene->labels[0][i]] |= anchors[0][i];
  for (int label = 1; label <= count; ++label) {
    const Vector sides = app::sides_for(labels, label);
    if (sides.maxCoeff() < 1 || sides.minCoeff() > -1) continue;
    const Image truth =
        app::to_image((app::view(classes) > 0) / 255 * kBackground - (app::view(classes) == label) / 255);
    made.evidence.push_back(app::stroke_evidence(*made.scene, sides));
    made.examples.emplace_back(*made.scene, truth, weight);
  }
}

void add_hints(Case& made, const std::string& kind, const app::Canvas& canvas, int version,
               detail::Random& random) {
  const Labelled& source = *made.source;
  const bool drawn = !source.strokes.pixels.empty();
  cv::Mat1i anchors(canvas.size(), 0);
  if (kind == "stroke") {
    const Image marks = !drawn || version > 3 ? make_strokes(source.truth, random)
                        : version == 0        ? source.strokes
                                              : vary_strokes(source.strokes, source.truth, random);
    anchors = app::shrink_marks(marks, canvas.size());
  }
  made.scene = canvas.scene(anchors);
  const app::Scene& scene = *made.scene;
  const Vector sides = scene.marked_sides(anchors);
  if (kind == "box") {
    const cv::Rect box = make_box(source.truth, random);
    made.evidence = {app::box_evidence(
        scene, app::box_within(source.photo, {box.x, box.y, box.br().x - 1, box.br().y - 1}, canvas.size()),
        sides)};
  } else if (kind == "prior") {
    made.evidence = {app::prior_evidence(
        scene, app::shrink_prior(make_prior(source.truth, random), canvas.size()), sides)};
  } else if (sides.maxCoeff() > 0 && sides.minCoeff() < 0) {
    made.evidence = {app::stroke_evidence(scene, sides)};
  }
  if (!made.evidence.empty()) made.examples.emplace_back(scene, source.truth, drawn ? 1 : kCoarseWeight);
}

std::vector<Case> make_cases(const Plan& plan, const std::string& kind) {
  std::vector<Case> cases;
  for (const Folder& folder : plan.folders) {
    std::vector<std::vector<Case>> own(folder.photos.size());
    const auto one_photo = [&](Index i) {
      const Labelled& source = folder.photos[i];
      const bool drawn = !source.strokes.pixels.empty();
      const bool many =
          !source.classes.pixels.empty() && cv::norm(app::view(source.classes), cv::NORM_INF) >= 3;
      if (kind == "label"
              ? !many
              : cv::countNonZero(app::view(source.truth) == kForeground) == 0 || (kind == "prior" && !drawn))
        return;
      const app::Canvas canvas(source.photo);
      detail::Random random(cases.size() + i);
      for (int version = 0; version < (kind == "label" ? 2 : drawn ? kVersions : 1); ++version) {
        Case made{&source, kind == "label" || (drawn && (version == 0 || kind != "stroke")), {}, {}, {}, {}};
        kind == "label" ? add_labels(made, canvas, 1, random)
                        : add_hints(made, kind, canvas, version, random);
        for (Example& example : made.examples) example.held_out = plan.folds > 0 && i % 2 == 1;
        if (!made.examples.empty()) own[i].push_back(std::move(made));
      }
    };
    app::parallel_for(std::ssize(own), one_photo, app::Pieces::uneven);
    for (auto& some : own) std::move(some.begin(), some.end(), std::back_inserter(cases));
  }
  return cases;
}

void report(const std::string& stage, const std::vector<Case>& cases, bool by_mask) {
  Eigen::Array22d sums = Eigen::Array22d::Zero();
  for (const Case& own : cases) {
    for (const Example& example : own.examples) {
      if (own.scored)
        sums.row(example.held_out ? 1 : 0) +=
            Eigen::Array2d(example.iou(by_mask ? own.belief.x : example.odds), 1);
    }
  }
  fmt::print(stderr, "{}: IoU of the regions {:.3f} fitted, {:.3f} held out\n", stage,
             sums(0, 0) / sums(0, 1), sums(1, 0) / sums(1, 1));
}

std::vector<float> fit_looks(std::vector<Case>& cases, const std::string& kind) {
  std::vector<float> weights;
  std::vector<Example*> examples;
  for (Case& own : cases) {
    for (Example& example : own.examples) examples.push_back(&example);
  }
  for (int look = 0; look < (kind == "prior" ? 2 : kSegmentLooks); ++look) {
    app::parallel_for(
        std::ssize(cases),
        [&](Index c) {
          for (std::size_t k = 0; k < cases[c].examples.size(); ++k) {
            Example& example = cases[c].examples[k];
            example.cues = look == 0 ? cases[c].evidence[k].cues
                                     : app::later_cues(*cases[c].scene, cases[c].evidence[k], example.odds);
          }
        },
        app::Pieces::uneven);
    fit_network(examples, {.decay = kind == "stroke" ? 1e-3 : 6e-4}, weights);
    for (Case& own : cases) {
      std::vector<Vector> odds;
      odds.reserve(own.examples.size());
      for (std::size_t k = 0; k < own.examples.size(); ++k)
        odds.push_back(app::obey(own.examples[k].odds, own.evidence[k].sides));
      if (odds.size() > 1) app::make_rivals(odds);
      for (std::size_t k = 0; k < odds.size(); ++k) own.examples[k].odds = odds[k];
    }
    report(fmt::format("{}, look {}", kind, look + 1), cases, false);
  }
  return weights;
}

/// A click near the deepest point of the mask's errors, if any region there is on the wrong side.
std::optional<app::RegionClick> robot_click(const Case& own, detail::Random& random) {
  const app::Scene& scene = *own.scene;
  const Example& truth = own.examples[0];
  const Array wrong = app::where(
      (own.belief.x.array() > 0).select(truth.background - truth.object, truth.object - truth.background) >
          0 &&
      own.belief.sides.array() == 0);
  if (wrong.sum() == 0) return std::nullopt;
  Array depth = Array::Zero(scene.count());
  for (const double side : {1, -1}) {
    const cv::Mat1f painted = depth_in(scene.paint(wrong * app::where(own.belief.x.array() == side)) > 0.5);
    depth += scene.average(painted).array();
  }
  for (double& value : depth) value *= 1 + (own.scored ? 0.01 : 0.3) * random.uniform();
  int region = 0;
  depth.maxCoeff(&region);
  return app::RegionClick{region, -own.belief.x[region]};
}

std::vector<float> fit_corrections(std::vector<Case>& cases, const app::Job& job) {
  std::vector<float> weights;
  std::vector<Example> seen(kRobotClicks * cases.size());
  std::vector<Example*> examples;
  for (int turn = 0; turn < kRobotClicks; ++turn) {
    std::vector<std::optional<app::RegionClick>> clicks(cases.size());
    const auto example_of = [&](Index c) -> Example& { return seen[turn * cases.size() + c]; };
    app::parallel_for(
        std::ssize(cases),
        [&](Index c) {
          detail::Random random(c, turn);
          const auto click = clicks[c] = robot_click(cases[c], random);
          if (!click) return;
          Example& example = example_of(c) = cases[c].examples[0];
          if (click->side < 0) std::swap(example.object, example.background);
          const Array open =
              app::where(cases[c].belief.x.array() != click->side && cases[c].belief.sides.array() == 0);
          // Only the error that the click is in can be learnt from it.
          const Array outside = app::where(example.object <= example.background || open == 0);
          const Array joined = app::where(
              app::barrier(*cases[c].scene, Vector::Unit(open.size(), click->region), outside) == 0 ||
              outside > 0);
          example.background = (example.background + (1 - joined) * example.object) * open;
          example.object *= open * joined;
          example.cues = app::correction_cues(*cases[c].scene, cases[c].belief, *click);
          example.odds = -8 * (cases[c].scene->centres.rowwise() - cases[c].scene->centres.row(click->region))
                                  .rowwise()
                                  .norm()
                                  .cwiseSqrt()
                                  .array() +
                         1;
        },
        app::Pieces::uneven);
    for (Index c = 0; c < std::ssize(cases); ++c) {
      if (clicks[c]) examples.push_back(&example_of(c));
    }
    weights.clear();
    fit_network(examples, {.decay = 1e-4, .rows = turn + 1 < kRobotClicks ? 100'000 : 400'000}, weights);
    app::parallel_for(
        std::ssize(cases),
        [&](Index c) {
          if (const auto click = clicks[c])
            app::apply_correction(*cases[c].scene, *click, example_of(c).odds, cases[c].belief);
          app::settle(
              *cases[c].scene, cases[c].belief, job,
              clicks[c].value_or(app::RegionClick()).side < 0 ? app::Strays::drop : app::Strays::keep);
        },
        app::Pieces::uneven);
    report(fmt::format("click {}", turn + 1), cases, true);
  }
  return weights;
}

/// From the photos with exact truth.
std::vector<float> fit_edges(const std::vector<Case>& cases) {
  std::vector<Example> bands;
  for (const Case& own : cases) {
    if (!own.scored) continue;
    const app::EdgeBand band(*own.scene, own.belief.x, own.belief.odds);
    cv::Mat1b truth;
    cv::resize(app::view(own.source->truth), truth, band.inside.size(), 0, 0, cv::INTER_NEAREST);
    Example& example = bands.emplace_back();
    example.object = example.background = Array::Zero(band.cues.rows());
    for (Index k = 0; k < band.cues.rows(); ++k) {
      if (const int mark = truth(band.pixels[k]); mark != kUnmarked)
        (mark == kForeground ? example.object : example.background)[k] = 1;
    }
    example.weight = 1 / std::sqrt(cv::countNonZero(truth == kForeground));
    example.held_out = own.examples[0].held_out;
    example.cues = band.cues;
  }
  std::vector<Example*> examples;
  examples.reserve(bands.size());
  for (Example& example : bands) examples.push_back(&example);
  std::vector<float> weights;
  fit_network(examples, {.width = 8, .decay = 1e-4, .rows = 400'000}, weights);
  return weights;
}

}  // namespace

void fit_segmentation(const Plan& plan, const std::string& kind) {
  if (kind != "stroke" && kind != "box" && kind != "prior" && kind != "label")
    throw std::invalid_argument("unknown kind: " + kind);
  const auto write = [&](const std::string& name, const std::vector<float>& weights) {
    write_weights(plan.root + "/libs/cues/weights/" + name + ".inc", weights);
  };
  std::vector<Case> cases = make_cases(plan, kind);
  write(kind, fit_looks(cases, kind));
  if (kind != "stroke") return;
  const Settings settings;
  const app::Job job(settings);
  app::parallel_for(std::ssize(cases), [&](Index c) {
    Case& own = cases[c];
    own.belief = {own.examples[0].odds, {}, own.evidence[0].sides};
    own.examples[0].cues = {};
    app::settle(*own.scene, own.belief, job, app::Strays::drop);
  });
  report("cut", cases, true);
  write("correction", fit_corrections(cases, job));
  write("edge", fit_edges(cases));
}

}  // namespace sdcut::fit
