# Fails on an #include whose path is absolute or climbs with "..", and on one that goes against the order of the
# core's folders.   cmake -DROOT=source -P walls.cmake
file(GLOB_RECURSE files ${ROOT}/core/*.?pp ${ROOT}/libs/*.?pp ${ROOT}/apps/*.?pp)
foreach(file ${files})
  file(STRINGS ${file} lines REGEX "^ *# *include *[\"<](/|.*\\.\\./)")
  if(lines)
    message(FATAL_ERROR "${file}: ${lines} leaves its folder. Link the target that has the header.")
  endif()
endforeach()

# Each includes only those before it.
set(later problem program proof presolve heuristics sdp bounds branch pipeline)
while(NOT later STREQUAL "pipeline")
  list(POP_FRONT later folder)
  list(JOIN later "|" others)
  file(GLOB files ${ROOT}/core/src/${folder}/*.?pp)
  foreach(file ${files})
    file(STRINGS ${file} lines REGEX "^ *# *include *\"(${others})[./]")
    if(lines)
      message(FATAL_ERROR "${file}: ${lines} is a later step than ${folder}.")
    endif()
  endforeach()
endwhile()
