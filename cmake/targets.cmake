# How every target of the project is compiled, and which headers it can see.

function(sdcut_set_flags target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE OFF)
  target_compile_options(${target} PRIVATE -fPIC -Wall -Wextra -Wpedantic -fno-math-errno -fno-semantic-interposition
    $<$<CONFIG:Release>:-O2> $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>
    $<$<BOOL:${SDCUT_WERROR}>:-Werror>)
  if(SDCUT_SANITIZE OR SDCUT_FUZZ)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all -O1 -g1
      $<$<BOOL:${SDCUT_FUZZ}>:-fsanitize=fuzzer-no-link>)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()

# For a target that uses Eigen. Parsing that is half of a small file's time, so it is done once, for sdcut_prelude.
function(sdcut_configure target)
  sdcut_set_flags(${target})
  set(first ${sdcut_SOURCE_DIR}/core/numeric/own_eigen/own_eigen.hpp)
  if(CMAKE_DISABLE_PRECOMPILE_HEADERS)
    target_compile_options(${target} PRIVATE "SHELL:-include \"${first}\"")
  elseif(target STREQUAL sdcut_prelude)
    target_precompile_headers(${target} PRIVATE ${first} <Eigen/Core> <Eigen/SparseCore> <algorithm> <array> <atomic>
      <chrono> <filesystem> <functional> <map> <memory> <mutex> <numeric> <optional> <queue> <set> <span> <variant>)
  else()
    target_precompile_headers(${target} REUSE_FROM sdcut_prelude)
  endif()
endfunction()

# For code that reads flags and writes reports. Optimising it fully would only slow the build.
function(sdcut_optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# Lets the target include "FOLDER/header.hpp" for these folders of the source tree, and with PUBLIC also whoever
# links it. Each gets an include root that holds nothing but a link to it, so its siblings stay out of sight.
function(sdcut_show_headers target scope)
  foreach(folder ${ARGN})
    get_filename_component(name ${folder} NAME)
    file(MAKE_DIRECTORY ${sdcut_BINARY_DIR}/headers/${name})
    file(CREATE_LINK ${sdcut_SOURCE_DIR}/${folder} ${sdcut_BINARY_DIR}/headers/${name}/${name} SYMBOLIC)
    target_include_directories(${target} ${scope} $<BUILD_INTERFACE:${sdcut_BINARY_DIR}/headers/${name}>)
  endforeach()
endfunction()

# A static library sdcut_NAME, also known as sdcut::NAME, of the sources that the patterns match in the current
# folder. With EXPORT it is installed, in that set, and so are its public headers, which are in include/.
function(sdcut_library name)
  cmake_parse_arguments(PARSE_ARGV 1 given "" EXPORT "")
  file(GLOB sources CONFIGURE_DEPENDS ${given_UNPARSED_ARGUMENTS})
  add_library(sdcut_${name} STATIC ${sources})
  add_library(sdcut::${name} ALIAS sdcut_${name})
  sdcut_configure(sdcut_${name})
  if(NOT given_EXPORT)
    return()
  endif()
  set_target_properties(sdcut_${name} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS sdcut_${name} EXPORT sdcut-${given_EXPORT})
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/include)
    target_include_directories(sdcut_${name} PUBLIC
      $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    install(DIRECTORY include/ TYPE INCLUDE)
  endif()
endfunction()

# The library of libs/NAME. Whoever links it sees its headers.
function(sdcut_shared_library name)
  sdcut_library(${name} *.cpp */*.cpp ${ARGN})
  sdcut_show_headers(sdcut_${name} PUBLIC libs/${name})
endfunction()

# A path that climbs out of its folder would get round the walls, so the build refuses it.
if(PROJECT_IS_TOP_LEVEL)
  add_custom_target(sdcut_walls COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR}
    -P ${CMAKE_CURRENT_LIST_DIR}/walls.cmake)
endif()
