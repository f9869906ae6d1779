sdcut_find_libraries(REQUIRED codecs jpeg png tiff webp exif deflate)
sdcut_shared_library(photo_io)
target_link_libraries(sdcut_photo_io PUBLIC sdcut::io sdcut::pixels PRIVATE sdcut::geometry sdcut_external::codecs)
