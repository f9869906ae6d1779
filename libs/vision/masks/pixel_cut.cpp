#include "vision/masks/pixel_cut.hpp"

#include "pixels/outline.hpp"
#include "pixels/shapes.hpp"

namespace sdcut::app {
namespace {

constexpr int kLongestFirstSide =
    1100;                             // The first program then has about four pixels to a cell of the odds.
constexpr float kSureOdds = 8;        // Beyond this, odds count no more.
constexpr float kObjectBonus = 0.6F;  // Offsets the cost of the outline, which favours a small object.
constexpr double kUnit = 64;          // Costs are whole multiples of its reciprocal, so the proof is exact.
// In cells of the odds: how far an outline may move; and what a unit of its length costs where there is no
// edge, in log odds times that length.
constexpr double kReach = 1.2, kLengthCost = 0.7;
constexpr double kLeastTie = 0.05;  // As a share of that cost, at the sharpest edge.
constexpr int kLaterReach = 2;      // In pixels, once a coarser program has placed the outline.
// Of a straight and a diagonal neighbour, so that ties add up to a length (Boykov and Kolmogorov, 2003).
constexpr std::array kLengthShares = {0.414, 0.293};
constexpr int kFixedOut = -1, kFixedIn = -2;

/// The part of the photo that an object may cover, at one step of the work.
struct Layer {
  const ObjectEvidence& object;
  cv::Rect part;  // In the photo. Its corner is a multiple of the coarsest step.
  cv::Mat1b inside{};
  cv::Mat1f odds{};
  cv::Mat1b given{};      // What marks and the box decide.
  cv::Mat1i variables{};  // Each pixel's, or that it is fixed.

  [[nodiscard]] cv::Rect cells(int step) const { return {part.tl() / step, odds.size()}; }
};

cv::Rect part_for(const ObjectEvidence& object, const Image& marks, cv::Size size, int step,
                  bool everywhere) {
  cv::Rect part =
      everywhere ? object.allowed
                 : OddsField{object.field.odds + kObjectBonus, object.field.frame}.bounds() & object.allowed;
  if (!marks.pixels.empty()) part |= cv::boundingRect(cv::Mat1b(view(marks) == object.mark));
  const int margin = cvCeil((kReach + 1) * object.field.cell()) + 2 * step;
  const cv::Point corner(std::max(part.x - margin, 0) / step * step,
                         std::max(part.y - margin, 0) / step * step);
  return cv::Rect(corner, part.br() + cv::Point(margin, margin)) & cv::Rect({}, size);
}

/// Marks bind the pixels themselves. At a coarser step the odds stand in for them.
cv::Mat1b given_sides(const Layer& layer, const Image& marks, int step) {
  const auto place = [&](cv::Point pixel, int rounding) {
    return cv::Point((pixel.x + rounding) / step, (pixel.y + rounding) / step) - layer.part.tl() / step;
  };
  const cv::Rect allowed = layer.object.allowed & layer.object.field.frame;
  cv::Mat1b given(layer.odds.size(), kBackground);
  given(cv::Rect(place(allowed.tl(), 0), place(allowed.br(), step - 1)) & cv::Rect({}, given.size())) =
      kUnmarked;
  if (step > 1 || marks.pixels.empty()) return given;
  const cv::Mat1b own = view(marks)(layer.part);
  given.setTo(kBackground, own);
  given.setTo(kForeground, own == layer.object.mark);
  for (const cv::Point& pixel : layer.object.barred) {
    if (layer.part.contains(pixel)) given(pixel - layer.part.tl()) = kBackground;
  }
  return given;
}

/// Shifts the odds so that just `count` pixels are inside. Among equals, the first ones are.
void keep_likeliest(Layer& layer, std::int64_t count) {
  std::vector<std::pair<float, int>> free;
  for (int k = 0; k < static_cast<int>(layer.odds.total()); ++k) {
    if (layer.given[0][k] == kUnmarked) free.emplace_back(-layer.odds[0][k], k);
  }
  count = std::clamp<std::int64_t>(count - cv::countNonZero(layer.given == kForeground), 0, std::ssize(free));
  std::nth_element(free.begin(), free.begin() + count, free.end());
  const float level = count < std::ssize(free) ? free[count].first : 0;
  for (Index k = 0; k < std::ssize(free); ++k)
    layer.odds[0][free[k].second] = (k < count ? 1.0F : -1.0F) * (1 + std::abs(level - free[k].first));
}

class StepProgram {
 public:
  StepProgram(const Image& photo, std::vector<Layer>& layers, int step, double length_cost)
      : layers_(layers), step_(step), length_cost_(length_cost) {
    for (const Layer& layer : layers) whole_ |= layer.cells(step);
    const cv::Rect pixels =
        cv::Rect(whole_.tl() * step, whole_.size() * step) & cv::Rect(0, 0, photo.width, photo.height);
    colors_ = view(photo)(pixels);
    if (step == 1) return;
    cv::Mat3b padded;
    cv::copyMakeBorder(colors_, padded, 0, whole_.height * step - pixels.height, 0,
                       whole_.width * step - pixels.width, cv::BORDER_REPLICATE);
    colors_ = cv::Mat3b();
    cv::resize(padded, colors_, whole_.size(), 0, 0, cv::INTER_AREA);
  }

