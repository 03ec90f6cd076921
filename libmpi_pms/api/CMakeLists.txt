# These two are the same for every face.
pms_layer(api SOURCES interfaces.cpp loaded_object.cpp
  USES pms_io pms_observers pms_topology pms_window pms_links)

# Makes the object library NAME: the entry points, compiled for the face that the target FACE shows.
function(pms_compile_api name face)
  set(sources
    attributes.cpp binary_interface.cpp buffers.cpp communicators.cpp completion.cpp
    distribution.cpp entry.cpp environment.cpp errors.cpp file_access.cpp graphs.cpp files.cpp
    groups.cpp handle_numbers.cpp info.cpp kind_types.cpp neighbours.cpp packing.cpp partitioned.cpp
    point_to_point.cpp predefined.cpp reductions.cpp representations.cpp request.cpp
    runtime.cpp sessions.cpp
    splitting.cpp status.cpp
    topologies.cpp tools.cpp type_construction.cpp type_use.cpp
    window_access.cpp window_epochs.cpp windows.cpp)
  list(TRANSFORM sources PREPEND ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/)
  add_library(${name} OBJECT ${sources})
  target_link_libraries(${name} PUBLIC pms_api ${face})
  target_compile_definitions(${name} PRIVATE PMS_VERSION="${PROJECT_VERSION}")
  # These have the hot calls. With neighbours, they would inline cold code and leave hot code out.
  list(FILTER sources INCLUDE REGEX "/(completion|point_to_point|reductions).cpp$")
  set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
