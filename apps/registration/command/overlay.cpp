#include "registration/command/overlay.hpp"

#include <fmt/format.h>

#include "draw/plot.hpp"
#include "geometry/axes.hpp"
#include "numeric/blocks.hpp"
#include "numeric/random.hpp"
#include "photo_io/marks.hpp"

namespace sdcut::app {
namespace {

constexpr Index kMostDrawn = 9000;  // Of each cloud.
constexpr Index kFewPoints = 500;
constexpr double kCloseUp = 0.2;  // Of the smaller cloud's size.
constexpr std::array<const char*, 3> kSides = {", front", ", top", ", side"};
constexpr std::array<std::array<int, 3>, 3> kAxisOrders = {{{0, 1, 2}, {0, 2, 1}, {2, 1, 0}}};

/// Points in one colour, or each in its own.
struct Layer {
  Points points;
  std::vector<cv::Scalar> colors;
};

/// A random choice, among those within the radius if there is a centre.
Points some_of(const Points& points, Index most = kMostDrawn, const Eigen::RowVectorXd& centre = {},
               double radius = 0) {
  detail::Random random(0);
  std::vector<Index> rows;
  const Index tries = std::min(points.rows(), centre.size() > 0 ? 8 * most : most);
  for (Index k = 0; k < tries && std::ssize(rows) < most; ++k) {
    const Index i = tries == points.rows() && tries <= most ? k : random.below(points.rows());
    if (centre.size() == 0 || (points.row(i) - centre).squaredNorm() < radius * radius) rows.push_back(i);
  }
  return points(rows, Eigen::indexing::all);
}

struct Camera {
  explicit Camera(const Points& points)
      : centre(points.colwise().mean()), axes(Matrix::Identity(points.cols(), 3)) {
    if (points.cols() == 3 && (points.col(2).array() != points(0, 2)).any()) axes = principal_axes(points);
    flat = detail::times<double>(points.rowwise() - centre, axes.col(2)).isZero(1e-9 * points.norm());
  }

  /// As (right, up, towards the viewer).
  [[nodiscard]] Points operator()(const Points& points, int side = 0) const {
    return detail::times<double>(points.rowwise() - centre, axes(Eigen::indexing::all, kAxisOrders.at(side)));
  }

