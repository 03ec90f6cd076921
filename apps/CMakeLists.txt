add_subdirectory(pmsrun)
add_subdirectory(wrappers)
