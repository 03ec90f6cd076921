# One program, compiled with our header and linked to Open MPI, runs under mpirun and under pmsrun.
pkg_check_modules(open_mpi REQUIRED ompi-c)

set(sources
  callbacks_test.cpp communicators_test.cpp datatypes_test.cpp distribution_test.cpp
  errors_test.cpp files_test.cpp
  graphs_test.cpp main.cpp nonblocking_test.cpp point_to_point_test.cpp progress_test.cpp
  reductions_test.cpp
  requests_test.cpp topology_test.cpp window_errors_test.cpp windows_test.cpp)
add_executable(compat_test ${sources})
add_executable(generated_programs generated_programs.cpp)
foreach(program compat_test generated_programs)
  target_include_directories(${program} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_compile_options(${program} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_link_libraries(${program} PRIVATE GTest::gtest ${CMAKE_DL_LIBS} ${open_mpi_LINK_LIBRARIES})
  set_target_properties(${program} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PMS_TEST_DIRECTORY} SKIP_BUILD_RPATH ON)
endforeach()

# Each face and each link. The rest of the matrix is for scripts/test --full.
set(by_default
  [[^shm\.([127]|32|strict|mpich|standard)$|^open_mpi\.7$|^(ofi|many_cores)\.3$|by_node|threads|later|faces]])

# PMS_EXPECTED_MPI makes a run fail if it finds itself on the other library.
function(compat_run name library)
  add_test(NAME compat.${name} COMMAND ${ARGN})
  if(name MATCHES "^(shm|emu|tcp)\\.3$")
    set(labels compat quick)
  elseif(name MATCHES "${by_default}")
    set(labels compat)
  else()
    set(labels compat full)
  endif()
  set_tests_properties(compat.${name} PROPERTIES
    LABELS "${labels}" TIMEOUT 400 PROCESSORS 2 ENVIRONMENT "PMS_EXPECTED_MPI=${library}")
endfunction()

# The component for windows that Open MPI 4.1 prefers fetches garbage through derived datatypes.
if(open_mpi_VERSION VERSION_LESS 5)
  set(windows --mca osc sm,pt2pt)
endif()
foreach(ranks 2 7 32)
  compat_run(open_mpi.${ranks} "Open MPI"
    mpirun.openmpi --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader
    ${windows} --mca ptl_base_if_include lo
    -n ${ranks} $<TARGET_FILE:compat_test> --gtest_filter=-PmsOnly*)
endforeach()
foreach(link shm emu tcp)
  foreach(ranks 1 2 3 7 27 32 64)
    compat_run(${link}.${ranks} PMS-MPI pmsrun --link ${link} -n ${ranks} $<TARGET_FILE:compat_test>)
  endforeach()
  compat_run(${link}.threads PMS-MPI
    pmsrun --link ${link} -n 4 -x PMS_THREADS=1 $<TARGET_FILE:compat_test>)
  compat_run(${link}.large PMS-MPI pmsrun --link ${link} -n 2 $<TARGET_FILE:compat_test>
    --gtest_also_run_disabled_tests --gtest_filter=*Large*)
  # Most of its time would go on page faults.
  set_property(TEST compat.${link}.large APPEND PROPERTY ENVIRONMENT
    GLIBC_TUNABLES=glibc.malloc.hugetlb=1)
endforeach()
# Each rank believes that it has a core to itself. It has not, so it spins only briefly.
foreach(ranks 3 7 12)
  compat_run(many_cores.${ranks} PMS-MPI pmsrun --bind-to none -n ${ranks}
    --choose spin_time=5,untimed_spins=16 $<TARGET_FILE:compat_test> --gtest_filter=-*File*:PmsOnlyF*:Datatype.*)
  set_property(TEST compat.many_cores.${ranks} APPEND PROPERTY ENVIRONMENT
    "HWLOC_SYNTHETIC=package:2 core:8 pu:1")
endforeach()
# Each rank takes a while to load libfabric, so this link has fewer runs.
# Long messages go by RDMA, as they would on an adapter.
set(ofi --link ofi -x FI_PROVIDER=tcp -x PMS_OFI_RDMA_BYTES=32768)
foreach(ranks 1 2 3 7 32)
  compat_run(ofi.${ranks} PMS-MPI pmsrun ${ofi} -n ${ranks} $<TARGET_FILE:compat_test>)
endforeach()
compat_run(ofi.threads PMS-MPI pmsrun ${ofi} -n 4 -x PMS_THREADS=1 $<TARGET_FILE:compat_test>)
compat_run(ofi.large PMS-MPI pmsrun ${ofi} -x GLIBC_TUNABLES=glibc.malloc.hugetlb=1
  -n 2 $<TARGET_FILE:compat_test> --gtest_also_run_disabled_tests --gtest_filter=*Large*)
# Several ranks on each of several hosts, which are all this one.
foreach(placement slot node)
  compat_run(hosts.by_${placement} PMS-MPI
    pmsrun --no-agent -H ada:3,bohr:2,curie:2 --map-by ${placement} $<TARGET_FILE:compat_test>)
endforeach()
# --strict ends a job whose ranks disagree on a size, and makes every send wait.
compat_run(shm.strict PMS-MPI
  pmsrun --strict -n 7 $<TARGET_FILE:compat_test>
  --gtest_filter=-*ThatDoesNotFitIsCut*:*WithAnotherCount*:*.SendsWithinTheCredit*)
compat_run(emu.damaged_packets PMS-MPI
  pmsrun --link emu -n 8 -x PMS_EMU_CORRUPT=7 $<TARGET_FILE:compat_test>)
compat_run(emu.pulled_cables PMS-MPI
  pmsrun --link emu -n 8 -x PMS_EMU_UNPLUG=200 $<TARGET_FILE:compat_test> --gtest_filter=-*ManySends*)

pms_has_tests(all_wanted compat)
if(NOT all_wanted)
  return()
endif()
pms_pytests(compat TIMEOUT 600 ONE_CORE header faces)

# The same for the other faces, and the calls that Open MPI 4.1 lacks for all three.
function(face_test name library)
  pms_test_program(${name} SOURCES ${ARGN} later_calls_test.cpp persistent_test.cpp sessions_test.cpp
    USES GTest::gtest ${library} ${library}_face)
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O0>)
endfunction()
face_test(later_calls_test mpi_pms main.cpp)
face_test(compat_test_mpich mpi_pms_mpich ${sources})
face_test(compat_test_standard mpi_pms_abi ${sources})

