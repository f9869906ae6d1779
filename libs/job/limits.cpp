#include "job/limits.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "system/system.hpp"

namespace sdcut::app {

void require_memory(double bytes, const std::string& what) {
  if (bytes < 1e8) return;
  if (const double most = detail::usable_memory(); bytes > most) {
    throw std::invalid_argument(fmt::format("{} needs about {:.1f} GB of memory, and {:.1f} GB is available",
                                            what, bytes / 1e9, most / 1e9));
  }
}

}  // namespace sdcut::app
