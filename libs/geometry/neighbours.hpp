// Nearest neighbours among the rows of a matrix, by nanoflann's k-d tree.
#pragma once

#include <memory>
#include <sdcut/application.hpp>
#include <span>

namespace sdcut::app {

class Neighbours {
 public:
  /// The points must outlive this.
  explicit Neighbours(const Points& points);
  ~Neighbours();
  Neighbours(const Neighbours&) = delete;
  Neighbours& operator=(const Neighbours&) = delete;

  struct Found {
    int index = -1;
    double square = 0;  // Of the distance.
  };

  /// Fills `found` with the nearest points within the radius, nearest first, and returns the part that it
  /// filled.
  std::span<Found> nearest(const double* query, std::span<Found> found, double radius = 1e150) const;

  /// The same in any order, which is faster where most points within the radius fit.
  std::span<Found> within(const double* query, std::span<Found> found, double radius) const;

  /// The nearest point within the radius; its index is -1 if there is none.
  [[nodiscard]] Found closest(const double* query, double radius = 1e150) const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

/// The squared distances between all pairs of rows.
Matrix squared_distances(const Points& a, const Points& b);

/// The middle value; the upper of the two for an even count, and 0 for none.
double median(std::vector<double> values);

}  // namespace sdcut::app
