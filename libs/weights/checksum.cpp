#include "weights/checksum.hpp"

#include <openssl/sha.h>

#include <array>

#include "system/mapped_file.hpp"
#include "system/shared_library.hpp"
#include "weights/weights.hpp"

namespace sdcut::app {

std::string fault_of(const std::filesystem::path& path, const networks::Published& file) {
  const detail::MappedFile mapped(path.string());
  if (mapped.bytes.size() != file.bytes) {
    return std::string(mapped.bytes.size() < file.bytes ? "is cut off, or is another file"
                                                        : "is another file") +
           ": it has " + std::to_string(mapped.bytes.size()) + " bytes, and " + file.repository() + " has " +
           std::to_string(file.bytes);
  }
  static const detail::SharedLibrary crypto({SDCUT_CRYPTO});
  if (!crypto.loaded()) throw NoWeights("OpenSSL's libcrypto, which would check them, is not installed");
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SDCUT_FIND(crypto, SHA256)
  (reinterpret_cast<const unsigned char*>(mapped.bytes.data()), mapped.bytes.size(), digest.data());
  std::string text;
  for (const unsigned char byte : digest)
    text += {"0123456789abcdef"[byte / 16], "0123456789abcdef"[byte % 16]};
  return text == file.sha256 ? "" : "has been altered: its SHA-256 is not that of " + file.repository();
}

}  // namespace sdcut::app
