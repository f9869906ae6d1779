// Numbers in binary files.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "io/file.hpp"

namespace sdcut::app {

template <class T>
T load(const char* from, std::endian order = std::endian::little) {
  std::array<char, sizeof(T)> bytes{};
  std::copy_n(from, sizeof(T), bytes.begin());
  if (order != std::endian::native) std::reverse(bytes.begin(), bytes.end());
  return std::bit_cast<T>(bytes);
}

/// Little-endian.
template <class T>
void store(T value, char* to) {
  auto bytes = std::bit_cast<std::array<char, sizeof(T)>>(value);
  if (std::endian::native != std::endian::little) std::reverse(bytes.begin(), bytes.end());
  std::copy(bytes.begin(), bytes.end(), to);
}

/// How a number is stored in a binary file.
struct Scalar {
  enum Kind { kSigned, kUnsigned, kReal } kind = kReal;
  std::size_t size = 4;

  [[nodiscard]] double load(const char* from, bool big_endian) const;
};

/// Steps through a file's bytes, and refuses to step past their end.
class ByteReader {
 public:
  ByteReader(const File& file, std::string_view bytes) : file_(file), rest_(bytes) {}

  const char* take(std::uint64_t count) {
    if (count > rest_.size()) file_.fail("the file is cut off: it holds less than its header claims");
    const char* start = rest_.data();
    rest_.remove_prefix(count);
    return start;
  }

  template <class T>
  T read() {
    return load<T>(take(sizeof(T)));
  }

 private:
  const File& file_;
  std::string_view rest_;
};

}  // namespace sdcut::app
