if(SDCUT_BUNDLE)
  # Debian's shared libtiff links JBIG-KIT, which is GPL. packaging/wheel/left_out.cpp takes that codec's place.
  sdcut_find_libraries(REQUIRED codecs libtiff.a Lerc lzma zstd z jpeg png webp exif deflate lcms2)
else()
  sdcut_find_libraries(REQUIRED codecs jpeg png tiff webp exif deflate lcms2)
endif()
find_path(SDCUT_HEIF_INCLUDE libheif/heif.h REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_library(SDCUT_HEIF_LIBRARY heif REQUIRED)
sdcut_shared_library(photo_io)
sdcut_load_on_demand(sdcut_photo_io SDCUT_HEIF ${SDCUT_HEIF_LIBRARY} NEVER_BUNDLED)  # It links x265, which is GPL.
target_include_directories(sdcut_photo_io SYSTEM PRIVATE ${SDCUT_HEIF_INCLUDE})
target_link_libraries(sdcut_photo_io PUBLIC sdcut::io sdcut::pixels
  PRIVATE sdcut::geometry sdcut_external::codecs nlohmann_json::nlohmann_json)
