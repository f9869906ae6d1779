#include <fmt/format.h>
#include <lzma.h>
#include <zlib.h>

#include "io/file.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kPiece = 1 << 20;
constexpr std::uint64_t kMostXzMemory = 1 << 28;  // Four times what the strongest preset needs.

/// The mark, the method and the unused flags. Raw floats start with the mark alone once in 65,536 files.
bool is_gzip(std::string_view bytes) {
  return bytes.starts_with("\x1F\x8B") && (bytes.size() < 4 || (bytes[2] == 8 && (bytes[3] & 0xE0) == 0));
}

/// `fill` writes up to a piece, and returns how much. It sets its flag at the end.
File gather(const File& file, const std::function<std::size_t(std::uint8_t*, bool&)>& fill) {
  std::string bytes;
  for (bool ended = false; !ended;) {
    const std::size_t size = bytes.size();
    if (size > kMostUnpackedBytes)
      file.fail(
          fmt::format("unpacks to more than the limit of {} GB; unpack it first", kMostUnpackedBytes >> 30));
    if (size + kPiece > bytes.capacity())
      file.blame([&] { require_memory(3.0 * static_cast<double>(size), "unpacking it"); });
    bytes.resize(size + kPiece);
    bytes.resize(size + fill(reinterpret_cast<std::uint8_t*>(&bytes[size]), ended));
    if (size == 0 && bytes.size() > kPiece / 2 && bytes.find_first_not_of('\0') == std::string::npos)
      file.fail("holds only zero bytes");
  }
  return {file.name(), std::move(bytes)};
}

File unpack_gzip(const File& file) {
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  std::string_view rest = file.bytes();
  z_stream stream{};
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  return gather(file, [&](std::uint8_t* piece, bool& ended) {
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(rest.data()));
    const auto offered = stream.avail_in = std::min(rest.size(), kPiece);
    stream.next_out = piece;
    stream.avail_out = kPiece;
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) file.fail("the gzip file is cut off or damaged");
    rest.remove_prefix(offered - stream.avail_in);
    if (status == Z_STREAM_END) inflateReset(&stream);  // Files may be joined end to end.
    ended = status == Z_STREAM_END && !is_gzip(rest);
    if (ended && rest.find_first_not_of('\0') != std::string_view::npos)
      file.fail("the gzip file has other data after its end");
    return kPiece - stream.avail_out;
  });
}

File unpack_xz(const File& file) {
  lzma_stream stream{};
  if (lzma_stream_decoder(&stream, kMostXzMemory, LZMA_CONCATENATED) != LZMA_OK) throw std::bad_alloc();
  const std::unique_ptr<lzma_stream, void (*)(lzma_stream*)> closer(&stream, lzma_end);
  stream.next_in = reinterpret_cast<const std::uint8_t*>(file.bytes().data());
  stream.avail_in = file.bytes().size();
  return gather(file, [&](std::uint8_t* piece, bool& ended) {
    stream.next_out = piece;
    stream.avail_out = kPiece;
    const lzma_ret status = lzma_code(&stream, LZMA_FINISH);
    if (status == LZMA_MEMLIMIT_ERROR)
      file.fail("the xz file needs more than 256 MB to unpack; unpack it first");
    if (status != LZMA_OK && status != LZMA_STREAM_END) file.fail("the xz file is cut off or damaged");
    ended = status == LZMA_STREAM_END;
    return kPiece - stream.avail_out;
  });
}

}  // namespace

File unpack(const File& file) {
  if (file.bytes().starts_with("\xFD\x37zXZ\0"sv)) return unpack_xz(file);
  const bool named = lower_case(file.name()).ends_with(".gz") && file.bytes().starts_with("\x1F\x8B");
  return named || is_gzip(file.bytes()) ? unpack_gzip(file) : file;
}

}  // namespace sdcut::app
