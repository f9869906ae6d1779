#include "networks/published.hpp"

#include <mutex>

#include "networks/dino.hpp"
#include "networks/sam.hpp"

namespace sdcut::networks {
namespace {

namespace fs = std::filesystem;

constexpr const char* kFileName = "model.safetensors";

template <class Network>
std::shared_ptr<const Network> load(const fs::path& path) {
  static std::mutex lock;
  static std::pair<fs::path, fs::file_time_type> source;
  static std::shared_ptr<const Network> last;
  const std::scoped_lock hold(lock);
  if (const std::pair now(fs::absolute(path), fs::last_write_time(path)); now != source) {
    last = std::make_shared<const Network>(Checkpoint(path.string()));
    source = now;
  }
  return last;
}

}  // namespace

fs::path Published::snapshot() const { return fs::path(cache_folder()) / "snapshots" / revision / kFileName; }

fs::path Published::find_in(const fs::path& folder) const {
  std::error_code ignored;
  for (const fs::path& place : {snapshot(), fs::path(name) / kFileName, fs::path(repository()) / kFileName,
                                fs::path(std::string(name) + ".safetensors")}) {
    if (fs::exists(folder / place, ignored)) return folder / place;
  }
  // A lone file could be either network's. If it is not plainly the other's, its reader will say what is
  // wrong.
  const std::uintmax_t size = fs::file_size(folder / kFileName, ignored);
  return !ignored && (size == bytes || (size != kSam.bytes && size != kDino.bytes)) ? folder / kFileName
                                                                                    : fs::path();
}

fs::path Published::require_in(const fs::path& folder) const {
  if (folder.empty()) throw std::invalid_argument("the pretrained model needs the folder of its weights");
  fs::path path = find_in(folder);
  if (path.empty()) {
    throw std::invalid_argument(folder.string() + ": has no " + name + "/" + kFileName + ", which is " +
                                repository() + " on the Hugging Face hub");
  }
  return path;
}

std::shared_ptr<const Sam> load_sam(const fs::path& folder) { return load<Sam>(kSam.require_in(folder)); }
std::shared_ptr<const Dino> load_dino(const fs::path& folder) { return load<Dino>(kDino.require_in(folder)); }

}  // namespace sdcut::networks
