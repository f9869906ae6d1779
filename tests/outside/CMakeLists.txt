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
  foreach(release release_1 release_2)
    add_executable(${release} ${release}.cpp)
    target_link_libraries(${release} PRIVATE sdcut::bisection sdcut::combinatorial sdcut::cosegmentation
      sdcut::registration sdcut::segmentation)
  endforeach()
  add_executable(plain plain.cpp)
  target_link_libraries(plain PRIVATE -Wl,--no-as-needed sdcut::bisection sdcut::combinatorial sdcut::registration)
  # Under each of these flags, Eigen aligns or allocates in another way.
  foreach(flag -march=native -fsanitize=address)
    string(MAKE_C_IDENTIFIER ${flag} name)
    add_executable(example${name} example.cpp)
    target_compile_options(example${name} PRIVATE ${flag})
    target_link_libraries(example${name} PRIVATE sdcut::core ${flag})
  endforeach()
endif()
