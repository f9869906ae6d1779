# The program that refits the networks' weights. It is built on request: cmake --build build --target fit_weights
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(fit_weights EXCLUDE_FROM_ALL ${sources})
sdcut_configure(fit_weights)
sdcut_show_headers(fit_weights PRIVATE apps/segmentation apps/cosegmentation)
target_link_libraries(fit_weights PRIVATE sdcut::segmentation sdcut::cosegmentation sdcut::cues sdcut::photo_io)
