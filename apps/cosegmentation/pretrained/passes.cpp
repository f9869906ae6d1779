#include "cosegmentation/pretrained/passes.hpp"

#include "vision/masks/masks.hpp"

namespace sdcut::app {
namespace {

// A photo in the networks takes 150 MB. With more threads than this, they all work on the same photo.
constexpr int kMostPhotosAtOnce = 4;

}  // namespace

void Passes::over(const std::vector<Index>& photos, std::string_view stage, double share, const Body& body) {
  if (photos.empty()) return;
  announce(options_, stage);
  std::atomic<bool> failed = false;
  const auto one_photo = [&](Index k) {
    if (failed) return;
    const AlbumPhoto own = album_.read(photos[k]);
    try {
      check_photo(own.photo, own.marks, UINT8_MAX);
      body(photos[k], own, Encodings(own.photo, &cache_, own.features));
    } catch (const std::invalid_argument& error) {
      failed = true;
      throw PhotoError(photos[k], error.what());
    } catch (...) {
      failed = true;
      throw;
    }
    const std::scoped_lock hold(guard_);
    done_ += share / static_cast<double>(photos.size());
    if (options_.on_progress) options_.on_progress(std::min(done_, 1.0));
  };
  const Index threads = detail::thread_count();
  const Index together = threads > kMostPhotosAtOnce ? 0 : std::ssize(photos) / threads * threads;
  if (together > 0) parallel_for(together, one_photo, Pieces::uneven);
  for (Index k = together; k < std::ssize(photos); ++k) one_photo(k);
}

std::vector<Index> Passes::all() const {
  std::vector<Index> photos(album_.count);
  std::iota(photos.begin(), photos.end(), 0);
  return photos;
}

std::vector<std::string> Passes::notes() const {
  const std::string trouble = cache_.trouble();
  return trouble.empty() ? std::vector<std::string>() : std::vector{trouble};
}

}  // namespace sdcut::app
