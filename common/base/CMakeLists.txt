pms_layer(base
  SOURCES cgroups.cpp copy.cpp denied_calls.cpp descriptor.cpp doorbell.cpp error.cpp
          shared_heap.cpp shared_memory.cpp stdio.cpp system.cpp text.cpp
  USES Threads::Threads
  TESTS cgroups_test.cpp copy_test.cpp stdio_test.cpp)
target_include_directories(pms_base SYSTEM PUBLIC
  $<TARGET_PROPERTY:fmt::fmt,INTERFACE_INCLUDE_DIRECTORIES>)

# A library that is loaded into users' programs links this, and then needs only the C library. A
# libgcc_s or libstdc++ that it loaded would take the place of the one that the program asks for
# later. Loading libstdc++ would also be a third of a C program's start-up.
add_library(own_runtime OBJECT ceil.c unwinder.c)
target_compile_definitions(own_runtime PRIVATE _GNU_SOURCE)
target_compile_options(own_runtime PRIVATE -fexceptions -fno-lto -fno-sanitize=all)
target_link_libraries(own_runtime INTERFACE ${CMAKE_DL_LIBS})
target_link_options(own_runtime INTERFACE
  -static-libstdc++ -static-libgcc LINKER:--gc-sections,--as-needed)
foreach(name Backtrace GetIPInfo GetLanguageSpecificData GetRegionStart RaiseException Resume
        Resume_or_Rethrow SetGR SetIP)
  target_link_options(own_runtime INTERFACE LINKER:--wrap=_Unwind_${name})
endforeach()