foreach(link shm emu tcp)
  compat_run(${link}.later PMS-MPI pmsrun --link ${link} -n 3 $<TARGET_FILE:later_calls_test>)
  foreach(face mpich standard)
    compat_run(${link}.${face} PMS-MPI
      pmsrun --link ${link} -n 4 -x PMS_THREADS=1 $<TARGET_FILE:compat_test_${face}>)
  endforeach()
  compat_run(${link}.all_faces PMS-MPI pmsrun --link ${link}
    -n 2 $<TARGET_FILE:compat_test_mpich> --gtest_filter=-Later*:Tools* :
    -n 2 $<TARGET_FILE:compat_test> :
    -n 3 $<TARGET_FILE:compat_test_standard> --gtest_filter=-Later*:Tools*)
endforeach()
compat_run(ofi.later PMS-MPI pmsrun ${ofi} -n 3 $<TARGET_FILE:later_calls_test>)
foreach(face mpich standard)
  compat_run(ofi.${face} PMS-MPI
    pmsrun ${ofi} -n 4 -x PMS_THREADS=1 $<TARGET_FILE:compat_test_${face}>)
endforeach()
# MPICH's status has the least room for a count.
compat_run(shm.wide_counts PMS-MPI pmsrun -n 2 $<TARGET_FILE:compat_test_mpich>
  --gtest_also_run_disabled_tests --gtest_filter=*WideCounts*)
set_property(TEST compat.shm.wide_counts APPEND PROPERTY ENVIRONMENT
  GLIBC_TUNABLES=glibc.malloc.hugetlb=1)
