#include "system/cgroup.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <map>

namespace sdcut::detail {
namespace {

CgroupLimits limits_with(const std::string& groups, const std::map<std::string, std::string>& files) {
  const std::filesystem::path root = testing::TempDir() + "cgroup-" + std::to_string(getpid());
  const auto write = [](const std::filesystem::path& path, const std::string& text) {
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text << '\n';
  };
  write(root / "proc/self/cgroup", groups);
  for (const auto& [name, text] : files) write(root / "sys/fs/cgroup" / name, text);
  const CgroupLimits limits = cgroup_limits(root.string());
  std::filesystem::remove_all(root);
  return limits;
}

TEST(Cgroup, TheTightestOfNestedGroupsCounts) {
  const CgroupLimits second = limits_with("0::/jobs/own", {{"jobs/memory.max", "5000"},
                                                           {"jobs/own/memory.max", "max"},
                                                           {"jobs/own/cpu.max", "150000 100000"},
                                                           {"jobs/cpu.max", "max 100000"},
                                                           {"other/memory.max", "7"}});
  EXPECT_TRUE(second.bytes == 5000 && second.cores == 1.5);
  const CgroupLimits first = limits_with("5:cpuset:/x\n4:cpu,cpuacct:/docker/own\n3:memory:/a/b\n0::/",
                                         {{"cpu/cpu.cfs_quota_us", "300000"},
                                          {"cpu/cpu.cfs_period_us", "100000"},
                                          {"memory/a/memory.limit_in_bytes", "900"},
                                          {"memory/a/b/memory.limit_in_bytes", "9223372036854771712"}});
  EXPECT_TRUE(first.bytes == 900 && first.cores == 3);
  const CgroupLimits none =
      limits_with("1:cpu:/", {{"cpu/cpu.cfs_quota_us", "-1"}, {"cpu/cpu.cfs_period_us", "100000"}});
  EXPECT_TRUE(std::isinf(none.bytes) && std::isinf(none.cores));
}

}  // namespace
}  // namespace sdcut::detail
