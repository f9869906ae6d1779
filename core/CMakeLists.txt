add_subdirectory(system)
add_subdirectory(numeric)

sdcut_library(core src/*.cpp src/*/*.cpp EXPORT core)
sdcut_batches(sdcut_core 11)
find_path(SDCUT_SPECTRA_INCLUDE Spectra/SymEigsSolver.h REQUIRED)
find_path(SDCUT_LBFGS_INCLUDE LBFGSB.h REQUIRED)
target_include_directories(sdcut_core PRIVATE src)
target_include_directories(sdcut_core SYSTEM PRIVATE ${SDCUT_SPECTRA_INCLUDE} ${SDCUT_LBFGS_INCLUDE})
target_link_libraries(sdcut_core PUBLIC Eigen3::Eigen PRIVATE sdcut::numeric)
if(TARGET sdcut_walls)
  add_dependencies(sdcut_core sdcut_walls)
endif()
set_source_files_properties(src/sdp/quasi_newton.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)  # LBFGSpp is a batch's worth.
