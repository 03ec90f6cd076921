find_package(CLI11 REQUIRED)

add_subdirectory(cluster)
add_subdirectory(pms-bench)
add_subdirectory(pms-linktest)
add_subdirectory(pms-machine)
add_subdirectory(pms-vm)
add_subdirectory(pmsrun)
add_subdirectory(wrappers)
