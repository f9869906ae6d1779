sdcut_shared_library(vision EXPORT photos)
target_link_libraries(sdcut_vision PUBLIC sdcut::pixels sdcut::graphs sdcut::geometry sdcut_external::vlfeat)
set_source_files_properties(weights.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)  # A refit then compiles nothing else.
sdcut_batches(sdcut_vision 9)
