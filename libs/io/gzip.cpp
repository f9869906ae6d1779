#include <fmt/format.h>
#include <zlib.h>

#include "io/file.hpp"
#include "job/limits.hpp"

namespace sdcut::app {

File unpack(const File& file) {
  constexpr std::size_t kPiece = 1 << 20;
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  std::string_view rest = file.bytes();
  if (!rest.starts_with("\x1F\x8B")) return file;
  z_stream stream{};
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  std::string bytes;
  for (int status = Z_OK; status != Z_STREAM_END || rest.starts_with("\x1F\x8B");) {
    if (status == Z_STREAM_END) inflateReset(&stream);  // Files that were joined end to end.
    const std::size_t size = bytes.size();
    if (size > kMostUnpackedBytes)
      file.fail(
          fmt::format("unpacks to more than the limit of {} GB; unpack it first", kMostUnpackedBytes >> 30));
    if (size + kPiece > bytes.capacity())
      file.blame([&] { require_memory(3.0 * static_cast<double>(size), "unpacking it"); });
    bytes.resize(size + kPiece);
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(rest.data()));
    const auto offered = stream.avail_in = std::min(rest.size(), kPiece);
    stream.next_out = reinterpret_cast<Bytef*>(&bytes[size]);
    stream.avail_out = kPiece;
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) file.fail("the gzip file is cut off or damaged");
    rest.remove_prefix(offered - stream.avail_in);
    bytes.erase(bytes.size() - stream.avail_out);
    if (size == 0 && bytes.size() > kPiece / 2 && bytes.find_first_not_of('\0') == std::string::npos)
      file.fail("holds only zero bytes");
  }
  if (rest.find_first_not_of('\0') != std::string_view::npos)
    file.fail("the gzip file has other data after its end");
  return {file.name(), std::move(bytes)};
}

}  // namespace sdcut::app
