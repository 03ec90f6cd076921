set(sources
  collectives.cpp collectives.hpp core_distance.cpp core_distance.hpp exchanges.cpp exchanges.hpp
  main.cpp pattern.cpp pattern.hpp payload.hpp resources.cpp resources.hpp stopwatch.cpp
  stopwatch.hpp torus.hpp)
add_executable(pms-bench ${sources})
target_compile_definitions(pms-bench PRIVATE PMS_VERSION="${PROJECT_VERSION}")
target_link_libraries(pms-bench PRIVATE mpi_pms Threads::Threads rt)
pms_install(pms-bench)

# pms-race builds these sources with each peer's compiler wrapper.
pms_share(pms-bench ${sources})
