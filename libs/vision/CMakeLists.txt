sdcut_shared_library(vision EXPORT photos)
target_link_libraries(sdcut_vision PUBLIC sdcut::pixels sdcut::graphs sdcut::geometry sdcut_external::vlfeat)
