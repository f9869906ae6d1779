// Downloads through libcurl, which is loaded only for that. It follows the usual proxy settings.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace sdcut::app {

struct Download {
  std::string url;
  std::string token;  // Sent to the URL's own host alone, if there is one.
  /// Each throws to end the download.
  std::function<void(std::string_view bytes)> take;
  std::function<void()> tick;

  /// Throws NoWeights, with the cause, unless the whole answer came. A host that does not answer costs
  /// seconds.
  void run() const;
};

}  // namespace sdcut::app
