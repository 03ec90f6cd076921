add_subdirectory(pms-bench)
add_subdirectory(pmsrun)
add_subdirectory(wrappers)
