sdcut_shared_library(draw)
target_link_libraries(sdcut_draw PUBLIC sdcut::pixels)
