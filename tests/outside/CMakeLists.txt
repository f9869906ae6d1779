# A project outside ours. It takes sdcut from an installation, or from the git URL in SDCUT_GIT.
cmake_minimum_required(VERSION 3.22)
project(outside CXX)

if(SDCUT_GIT)
  include(FetchContent)
  FetchContent_Declare(sdcut GIT_REPOSITORY ${SDCUT_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(sdcut)
else()
  find_package(sdcut 1.0 REQUIRED)
endif()

add_executable(example example.cpp)
target_link_libraries(example PRIVATE sdcut::core)

if(TARGET sdcut::segmentation)
  add_executable(applications applications.cpp)
  target_link_libraries(applications PRIVATE sdcut::bisection sdcut::combinatorial sdcut::cosegmentation
    sdcut::registration sdcut::segmentation)
endif()
