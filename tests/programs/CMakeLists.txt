pms_pytests(programs TIMEOUT 1800
  ONE_CORE configure install layers lint manual packages symbols toml_files written_files)

# Only the portable build uses it. This is for the warnings and the linter.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  add_library(portable_sources OBJECT ${PROJECT_SOURCE_DIR}/packaging/portable/highway.cpp)
  target_link_libraries(portable_sources PRIVATE outside::Highway)
endif()
