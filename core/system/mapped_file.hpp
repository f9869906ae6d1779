// A regular file's bytes, without reading them.
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

namespace sdcut::detail {

struct MappedFile {
  /// Has no bytes if the file is empty, or of a kind that cannot be mapped.
  explicit MappedFile(int descriptor) {
    struct stat status {};
    const auto size = static_cast<std::size_t>(fstat(descriptor, &status) == 0 ? status.st_size : 0);
    void* start = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (start == MAP_FAILED) return;  // NOLINT(performance-no-int-to-ptr)
    owner = std::shared_ptr<void>(start, [size](void* own) { munmap(own, size); });
    bytes = {static_cast<const char*>(start), size};
  }

  /// Throws std::invalid_argument if the file cannot be opened.
  explicit MappedFile(const std::string& path) {
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) throw std::invalid_argument(path + ": cannot open: " + std::strerror(errno));
    *this = MappedFile(descriptor);
    close(descriptor);
  }

  std::shared_ptr<void> owner;
  std::string_view bytes;
};

}  // namespace sdcut::detail
