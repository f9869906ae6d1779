#include "weights/hub.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <thread>

#include "weights/checksum.hpp"
#include "weights/download.hpp"

namespace sdcut::app {
namespace {

namespace fs = std::filesystem;

constexpr const char* kHub = "https://huggingface.co";

std::string setting(const char* name, const std::string& otherwise = "") {
  const char* value = std::getenv(name);
  return value != nullptr && *value != 0 ? value : otherwise;
}

std::string user_cache() { return setting("XDG_CACHE_HOME", setting("HOME", ".") + "/.cache"); }

bool is_set(const char* name) {
  std::string value = setting(name);
  std::transform(value.begin(), value.end(), value.begin(), [](unsigned char c) { return std::tolower(c); });
  return value == "1" || value == "on" || value == "yes" || value == "true";
}

std::string progress_line(const networks::Published& file, std::uintmax_t received) {
  constexpr std::uintmax_t kBar = 20;
  const std::size_t filled = kBar * received / file.bytes;
  return "fetching " + file.repository() + " [" + std::string(filled, '#') + std::string(kBar - filled, '-') +
         "] " + std::to_string(received / 1'000'000) + " of " + std::to_string(file.bytes / 1'000'000) +
         " MB";
}

void report(const DownloadListener& listener, const std::string& line) {
  if (listener && !listener(line)) throw DownloadStopped();
}

[[noreturn]] void cannot_store(const fs::path& path, int error) {
  throw NoWeights(path.string() + ": cannot write: " + std::strerror(error));
}

/// The lock that the hub's clients take. The system releases it if its holder dies.
class CacheLock {
 public:
  CacheLock(const networks::Published& file, const DownloadListener& listener) {
    const fs::path path = hub_cache() / ".locks" / file.cache_folder() / (std::string(file.sha256) + ".lock");
    fs::create_directories(path.parent_path());
    const int descriptor = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0664);
    if (descriptor < 0) cannot_store(path, errno);
    closer_ = std::shared_ptr<void>(nullptr, [descriptor](void* /*unused*/) { close(descriptor); });
    // Where the file system has no locks, both processes fetch, each under a name of its own.
    while (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      report(listener, "waiting for another process that is fetching " + file.repository());
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    }
  }

 private:
  std::shared_ptr<void> closer_;
};

void download_blob(const networks::Published& file, const fs::path& blob, const DownloadListener& listener) {
  const std::string unfinished = blob.filename().string() + ".sdcut-";
  for (const fs::path& left : fs::directory_iterator(blob.parent_path())) {
    if (left.filename().string().starts_with(unfinished)) fs::remove(left);  // Of a process that was killed.
  }
  const fs::path part = blob.parent_path() / (unfinished + std::to_string(getpid()) + ".incomplete");
  const std::shared_ptr<void> remover(nullptr, [&](void* /*unused*/) { unlink(part.c_str()); });
  std::ofstream stream(part, std::ios::binary);
  if (!stream) cannot_store(part, errno);
  std::string endpoint = setting("HF_ENDPOINT", kHub);
  if (endpoint.ends_with('/')) endpoint.pop_back();
  const std::string url =
      endpoint + "/" + file.repository() + "/resolve/" + file.revision + "/model.safetensors";
  std::uintmax_t received = 0;
  const auto take = [&](std::string_view bytes) {
    if ((received += bytes.size()) > file.bytes) throw NoWeights(url + ": is larger than the published file");
    if (!stream.write(bytes.data(), std::ssize(bytes))) cannot_store(part, errno);
  };
  Download{url, setting("HF_TOKEN"), take, [&] { report(listener, progress_line(file, received)); }}.run();
  stream.close();
  if (!stream) cannot_store(part, errno);
  if (const std::string fault = fault_of(part, file); !fault.empty()) throw NoWeights(url + ": " + fault);
  fs::rename(part, blob);
}

}  // namespace

fs::path usual_feature_cache() { return user_cache() + "/sdcut/features"; }

fs::path hub_cache() {
  const std::string home = setting("HOME", ".");
  std::string path = setting("HF_HOME", user_cache() + "/huggingface") + "/hub";
  path = setting("HF_HUB_CACHE", setting("HUGGINGFACE_HUB_CACHE", path));
  return path.starts_with("~/") ? home + path.substr(1) : path;
}

void fetch(const networks::Published& file, const DownloadListener& listener) try {
  for (const char* name : {"HF_HUB_OFFLINE", "TRANSFORMERS_OFFLINE"}) {
    if (is_set(name))
      throw NoWeights("they are not in " + hub_cache().string() + ", and " + name + " is set");
  }
  const CacheLock lock(file, listener);
  const fs::path link = hub_cache() / file.snapshot();
  if (fs::exists(link)) return;
  const fs::path blob = hub_cache() / file.cache_folder() / "blobs" / file.sha256;
  fs::create_directories(blob.parent_path());
  if (!fs::exists(blob)) download_blob(file, blob, listener);
  fs::create_directories(link.parent_path());
  if (fs::is_symlink(link)) return;  // It pointed at the missing blob.
  std::error_code error;
  fs::create_symlink(fs::path("../../blobs") / file.sha256, link, error);
  if (error && !fs::exists(link)) fs::rename(blob, link);  // The file system has no links.
} catch (const fs::filesystem_error& error) {
  cannot_store(error.path1(), error.code().value());
}

}  // namespace sdcut::app
