#include "logistic.hpp"

#include <fmt/format.h>

#include <Eigen/Cholesky>
#include <opencv2/imgproc.hpp>

namespace sdcut::fit {

Example::Example(const app::Regions& regions, const Image& truth) {
  const auto area_of = [&](Mark mark) -> Vector {
    cv::Mat1f share;
    cv::Mat(app::view(truth) == mark).convertTo(share, CV_32F, 1.0 / 255);
    cv::resize(share, share, regions.labels.size(), 0, 0, cv::INTER_AREA);
    return regions.average(share).cwiseProduct(regions.areas);
  };
  object = area_of(kForeground);
  background = area_of(kBackground);
}

double Example::iou() const {
  const Vector chosen = (odds.array() > 0).cast<double>();
  return chosen.dot(object) / (object.sum() + chosen.dot(background) + 1e-12);
}

std::vector<double> fit_weights(std::vector<Example*> examples, double ridge) {
  const Index count = examples[0]->cues.cols();
  Vector weights = Vector::Zero(count);
  Vector spreads = Vector::Zero(count);  // The ridge acts on cues of equal variance, and spares the constant.
  double total = 0;
  for (const Example* example : examples) {
    spreads += example->weight *
               (example->cues.rowwise() - example->cues.colwise().mean()).cwiseAbs2().colwise().mean();
    total += example->weight;
  }
  for (int step = 0; step < 12; ++step) {
    Matrix curvature = (ridge * spreads.array() + 1e-6 * total).matrix().asDiagonal();
    Vector slope = curvature * weights;
    for (const Example* example : examples) {
      if (example->weight == 0) continue;
      const app::Array chance = app::probability(example->cues * weights);
      const double scale = example->weight / (example->object.sum() + 0.02);
      const app::Array area = scale * (example->object + example->background);
      slope += example->cues.transpose() * Vector(area * chance - scale * example->object.array());
      curvature +=
          example->cues.transpose() * Vector(area * chance * (1 - chance)).asDiagonal() * example->cues;
    }
    weights -= curvature.ldlt().solve(slope);
  }
  std::vector<double> fitted(weights.begin(), weights.end());
  for (Example* example : examples) example->odds = app::combine(example->cues, fitted);
  return fitted;
}

std::string declare(const std::string& name, const std::vector<double>& weights) {
  return fmt::format("inline constexpr std::array {} = {{{:.3f}}};\n\n", name, fmt::join(weights, ", "));
}

std::string declare(const std::string& name, const std::vector<std::vector<double>>& rounds) {
  std::string text = fmt::format("inline constexpr std::array {} = {{\n", name);
  for (const auto& weights : rounds)
    text += fmt::format("    std::array{{{:.3f}}},\n", fmt::join(weights, ", "));
  return text + "};\n\n";
}

std::string header(const std::string& comment, const std::string& declarations) {
  return fmt::format(
      "// {}\n#pragma once\n\n#include <array>\n\nnamespace sdcut::app {{\n\n{}}}  // namespace sdcut::app\n",
      comment, declarations);
}

}  // namespace sdcut::fit
