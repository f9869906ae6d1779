// Finds, fetches and checks the networks' weights. The libraries never do; the commands, the page and Python
// ask here for a folder to give them.
#pragma once

#include <functional>
#include <optional>
#include <stdexcept>
#include <vector>

#include "networks/published.hpp"

namespace sdcut::app {

/// The weights are not here, and cannot be fetched. The message says why.
class NoWeights : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The listener ended the download, which says nothing about the hub.
class DownloadStopped : public NoWeights {
 public:
  DownloadStopped() : NoWeights("their download was stopped") {}
};

/// Hears of a download several times a second: a line with a progress bar. Returning false ends it.
using DownloadListener = std::function<bool(const std::string& line)>;

/// The folder that holds the networks, each checked against its publisher's checksum: `given`, or if that is
/// empty the hub's cache, after fetching what it lacks. A file that is wrong, or missing from `given`, throws
/// std::invalid_argument with its name.
std::filesystem::path obtain_weights(const std::vector<networks::Published>& needed,
                                     const std::filesystem::path& given, const DownloadListener& listener);

/// Where the commands, the page and Python keep the networks' features of photos: sdcut/features in the
/// user's cache.
std::filesystem::path usual_feature_cache();

enum class ModelChoice { automatic, paper, pretrained, fast };

struct ChosenWeights {
  std::filesystem::path folder;  // Empty unless the pretrained model is to run.
  std::string note{};            // For the user, if the default had to do without it.
};

/// The same for a user's choice of model. Only the default may do without the weights.
ChosenWeights choose_weights(ModelChoice choice, const std::vector<networks::Published>& needed,
                             const std::filesystem::path& given, const DownloadListener& listener);

}  // namespace sdcut::app