  /// Frees the pixels near each outline, those whose odds belie them, and those that two objects claim.
  void choose_variables(bool first) {
    cv::Mat1b claims(whole_.size(), 0);
    const auto within = [&](cv::Mat1b& all, const Layer& layer) {
      return all(layer.cells(step_) - whole_.tl());
    };
    for (const Layer& layer : layers_) cv::add(within(claims, layer), 1, within(claims, layer), layer.inside);
    std::vector<cv::Mat1b> free;
    cv::Mat1b taken(whole_.size(), 0);
    for (const Layer& layer : layers_) {
      const cv::Mat1b claimed = within(claims, layer);
      const int reach = first ? cvCeil(kReach * layer.object.field.cell() / step_) : kLaterReach;
      cv::Mat1b& own = free.emplace_back(outline(layer.inside, reach) | (claimed > 1));
      if (!first) own |= ((layer.odds > 2) & (claimed == 0)) | ((layer.odds < -2) & layer.inside);
      own.setTo(0, layer.given);
      within(taken, layer).setTo(255, layer.inside & ~own);
    }
    for (std::size_t k = 0; k < layers_.size(); ++k) {
      Layer& layer = layers_[k];
      const cv::Mat1b held = within(taken, layer);
      layer.variables.create(layer.inside.size());
      for (int y = 0; y < held.rows; ++y) {
        for (int x = 0; x < held.cols; ++x) {
          const bool open = free[k](y, x) != 0;
          layer.variables(y, x) = open && held(y, x) == 0            ? count_++
                                  : !open && layer.inside(y, x) != 0 ? kFixedIn
                                                                     : kFixedOut;
        }
      }
    }
  }

  [[nodiscard]] Labeling labeling() const {
    Labeling labeling;
    labeling.preferences = labeling.fixed = Vector::Zero(count_);
    std::vector<std::pair<std::int64_t, int>> claims;  // A pixel, and one of its variables.
    double strongest = 0;
    for (const Layer& layer : layers_) {
      const double length_cost = length_cost_ * layer.object.field.cell() / step_;
      strongest =
          std::max(strongest, std::ceil(kUnit * layer.object.weight * (kSureOdds + 3 * length_cost)) + 8);
      add_layer(layer, length_cost, labeling, claims);
    }
    // Two objects on one pixel cost more than either could lose by giving it up. That cost is
    // ([a] + [b] - [a differs from b]) times half as much.
    std::sort(claims.begin(), claims.end());
    for (std::size_t a = 0; a < claims.size(); ++a) {
      for (std::size_t b = a + 1; b < claims.size() && claims[b].first == claims[a].first; ++b) {
        labeling.ties.push_back({claims[a].second, claims[b].second, -strongest});
        for (const std::size_t k : {a, b}) prefer(labeling, claims[k].second, -strongest);
      }
    }
    labeling.constant -= labeling.preferences.lpNorm<1>() / 2;
    return labeling;
  }

 private:
  /// Adds a cost for going against the sign. Until the end, the constant holds half of every such magnitude.
  static void prefer(Labeling& labeling, int variable, double preference) {
    labeling.preferences[variable] += preference;
    labeling.constant += std::abs(preference) / 2;
  }

