#include "registration/command/overlay.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>

#include "draw/plot.hpp"
#include "geometry/axes.hpp"
#include "numeric/blocks.hpp"
#include "numeric/random.hpp"
#include "photo_io/marks.hpp"

namespace sdcut::app {
namespace {

constexpr Index kMostDrawn = 9000;  // Of each cloud.
constexpr Index kFewPoints = 500;
constexpr Index kMostColoured = 8;  // More scans in their colours would be confetti.
constexpr double kCloseUp = 0.2;    // Of the smaller cloud's size.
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

/// Unless it is given: z for a cloud that is flattest along z, as ground is; else y, which points down for a
/// depth camera that looks along z.
Vector up_of(const Points& points, const Vector& viewpoint, std::optional<int> given) {
  if (given || points.cols() == 2) return Vector::Unit(3, given.value_or(2));
  const Eigen::RowVectorXd centre = points.colwise().mean();
  const Vector spreads = (points.rowwise() - centre).colwise().norm() / std::sqrt(points.rows());
  if (viewpoint.size() > 0 && centre[2] - viewpoint[2] > spreads.norm()) return -Vector::Unit(3, 1);
  return Vector::Unit(3, spreads[2] < 0.3 * spreads.head(2).minCoeff() ? 2 : 1);
}

/// Upright, and facing the points' broad side. Flat points are seen square on.
struct Camera {
  Camera(const Points& points, const Vector& up)
      : centre(points.colwise().mean()), axes(Matrix::Identity(points.cols(), 3)) {
    if (points.cols() == 3 && (points.col(2).array() != points(0, 2)).any()) axes = principal_axes(points);
    flat = detail::times<double>(points.rowwise() - centre, axes.col(2)).isZero(1e-9 * points.norm());
    if (flat) return;
    Eigen::Vector3d right =
        principal_axes(points - points.lazyProduct(up).lazyProduct(up.transpose())).col(0);
    if (right[0] < 0) right = -right;
    axes << right, up, right.cross(Eigen::Vector3d(up));
  }

