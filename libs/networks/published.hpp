// The publishers' files that these networks are written for, and where they lie in a folder of weights.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace sdcut::networks {

/// A model.safetensors on the Hugging Face hub.
struct Published {
  const char *owner, *name, *revision;
  std::uintmax_t bytes;
  const char* sha256;

  [[nodiscard]] std::string repository() const { return std::string(owner) + "/" + name; }
  /// Its repository's folder in the hub's cache.
  [[nodiscard]] std::string cache_folder() const { return std::string("models--") + owner + "--" + name; }
  /// Its place in that cache.
  [[nodiscard]] std::filesystem::path snapshot() const;

  /// The file, if the folder is such a cache, or has NAME/model.safetensors, OWNER/NAME/model.safetensors or
  /// NAME.safetensors, or is the repository itself. Otherwise it is empty.
  [[nodiscard]] std::filesystem::path find_in(const std::filesystem::path& folder) const;
  /// The same, but it throws std::invalid_argument.
  [[nodiscard]] std::filesystem::path require_in(const std::filesystem::path& folder) const;
};

inline constexpr Published kSam{"facebook", "sam2.1-hiera-tiny", "de431c4043854a71d8101e17995dfe596bf101a5",
                                155'908'064,
                                "48c14467e5cf9e51870511feb72c89688e82dd74523142c0538b663e193ac2a7"};
inline constexpr Published kDino{"facebook", "dinov2-small", "ed25f3a31f01632728cabb09d1542f84ab7b0056",
                                 88'249'960,
                                 "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"};

class Sam;
class Dino;

/// The network of a folder. The last one of each kind stays loaded until its file changes.
std::shared_ptr<const Sam> load_sam(const std::filesystem::path& folder);
std::shared_ptr<const Dino> load_dino(const std::filesystem::path& folder);

}  // namespace sdcut::networks
