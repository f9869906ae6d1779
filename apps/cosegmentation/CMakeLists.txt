sdcut_application(cosegmentation EXPORT photos FOLDERS fast paper pretrained USES sdcut::cues sdcut::networks)
target_link_libraries(sdcut_cosegmentation PUBLIC sdcut::segmentation)
sdcut_show_headers(sdcut_cosegmentation PRIVATE apps/segmentation)  # Its encodings, and its model of a marked photo.
sdcut_command(cosegment command/*.cpp sdcut::cosegmentation sdcut::photo_cli)
set_source_files_properties(fast/weights.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)  # A refit then compiles nothing else.
sdcut_batches(sdcut_cosegmentation 7)
