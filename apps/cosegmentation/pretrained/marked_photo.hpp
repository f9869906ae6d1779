// A photo of the group that has marks of its own. It is cut as `segment` would cut it.
#pragma once

#include "cosegmentation/album.hpp"
#include "cosegmentation/pretrained/regions.hpp"

namespace sdcut::app {

/// Throws std::invalid_argument for hints that do not fit the photo or each other.
void check_hints(const AlbumPhoto& photo);

/// Whether any hint says where the object is.
bool shows_object(const AlbumPhoto& photo);

/// The object that the hints show.
struct MarkedObject {
  /// If the hints mark only background, `prior` is the mask that they correct.
  MarkedObject(const AlbumPhoto& photo, const Encodings& encodings, const CosegmentOptions& options,
               const Job& job, const Image& prior = {});

  [[nodiscard]] Image mask() const;

  cv::Size size;
  std::vector<bool> pixels;
  double confidence;
};

/// Those of the group's regions that are further ones of the marked object, and that no hint speaks against.
std::vector<Region> further_objects(std::vector<Region> chosen, const AlbumPhoto& photo,
                                    const Patches& patches, const Image& marked_mask);

}  // namespace sdcut::app
