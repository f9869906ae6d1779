// The networks' features as records of bytes, which a folder keeps from one run to the next.
#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "networks/layers.hpp"
#include "networks/published.hpp"

namespace sdcut::app {

using Shapes = std::vector<std::pair<networks::Size, networks::Size>>;  // Rows and columns.

/// A record has a key, a checksum and the tensors, each column in 256 even steps. Records may be joined.
std::string pack_features(const std::string& key, const std::vector<networks::Tensor>& tensors);
/// The sound record with this key and of these shapes; empty if there is none.
std::string_view find_record(std::string_view records, const std::string& key, const Shapes& shapes);
/// For a record that find_record would give.
std::vector<networks::Tensor> unpack_features(std::string_view record, const Shapes& shapes);

/// Any thread, and several processes, may use one folder. A record that is damaged or cannot be written is
/// only computed again.
class FeatureCache {
 public:
  /// With an empty `folder`, nothing is kept.
  FeatureCache(std::filesystem::path weights, std::filesystem::path folder, double most_bytes);

  /// A hash of the network's weights and of its input.
  [[nodiscard]] std::string key(const networks::Published& network, const networks::Pixels& input) const;

  /// Empty if there is none.
  [[nodiscard]] std::string find(const std::string& key) const;
  /// Makes room by deleting the records that were used longest ago, but none that this run has used. So a
  /// group that is too large for the folder still finds its first photos there the next time.
  void keep(const std::string& key, std::string_view record) const;

  /// Why a record could not be kept; empty if all were.
  [[nodiscard]] std::string trouble() const;

 private:
  struct Stored {
    std::filesystem::file_time_type used;
    double bytes = 0;
  };
  [[nodiscard]] bool make_room(double bytes) const;

  std::filesystem::path weights_, folder_;
  double most_bytes_;
  mutable std::mutex guard_;
  mutable std::map<std::string, std::uint64_t> fingerprints_;  // Of each network's file.
  mutable std::map<std::filesystem::path, Stored> unused_;     // The files that this run has not used.
  mutable double bytes_ = 0;
  mutable std::string trouble_;
};

}  // namespace sdcut::app
