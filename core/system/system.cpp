#include "system/system.hpp"

#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "system/cgroup.hpp"

#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

namespace sdcut::detail {
namespace {

/// Empty if there is no such file.
std::string resolved(const std::string& path) {
  const std::unique_ptr<char, void (*)(void*)> whole(realpath(path.c_str(), nullptr), std::free);
  return whole ? whole.get() : "";
}

std::string program_by_system() {
#ifdef __APPLE__
  std::array<char, 4096> path{};
  std::uint32_t size = path.size();
  return _NSGetExecutablePath(path.data(), &size) == 0 ? resolved(path.data()) : "";
#else
  return resolved("/proc/self/exe");
#endif
}

std::string program_by_name(const std::string& name) {
  if (name.find('/') != std::string::npos) return resolved(name);
  const char* setting = std::getenv("PATH");
  const std::string folders = setting != nullptr ? setting : "";
  for (std::size_t begin = 0, end = 0; begin <= folders.size(); begin = end + 1) {
    end = std::min(folders.find(':', begin), folders.size());
    const std::string path = (end > begin ? folders.substr(begin, end - begin) : ".") + "/" + name;
    if (access(path.c_str(), X_OK) == 0) return resolved(path);
  }
  return "";
}

int allowed_cores() {
#ifdef CPU_COUNT
  if (cpu_set_t cores; sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
#endif
  return static_cast<int>(std::max(1L, sysconf(_SC_NPROCESSORS_ONLN)));
}

const CgroupLimits& own_cgroup() {
  static const CgroupLimits limits = cgroup_limits();
  return limits;
}

}  // namespace

int usable_cores() {
  return static_cast<int>(std::min<double>(allowed_cores(), std::ceil(own_cgroup().cores)));
}

double usable_memory() {
  double most = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0)
    most = std::min(most, static_cast<double>(limit.rlim_cur));
  return std::min(most, own_cgroup().bytes);
}

void ask_for_large_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kLargePage = std::size_t{2} << 20;
  if (bytes >= 2 * kLargePage && std::align(kLargePage, kLargePage, block, bytes) != nullptr)
    madvise(block, bytes - bytes % kLargePage, MADV_HUGEPAGE);
#endif
}

std::string program_folder(const char* first_argument) {
  std::string path = program_by_system();
  if (path.empty() && first_argument != nullptr) path = program_by_name(first_argument);
  return path.substr(0, path.rfind('/') + 1);
}

const char* browser_opener() {
#ifdef __APPLE__
  return "open";
#else
  return "xdg-open";
#endif
}

}  // namespace sdcut::detail
