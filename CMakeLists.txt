cmake_minimum_required(VERSION 3.22)
project(sdcut VERSION 1.0.0 LANGUAGES CXX
  DESCRIPTION "Fast semidefinite solver for the binary quadratic programs of computer vision")

option(SDCUT_APPS "Build the applications and the sdcut command; without them OpenCV is not needed" ON)
option(SDCUT_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(SDCUT_WERROR "Treat warnings as errors" OFF)
option(SDCUT_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(SDCUT_FUZZ "Build the libFuzzer targets (needs clang)" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/targets.cmake)
include(cmake/dependencies.cmake)

sdcut_find_core_dependencies(REQUIRED)
add_subdirectory(core)
if(SDCUT_APPS)
  sdcut_find_app_dependencies(REQUIRED)
  # The build tree has the same layout as an installation, so the front program finds its parts in both.
  set(SDCUT_COMMANDS_FOLDER libexec/sdcut)
  set(SDCUT_EXAMPLES_FOLDER share/sdcut/examples)
  file(COPY datasets/ DESTINATION ${PROJECT_BINARY_DIR}/${SDCUT_EXAMPLES_FOLDER} PATTERN "*.py" EXCLUDE)
  add_subdirectory(apps)
  add_subdirectory(benchmarks/fit)
endif()
add_subdirectory(packaging)
if(SDCUT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