  Eigen::RowVectorXd centre;
  Matrix axes;
  bool flat = false;
};

/// Nearer points are drawn later and brighter. The layers take turns, so that none hides another.
void draw_panel(Plot& plot, const std::string& title, const std::vector<Layer>& layers,
                const std::vector<std::pair<int, int>>& matches = {}) {
  Points all(0, 3);
  for (const Layer& layer : layers) {
    all.conservativeResize(all.rows() + layer.points.rows(), 3);
    all.bottomRows(layer.points.rows()) = layer.points;
  }
  if (all.rows() == 0) all = Points::Zero(1, 3);
  plot.begin(title, all.leftCols(2));
  for (const auto& [i, j] : matches)
    plot.line(layers[1].points.row(i).head(2), layers[0].points.row(j).head(2), cv::Scalar::all(170));
  constexpr int kDepths = 32;
  const double back = all.col(2).minCoeff();
  const double depth = all.col(2).maxCoeff() - back;
  const bool few = all.rows() <= kFewPoints;
  const bool shaded = !few && depth > 1e-9 * all.norm();
  std::array<std::vector<std::pair<int, Index>>, kDepths> ordered;
  for (Index i = 0; i < all.rows(); ++i) {
    for (int k = 0; k < std::ssize(layers); ++k) {
      if (i >= layers[k].points.rows()) continue;
      ordered
          .at(shaded ? static_cast<int>((kDepths - 1) * (layers[k].points(i, 2) - back) / depth)
              : few  ? k % kDepths
                     : 0)
          .emplace_back(k, i);
    }
  }
  const double radius = std::max(plot.dot_radius(all.rows()), 1.0);
  for (int level = 0; level < kDepths; ++level) {
    for (const auto& [k, i] : ordered.at(level)) {
      const auto& [points, colors] = layers[k];
      const double light = shaded && colors.size() == 1 ? 0.45 + 0.7 * level / kDepths : 1;
      plot.dot(points.row(i).head(2),
               !few     ? radius
               : k == 0 ? 1.2 * radius
                        : 0.7 * radius,
               light * colors[colors.size() == 1 ? 0 : i]);
    }
  }
  plot.scale_bar();
}

/// From blue, through green and yellow, to red.
cv::Scalar heat(double share) {
  const std::array<cv::Scalar, 4> stops = {{{40, 70, 180}, {40, 180, 150}, {245, 210, 40}, {215, 40, 30}}};
  const double place = std::clamp(share, 0.0, 0.999) * 3;
  const auto low = static_cast<std::size_t>(place);
  return stops.at(low) + (stops.at(low + 1) - stops.at(low)) * (place - std::floor(place));
}

void draw_residuals(Plot& plot, const Camera& camera, const Registration& found) {
  const double top = std::max(3 * found.rmse, 1e-6 * found.length);
  const Index last = found.residuals.cols() - 1;
  Layer layer{camera(found.residuals.leftCols(last)), {}};
  for (const double residual : found.residuals.col(last))
    layer.colors.push_back(std::isnan(residual) ? cv::Scalar::all(205) : heat(residual / top));
  draw_panel(plot, "Residuals (grey: no partner)", {layer});
  plot.color_bar(heat, "0", fmt::format("{:.2g}", top));
}

/// Around a small part, or else around the middle of where the clouds meet.
void draw_close_up(Plot& plot, const Camera& camera, const Points& source, const Points& target,
                   const Registration& found) {
  const Index last = found.residuals.cols() - 1;
  const Points smaller =
      found.residuals.rows() > 0 ? Points(found.residuals.leftCols(last)) : some_of(target);
  Eigen::RowVectorXd centre = smaller.colwise().mean();
  double radius = (smaller.rowwise() - centre).rowwise().norm().maxCoeff();
  const double whole =
      std::max(camera(some_of(target)).rowwise().norm().maxCoeff(),
               camera(transformed(some_of(source), found.target_from_source)).rowwise().norm().maxCoeff());
  if (radius > 0.4 * whole && found.residuals.rows() > 0) {
    Index nearest = 0;
    ((smaller.rowwise() - centre).rowwise().norm().array() +
     2 * radius * found.residuals.col(last).array().isNaN().cast<double>())
        .minCoeff(&nearest);
    centre = smaller.row(nearest);
    radius *= smaller.rows() > kFewPoints ? kCloseUp : 2 * kCloseUp;
  }
  const Matrix& transform = found.target_from_source;
  const Eigen::RowVectorXd back = detail::times<double>(centre - transform.col(last).head(last).transpose(),
                                                        transform.topLeftCorner(last, last)) /
                                  (found.scale * found.scale);
  const auto near = [&](const Points& points, const Eigen::RowVectorXd& around, double within) {
    return points.rows() > kFewPoints ? some_of(points, kMostDrawn, around, within)
                                      : some_of(points, points.rows() / 2, around, within);
  };
  draw_panel(plot, "Close-up",
             {{camera(near(target, centre, 1.2 * radius)), {kBlue}},
              {camera(transformed(near(source, back, 1.2 * radius / found.scale), transform)), {kOrange}}});
}

}  // namespace

Points transformed(const Points& points, const Matrix& transform) {
  const Index dimension = points.cols();
  Points moved = points.lazyProduct(transform.topLeftCorner(dimension, dimension).transpose());
  moved.rowwise() += transform.col(dimension).head(dimension).transpose();
  return moved;
}

Image draw_registration(const Points& source, const Points& target, const Registration& found) {
  const bool sets = found.mode == RegisterMode::point_sets;
  const Points fixed = some_of(target);
  const Points moving = some_of(source);
  const Camera camera(fixed);
  const auto matches = sets ? found.matches : std::vector<std::pair<int, int>>();
  Plot plot(camera.flat ? 2 : 3, 2, camera.flat ? 460 : 360);

  Points before =
      camera((found.scale * (moving.rowwise() - moving.colwise().mean())).rowwise() + camera.centre);
  if (sets) before.col(0).array() += 1.2 * (camera(fixed).col(0).minCoeff() - before.col(0).maxCoeff());
  draw_panel(plot, "Before (source in orange)", {{camera(fixed), {kBlue}}, {before, {kOrange}}}, matches);
  const Points moved = transformed(moving, found.target_from_source);
  for (int side = 0; side < (camera.flat ? 1 : 3); ++side) {
    draw_panel(plot,
               std::string(found.aligned ? "After" : "NOT aligned") + (camera.flat ? "" : kSides.at(side)),
               {{camera(fixed, side), {kBlue}}, {camera(moved, side), {kOrange}}}, matches);
  }
  draw_residuals(plot, camera, found);
  draw_close_up(plot, camera, source, target, found);
  return plot.image();
}

Image draw_assembly(const std::vector<Points>& scans, const std::vector<std::string>& names,
                    const Assembly& assembly) {
  std::vector<Layer> layers;
  std::vector<std::pair<cv::Scalar, std::string>> legend;
  Points all(0, scans[0].cols());
  for (std::size_t k = 0; k < scans.size(); ++k) {
    const Color color = label_color(static_cast<int>(k) + 1);
    const bool placed = assembly.scans[k].placed;
    legend.emplace_back(placed ? cv::Scalar(color[0], color[1], color[2]) : cv::Scalar::all(255),
                        (placed ? "" : "NOT placed: ") + names[k]);
    if (!placed) continue;
    layers.push_back({transformed(some_of(scans[k], 8 * kMostDrawn / std::ssize(scans) + 1),
                                  assembly.scans[k].first_from_scan),
                      {legend.back().first}});
    all.conservativeResize(all.rows() + layers.back().points.rows(), Eigen::NoChange);
    all.bottomRows(layers.back().points.rows()) = layers.back().points;
  }
  const Camera camera(all);
  Plot plot(2, camera.flat ? 1 : 2, 520);
  for (int side = 0; side < (camera.flat ? 1 : 3); ++side) {
    std::vector<Layer> seen = layers;
    for (Layer& layer : seen) layer.points = camera(layer.points, side);
    draw_panel(plot,
               fmt::format("{} of {} scans placed{}", layers.size(), scans.size(),
                           camera.flat ? "" : kSides.at(side)),
               seen);
  }
  plot.legend("Scans", legend);
  return plot.image();
}

}  // namespace sdcut::app
