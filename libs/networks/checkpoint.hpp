// The weights of a network, in the safetensors format: the length of a JSON header, the header, and the data.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "networks/tensor.hpp"

namespace sdcut::networks {

/// Whatever is wrong with the file throws std::invalid_argument, with its name and the cause.
class Checkpoint {
 public:
  /// Maps the file into memory.
  explicit Checkpoint(const std::string& path);
  /// The bytes must outlive it.
  Checkpoint(std::string name, std::string_view bytes);

  /// A float32 array of just this shape, as a matrix with a row for each value of its first index. It must
  /// not be written, and lives as long as the checkpoint.
  [[nodiscard]] View matrix(const std::string& key, const std::vector<Size>& shape) const;
  /// A copy of such an array, in one row.
  [[nodiscard]] Tensor row(const std::string& key, const std::vector<Size>& shape) const;

  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  struct Array {
    std::string type;
    std::vector<Size> shape;
    std::string_view bytes;
  };

  void read_header(std::string_view bytes);
  [[noreturn]] void fail(const std::string& cause) const;

  std::string name_;
  std::shared_ptr<void> mapping_;
  std::map<std::string, Array> arrays_;
};

}  // namespace sdcut::networks
