#include "weights/download.hpp"

#include <curl/curl.h>

#include <array>
#include <cstdlib>

#include "numeric/clock.hpp"
#include "system/shared_library.hpp"
#include "weights/weights.hpp"

namespace sdcut::app {
namespace {

constexpr long kConnectingSeconds = 5;
constexpr double kFirstByteSeconds = 8;
constexpr long kStalledSeconds = 20;
constexpr long kMostRedirections = 8;

/// A wheel's libcurl knows only where Debian keeps its certificates. Null leaves the choice to it.
const char* certificates() {
  for (const char* setting : {"REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE"}) {
    if (const char* path = std::getenv(setting); path != nullptr && *path != 0) return path;
  }
  for (const char* path :
       {"/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/ca-bundle.pem"}) {
    if (std::error_code ignored; std::filesystem::exists(path, ignored)) return path;
  }
  return nullptr;
}

/// Exceptions must not pass through libcurl.
struct Transfer {
  template <class Step>
  bool survives(const Step& step) {
    try {
      step();
    } catch (...) {
      failure = std::current_exception();
    }
    return !failure;
  }

  const Download& download;
  detail::Stopwatch clock{};
  std::exception_ptr failure{};
};

std::size_t on_bytes(char* bytes, std::size_t /*one*/, std::size_t count, void* data) {
  auto& transfer = *static_cast<Transfer*>(data);
  return transfer.survives([&] { transfer.download.take({bytes, count}); }) ? count : 0;
}

int on_tick(void* data, curl_off_t /*total*/, curl_off_t received, curl_off_t /*to_send*/,
            curl_off_t /*sent*/) {
  auto& transfer = *static_cast<Transfer*>(data);
  const auto step = [&] {
    if (received == 0 && transfer.clock.seconds() > kFirstByteSeconds)
      throw NoWeights(transfer.download.url + " does not answer");
    transfer.download.tick();
  };
  return transfer.survives(step) ? 0 : 1;
}

}  // namespace

void Download::run() const {
  static const detail::SharedLibrary curl({SDCUT_CURL});
  if (!curl.loaded()) throw NoWeights("libcurl, which would fetch them, is not installed");
  static const CURLcode started = SDCUT_FIND(curl, curl_global_init)(CURL_GLOBAL_DEFAULT);
  const std::shared_ptr<CURL> session(started == CURLE_OK ? SDCUT_FIND(curl, curl_easy_init)() : nullptr,
                                      SDCUT_FIND(curl, curl_easy_cleanup));
  if (!session) throw NoWeights("libcurl cannot start");
  const auto set = [&, setter = SDCUT_FIND(curl, curl_easy_setopt)](CURLoption option, auto value) {
    setter(session.get(), option, value);
  };
  Transfer transfer{*this};
  std::array<char, CURL_ERROR_SIZE> cause{};
  set(CURLOPT_URL, url.c_str());
  set(CURLOPT_USERAGENT, "sdcut/" SDCUT_VERSION);
  set(CURLOPT_ERRORBUFFER, cause.data());
  set(CURLOPT_FOLLOWLOCATION, 1L);
  set(CURLOPT_MAXREDIRS, kMostRedirections);
  set(CURLOPT_FAILONERROR, 1L);
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_CONNECTTIMEOUT, kConnectingSeconds);
  set(CURLOPT_LOW_SPEED_LIMIT, 1000L);
  set(CURLOPT_LOW_SPEED_TIME, kStalledSeconds);
  set(CURLOPT_WRITEFUNCTION, &on_bytes);
  set(CURLOPT_WRITEDATA, &transfer);
  set(CURLOPT_XFERINFOFUNCTION, &on_tick);
  set(CURLOPT_XFERINFODATA, &transfer);
  set(CURLOPT_NOPROGRESS, 0L);
  if (const char* path = certificates()) set(CURLOPT_CAINFO, path);
  if (!token.empty()) {
    set(CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
    set(CURLOPT_XOAUTH2_BEARER, token.c_str());
  }
  const CURLcode code = SDCUT_FIND(curl, curl_easy_perform)(session.get());
  if (transfer.failure) std::rethrow_exception(transfer.failure);
  if (code != CURLE_OK)
    throw NoWeights(url + ": " + (cause[0] != 0 ? cause.data() : SDCUT_FIND(curl, curl_easy_strerror)(code)));
}

}  // namespace sdcut::app
