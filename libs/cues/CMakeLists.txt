# The fast model's evidence: cues of colour, texture and layout on superpixels, and the small networks that weigh them.
sdcut_shared_library(cues EXPORT photos)
target_link_libraries(sdcut_cues PUBLIC sdcut::vision sdcut::geometry)
set_source_files_properties(weights.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)  # A refit then compiles nothing else.
sdcut_batches(sdcut_cues 5)
