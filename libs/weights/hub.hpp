// The Hugging Face hub, and the cache that its own clients keep.
#pragma once

#include "weights/weights.hpp"

namespace sdcut::app {

/// As HF_HUB_CACHE, HF_HOME and XDG_CACHE_HOME have it.
std::filesystem::path hub_cache();

/// Puts the file in that cache, from HF_ENDPOINT, unless HF_HUB_OFFLINE forbids it. It appears whole and
/// checked, or not at all, and while one process fetches it the others wait. Throws NoWeights.
void fetch(const networks::Published& file, const DownloadListener& listener);

}  // namespace sdcut::app
