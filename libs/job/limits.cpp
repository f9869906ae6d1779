#include "job/limits.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <stdexcept>

namespace sdcut::app {

void require_memory(double bytes, const std::string& what) {
  if (bytes < 1e8) return;
  double most = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0)
    most = std::min(most, static_cast<double>(limit.rlim_cur));
  if (double group = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> group) most = std::min(most, group);
  if (bytes > most) {
    throw std::invalid_argument(fmt::format("{} needs about {:.1f} GB of memory, and {:.1f} GB is available",
                                            what, bytes / 1e9, most / 1e9));
  }
}

}  // namespace sdcut::app
