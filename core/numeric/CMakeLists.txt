add_library(sdcut_prelude OBJECT own_eigen/allocator.cpp)
sdcut_configure(sdcut_prelude)
target_link_libraries(sdcut_prelude PRIVATE Eigen3::Eigen sdcut::system)

sdcut_library(numeric *.cpp EXPORT core)
target_sources(sdcut_numeric PRIVATE $<TARGET_OBJECTS:sdcut_prelude>)
sdcut_show_headers(sdcut_numeric PUBLIC core/numeric)
target_link_libraries(sdcut_numeric PUBLIC Eigen3::Eigen sdcut::system PRIVATE Threads::Threads)

sdcut_kernel_sets(sdcut_numeric kernels/kernel_set.cpp core/numeric)
