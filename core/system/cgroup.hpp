// The limits that Linux's control groups put on a process, as in a container or under a batch scheduler.
#pragma once

#include <string>

namespace sdcut::detail {

/// Each is infinite where there is no limit.
struct CgroupLimits {
  double bytes, cores;
};

/// The tightest of the process's own groups and of all above them, in version 1 or 2. `root` stands for "/".
CgroupLimits cgroup_limits(const std::string& root = "");

}  // namespace sdcut::detail
