set(SDCUT_EXPORT_SET core)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER sources EXCLUDE REGEX "kernel_set.cpp$")
sdcut_library(core ${sources})

find_path(SDCUT_SPECTRA_INCLUDE Spectra/SymEigsSolver.h REQUIRED)
find_path(SDCUT_LBFGS_INCLUDE LBFGSB.h REQUIRED)
find_path(SDCUT_LAPACK_INCLUDE lapack.h REQUIRED)
target_include_directories(sdcut_core SYSTEM PRIVATE
  ${SDCUT_SPECTRA_INCLUDE} ${SDCUT_LBFGS_INCLUDE} ${SDCUT_LAPACK_INCLUDE})
target_link_libraries(sdcut_core PUBLIC Eigen3::Eigen PRIVATE OpenMP::OpenMP_CXX sdcut_external::openblas)

# The kernels, once for each instruction set. They are optimised in every build type.
function(sdcut_kernel_set name)
  add_library(sdcut_kernels_${name} OBJECT src/algebra/kernel_set.cpp)
  sdcut_configure(sdcut_kernels_${name})
  target_compile_definitions(sdcut_kernels_${name} PRIVATE
    SDCUT_KERNEL_SET=${name}_kernels SDCUT_KERNEL_NAME="${name}")
  target_compile_options(sdcut_kernels_${name} PRIVATE -O2 -fno-tree-vectorize -ffp-contract=fast ${ARGN})
  target_sources(sdcut_core PRIVATE $<TARGET_OBJECTS:sdcut_kernels_${name}>)
endfunction()

sdcut_kernel_set(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  sdcut_kernel_set(avx2 -mavx2 -mfma)
  sdcut_kernel_set(avx512 -mavx2 -mfma -mavx512f -mavx512vl -mavx512dq)
  target_compile_definitions(sdcut_core PRIVATE SDCUT_X86_KERNELS)
endif()
