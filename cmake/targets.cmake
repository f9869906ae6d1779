# How every target of the project is compiled.

function(sdcut_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  # Eigen's own threads would round differently on different numbers of cores.
  target_compile_definitions(${target} PRIVATE EIGEN_DONT_PARALLELIZE)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -fno-math-errno -fno-semantic-interposition
    $<$<CONFIG:Release>:-O2> $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>
    $<$<BOOL:${SDCUT_WERROR}>:-Werror>)
  target_include_directories(${target} PRIVATE ${sdcut_SOURCE_DIR}/core/src ${sdcut_SOURCE_DIR}/apps)
  if(SDCUT_SANITIZE OR SDCUT_FUZZ)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all -O1 -g1
      $<$<BOOL:${SDCUT_FUZZ}>:-fsanitize=fuzzer-no-link>)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()

# A static library sdcut_NAME, known to users as sdcut::NAME. Its public headers, if any, are in include/.
function(sdcut_library name)
  add_library(sdcut_${name} STATIC ${ARGN})
  add_library(sdcut::${name} ALIAS sdcut_${name})
  sdcut_configure(sdcut_${name})
  set_target_properties(sdcut_${name} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS sdcut_${name} EXPORT sdcut-${SDCUT_EXPORT_SET})
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/include)
    target_include_directories(sdcut_${name} PUBLIC
      $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    install(DIRECTORY include/ TYPE INCLUDE)
  endif()
endfunction()
