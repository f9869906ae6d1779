#include "system/cgroup.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <limits>

namespace sdcut::detail {
namespace {

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

/// Empty if there is no such file.
std::string content_of(const std::string& path) {
  std::string text(1 << 14, 0);
  std::FILE* file = std::fopen(path.c_str(), "re");
  text.resize(file != nullptr ? std::fread(text.data(), 1, text.size(), file) : 0);
  if (file != nullptr) std::fclose(file);
  return text;
}

/// The number that the text starts with. "max" and -1 stand for no limit.
double limit_in(const std::string& text) {
  const auto limit = static_cast<double>(std::strtoll(text.c_str(), nullptr, 10));
  return limit > 0 ? limit : kUnlimited;
}

double share_of(const std::string& quota, const std::string& period) {
  return limit_in(period) < kUnlimited ? limit_in(quota) / limit_in(period) : kUnlimited;
}

void tighten(CgroupLimits& limits, const std::string& folder, const std::string& controllers) {
  if (controllers.empty()) {
    const std::string cpu = content_of(folder + "/cpu.max");
    limits.bytes = std::min(limits.bytes, limit_in(content_of(folder + "/memory.max")));
    limits.cores = std::min(limits.cores, share_of(cpu, cpu.substr(cpu.find(' ') + 1)));
  } else if (controllers == "memory") {
    limits.bytes = std::min(limits.bytes, limit_in(content_of(folder + "/memory.limit_in_bytes")));
  } else {
    limits.cores = std::min(limits.cores, share_of(content_of(folder + "/cpu.cfs_quota_us"),
                                                   content_of(folder + "/cpu.cfs_period_us")));
  }
}

}  // namespace

// Each line of the list is ID:CONTROLLERS:PATH, and version 2 names no controllers. In a container the path
// may be the host's, of which only the top is mounted, so a folder that is missing is passed over.
CgroupLimits cgroup_limits(const std::string& root) {
  CgroupLimits limits{kUnlimited, kUnlimited};
  const std::string list = content_of(root + "/proc/self/cgroup");
  for (std::size_t begin = 0, end = 0; (end = list.find('\n', begin)) != std::string::npos; begin = end + 1) {
    const std::size_t first = list.find(':', begin);
    const std::size_t second = list.find(':', first + 1);
    if (first > end || second > end) continue;
    const std::string named = "," + list.substr(first + 1, second - first - 1) + ",";
    for (const std::string controller : {"", "memory", "cpu"}) {
      if (named.find("," + controller + ",") == std::string::npos) continue;
      std::string top = root + "/sys/fs/cgroup/";
      top += controller;
      for (std::string path = list.substr(second + 1, end - second - 1); path.starts_with('/');
           path.erase(path.rfind('/')))
        tighten(limits, top + path, controller);
      tighten(limits, top, controller);
    }
  }
  return limits;
}

}  // namespace sdcut::detail
