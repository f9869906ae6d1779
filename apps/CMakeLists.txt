set(SDCUT_EXPORT_SET apps)

# The program behind "sdcut NAME".
function(sdcut_command name)
  add_executable(sdcut-${name} ${ARGN})
  sdcut_configure(sdcut-${name})
  set_target_properties(sdcut-${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${SDCUT_COMMANDS_FOLDER})
  target_link_libraries(sdcut-${name} PRIVATE sdcut_cli)
  target_link_options(sdcut-${name} PRIVATE LINKER:--as-needed)
  add_dependencies(sdcut sdcut-${name})
  install(TARGETS sdcut-${name} RUNTIME DESTINATION ${SDCUT_COMMANDS_FOLDER})
endfunction()

# The library of the current folder, and the command that its main.cpp makes of it.
function(sdcut_application library command)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main.cpp$")
  sdcut_library(${library} ${sources})
  target_link_libraries(sdcut_${library} PUBLIC sdcut::vision)
  sdcut_command(${command} main.cpp)
  target_link_libraries(sdcut-${command} PRIVATE sdcut::${library})
endfunction()

foreach(part front common solve bisection registration segmentation cosegmentation info)
  add_subdirectory(${part})
endforeach()
