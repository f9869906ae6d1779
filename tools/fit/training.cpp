#include "training.hpp"

#include <fmt/format.h>

#include <fstream>
#include <opencv2/imgproc.hpp>

#include "job/job.hpp"

namespace sdcut::fit {
namespace {

constexpr Index kBatch = 256;
constexpr Index kNoiseRows = 16 * kBatch;
constexpr float kFirstRate = 0.01F;

struct Sample {
  Floats cues;  // Scaled, with a last column of ones.
  Eigen::ArrayXf targets, weights;
  Eigen::RowVectorXf means, spreads;
};

/// Rows are drawn more often where the last look was unsure or wrong, and then count for less.
Sample draw_sample(const std::vector<Example*>& examples, Index count, detail::Random& random) {
  std::vector<Array> hardness;
  std::vector<Array> chances;
  double total = 0;
  for (const Example* example : examples) {
    const Array mass = example->object + example->background;
    hardness.emplace_back(Array::Ones(mass.size()));
    if (example->odds.size() == mass.size())
      hardness.back() =
          0.06 + (app::probability(example->odds) - example->object / (mass + 1e-300)).abs().sqrt();
    chances.emplace_back((example->held_out ? 0 : example->weight) * mass * hardness.back());
    total += chances.back().sum();
  }
  const Index width = examples[0]->cues.cols();
  Sample sample{
      Floats::Ones(count, width + 1), Eigen::ArrayXf::Zero(count), Eigen::ArrayXf::Zero(count), {}, {}};
  const std::vector<int> places = random.permutation(count);
  double owed = 0.5;
  Index made = 0;
  for (std::size_t e = 0; e < examples.size(); ++e) {
    for (Index i = 0; i < chances[e].size(); ++i) {
      for (owed += chances[e][i] * static_cast<double>(count) / total; owed >= 1 && made < count; --owed) {
        const int row = places[made++];
        sample.cues.row(row).head(width) = examples[e]->cues.row(i);
        sample.targets[row] = static_cast<float>(examples[e]->object[i] /
                                                 (examples[e]->object[i] + examples[e]->background[i]));
        sample.weights[row] = static_cast<float>(1 / hardness[e][i]);
      }
    }
  }
  sample.weights /= sample.weights.mean();
  auto cues = sample.cues.leftCols(width);
  const auto some = cues.topRows(std::min<Index>(count, 20'000));
  sample.means = some.colwise().mean();
  sample.spreads = (some.rowwise() - sample.means).array().square().colwise().mean().sqrt() + 1e-3F;
  for (auto row : cues.rowwise()) row = (row - sample.means).cwiseQuotient(sample.spreads);
  return sample;
}

/// Adam (Kingma and Ba, 2015). The last row of the result has the hidden units' weights.
Floats descend(const Sample& sample, const Training& training, detail::Random& random) {
  const Index inputs = sample.cues.cols();
  Floats weights = (detail::gaussian_block(inputs + 1, training.width, random) * 0.1).cast<float>();
  Floats first = Floats::Zero(inputs + 1, training.width);
  Floats second = first;
  detail::Random noise_source(0);
  Floats noise = (training.noise * detail::gaussian_block(kNoiseRows, inputs, noise_source)).cast<float>();
  noise.col(inputs - 1).setZero();
  const Index batches = sample.cues.rows() / kBatch;
  const Index steps = training.epochs * batches;
  for (Index step = 0; step < steps; ++step) {
    const Index from = step % batches * kBatch;
    Floats cues = sample.cues.middleRows(from, kBatch);
    if (training.noise > 0) cues += noise.middleRows(noise_source.below(kNoiseRows - kBatch), kBatch);
    Floats sums = detail::times<float>(cues, weights.topRows(inputs));
    Floats slope = static_cast<float>(training.decay) * weights;
    slope.row(inputs - 1).setZero();
    weights(inputs, 0) = 1;
    for (Index i = 0; i < kBatch; ++i) {
      auto row = sums.row(i);
      row.tail(training.width - 1) = row.tail(training.width - 1).cwiseMax(0.0F);
      const float error = (1 / (1 + std::exp(-row.dot(weights.row(inputs)))) - sample.targets[from + i]) *
                          sample.weights[from + i] / kBatch;
      slope.row(inputs) += error * row;
      row = error * (row.array() != 0).cast<float>() * weights.row(inputs).array();
    }
    slope.topRows(inputs) += detail::cross(cues, sums).cast<float>();
    first += 0.1F * (slope - first);
    second += 0.01F * (slope.cwiseAbs2() - second);
    const float rate = kFirstRate * (1 - static_cast<float>(step) / static_cast<float>(steps));
    weights.array() -= rate * first.array() / (second.array().sqrt() + 1e-6F);
    weights = (weights.array().abs() < 1e-12F).select(0, weights);  // Denormal numbers are slow.
  }
  return weights;
}

}  // namespace

Example::Example(const app::Regions& regions, const Image& truth, double weight) : weight(weight) {
  const auto area_of = [&](Mark mark) -> Array {
    cv::Mat1f share;
    cv::Mat(app::view(truth) == mark).convertTo(share, CV_32F, 1.0 / 255);
    cv::resize(share, share, regions.labels.size(), 0, 0, cv::INTER_AREA);
    return regions.average(share).cwiseProduct(regions.areas);
  };
  object = area_of(kForeground);
  background = area_of(kBackground) / (object.sum() + 0.02);
  object /= object.sum() + 0.02;
}

double Example::iou(const Vector& values) const {
  const Array chosen = app::where(values.array() > 0);
  return (chosen * object).sum() / (object.sum() + (chosen * background).sum() + 1e-12);
}

double Example::accuracy(const Vector& values) const {
  return (values.array() > 0).select(object, background).sum() / (object.sum() + background.sum());
}

void fit_network(const std::vector<Example*>& examples, const Training& training,
                 std::vector<float>& weights) {
  detail::Random random(weights.size());
  const Sample sample = draw_sample(examples, training.rows, random);
  Floats found;
  {
    const detail::ThreadScope alone(1);
    found = descend(sample, training, random);
  }
  const Index count = sample.means.size();
  found = (found.array().abs() < 1e-3F).select(0, found);
  found.topRows(count) = sample.spreads.cwiseInverse().asDiagonal() * found.topRows(count);
  found.row(count) -= sample.means * found.topRows(count);
  std::vector<Index> used = {0};  // The decay leaves many hidden units idle.
  for (Index k = 1; k < training.width; ++k) {
    if (std::abs(found(count + 1, k)) > 0.01F) used.push_back(k);
  }
  const Floats kept = found(Eigen::indexing::all, used);
  const std::size_t start = weights.size();
  weights.push_back(static_cast<float>(used.size()));
  weights.insert(weights.end(), kept.data(), kept.data() + kept.size());
  weights.erase(weights.end() - std::ssize(used));
  const app::Networks network(app::Weights(weights).subspan(start));
  app::parallel_for(std::ssize(examples),
                    [&](Index e) { examples[e]->odds = network.apply(examples[e]->cues); });
}

void write_weights(const std::string& path, const std::vector<float>& weights) {
  std::ofstream file(path);
  file << "// Written by tools/fit.\n";
  for (std::size_t k = 0; k < weights.size(); ++k)
    file << fmt::format("{:.4g},{}", weights[k], k % 12 == 11 || k + 1 == weights.size() ? "\n" : " ");
  if (!file.flush()) throw std::runtime_error(path + ": cannot be written");
}

}  // namespace sdcut::fit
