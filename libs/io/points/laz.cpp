#include "io/points/laz.hpp"

#ifdef SDCUT_LASZIP
#include <laszip/laszip_api.h>

#include "io/output.hpp"
#include "system/shared_library.hpp"
#endif

namespace sdcut::app {
namespace {

[[noreturn]] void lack_laszip(const File& file) {
  file.fail(
      "is a LAZ file, and this sdcut has no LASzip. Get it with 'micromamba create -p DIR -c conda-forge "
      "laszip' and build "
      "with -DSDCUT_LASZIP_ROOT=DIR; or unpack the file to LAS with laszip or PDAL");
}

}  // namespace

#ifndef SDCUT_LASZIP

void read_laz_points(const File& file, std::uint64_t /*count*/,
                     const std::function<void(const LasPoint&)>& /*add*/) {
  lack_laszip(file);
}

#else

// It is loaded on demand, so that its prefix's other libraries never come before the system's.
void read_laz_points(const File& file, std::uint64_t count, const std::function<void(const LasPoint&)>& add) {
  static const detail::SharedLibrary laszip({SDCUT_LASZIP});
  if (!laszip.loaded()) lack_laszip(file);
  laszip_POINTER reader = nullptr;
  if (SDCUT_FIND(laszip, laszip_create)(&reader) != 0) throw std::bad_alloc();
  const std::shared_ptr<void> closer(reader, [](void* own) {
    SDCUT_FIND(laszip, laszip_close_reader)(own);
    SDCUT_FIND(laszip, laszip_destroy)(own);
  });
  const auto check = [&](laszip_I32 status) {
    if (status == 0) return;
    laszip_CHAR* message = nullptr;
    SDCUT_FIND(laszip, laszip_get_error)(reader, &message);
    file.fail(std::string("the LAZ file is cut off or damaged: ") + (message != nullptr ? message : ""));
  };
  // LASzip opens a file by its name, so one that was unpacked, or came through a pipe, goes to a temporary
  // one.
  std::error_code error;
  Output scratch(std::filesystem::temp_directory_path());
  const Path path = std::filesystem::file_size(file.name(), error) == file.bytes().size()
                        ? Path(file.name())
                        : scratch.stage("points.laz", file.bytes());
  laszip_BOOL compressed = 0;
  laszip_point* point = nullptr;
  check(SDCUT_FIND(laszip, laszip_open_reader)(reader, path.c_str(), &compressed));
  check(SDCUT_FIND(laszip, laszip_get_point_pointer)(reader, &point));
  auto* const read_point = SDCUT_FIND(laszip, laszip_read_point);
  for (std::uint64_t i = 0; i < count; ++i) {
    check(read_point(reader));
    add({{point->X, point->Y, point->Z},
         {point->rgb[0], point->rgb[1], point->rgb[2]},
         point->extended_point_type != 0 ? point->extended_classification : point->classification,
         point->withheld_flag != 0});
  }
}

#endif

}  // namespace sdcut::app
