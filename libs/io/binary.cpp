#include "io/binary.hpp"

#include <Eigen/Core>

namespace sdcut::app {

double Scalar::load(const char* from, bool big_endian) const {
  const std::endian order = big_endian ? std::endian::big : std::endian::little;
  if (kind == kReal && size == 2)
    return static_cast<float>(Eigen::numext::bit_cast<Eigen::half>(app::load<std::uint16_t>(from, order)));
  if (kind == kReal) return size == 4 ? app::load<float>(from, order) : app::load<double>(from, order);
  const std::uint64_t bits = size == 1   ? app::load<std::uint8_t>(from)
                             : size == 2 ? app::load<std::uint16_t>(from, order)
                             : size == 4 ? app::load<std::uint32_t>(from, order)
                                         : app::load<std::uint64_t>(from, order);
  const std::size_t spare = 64 - 8 * size;
  return kind == kUnsigned ? static_cast<double>(bits)
                           : static_cast<double>(static_cast<std::int64_t>(bits << spare) >> spare);
}

}  // namespace sdcut::app
