#include "job/limits.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

#include "system/system.hpp"

namespace sdcut::app {

void require_memory(double bytes, const std::string& what) {
  if (bytes < 1e8) return;
  if (const double most = detail::usable_memory(); bytes > most) {
    // Rounded apart, so that the two never read the same.
    throw std::invalid_argument(fmt::format("{} needs about {:.1f} GB of memory, and {:.1f} GB is available",
                                            what, std::ceil(bytes / 1e8) / 10, std::floor(most / 1e8) / 10));
  }
}

}  // namespace sdcut::app
