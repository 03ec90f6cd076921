set(sources exchanges.cpp exchanges.hpp main.cpp resources.cpp resources.hpp torus.hpp)
add_executable(pms-bench ${sources})
target_compile_definitions(pms-bench PRIVATE PMS_VERSION="${PROJECT_VERSION}")
target_link_libraries(pms-bench PRIVATE mpi_pms)
install(TARGETS pms-bench RUNTIME DESTINATION bin)

# pms-race builds these sources with each peer's compiler wrapper.
pms_share(pms-bench ${sources})
