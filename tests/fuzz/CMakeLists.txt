# Without SDCUT_FUZZ the target is only compiled, so that it cannot fall behind the parsers.
if(SDCUT_FUZZ)
  set(of_commands solve/command/sdpa_problem page/drawing page/painting page/pictures page/runs
    segmentation/pretrained/feature_cache)
  list(TRANSFORM of_commands REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/apps/\\1.cpp")
  add_executable(fuzzer fuzz.cpp ${of_commands})
  set_target_properties(fuzzer PROPERTIES UNITY_BUILD OFF)  # The commands never meet, so their private names may clash.
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
else()
  add_library(fuzzer OBJECT fuzz.cpp)
endif()
sdcut_configure(fuzzer)
sdcut_optimise_lightly(fuzzer)
sdcut_show_headers(fuzzer PRIVATE apps/page apps/segmentation apps/solve)
target_include_directories(fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/apps/segmentation/include)
target_link_libraries(fuzzer PRIVATE sdcut::project sdcut::networks sdcut_external::codecs)
