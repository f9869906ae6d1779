sdcut_find_libraries(REQUIRED codecs jpeg png tiff webp exif deflate lcms2)
find_path(SDCUT_HEIF_INCLUDE libheif/heif.h REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
sdcut_shared_library(photo_io)
target_include_directories(sdcut_photo_io SYSTEM PRIVATE ${SDCUT_HEIF_INCLUDE})
target_link_libraries(sdcut_photo_io PUBLIC sdcut::io sdcut::pixels
  PRIVATE sdcut::geometry sdcut_external::codecs nlohmann_json::nlohmann_json)
