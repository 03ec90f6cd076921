add_library(mpi_pms SHARED
  attributes.cpp communicators.cpp completion.cpp cxx_bindings.cpp distribution.cpp entry.cpp
  environment.cpp errors.cpp file_access.cpp files.cpp fortran_handles.cpp graphs.cpp groups.cpp
  info.cpp kind_types.cpp mpi_4.cpp neighbours.cpp nonblocking.cpp packing.cpp
  point_to_point.cpp predefined.cpp predefined_storage.cpp reductions.cpp request.cpp status.cpp
  stopwatch.cpp topologies.cpp type_construction.cpp type_use.cpp unsupported.cpp)
target_include_directories(mpi_pms PUBLIC ${PROJECT_SOURCE_DIR}/include PRIVATE ..)
target_link_libraries(mpi_pms PRIVATE pms_io pms_topology)
set_source_files_properties(environment.cpp PROPERTIES
  COMPILE_DEFINITIONS PMS_VERSION="${PROJECT_VERSION}")

# The sources define each call as PMPI_X. A linker script, made from mpi.h, adds the name MPI_X.
set(header ${PROJECT_SOURCE_DIR}/include/mpi.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
file(READ ${header} declarations)
string(REGEX MATCHALL "\nPMS_CALL\\([A-Za-z_]+,[ \n]+[A-Za-z0-9_]+" calls "${declarations}")
list(TRANSFORM calls REPLACE ".*[ \n]([A-Za-z0-9_]+)$" "MPI_\\1 = PMPI_\\1")
set(aliases ${CMAKE_CURRENT_BINARY_DIR}/aliases.ld)
file(CONFIGURE OUTPUT ${aliases} CONTENT "${calls};\n")

# Data must stay preemptible: an executable has its own copies of the predefined objects.
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_options(mpi_pms PRIVATE
  ${aliases} LINKER:--version-script=${exports},-Bsymbolic-functions,--no-undefined)
# Loading libstdc++ would be a third of a C program's start-up. The unwinder stays shared, so that
# an exception can pass from a program's callback through the library.
target_link_options(mpi_pms PRIVATE -static-libstdc++ LINKER:--gc-sections,--as-needed)
set(hot_code ${CMAKE_CURRENT_SOURCE_DIR}/hot_code.ld)
include(CheckLinkerFlag)
check_linker_flag(CXX "-T${hot_code}" PMS_LINKER_ORDERS_CODE)
if(PMS_LINKER_ORDERS_CODE)
  target_link_options(mpi_pms PRIVATE -T${hot_code})
endif()
set_target_properties(mpi_pms PROPERTIES
  SOVERSION 1 LINK_DEPENDS "${aliases};${exports};${hot_code}")

# Open MPI's library names, in a folder that only pmsrun puts on the library path.
set(drop_ins ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/pms-mpi)
file(MAKE_DIRECTORY ${drop_ins})
foreach(name libmpi.so.40 libmpi_cxx.so.40 libmpi_mpifh.so.40 libmpi_usempi_ignore_tkr.so.40
        libmpi_pms.so.1)
  file(CREATE_LINK ../libmpi_pms.so.1 ${drop_ins}/${name} SYMBOLIC)
endforeach()

include(fortran/Fortran.cmake)

install(TARGETS mpi_pms LIBRARY DESTINATION lib)
install(DIRECTORY ${drop_ins} DESTINATION lib)
