#include "io/npy.hpp"

#include <charconv>

#include "io/binary.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

/// What follows a key of the header's dictionary.
std::string_view after_key(const File& file, std::string_view header, std::string_view key) {
  const std::size_t colon = header.find(':', header.find(key));
  if (colon == std::string_view::npos) file.fail("the .npy header is damaged");
  return trim(header.substr(colon + 1));
}

std::vector<Index> read_shape(const File& file, std::string_view text) {
  std::vector<Index> shape;
  text = text.substr(0, text.find(')'));
  for (std::size_t at = 0; (at = text.find_first_of("0123456789", at)) != std::string_view::npos;) {
    Index length = 0;
    at = std::from_chars(text.data() + at, text.data() + text.size(), length).ptr - text.data();
    shape.push_back(length);
  }
  while (shape.size() > 3 && shape[0] == 1) shape.erase(shape.begin());  // A batch of one.
  if (shape.empty() || shape.size() > 3 || std::count(shape.begin(), shape.end(), 0) > 0)
    file.fail("the array must have one to three axes, none of them empty");
  return shape;
}

}  // namespace

bool is_npy(const File& file) { return file.bytes().starts_with("\x93NUMPY"); }

NumpyArray read_npy(const File& file) {
  ByteReader bytes(file, file.bytes());
  const std::size_t length =
      bytes.take(8)[6] == 1 ? bytes.read<std::uint16_t>() : bytes.read<std::uint32_t>();
  const std::string_view header(bytes.take(length), length);
  const std::string_view type = after_key(file, header, "descr").substr(0, 5);
  const std::size_t size = type.size() == 5 && type[4] == type[0] ? type[3] - '0' : 0;
  if (size == 0 || size > 8 || !std::has_single_bit(size) || std::string_view("biuf").find(type[2]) > 3 ||
      (type[2] == 'f' && size == 1))
    file.fail(
        "the array holds records, objects or complex numbers; save plain numbers, as with numpy.save(file, "
        "array.astype(float))");
  const Scalar scalar{type[2] == 'f'   ? Scalar::kReal
                      : type[2] == 'i' ? Scalar::kSigned
                                       : Scalar::kUnsigned,
                      size};

  NumpyArray array{read_shape(file, after_key(file, header, "shape")), {}};
  double count = 1;
  for (const Index axis : array.shape) count *= static_cast<double>(axis);
  const char* data = bytes.take(static_cast<std::uint64_t>(std::min(count, 1e15)) * size);
  file.blame([&] { require_memory(24 * count, "the array"); });
  std::array<Index, 3> shape = {1, 1, 1};
  std::copy(array.shape.begin(), array.shape.end(), shape.begin());
  const bool fortran = after_key(file, header, "fortran_order").starts_with("True");
  array.values.reserve(static_cast<std::size_t>(count));
  for (Index i = 0; i < shape[0]; ++i) {
    for (Index j = 0; j < shape[1]; ++j) {
      for (Index k = 0; k < shape[2]; ++k) {
        const Index place = fortran ? (k * shape[1] + j) * shape[0] + i : std::ssize(array.values);
        array.values.push_back(scalar.load(data + place * size, type[1] == '>'));
      }
    }
  }
  return array;
}

Points read_npy_matrix(const File& file) {
  const NumpyArray array = read_npy(file);
  if (array.shape.size() > 2) file.fail("the array has three axes; reshape it to a row for each point");
  return Eigen::Map<const Points>(array.values.data(), array.shape[0],
                                  array.shape.size() > 1 ? array.shape[1] : 1);
}

}  // namespace sdcut::app
