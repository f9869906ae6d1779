# The library of the current folder, which computes with the libraries after USES. Users see its include/ alone.
function(sdcut_application name)
  cmake_parse_arguments(PARSE_ARGV 1 given "" EXPORT USES)
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  sdcut_library(${name} *.cpp EXPORT ${given_EXPORT})
  sdcut_show_headers(sdcut_${name} PRIVATE apps/${folder})
  target_link_libraries(sdcut_${name} PUBLIC sdcut::job PRIVATE ${given_USES})
endfunction()

# The program behind "sdcut NAME", from the sources that the pattern matches and the libraries that follow.
function(sdcut_command name pattern)
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  file(GLOB sources CONFIGURE_DEPENDS ${pattern})
  add_executable(sdcut-${name} ${sources})
  sdcut_configure(sdcut-${name})
  sdcut_show_headers(sdcut-${name} PRIVATE apps/${folder})
  set_target_properties(sdcut-${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${SDCUT_COMMANDS_FOLDER})
  target_link_libraries(sdcut-${name} PRIVATE sdcut::cli ${ARGN})
  target_link_options(sdcut-${name} PRIVATE LINKER:--as-needed)
  add_dependencies(sdcut sdcut-${name})
  install(TARGETS sdcut-${name} RUNTIME DESTINATION ${SDCUT_COMMANDS_FOLDER})
endfunction()

foreach(part front solve bisection registration segmentation cosegmentation info)
  add_subdirectory(${part})
endforeach()
