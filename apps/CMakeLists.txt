# The build tree has the same layout as an installation, so the front program finds its parts in both.
set(SDCUT_COMMANDS_FOLDER libexec/sdcut)
set(SDCUT_EXAMPLES_FOLDER share/sdcut/examples)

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

foreach(part front common solve)
  add_subdirectory(${part})
endforeach()
