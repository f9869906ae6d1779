#include "weights/weights.hpp"

#include <map>
#include <mutex>

#include "numeric/parallel.hpp"
#include "weights/checksum.hpp"
#include "weights/hub.hpp"

namespace sdcut::app {
namespace {

namespace fs = std::filesystem;

// A program that segments many photos checks each file once, and waits for a silent hub once in this time.
constexpr std::chrono::minutes kRetryDelay(10);

struct Known {
  std::mutex lock;
  std::map<fs::path, fs::file_time_type> sound;
  std::string failure;
  std::chrono::steady_clock::time_point failed;
};

Known& known() {
  static Known all;
  return all;
}

void check_file(const fs::path& path, const networks::Published& file, bool cached) {
  const fs::file_time_type written = fs::last_write_time(path);
  if (const std::scoped_lock hold(known().lock); known().sound[fs::absolute(path)] == written) return;
  if (const std::string fault = fault_of(path, file); !fault.empty()) {
    throw std::invalid_argument(
        path.string() + ": " + fault +
        (cached ? ". Delete " + fs::canonical(path).string() + ", and it will be fetched again" : ""));
  }
  const std::scoped_lock hold(known().lock);
  known().sound[fs::absolute(path)] = written;
}

bool is_cached(const networks::Published& file) {
  std::error_code ignored;
  return fs::exists(hub_cache() / file.snapshot(), ignored);
}

}  // namespace

fs::path obtain_weights(const std::vector<networks::Published>& needed, const fs::path& given,
                        const DownloadListener& listener) {
  fs::path folder = given.empty() ? hub_cache() : given;
  for (const networks::Published& file : needed) {
    if (given.empty() && !is_cached(file)) fetch(file, listener);
  }
  detail::parallel_for(std::ssize(needed), [&](std::ptrdiff_t k) {
    check_file(needed[k].require_in(folder), needed[k], given.empty());
  });
  return folder;
}

ChosenWeights choose_weights(ModelChoice choice, const std::vector<networks::Published>& needed,
                             const fs::path& given, const DownloadListener& listener) {
  if (choice == ModelChoice::fast || choice == ModelChoice::paper) return {};
  const auto without = [](const std::string& cause) {
    return ChosenWeights{
        {}, "The pretrained model's weights cannot be had (" + cause + "), so the fast model runs."};
  };
  if (choice == ModelChoice::automatic && given.empty() &&
      !std::all_of(needed.begin(), needed.end(), is_cached)) {
    const std::scoped_lock hold(known().lock);
    if (!known().failure.empty() && std::chrono::steady_clock::now() < known().failed + kRetryDelay)
      return without(known().failure);
  }
  try {
    return {obtain_weights(needed, given, listener)};
  } catch (const NoWeights& error) {
    if (choice == ModelChoice::automatic) {
      const std::scoped_lock hold(known().lock);
      known().failure = dynamic_cast<const DownloadStopped*>(&error) != nullptr ? "" : error.what();
      known().failed = std::chrono::steady_clock::now();
      return without(error.what());
    }
    std::string places;
    for (const networks::Published& file : needed)
      places += (places.empty() ? "" : " and ") + file.repository() + " as FOLDER/" + file.name +
                "/model.safetensors";
    throw NoWeights(std::string("the pretrained model's weights cannot be had: ") + error.what() +
                    ". Try again where the Hugging Face hub can be reached; or save its " + places +
                    ", and give that folder as the weights; or choose the fast model");
  }
}

}  // namespace sdcut::app
