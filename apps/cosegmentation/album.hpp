// A group of photos that are read when they are needed, and whose results leave one at a time. So the
// pretrained model never holds more than a few of them.
#pragma once

#include <sdcut/cosegmentation.hpp>

#include "cosegmentation/pretrained/terms.hpp"

namespace sdcut::app {

/// A photo and its hints, any of which may be empty.
struct AlbumPhoto {
  Image photo;
  Image marks{};
  std::optional<Box> box{};
  Image prior{};
  std::vector<Click> clicks{};
  std::string_view features{};
};

struct PhotoResult {
  Image mask;  // Or the labels.
  Image scores{};
  std::optional<double> confidence{};
  bool absent = false;
  Model model = Model::pretrained;
};

/// Any thread may call its functions. A photo may be read several times, and is delivered at most once.
struct Album {
  Index count = 0;
  std::function<AlbumPhoto(Index)> read;
  std::function<void(Index, const AlbumPhoto&, PhotoResult)> deliver;
};

/// As the public functions, but the hints and the features come from the album, and the masks, the scores and
/// the labels go to it.
Cosegmentation cosegment_album(const Album& album, const CosegmentOptions& options,
                               const GroupTerms& terms = {});
GroupLabelling label_album(const Album& album, const CosegmentOptions& options);

/// A fault in one photo or in its hints.
class PhotoError : public std::invalid_argument {
 public:
  PhotoError(Index index, const std::string& why)
      : std::invalid_argument("photo " + std::to_string(index) + ": " + why), photo(index), cause(why) {}
  Index photo;
  std::string cause;
};

inline void announce(const CosegmentOptions& options, std::string_view stage) {
  if (options.on_stage) options.on_stage(stage);
}

}  // namespace sdcut::app
