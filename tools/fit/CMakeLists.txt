# Tools that refit the cue weights. They are built on request: cmake --build build --target fit_strokes fit_groups
foreach(tool strokes groups)
  add_executable(fit_${tool} EXCLUDE_FROM_ALL fit_${tool}.cpp logistic.cpp)
  sdcut_configure(fit_${tool})
  sdcut_show_headers(fit_${tool} PRIVATE apps/segmentation apps/cosegmentation)
  target_link_libraries(fit_${tool} PRIVATE sdcut::segmentation sdcut::cosegmentation sdcut::vision sdcut::photo_io)
endforeach()