  /// As (right, up, towards the viewer), from the front, the top or the side.
  [[nodiscard]] Points operator()(const Points& points, int side = 0) const {
    Points seen =
        detail::times<double>(points.rowwise() - centre, axes(Eigen::indexing::all, kAxisOrders.at(side)));
    if (side > 0) seen.col(2 - side) *= -1;  // Else it would be a mirror image.
    return seen;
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

cv::Scalar scan_color(Index scan) {
  const Color color = label_color(static_cast<int>(scan) + 1);
  return {1.0 * color[0], 1.0 * color[1], 1.0 * color[2]};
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

/// Depth cameras are seldom rolled, so their right-hand directions all lie level.
Vector up_of_site(const Points& all, const Points& first, const Assembly& assembly,
                  std::optional<int> given) {
  const Vector own = up_of(first, assembly.scans[0].viewpoint, given);
  if (given || own[1] >= 0) return up_of(all, {}, given);
  Points rights(0, 3);
  Vector ups = Vector::Zero(3);
  for (const Placement& scan : assembly.scans) {
    if (!scan.placed) continue;
    rights.conservativeResize(rights.rows() + 2, 3);
    rights.bottomRows(2) << scan.first_from_scan.col(0).head(3).transpose(),
        -scan.first_from_scan.col(0).head(3).transpose();
    ups -= scan.first_from_scan.col(1).head(3);
  }
  const Vector normal = principal_axes(rights).col(2);
  return normal.dot(ups.normalized()) > 0.5    ? normal
         : normal.dot(ups.normalized()) < -0.5 ? Vector(-normal)
                                               : own;
}

/// Each placed scan's sensor, or else its middle, joined by the links that were used.
void draw_plan(Plot& plot, const Camera& camera, const std::vector<Points>& placed,
               const std::vector<Scan>& scans, const Assembly& assembly, const Points& all) {
  const int side = camera.flat ? 0 : 1;
  Points stations = Points::Zero(std::ssize(scans), 2);
  for (Index k = 0; k < stations.rows(); ++k) {
    const Placement& own = assembly.scans[k];
    if (own.placed)
      stations.row(k) =
          camera(own.viewpoint.size() > 0 ? transformed(own.viewpoint.transpose(), own.first_from_scan)
                                          : Points(placed[k].colwise().mean()),
                 side)
              .leftCols(2);
  }
  const Points seen = camera(all, side);
  Points extent(seen.rows() + stations.rows(), 2);
  extent << seen.leftCols(2), stations;
  plot.begin(assembly.scans[0].viewpoint.size() > 0 ? "Plan, with the sensors and their links"
                                                    : "Plan, with the scans' middles and their links",
             extent);
  plot.density(seen.leftCols(2));
  for (const ScanLink& link : assembly.links) {
    if (link.used && assembly.scans[link.source].placed)
      plot.line(stations.row(link.source), stations.row(link.target), link.aligned ? kBlue : kOrange);
  }
  for (Index k = 0; k < stations.rows(); ++k) {
    if (!assembly.scans[k].placed) continue;
    plot.dot(stations.row(k), 5, scan_color(k));
    plot.label(stations.row(k), scans[k].name);
  }
  plot.scale_bar();
}

}  // namespace

Points transformed(const Points& points, const Matrix& transform) {
  const Index dimension = points.cols();
  Points moved = points.lazyProduct(transform.topLeftCorner(dimension, dimension).transpose());
  moved.rowwise() += transform.col(dimension).head(dimension).transpose();
  return moved;
}

Image draw_registration(const Points& source, const Points& target, const Registration& found,
                        std::optional<int> up) {
  const bool sets =
      found.mode == RegisterMode::point_sets && std::max(source.rows(), target.rows()) <= kFewPoints;
  const Points fixed = some_of(target);
  const Points moving = some_of(source);
  const Camera camera(fixed, up_of(fixed, found.viewpoints[1], up));
  const auto matches = sets ? found.matches : std::vector<std::pair<int, int>>();
  Plot plot(camera.flat ? 2 : 3, 2, camera.flat ? 460 : 360,
            found.aligned
                ? fmt::format("Aligned: overlap {:.0f}%, RMSE {:.3g}", 100 * found.overlap, found.rmse)
                : "NOT aligned: " + found.doubt);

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

Image draw_assembly(const std::vector<Points>& clouds, const std::vector<Scan>& scans,
                    const Assembly& assembly, std::optional<int> up) {
  std::vector<Points> placed(clouds.size());
  std::vector<std::pair<cv::Scalar, std::string>> legend;
  Points all(0, clouds[0].cols());
  Index count = 0;
  for (Index k = 0; k < std::ssize(clouds); ++k) {
    const Placement& own = assembly.scans[k];
    legend.emplace_back(own.placed ? scan_color(k) : cv::Scalar::all(255),
                        (own.placed ? "" : "NOT placed: ") + scans[k].name);
    if (!own.placed) continue;
    ++count;
    placed[k] =
        transformed(some_of(clouds[k], 30 * kMostDrawn / std::ssize(clouds) + 1), own.first_from_scan);
    all.conservativeResize(all.rows() + placed[k].rows(), Eigen::NoChange);
    all.bottomRows(placed[k].rows()) = placed[k];
  }
  const Camera camera(all, up_of_site(all, placed[0], assembly, up));
  Plot plot(2, 2, 640,
            fmt::format("{}: {} of {} scans placed", assembly.aligned ? "Aligned" : "NOT aligned", count,
                        clouds.size()));
  draw_plan(plot, camera, placed, scans, assembly, all);
  std::vector<Layer> layers;
  for (Index k = 0; k < std::ssize(clouds); ++k) {
    if (assembly.scans[k].placed)
      layers.push_back({camera(some_of(placed[k], 8 * kMostDrawn / count + 1)), {scan_color(k)}});
  }
  if (camera.flat || count <= kMostColoured) {
    draw_panel(plot, "A colour for each scan", layers);
  } else {
    plot.begin("From the front", camera(all).leftCols(2));
    plot.density(camera(all).leftCols(2));
  }
  if (!camera.flat) {
    plot.begin("From the side", camera(all, 2).leftCols(2));
    plot.density(camera(all, 2).leftCols(2));
  }
  plot.legend("Scans (blue links: aligned alone; orange: held by loops)", legend);
  return plot.image();
}

}  // namespace sdcut::app
