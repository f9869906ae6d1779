add_library(sdcut_prelude OBJECT own_eigen/allocator.cpp)
sdcut_configure(sdcut_prelude)
target_link_libraries(sdcut_prelude PRIVATE Eigen3::Eigen sdcut::system)

sdcut_library(numeric *.cpp EXPORT core)
target_sources(sdcut_numeric PRIVATE $<TARGET_OBJECTS:sdcut_prelude>)
sdcut_show_headers(sdcut_numeric PUBLIC core/numeric)
target_link_libraries(sdcut_numeric PUBLIC Eigen3::Eigen sdcut::system PRIVATE Threads::Threads)

# The kernels, once for each instruction set. They are optimised in every build type.
function(sdcut_kernel_set name)
  add_library(sdcut_kernels_${name} OBJECT kernels/kernel_set.cpp)
  sdcut_set_flags(sdcut_kernels_${name})
  sdcut_show_headers(sdcut_kernels_${name} PRIVATE core/numeric)
  target_compile_definitions(sdcut_kernels_${name} PRIVATE
    SDCUT_KERNEL_SET=${name}_kernels SDCUT_KERNEL_NAME="${name}")
  target_compile_options(sdcut_kernels_${name} PRIVATE -O2 -fno-tree-vectorize -ffp-contract=fast ${ARGN})
  target_sources(sdcut_numeric PRIVATE $<TARGET_OBJECTS:sdcut_kernels_${name}>)
endfunction()

sdcut_kernel_set(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  sdcut_kernel_set(avx2 -mavx2 -mfma)
  sdcut_kernel_set(avx512 -mavx2 -mfma -mavx512f -mavx512vl -mavx512dq)
  target_compile_definitions(sdcut_numeric PRIVATE SDCUT_X86_KERNELS)
endif()
