sdcut_shared_library(geometry EXPORT apps)
target_link_libraries(sdcut_geometry PUBLIC sdcut::job)
