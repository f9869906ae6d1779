# Fails on an #include whose path is absolute or climbs with "..".   cmake -DROOT=source -P walls.cmake
file(GLOB_RECURSE files ${ROOT}/core/*.?pp ${ROOT}/libs/*.?pp ${ROOT}/apps/*.?pp)
foreach(file ${files})
  file(STRINGS ${file} lines REGEX "^ *# *include *[\"<](/|.*\\.\\./)")
  if(lines)
    message(FATAL_ERROR "${file}: ${lines} leaves its folder. Link the target that has the header.")
  endif()
endforeach()
