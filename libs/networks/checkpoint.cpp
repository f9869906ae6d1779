#include "networks/checkpoint.hpp"

#include <bit>
#include <cstring>
#include <nlohmann/json.hpp>
#include <numeric>

#include "system/mapped_file.hpp"

namespace sdcut::networks {
namespace {

constexpr std::uint64_t kLongestHeader = 4 << 20;
constexpr int kDeepestHeader = 3;

static_assert(std::endian::native == std::endian::little, "safetensors files are little-endian");

}  // namespace

Checkpoint::Checkpoint(const std::string& path) : name_(path) {
  const detail::MappedFile file(path);
  mapping_ = file.owner;
  read_header(file.bytes);
}

Checkpoint::Checkpoint(std::string name, std::string_view bytes) : name_(std::move(name)) {
  read_header(bytes);
}

void Checkpoint::read_header(std::string_view bytes) {
  std::uint64_t length = 0;
  if (bytes.size() < sizeof length) fail("is too short to be a safetensors file");
  std::memcpy(&length, bytes.data(), sizeof length);
  bytes.remove_prefix(sizeof length);
  if (length > kLongestHeader) fail("is not a safetensors file");
  if (length > bytes.size()) fail("is cut off within its header");
  const std::string_view data = bytes.substr(length);
  try {
    const auto shallow = [&](int depth, nlohmann::json::parse_event_t /*event*/, nlohmann::json& /*value*/) {
      if (depth > kDeepestHeader) fail("has a damaged header");
      return true;
    };
    const nlohmann::json header = nlohmann::json::parse(bytes.substr(0, length), shallow);
    for (const auto& [key, entry] : header.get_ref<const nlohmann::json::object_t&>()) {
      if (key == "__metadata__") continue;
      const auto whole = [&](const nlohmann::json& number) {
        if (!number.is_number_unsigned() || number.get<std::uint64_t>() > INT64_MAX)
          fail("has a damaged header");
        return number.get<Size>();
      };
      const Size begin = whole(entry.at("data_offsets").at(0));
      const Size end = whole(entry.at("data_offsets").at(1));
      if (begin > end || end > std::ssize(data)) fail("is cut off, or an array lies outside it");
      Array& array = arrays_[key] = {entry.at("dtype"), {}, data.substr(begin, end - begin)};
      for (const nlohmann::json& size : entry.at("shape")) array.shape.push_back(whole(size));
    }
  } catch (const nlohmann::json::exception&) {
    fail("has a damaged header");
  }
}

View Checkpoint::matrix(const std::string& key, const std::vector<Size>& shape) const {
  const auto found = arrays_.find(key);
  if (found == arrays_.end()) fail("lacks the array " + key + ", so it holds another network");
  const Array& array = found->second;
  const Size count = std::accumulate(shape.begin(), shape.end(), Size{1}, std::multiplies());
  if (array.type != "F32" || array.shape != shape || array.bytes.size() != sizeof(float) * count ||
      std::bit_cast<std::uintptr_t>(array.bytes.data()) % alignof(float) != 0)
    fail("has the array " + key + " in the wrong type, shape or place");
  return {reinterpret_cast<float*>(const_cast<char*>(array.bytes.data())), shape[0], count / shape[0]};
}

Tensor Checkpoint::row(const std::string& key, const std::vector<Size>& shape) const {
  const View values = matrix(key, shape);
  return clone(values.reshaped(values.rows * values.columns));
}

void Checkpoint::fail(const std::string& cause) const { throw std::invalid_argument(name_ + ": " + cause); }

}  // namespace sdcut::networks
