#include "segmentation/pretrained/feature_cache.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <Eigen/Core>
#include <atomic>
#include <fstream>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "system/mapped_file.hpp"

namespace sdcut::app {
namespace {

namespace fs = std::filesystem;
using networks::Size;
using networks::Tensor;

constexpr std::uint64_t kRecordFormat = 1;  // It is part of every key.
constexpr std::size_t kKeyLength = 32;
constexpr std::string_view kRecordSuffix = ".features";
constexpr float kTopLevel = 255;

struct RecordHead {
  std::array<char, kKeyLength> key;
  std::uint64_t bytes, checksum;  // Of what follows.
};

/// Each column's least value and its step, and then the levels.
std::size_t packed_size(Size rows, Size columns) { return (2 * sizeof(float) + rows) * columns; }

void pack_tensor(const networks::View& tensor, char* out) {
  const Eigen::Map<const Eigen::ArrayXXf> values(tensor.data, tensor.columns, tensor.rows);
  Eigen::ArrayXXf scale(tensor.columns, 2);
  scale << values.col(0), values.col(0);
  for (const auto& token : values.colwise()) {
    scale.col(0) = scale.col(0).min(token);
    scale.col(1) = scale.col(1).max(token);
  }
  scale.col(1) = ((scale.col(1) - scale.col(0)) / kTopLevel).max(std::numeric_limits<float>::min());
  std::memcpy(out, scale.data(), sizeof(float) * scale.size());
  out += sizeof(float) * scale.size();
  for (const auto& token : values.colwise()) {
    for (Size k = 0; k < tensor.columns; ++k)
      *out++ = static_cast<char>(std::lrint((token[k] - scale(k, 0)) / scale(k, 1)));
  }
}

Tensor unpack_tensor(const char* in, Size rows, Size columns) {
  Eigen::ArrayXXf scale(columns, 2);
  std::memcpy(scale.data(), in, sizeof(float) * scale.size());
  in += sizeof(float) * scale.size();
  Tensor tensor(rows, columns);
  for (Size row = 0; row < rows; ++row, in += columns) {
    for (Size k = 0; k < columns; ++k)
      tensor[row][k] = scale(k, 0) + scale(k, 1) * static_cast<float>(static_cast<std::uint8_t>(in[k]));
  }
  return tensor;
}

/// Only such files are ever deleted. Those that a killed run left half written are among them.
bool is_record_name(const std::string& name) {
  return name.find_first_not_of("0123456789abcdef") == kKeyLength &&
         name.compare(kKeyLength, kRecordSuffix.size(), kRecordSuffix) == 0;
}

}  // namespace

std::string pack_features(const std::string& key, const std::vector<Tensor>& tensors) {
  std::string record(sizeof(RecordHead), 0);
  for (const Tensor& tensor : tensors) {
    const std::size_t start = record.size();
    record.resize(start + packed_size(tensor.rows, tensor.columns));
    pack_tensor(tensor, &record[start]);
  }
  RecordHead head{{}, record.size() - sizeof(RecordHead), 0};
  head.checksum = XXH3_64bits(&record[sizeof head], head.bytes);
  key.copy(head.key.data(), kKeyLength);
  std::memcpy(record.data(), &head, sizeof head);
  return record;
}

std::string_view find_record(std::string_view records, const std::string& key, const Shapes& shapes) {
  std::size_t expected = 0;
  for (const auto& [rows, columns] : shapes) expected += packed_size(rows, columns);
  for (RecordHead head{}; records.size() >= sizeof head; records.remove_prefix(sizeof head + head.bytes)) {
    records.copy(reinterpret_cast<char*>(&head), sizeof head);
    if (head.bytes > records.size() - sizeof head) break;
    if (std::string_view(head.key.data(), kKeyLength) == key && head.bytes == expected &&
        head.checksum == XXH3_64bits(records.data() + sizeof head, expected))
      return records.substr(0, sizeof head + expected);
  }
  return {};
}

std::vector<Tensor> unpack_features(std::string_view record, const Shapes& shapes) {
  std::vector<Tensor> tensors;
  std::size_t start = sizeof(RecordHead);
  for (const auto& [rows, columns] : shapes) {
    tensors.push_back(unpack_tensor(&record[start], rows, columns));
    start += packed_size(rows, columns);
  }
  return tensors;
}

FeatureCache::FeatureCache(fs::path weights, fs::path folder, double most_bytes)
    : weights_(std::move(weights)), folder_(std::move(folder)), most_bytes_(most_bytes) {
  std::error_code error;
  for (fs::directory_iterator file(folder_, error); !error && file != fs::directory_iterator();
       file.increment(error)) {
    std::error_code gone;
    const Stored stored{file->last_write_time(gone), static_cast<double>(file->file_size(gone))};
    if (gone || !is_record_name(file->path().filename().string())) continue;
    unused_[file->path()] = stored;
    bytes_ += stored.bytes;
  }
  static_cast<void>(make_room(0));
}

std::string FeatureCache::key(const networks::Published& network, const networks::Pixels& input) const {
  std::unique_lock hold(guard_);
  if (!fingerprints_.contains(network.name)) {
    const detail::MappedFile file(network.require_in(weights_).string());
    fingerprints_[network.name] = XXH3_64bits_withSeed(file.bytes.data(), file.bytes.size(), kRecordFormat);
  }
  const std::uint64_t seed = fingerprints_[network.name] + input.width;
  hold.unlock();
  const XXH128_hash_t hash = XXH3_128bits_withSeed(input.data, 3 * input.width * input.height, seed);
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

std::string FeatureCache::find(const std::string& key) const {
  if (folder_.empty()) return {};
  const fs::path path = folder_ / (key + std::string(kRecordSuffix));
  std::error_code error;
  const std::uintmax_t size = fs::file_size(path, error);
  if (error || static_cast<double>(size) > most_bytes_) return {};
  std::string record(size, 0);
  std::ifstream(path, std::ios::binary).read(record.data(), std::ssize(record));
  fs::last_write_time(path, fs::file_time_type::clock::now(), error);
  const std::scoped_lock hold(guard_);
  unused_.erase(path);
  return record;
}

bool FeatureCache::make_room(double bytes) const {
  while (bytes_ + bytes > most_bytes_ && !unused_.empty()) {
    const auto oldest = std::min_element(unused_.begin(), unused_.end(), [](const auto& a, const auto& b) {
      return a.second.used < b.second.used;
    });
    std::error_code ignored;
    fs::remove(oldest->first, ignored);
    bytes_ -= oldest->second.bytes;
    unused_.erase(oldest);
  }
  return bytes_ + bytes <= most_bytes_;
}

void FeatureCache::keep(const std::string& key, std::string_view record) const {
  if (folder_.empty()) return;
  const std::scoped_lock hold(guard_);
  if (!make_room(static_cast<double>(record.size()))) {
    trouble_ = folder_.string() + ": is full, so some photos will be encoded again";
    return;
  }
  static std::atomic<int> count = 0;
  const fs::path path = folder_ / (key + std::string(kRecordSuffix));
  const fs::path part = fmt::format("{}.{}-{}", path.string(), getpid(), ++count);
  std::error_code error;
  fs::create_directories(folder_, error);
  std::ofstream file(part, std::ios::binary);
  file.write(record.data(), std::ssize(record));
  file.close();
  if (file) fs::rename(part, path, error);
  if (file && !error) {
    bytes_ += static_cast<double>(record.size());
    return;
  }
  trouble_ = folder_.string() + ": cannot write there, so photos will be encoded again";
  fs::remove(part, error);
}

std::string FeatureCache::trouble() const {
  const std::scoped_lock hold(guard_);
  return trouble_;
}

}  // namespace sdcut::app
