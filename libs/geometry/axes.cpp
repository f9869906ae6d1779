#include "geometry/axes.hpp"

#include "numeric/spectrum.hpp"

namespace sdcut::app {

Matrix principal_axes(const Points& points) {
  const Points centred = points.rowwise() - points.colwise().mean();
  return detail::eigenpairs(detail::cross(centred, centred)).vectors.rowwise().reverse();
}

}  // namespace sdcut::app
