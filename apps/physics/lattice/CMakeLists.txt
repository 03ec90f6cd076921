# Plain MPI: nothing here includes a header of the library but mpi.h.
pms_layer(lattice
  SOURCES chain.cpp checkpoint.cpp copies.cpp cost.cpp domain.cpp failure.cpp field.cpp geometry.cpp
          halo.cpp history.cpp hosts.cpp layout.cpp lime_reader.cpp lime_writer.cpp memory.cpp
          program.cpp progress.cpp shared_file.cpp shift.cpp signals.cpp site_data.cpp slab.cpp
          statistics.cpp stencil.cpp sum.cpp text.cpp
  USES mpi_pms fmt::fmt outside::Highway outside::zlib)
target_link_libraries(pms_lattice PRIVATE pms_files)
target_compile_definitions(pms_lattice PRIVATE PMS_VERSION="${PROJECT_VERSION}")
target_compile_options(pms_lattice PUBLIC -ffp-contract=off)
# Vectors of unknown length cannot be members of a matrix, and those without FMA gain little. Newer
# releases of Highway would add variants of AVX-512, and put emulated vectors in place of scalars.
target_compile_definitions(pms_lattice PUBLIC HWY_BROKEN_EMU128=1
  "HWY_DISABLED_TARGETS=(~(HWY_AVX3|HWY_AVX2|HWY_NEON|HWY_SCALAR))")
# Highway marks its NEON code "+crypto", and GCC will not inline that into the constructors that it
# writes itself. No kernel uses those instructions, and a processor without them gets the scalar code.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
  target_compile_options(pms_lattice PUBLIC -march=armv8-a+crypto)
  target_compile_definitions(pms_lattice PUBLIC HWY_COMPILE_ALL_ATTAINABLE)
endif()
# Most of its time in the compiler is CLI11's.
set_source_files_properties(program.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
