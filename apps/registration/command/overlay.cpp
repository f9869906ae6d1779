#include "registration/command/overlay.hpp"

#include <fmt/format.h>

#include "draw/plot.hpp"
#include "geometry/axes.hpp"
#include "numeric/random.hpp"

namespace sdcut::app {
namespace {

constexpr Index kMostDrawn = 12000;  // Of each cloud.

Points some_of(const Points& points) {
  if (points.rows() <= kMostDrawn) return points;
  detail::Random random(0);
  Points chosen(kMostDrawn, points.cols());
  for (auto row : chosen.rowwise()) row = points.row(random.below(points.rows()));
  return chosen;
}

/// Points are (right, up, towards the viewer). Nearer ones are drawn later and brighter.
void draw_panel(Plot& plot, const std::string& title, const Points& source, const Points& target,
                const std::vector<std::pair<int, int>>& matches) {
  Points both(source.rows() + target.rows(), 3);
  both << source, target;
  plot.begin(title, both.leftCols(2));
  for (const auto& [i, j] : matches)
    plot.line(source.row(i).head(2), target.row(j).head(2), cv::Scalar::all(170));

  constexpr int kLayers = 32;
  const double back = both.col(2).minCoeff();
  const double depth = both.col(2).maxCoeff() - back;
  const bool shaded = both.rows() > 500 && depth > 0;
  std::array<std::vector<Index>, kLayers> layers;
  const auto put = [&](Index i) {
    layers.at(shaded ? static_cast<int>((kLayers - 1) * (both(i, 2) - back) / depth) : kLayers - 1)
        .push_back(i);
  };
  // Large clouds take turns, so that neither hides the other. A small source has smaller dots, and goes on
  // top.
  const Index delay = both.rows() > 500 ? 0 : target.rows();
  for (Index k = 0; k < std::max(source.rows() + delay, target.rows()); ++k) {
    if (k < target.rows()) put(source.rows() + k);
    if (k >= delay && k - delay < source.rows()) put(k - delay);
  }
  const double radius = std::max(plot.dot_radius(both.rows()), 1.0);
  for (int layer = 0; layer < kLayers; ++layer) {
    const double light = shaded ? 0.45 + 0.7 * layer / kLayers : 1;
    for (const Index i : layers.at(layer)) {
      const bool from_source = i < source.rows();
      const double size = both.rows() > 500 ? radius : from_source ? 0.75 * radius : 1.3 * radius;
      plot.dot(both.row(i).head(2), size, light * (from_source ? kOrange : kBlue));
    }
  }
}

}  // namespace

Image draw_registration(const Points& source, const Points& moved, const Points& target,
                        const Registration& found) {
  const bool planar = source.cols() == 2;
  const bool sets = found.mode == RegisterMode::point_sets;
  const Points shown = some_of(target);
  Matrix axes = planar ? Matrix::Identity(2, 3) : principal_axes(shown);
  const Eigen::RowVectorXd centre = shown.colwise().mean();
  const Points from = some_of(source).rowwise() - source.colwise().mean();

  const int views = planar ? 1 : 3;
  Plot plot(planar ? 2 : 3, planar ? 1 : 2, planar ? 560 : 380);
  const std::array<const char*, 3> sides = {planar ? "" : ", front", ", top", ", side"};
  const std::array<std::array<int, 3>, 3> orders = {{{0, 1, 2}, {0, 2, 1}, {2, 1, 0}}};
  for (const bool after : {false, true}) {
    for (int view = 0; view < views; ++view) {
      const Matrix camera = axes(Eigen::all, orders.at(view));
      const Points blue = (shown.rowwise() - centre) * camera;
      Points orange =
          after ? Points((some_of(moved).rowwise() - centre) * camera) : Points(found.scale * from * camera);
      if (sets && !after) orange.col(0).array() += 1.2 * (blue.col(0).minCoeff() - orange.col(0).maxCoeff());
      const char* state = !after ? "Before" : found.aligned ? "After" : "NOT aligned";
      const std::string title =
          fmt::format("{}{}{}", state, sides.at(view), view == 0 && !after ? " (source in orange)" : "");
      draw_panel(plot, title, orange, blue, sets ? found.matches : std::vector<std::pair<int, int>>());
    }
  }
  return plot.image();
}

}  // namespace sdcut::app
