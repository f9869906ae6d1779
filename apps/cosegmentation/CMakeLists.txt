sdcut_application(cosegmentation EXPORT photos USES sdcut::cues)
sdcut_command(cosegment command/*.cpp sdcut::cosegmentation sdcut::photo_cli)
set_source_files_properties(weights.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)  # A refit then compiles nothing else.
sdcut_batches(sdcut_cosegmentation 6)
