find_program(Python_EXECUTABLE python3 HINTS /usr/bin)
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 REQUIRED CONFIG)
file(GLOB sources CONFIGURE_DEPENDS bindings/*.cpp)
Python_add_library(sdcut_python MODULE WITH_SOABI ${sources})
sdcut_set_flags(sdcut_python)
sdcut_show_headers(sdcut_python PRIVATE libs/io libs/photo_io libs/networks libs/weights)  # An installation has only their libraries.
# The build tree gets a package too, which the tests import.
set_target_properties(sdcut_python PROPERTIES OUTPUT_NAME _core CXX_VISIBILITY_PRESET hidden
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/sdcut)
set(libraries pybind11::headers sdcut::bisection sdcut::combinatorial sdcut::cosegmentation sdcut::registration
  sdcut::segmentation sdcut::photo_io)
target_link_libraries(sdcut_python PRIVATE ${libraries} sdcut::weights)
sdcut_link_option(sdcut_python LINKER:--exclude-libs,ALL)
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} sdcut/*.py)
foreach(module ${modules})
  configure_file(${module} ${module} COPYONLY)
endforeach()
sdcut_install_in_wheel(sdcut_python . .)
install(FILES _sdcut_command.py DESTINATION . COMPONENT python EXCLUDE_FROM_ALL)

# For benchmarks/calls.py, on request.
Python_add_library(sdcut_direct MODULE WITH_SOABI ${PROJECT_SOURCE_DIR}/benchmarks/direct.cpp bindings/convert.cpp)
sdcut_set_flags(sdcut_direct)
sdcut_show_headers(sdcut_direct PRIVATE python/bindings)
set_target_properties(sdcut_direct PROPERTIES EXCLUDE_FROM_ALL ON CXX_VISIBILITY_PRESET hidden)
target_link_libraries(sdcut_direct PRIVATE ${libraries})
sdcut_link_option(sdcut_direct LINKER:--exclude-libs,ALL)
