// Going through an album, photo by photo, with the networks at hand.
#pragma once

#include "cosegmentation/album.hpp"
#include "segmentation/pretrained/encodings.hpp"

namespace sdcut::app {

class Passes {
 public:
  Passes(const Album& album, const CosegmentOptions& options)
      : album_(album), options_(options), cache_(options.weights, options.cache, options.cache_bytes) {}

  using Body = std::function<void(Index, const AlbumPhoto&, const Encodings&)>;

  /// Calls `body` for these photos, on any thread. `share` is the pass's part of all the work. A fault of one
  /// photo throws PhotoError.
  void over(const std::vector<Index>& photos, std::string_view stage, double share, const Body& body);
  [[nodiscard]] std::vector<Index> all() const;

  /// For the user.
  [[nodiscard]] std::vector<std::string> notes() const;

 private:
  const Album& album_;
  const CosegmentOptions& options_;
  FeatureCache cache_;
  std::mutex guard_;
  double done_ = 0;
};

}  // namespace sdcut::app