  void add_layer(const Layer& layer, double length_cost, Labeling& labeling,
                 std::vector<std::pair<std::int64_t, int>>& claims) const {
    const cv::Rect cells = layer.cells(step_) - whole_.tl();
    const cv::Mat3b colors = colors_(cells);
    const double unit = kUnit * layer.object.weight;
    std::array<std::vector<Entry>, 2> borders;  // Straight and diagonal, with their squared gradients.
    double gradients = 0;
    for (int y = 0; y < cells.height; ++y) {
      for (int x = 0; x < cells.width; ++x) {
        const int own = layer.variables(y, x);
        if (own < 0) continue;
        for (int around = 0; around < 9; ++around) {
          const cv::Point next(x + around % 3 - 1, y + around / 3 - 1);
          if (!cv::Rect({}, cells.size()).contains(next) || layer.variables(next) >= own) continue;
          const bool diagonal = around % 2 == 0;
          const cv::Vec3i change = cv::Vec3i(colors(y, x)) - cv::Vec3i(colors(next));
          borders.at(diagonal ? 1 : 0)
              .push_back({own, layer.variables(next), change.dot(change) / (diagonal ? 2.0 : 1.0)});
          gradients += borders.at(diagonal ? 1 : 0).back().value;
        }
        // No pixel is indifferent, so that the mask is not left to the solver's choice among equals.
        const double odds = std::clamp(layer.odds(y, x), -kSureOdds, kSureOdds);
        prefer(labeling, own, odds > 0 ? std::ceil(unit * odds) : std::floor(unit * odds - 1e-9));
        if (layers_.size() > 1)
          claims.emplace_back(std::int64_t{cells.y + y} * whole_.width + cells.x + x, own);
      }
    }
    // An edge is a difference that is large beside the others along this outline (Rother et al., 2004).
    const double sharpness = static_cast<double>(borders[0].size() + borders[1].size()) / (2 * gradients + 1);
    for (const int kind : {0, 1}) {
      for (const auto& [own, other, gradient] : borders.at(kind)) {
        const double cost = std::round(unit * length_cost * kLengthShares.at(kind) *
                                       std::lerp(std::exp(-sharpness * gradient), 1, kLeastTie));
        if (other < 0) prefer(labeling, own, other == kFixedIn ? cost : -cost);
        if (other >= 0 && cost > 0) labeling.ties.push_back({own, other, cost});
      }
    }
  }

  std::vector<Layer>& layers_;
  int step_;
  double length_cost_;
  cv::Rect whole_;  // Of all layers, in steps.
  cv::Mat3b colors_;
  int count_ = 0;
};

/// Takes the layer to a step that is half the last one, or to its first.
void begin_step(Layer& layer, const Image& marks, int step, const CutPlan& plan) {
  layer.odds = layer.object.field.sample(layer.part, step);
  layer.given = given_sides(layer, marks, step);
  layer.odds += kObjectBonus;
  if (plan.pixels) keep_likeliest(layer, *plan.pixels);
  cv::Mat1b doubled;
  if (!layer.inside.empty()) cv::resize(layer.inside, doubled, {}, 2, 2, cv::INTER_NEAREST);
  layer.inside =
      doubled.empty() ? cv::Mat1b(layer.odds > 0) : doubled(cv::Rect({}, layer.odds.size())).clone();
  layer.inside.setTo(255, layer.given == kForeground);
  layer.inside.setTo(0, layer.given == kBackground);
}

}  // namespace

PixelCut cut_pixels(const Image& photo, const Image& marks, const std::vector<ObjectEvidence>& objects,
                    const Job& job, Options options, const CutPlan& plan) {
  const int longest = std::max(photo.width, photo.height);
  int first_step = 1;
  int last_step = 1;
  while (!plan.pixels && plan.preview > 0 && longest > plan.preview * last_step) last_step *= 2;
  while (!plan.pixels && (longest > kLongestFirstSide * first_step || first_step < last_step))
    first_step *= 2;
  std::vector<Layer> layers;
  layers.reserve(objects.size());
  for (const ObjectEvidence& object : objects)
    layers.push_back(
        {object, part_for(object, marks, {photo.width, photo.height}, first_step, plan.pixels.has_value())});

  options.exact = true;
  PixelCut cut{
      blank_image((photo.width + last_step - 1) / last_step, (photo.height + last_step - 1) / last_step, 1),
      {}};
  for (int step = first_step; step >= last_step; step /= 2) {
    for (Layer& layer : layers) begin_step(layer, marks, step, plan);
    StepProgram program(photo, layers, step, plan.pixels ? 0 : kLengthCost);
    program.choose_variables(step == first_step);
    const Result result =
        solve_labeling(program.labeling(), job, options, step == last_step ? plan.observed : Observed::no);
    cut.summary = Summary(result);
    for (Layer& layer : layers) {
      for (std::size_t k = 0; k < layer.inside.total() && result.x.size() > 0; ++k) {
        const int variable = layer.variables[0][k];
        layer.inside[0][k] = variable == kFixedIn || (variable >= 0 && result.x[variable] > 0) ? 255 : 0;
      }
    }
  }
  for (std::size_t k = 0; k < layers.size(); ++k)
    view(cut.labels)(layers[k].cells(last_step)).setTo(static_cast<int>(k) + 1, layers[k].inside);
  return cut;
}

}  // namespace sdcut::app
