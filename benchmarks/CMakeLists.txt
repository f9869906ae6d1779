# For groups.py, on request: cmake --build build --target group_terms
add_executable(group_terms EXCLUDE_FROM_ALL group_terms.cpp)
sdcut_configure(group_terms)
sdcut_optimise_lightly(group_terms)
sdcut_show_headers(group_terms PRIVATE apps/cosegmentation)
target_link_libraries(group_terms PRIVATE sdcut::cosegmentation sdcut::photo_io sdcut::weights)
