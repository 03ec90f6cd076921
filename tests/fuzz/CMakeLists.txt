pms_pytests(fuzz TIMEOUT 900 ONE_CORE gauge_headers parsers)

# The test builds it with clang and libFuzzer. This is for the warnings and the linter.
add_library(fuzz_targets OBJECT parsers.cpp)
target_link_libraries(fuzz_targets PRIVATE pms_cluster pms_card pms_tcp)
add_library(gauge_fuzz_target OBJECT gauge_headers.cpp)
target_link_libraries(gauge_fuzz_target PRIVATE pms_su3)
