pms_layer(api USES pms_io pms_topology pms_links)

# Makes the object library NAME: the entry points, compiled for the face that the target FACE shows.
function(pms_compile_api name face)
  set(sources
    attributes.cpp call_timer.cpp communicators.cpp completion.cpp distribution.cpp entry.cpp
    environment.cpp errors.cpp file_access.cpp files.cpp graphs.cpp groups.cpp info.cpp
    kind_types.cpp neighbours.cpp nonblocking.cpp packing.cpp point_to_point.cpp predefined.cpp
    reductions.cpp request.cpp status.cpp topologies.cpp type_construction.cpp type_use.cpp
    unsupported.cpp)
  list(TRANSFORM sources PREPEND ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/)
  add_library(${name} OBJECT ${sources})
  target_link_libraries(${name} PUBLIC pms_api ${face})
  set_source_files_properties(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/environment.cpp PROPERTIES
    COMPILE_DEFINITIONS PMS_VERSION="${PROJECT_VERSION}")
  # It must not see the declarations in mpi.h.
  set_source_files_properties(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/unsupported.cpp PROPERTIES
    SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
