# How every target of the project is compiled, and which headers it can see.

include(CheckLinkerFlag)

function(sdcut_set_flags target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE OFF)
  target_compile_options(${target} PRIVATE -fPIC -Wall -Wextra -Wpedantic -fno-math-errno -fno-semantic-interposition
    $<$<CONFIG:Release>:-O2> $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>
    $<$<BOOL:${SDCUT_WERROR}>:-Werror>
    $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1000000>)  # Collecting its garbage costs GCC a tenth of its time.
  if(SDCUT_SANITIZE OR SDCUT_FUZZ)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all -O1 -g1
      $<$<BOOL:${SDCUT_FUZZ}>:-fsanitize=fuzzer-no-link>)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()

# An option that only saves time or space, and that not every linker has.
function(sdcut_link_option target option)
  string(MAKE_C_IDENTIFIER SDCUT_HAS_${option} known)
  check_linker_flag(CXX ${option} ${known})
  if(${known})
    target_link_options(${target} PRIVATE ${option})
  endif()
endfunction()

# Defines `macro`, in the target's sources, as the names under which SharedLibrary may find the library file:
# where it is now, and wherever the system keeps that version. A wheel brings its own copy, under a name that
# auditwheel chooses, so there an empty library that links the real one stands in for it.
function(sdcut_load_on_demand target macro file)
  cmake_parse_arguments(PARSE_ARGV 3 given NEVER_BUNDLED "" "")
  file(REAL_PATH ${file} path)
  string(REGEX REPLACE "(\\.so\\.[0-9]+)[.0-9]*$" "\\1" path ${path})
  get_filename_component(name ${path} NAME)
  set(names "\"${path}\",\"${name}\"")
  if(SDCUT_BUNDLE AND given_NEVER_BUNDLED)
    set(names "\"${name}\"")
  elseif(SDCUT_BUNDLE)
    string(TOLOWER ${macro} stand_in)
    add_library(${stand_in} MODULE ${sdcut_SOURCE_DIR}/packaging/wheel/stand_in.cpp)
    target_link_libraries(${stand_in} PRIVATE -Wl,--no-as-needed ${file})
    get_filename_component(folder ${path} DIRECTORY)
    set_target_properties(${stand_in} PROPERTIES INSTALL_RPATH ${folder})  # Where auditwheel looks for it.
    install(TARGETS ${stand_in} LIBRARY DESTINATION sdcut/lib COMPONENT python EXCLUDE_FROM_ALL)
    set(names "\"lib${stand_in}.so\"")
  endif()
  target_compile_definitions(${target} PRIVATE ${macro}=${names})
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

# Adds a source to the target once for each instruction set. It sees the folders that follow, and is optimised in
# every build type.
function(sdcut_kernel_sets target source)
  set(sets portable)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    list(APPEND sets avx2 avx512)
    target_compile_definitions(${target} PRIVATE SDCUT_X86_KERNELS)
  endif()
  set(avx2_flags -mavx2 -mfma)
  set(avx512_flags ${avx2_flags} -mavx512f -mavx512vl -mavx512dq)
  foreach(set ${sets})
    add_library(${target}_${set} OBJECT ${source})
    sdcut_set_flags(${target}_${set})
    sdcut_show_headers(${target}_${set} PRIVATE ${ARGN})
    target_compile_definitions(${target}_${set} PRIVATE SDCUT_KERNEL_SET=${set}_kernels SDCUT_KERNEL_NAME="${set}")
    target_compile_options(${target}_${set} PRIVATE -O2 -fno-tree-vectorize -ffp-contract=fast ${${set}_flags})
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_${set}>)
  endforeach()
endfunction()

# A unity build compiles the target in batches of so many files. It is chosen so that none takes half a minute.
function(sdcut_batches target size)
  if(CMAKE_UNITY_BUILD_BATCH_SIZE GREATER size)
    set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE ${size})
  endif()
endfunction()

# For a program or a module that goes into a wheel. `up` leads from its folder to the package's.
function(sdcut_install_in_wheel target folder up)
  install(TARGETS ${target} DESTINATION sdcut/${folder} COMPONENT python EXCLUDE_FROM_ALL)
  if(SDCUT_BUNDLE)
    set_target_properties(${target} PROPERTIES INSTALL_RPATH $ORIGIN/${up}/lib)
    set(left_out ${sdcut_SOURCE_DIR}/packaging/wheel/left_out.cpp)
    target_sources(${target} PRIVATE ${left_out})
    # The other objects are then those of any other build.
    set_source_files_properties(${left_out} TARGET_DIRECTORY ${target} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    target_link_options(${target} PRIVATE LINKER:--gc-sections,--as-needed,--wrap=stderr)
  endif()
endfunction()

# For code that reads flags and writes reports. Optimising it fully would only slow the build. Clang would
# refuse the precompiled header.
function(sdcut_optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU>>:-O1>)
  # From GCC 13 on, -O2 implies these, and the precompiled header is refused unless both have them.
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13 AND CMAKE_SYSTEM_PROCESSOR MATCHES x86_64)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-munroll-only-small-loops -mvzeroupper>)
  endif()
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
# folder. With EXPORT it is installed, in that set, and so are its public headers, which are in include/. A PLAIN one
# does not use Eigen.
function(sdcut_library name)
  cmake_parse_arguments(PARSE_ARGV 1 given PLAIN EXPORT "")
  file(GLOB sources CONFIGURE_DEPENDS ${given_UNPARSED_ARGUMENTS})
  add_library(sdcut_${name} STATIC ${sources})
  add_library(sdcut::${name} ALIAS sdcut_${name})
  if(given_PLAIN)
    sdcut_set_flags(sdcut_${name})
  else()
    sdcut_configure(sdcut_${name})
  endif()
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
