foreach(library job graphs geometry pixels vision io photo_io draw cli photo_cli)
  add_subdirectory(${library})
endforeach()
