sdcut_library(combinatorial combinatorial.cpp sdpa_problem.cpp)
target_link_libraries(sdcut_combinatorial PUBLIC sdcut::common)

sdcut_command(solve main.cpp)
target_link_libraries(sdcut-solve PRIVATE sdcut::combinatorial)
