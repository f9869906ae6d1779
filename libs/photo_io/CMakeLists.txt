find_path(SDCUT_HEIF_INCLUDE libheif/heif.h REQUIRED)
find_library(SDCUT_HEIF_LIBRARY heif REQUIRED)
sdcut_shared_library(photo_io EXPORT files)
sdcut_load_on_demand(sdcut_photo_io SDCUT_HEIF ${SDCUT_HEIF_LIBRARY} NEVER_BUNDLED)  # It links x265, which is GPL.
target_include_directories(sdcut_photo_io SYSTEM PRIVATE ${SDCUT_HEIF_INCLUDE})
target_link_libraries(sdcut_photo_io PUBLIC sdcut::io sdcut::pixels
  PRIVATE sdcut::geometry sdcut_external::codecs nlohmann_json::nlohmann_json)
