find_package(GTest REQUIRED)
set(time_limit 900)  # In seconds, for each test. It only ends a test that hangs.
add_custom_target(unit_tests)

function(sdcut_test_program name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_executable(${name}_tests ${sources})
  sdcut_configure(${name}_tests)
  target_include_directories(${name}_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/core/src)
  sdcut_optimise_lightly(${name}_tests)  # The work is in the libraries.
  target_link_libraries(${name}_tests PRIVATE GTest::gtest_main ${ARGN})
  gtest_discover_tests(${name}_tests DISCOVERY_TIMEOUT 60 PROPERTIES LABELS unit TIMEOUT ${time_limit})
  add_dependencies(unit_tests ${name}_tests)
  sdcut_batches(${name}_tests 3)
endfunction()

include(GoogleTest)
sdcut_test_program(core sdcut::core sdcut::numeric)

# The core's tests again, on each kernel set that the processor has besides its best.
if(NOT SDCUT_SANITIZE AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  foreach(set portable avx2)
    add_test(NAME core.${set} COMMAND core_tests)
    set_tests_properties(core.${set} PROPERTIES LABELS kernels TIMEOUT ${time_limit} ENVIRONMENT SDCUT_KERNELS=${set}
      SKIP_REGULAR_EXPRESSION "but this processor runs only")
  endforeach()
endif()

# ThreadSanitizer cannot share a program with the others, so the pool is compiled again for it.
if(SDCUT_SANITIZE)
  set(core ${PROJECT_SOURCE_DIR}/core)
  add_executable(pool_races EXCLUDE_FROM_ALL core/numeric/pool_test.cpp ${core}/numeric/pool.cpp ${core}/numeric/parallel.cpp
    ${core}/system/cgroup.cpp ${core}/system/system.cpp)
  target_compile_features(pool_races PRIVATE cxx_std_20)
  target_compile_options(pool_races PRIVATE -fsanitize=thread -O1 -g1)
  target_link_libraries(pool_races PRIVATE GTest::gtest_main -fsanitize=thread)
  sdcut_show_headers(pool_races PRIVATE core/numeric core/system)
  # An older ThreadSanitizer cannot start under the wider address randomisation of newer kernels.
  add_test(NAME pool_races COMMAND setarch -R $<TARGET_FILE:pool_races>)
  set_tests_properties(pool_races PROPERTIES LABELS races TIMEOUT ${time_limit})
endif()

if(NOT SDCUT_APPS OR NOT SDCUT_COMMANDS)
  return()
endif()
sdcut_test_program(libs sdcut::photo_io sdcut::networks sdcut::vision)
add_executable(network_probe networks/probe.cpp)
sdcut_set_flags(network_probe)
target_link_libraries(network_probe PRIVATE sdcut::networks)
sdcut_test_program(apps sdcut::bisection sdcut::combinatorial sdcut::cosegmentation sdcut::registration
  sdcut::segmentation sdcut::cues sdcut::networks sdcut::photo_io)
target_sources(apps_tests PRIVATE ${PROJECT_SOURCE_DIR}/apps/solve/command/sdpa_problem.cpp)
sdcut_show_headers(apps_tests PRIVATE apps/cosegmentation apps/segmentation apps/bisection apps/registration apps/solve)

# The commands, as a user runs them. Debian's Python has the modules that these need.
find_program(Python_EXECUTABLE python3 HINTS /usr/bin REQUIRED)
if(SDCUT_LASZIP_ROOT OR SDCUT_LASZIP_LIBRARY)
  set(laszip yes)
endif()
set(folders cli/test_*.py)
if(SDCUT_BINDINGS)
  list(APPEND folders python/test_*.py)
endif()
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folders})
foreach(script ${scripts})
  string(REGEX REPLACE "(.*)/(.*)\\.py" "\\1.\\2" name ${script})
  add_test(NAME ${name} COMMAND ${Python_EXECUTABLE} -B -m pytest -q -rs -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/${script})
  set_tests_properties(${name} PROPERTIES LABELS cli TIMEOUT ${time_limit} ENVIRONMENT
    "SDCUT_BUILD=${PROJECT_BINARY_DIR};SDCUT_SOURCE=${PROJECT_SOURCE_DIR};SDCUT_LASZIP=${laszip};PYTHONPATH=${PROJECT_BINARY_DIR}/python")
  if(name MATCHES pretrained)  # Its tests all need the weights, so they are skipped together.
    set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "needs the weights: ")
  endif()
endforeach()

add_subdirectory(fuzz)

# test_install.py builds these as an outside project; here they get our warnings and the linter.
file(GLOB sources CONFIGURE_DEPENDS outside/*.cpp)
add_library(outside_example OBJECT ${sources})
sdcut_set_flags(outside_example)
set_target_properties(outside_example PROPERTIES UNITY_BUILD OFF EXCLUDE_FROM_ALL ON)
target_link_libraries(outside_example PRIVATE sdcut::bisection sdcut::combinatorial sdcut::cosegmentation
  sdcut::registration sdcut::segmentation)
target_compile_options(outside_example PRIVATE -Wno-missing-field-initializers)
