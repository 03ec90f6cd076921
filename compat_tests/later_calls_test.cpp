// The calls that MPI-4 and MPI-5 have added. Open MPI 4.1 has none of them.
#include <sched.h>

#include <array>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <memory>
#include <span>
#include <string>

#include "world.hpp"

namespace {

using Later = WithErrorsReturned;

constexpr int past_eager = 200000;

TEST_F(Later, IsendrecvCompletesBothHalvesAfterItsDatatypeIsFreed) {
  for (const int count : {1, past_eager}) {
    const Ints sent = data_of(me(), count);
    Ints received(count);
    MPI_Request request = MPI_REQUEST_NULL;
    {
      Type all;
      MPI_Type_vector(count, 1, 1, MPI_INT, all.out());
      MPI_Isendrecv(sent.data(), 1, all.committed(), ahead(), 4, received.data(), count, MPI_INT,
                    behind(), 4, MPI_COMM_WORLD, &request);
    }
    MPI_Status status;
    MPI_Wait(&request, &status);
    EXPECT_EQ(received, data_of(behind(), count));
    EXPECT_EQ(status.MPI_SOURCE, behind());
    EXPECT_EQ(count_in(status), count);

    MPI_Isendrecv_replace(received.data(), count, MPI_INT, ahead(), 5, behind(), 5, MPI_COMM_WORLD,
                          &request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    EXPECT_EQ(received, data_of(behind(2), count));
  }
}

TEST_F(Later, IsendrecvIsNotDoneBeforeItsSendIs) {
  Ints data(past_eager);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Isendrecv(data.data(), past_eager, MPI_INT, 0, 0, nullptr, 0, MPI_INT, MPI_PROC_NULL, 0,
                MPI_COMM_SELF, &request);
  int done = 1;
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  ASSERT_FALSE(done);
  Ints received(past_eager);
  MPI_Recv(received.data(), past_eager, MPI_INT, 0, 0, MPI_COMM_SELF, MPI_STATUS_IGNORE);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
}

TEST_F(Later, ACommunicatorsAutomaticBufferTakesAnyMessageAndCanBeFlushed) {
  Comm comm;
  MPI_Comm_dup(MPI_COMM_WORLD, comm.out());
  Ints data = data_of(me(), past_eager);
  EXPECT_EQ(class_of(MPI_Bsend(data.data(), 2000, MPI_INT, ahead(), 0, comm)), MPI_ERR_BUFFER);
  ASSERT_EQ(MPI_Comm_attach_buffer(comm, MPI_BUFFER_AUTOMATIC, 0), MPI_SUCCESS);
  EXPECT_EQ(class_of(MPI_Bsend(data.data(), 2000, MPI_INT, ahead(), 0, MPI_COMM_WORLD)),
            MPI_ERR_BUFFER);
  ASSERT_EQ(MPI_Bsend(data.data(), past_eager, MPI_INT, ahead(), 0, comm), MPI_SUCCESS);
  MPI_Request flush = MPI_REQUEST_NULL;
  MPI_Comm_iflush_buffer(comm, &flush);
  int done = 1;
  MPI_Test(&flush, &done, MPI_STATUS_IGNORE);
  EXPECT_FALSE(done);
  MPI_Barrier(comm);
  MPI_Recv(data.data(), past_eager, MPI_INT, behind(), 0, comm, MPI_STATUS_IGNORE);
  MPI_Wait(&flush, MPI_STATUS_IGNORE);
  EXPECT_EQ(data, data_of(behind(), past_eager));
  void* address = nullptr;
  MPI_Count bytes = -1;
  MPI_Comm_detach_buffer_c(comm, &address, &bytes);
  EXPECT_EQ(address, MPI_BUFFER_AUTOMATIC);
  EXPECT_EQ(bytes, 0);
}

TEST_F(Later, StatusesOfSeveralRequestsLeaveThemActive) {
  std::array<int, 2> values{};
  std::array<MPI_Request, 2> requests{};
  for (const int tag : {0, 1})
    MPI_Irecv(&values[tag], 1, MPI_INT, 0, tag, MPI_COMM_SELF, &requests[tag]);
  const int sent = 7;
  MPI_Ssend(&sent, 1, MPI_INT, 0, 1, MPI_COMM_SELF);
  std::array<MPI_Status, 2> statuses{};
  std::array<int, 2> which{};
  int done = 1, tag = -1;
  MPI_Request_get_status_all(2, requests.data(), &done, statuses.data());
  EXPECT_FALSE(done);
  MPI_Request_get_status_any(2, requests.data(), which.data(), &done, statuses.data());
  MPI_Status_get_tag(statuses.data(), &tag);
  EXPECT_EQ((Ints{done, which[0], tag}), (Ints{1, 1, 1}));
  MPI_Ssend(&sent, 1, MPI_INT, 0, 0, MPI_COMM_SELF);
  MPI_Request_get_status_some(2, requests.data(), &done, which.data(), MPI_STATUSES_IGNORE);
  EXPECT_EQ((Ints{done, which[0], which[1]}), (Ints{2, 0, 1}));
  EXPECT_NE(requests[1], MPI_REQUEST_NULL);
  MPI_Waitall(2, requests.data(), MPI_STATUSES_IGNORE);
}

TEST_F(Later, LargeCountFormsTakeArraysOfWideNumbers) {
  const std::vector<MPI_Count> counts(ranks(), 2);
  std::vector<MPI_Aint> offsets;
  Ints expected;
  for (int rank = 0; rank < ranks(); ++rank) {
    offsets.push_back(2L * (last() - rank));
    expected.insert(expected.begin(), 2, rank);
  }
  const Ints sent(2, me());
  Ints received(expected.size());
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallgatherv_c(sent.data(), 2, MPI_INT, received.data(), counts.data(), offsets.data(),
                    MPI_INT, MPI_COMM_WORLD, &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(received, expected);

  MPI_Op add = MPI_OP_NULL;
  MPI_Op_create_c(
      [](void* left, void* right, MPI_Count* count, MPI_Datatype*) {
        for (MPI_Count i = 0; i < *count; ++i)
          static_cast<int*>(right)[i] += static_cast<int*>(left)[i];
      },
      1, &add);
  Ints sums(2);
  MPI_Reduce_scatter_c(received.data(), sums.data(), counts.data(), MPI_INT, add, MPI_COMM_WORLD);
  MPI_Op_free(&add);
  EXPECT_EQ(sums, Ints(2, ranks() * (last() - me())));
  EXPECT_EQ(class_of(MPI_Send_c(sent.data(), INT64_MAX, MPI_INT, 0, 0, MPI_COMM_WORLD)),
            MPI_ERR_COUNT);
}

TEST_F(Later, ADatatypeOfLargeCountsKeepsThemAndRefusesTheOldQuestion) {
  constexpr MPI_Count many = 3LL << 31;
  const std::array<MPI_Count, 2> extents{many, 4}, lengths{many - 1, 2}, starts{1, 0};
  Type part;
  MPI_Type_create_subarray_c(2, extents.data(), lengths.data(), starts.data(), MPI_ORDER_C, MPI_INT,
                             part.out());
  MPI_Count bytes = 0;
  int short_bytes = 0, combiner = 0;
  MPI_Type_size_c(part, &bytes);
  MPI_Type_size(part, &short_bytes);
  EXPECT_EQ(bytes, (many - 1) * 8);
  EXPECT_EQ(short_bytes, MPI_UNDEFINED);
  std::array<MPI_Count, 4> sizes{};
  MPI_Type_get_envelope_c(part, sizes.data(), &sizes[1], &sizes[2], &sizes[3], &combiner);
  EXPECT_EQ(sizes, (std::array<MPI_Count, 4>{2, 0, 6, 1}));
  Ints integers(2);
  std::vector<MPI_Count> counts(6);
  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_get_contents_c(part, 2, 0, 6, 1, integers.data(), nullptr, counts.data(), &item);
  EXPECT_EQ(integers, (Ints{2, MPI_ORDER_C}));
  EXPECT_EQ(counts, (std::vector<MPI_Count>{many, 4, many - 1, 2, 1, 0}));
  EXPECT_EQ(class_of(MPI_Type_get_envelope(part, &combiner, &combiner, &combiner, &combiner)),
            MPI_ERR_TYPE);
}

// Rank 0 has `first`, the last rank has `second`, and any other has `neutral`. The result is the
// same from a short reduction, a long one and a window.
template <class Value>
void expect_combination(MPI_Datatype type, MPI_Op op, Value first, Value second, Value neutral,
                        Value result) {
  const Value own = me() == 0 ? first : me() == last() ? second : neutral;
  for (const int count : {1, 20000}) {
    std::vector<Value> values(count, own);
    ASSERT_EQ(MPI_Allreduce(MPI_IN_PLACE, values.data(), count, type, op, MPI_COMM_WORLD),
              MPI_SUCCESS);
    EXPECT_TRUE(values == std::vector(count, result));
  }
  MPI_Win window = MPI_WIN_NULL;
  MPI_Win_create(&first, sizeof first, 1, MPI_INFO_NULL, MPI_COMM_WORLD, &window);
  MPI_Win_fence(0, window);
  MPI_Accumulate(&second, 1, type, ahead(), 0, 1, type, op, window);
  MPI_Win_fence(0, window);
  MPI_Win_free(&window);
  EXPECT_TRUE(first == result);
}

TEST_F(Later, OperatorsApplyToRealsOfTwoBytes) {
  using Bits = std::uint16_t;
  std::vector<MPI_Datatype> halves{MPI_REAL2};
#ifdef MPIX_BFLOAT16
  halves.push_back(MPIX_C_FLOAT16);
  expect_combination<Bits>(MPIX_BFLOAT16, MPI_SUM, 0x3fc0, 0xc080, 0, 0xc020);
#endif
  // 1.5 and -4.
  for (MPI_Datatype half : halves) {
    expect_combination<Bits>(half, MPI_SUM, 0x3e00, 0xc400, 0, 0xc100);
    expect_combination<Bits>(half, MPI_PROD, 0x3e00, 0xc400, 0x3c00, 0xc600);
    expect_combination<Bits>(half, MPI_MAX, 0x3e00, 0xc400, 0, 0x3e00);
  }
  // (1 + 2i) 2i = -4 + 2i.
  expect_combination<std::array<Bits, 2>>(MPI_COMPLEX4, MPI_PROD, {0x3c00, 0x4000}, {0, 0x4000},
                                          {0x3c00, 0}, {0xc400, 0x4000});
}

TEST_F(Later, OperatorsApplyToIntegersOfSixteenBytes) {
  const __int128_t large = __int128_t{3} << 70;
  MPI_Datatype sized = MPI_DATATYPE_NULL, of_kind = MPI_DATATYPE_NULL;
  MPI_Type_match_size(MPI_TYPECLASS_INTEGER, 16, &sized);
  MPI_Type_create_f90_integer(38, &of_kind);
  for (MPI_Datatype type : {sized, of_kind}) {
    expect_combination<__int128_t>(type, MPI_SUM, large, -1, 0, large - 1);
    expect_combination<__int128_t>(type, MPI_PROD, large, -5, 1, -5 * large);
    expect_combination<__int128_t>(type, MPI_MIN, 1, -large, 0, -large);
    expect_combination<__int128_t>(type, MPI_LAND, large, 1, 1, 1);
  }
}

TEST_F(Later, External32TakesTheShortestAndTheLongestNumbers) {
  const auto stored = [](auto value, MPI_Datatype type) {
    std::string bytes(sizeof value, '?');
    const auto room = static_cast<MPI_Aint>(bytes.size());
    MPI_Aint written = 0, read = 0;
    MPI_Pack_external("external32", &value, 1, type, bytes.data(), room, &written);
    decltype(value) back{};
    MPI_Unpack_external("external32", bytes.data(), room, &read, &back, 1, type);
    EXPECT_EQ(back, value);
    return bytes;
  };
  EXPECT_EQ(stored(std::array<short, 2>{0x102, 0x304}, MPI_COMPLEX4), "\1\2\3\4");
  EXPECT_EQ(stored(std::array{1L, 2L << 56}, MPI_INTEGER16), "\2" + std::string(14, '\0') + "\1");
}

TEST_F(Later, AnErrorClassIsRemovedAfterItsCodesAndTexts) {
  int error_class = 0, code = 0;
  MPI_Add_error_class(&error_class);
  MPI_Add_error_code(error_class, &code);
  MPI_Add_error_string(code, "text");
  EXPECT_EQ(class_of(MPI_Remove_error_class(error_class)), MPI_ERR_ARG);
  EXPECT_EQ(class_of(MPI_Remove_error_code(code)), MPI_ERR_ARG);
  EXPECT_EQ(MPI_Remove_error_string(code), MPI_SUCCESS);
  EXPECT_EQ(MPI_Remove_error_code(code), MPI_SUCCESS);
  EXPECT_EQ(MPI_Remove_error_class(error_class), MPI_SUCCESS);
  EXPECT_EQ(class_of(MPI_Error_class(code, &error_class)), MPI_ERR_ARG);
}

TEST(LaterErrors, OneWithoutAnObjectGoesToTheHandlerOfSelfIfTheWorldHasNone) {
  MPI_Comm_set_errhandler(MPI_COMM_SELF, MPI_ERRORS_RETURN);
  EXPECT_EQ(class_of(MPI_Type_commit(nullptr)), MPI_ERR_ARG);
  MPI_Comm_set_errhandler(MPI_COMM_SELF, MPI_ERRORS_ARE_FATAL);
}

TEST(LaterErrors, ARefusalGoesToTheHandlerOfItsOwnObject) {
  Comm comm;
  MPI_Comm_dup(MPI_COMM_WORLD, comm.out());
  MPI_Comm_set_errhandler(comm, MPI_ERRORS_RETURN);
  const int code = MPI_Comm_accept("port", MPI_INFO_NULL, 0, comm, Comm().out());
  EXPECT_EQ(code, MPI_ERR_UNSUPPORTED_OPERATION);
  EXPECT_NE(text_of(code).find("MPI_Comm_accept"), std::string::npos);
}

TEST_F(Later, ARepresentationThatConvertsNothingIsRegisteredOnceAndIsNative) {
  const auto convert = [](void*, MPI_Datatype, int, void*, MPI_Offset, void*) { return 0; };
  EXPECT_EQ(MPI_Register_datarep("own", convert, nullptr, nullptr, nullptr),
            MPI_ERR_UNSUPPORTED_OPERATION);
  EXPECT_EQ(MPI_Register_datarep("own", nullptr, nullptr, nullptr, nullptr), MPI_SUCCESS);
  EXPECT_EQ(MPI_Register_datarep("own", nullptr, nullptr, nullptr, nullptr), MPI_ERR_DUP_DATAREP);
  const std::string path = fresh_name() + "-" + std::to_string(me());
  MPI_File file = MPI_FILE_NULL;
  MPI_File_open(MPI_COMM_SELF, path.c_str(),
                MPI_MODE_RDWR | MPI_MODE_CREATE | MPI_MODE_DELETE_ON_CLOSE, MPI_INFO_NULL, &file);
  int number = 258, read = 0;
  MPI_File_write(file, &number, 1, MPI_INT, MPI_STATUS_IGNORE);
  EXPECT_EQ(MPI_File_set_view(file, 0, MPI_INT, MPI_INT, "own", MPI_INFO_NULL), MPI_SUCCESS);
  MPI_File_read(file, &read, 1, MPI_INT, MPI_STATUS_IGNORE);
  MPI_File_close(&file);
  EXPECT_EQ(read, number);
}

TEST_F(Later, AnEmptyMessageNeedsNoDatatype) {
  MPI_Request request = MPI_REQUEST_NULL;
  EXPECT_EQ(MPI_Irecv(nullptr, 0, MPI_DATATYPE_NULL, behind(), 0, MPI_COMM_WORLD, &request),
            MPI_SUCCESS);
  EXPECT_EQ(MPI_Send(nullptr, 0, MPI_DATATYPE_NULL, ahead(), 0, MPI_COMM_WORLD), MPI_SUCCESS);
  EXPECT_EQ(MPI_Wait(&request, MPI_STATUS_IGNORE), MPI_SUCCESS);
}

TEST_F(Later, HandlesComeBackFromTheirIntegers) {
  Comm comm;
  MPI_Comm_dup(MPI_COMM_WORLD, comm.out());
  for (MPI_Comm handle : {MPI_COMM_NULL, MPI_COMM_WORLD, static_cast<MPI_Comm>(comm)})
    EXPECT_EQ(MPI_Comm_fromint(MPI_Comm_toint(handle)), handle);
  EXPECT_EQ(MPI_Type_fromint(MPI_Type_toint(MPI_DOUBLE_INT)), MPI_DOUBLE_INT);
  EXPECT_EQ(MPI_File_fromint(MPI_File_toint(MPI_FILE_NULL)), MPI_FILE_NULL);
}

// Some links have a thread of their own.
void bind_all_threads(const cpu_set_t& processors) {
  for (const auto& thread : std::filesystem::directory_iterator("/proc/self/task"))
    sched_setaffinity(std::stoi(thread.path().filename()), sizeof processors, &processors);
}

TEST_F(Later, TheBinaryInterfaceStatesTheSizesOfItsDatatypes) {
  const auto check = [](auto get_info, const char* key, MPI_Datatype type) {
    MPI_Info info = MPI_INFO_NULL;
    ASSERT_EQ(get_info(&info), MPI_SUCCESS);
    std::array<char, 8> value{};
    int length = value.size(), found = 0, size = 0;
    MPI_Info_get_string(info, key, &length, value.data(), &found);
    MPI_Info_free(&info);
    MPI_Type_size(type, &size);
    EXPECT_EQ(value.data(), std::to_string(size)) << key;
  };
  check(MPI_Abi_get_info, "mpi_aint_size", MPI_AINT);
  check(MPI_Abi_get_info, "mpi_count_size", MPI_COUNT);
  check(MPI_Abi_get_info, "mpi_offset_size", MPI_OFFSET);
#ifdef MPI_ABI_VERSION
  check(MPI_Abi_get_fortran_info, "mpi_logical_size", MPI_LOGICAL);
  check(MPI_Abi_get_fortran_info, "mpi_integer_size", MPI_INTEGER);
  check(MPI_Abi_get_fortran_info, "mpi_real_size", MPI_REAL);
  check(MPI_Abi_get_fortran_info, "mpi_double_precision_size", MPI_DOUBLE_PRECISION);
#else
  MPI_Info info = MPI_INFO_ENV;
  MPI_Abi_get_fortran_info(&info);
  EXPECT_EQ(info, MPI_INFO_NULL);
#endif
}

TEST_F(Later, RanksShareACoreOnlyIfTheyAreBoundToIt) {
  cpu_set_t before, one;
  sched_getaffinity(0, sizeof before, &before);
  const int processor = sched_getcpu();
  CPU_ZERO(&one);
  CPU_SET(processor, &one);
  Comm host, bound, nowhere, same;
  MPI_Info info = MPI_INFO_NULL;
  MPI_Info_create(&info);
  MPI_Info_set(info, "mpi_hw_resource_type", "Abacus");
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_HW_GUIDED, 0, info, nowhere.out());
  EXPECT_EQ(nowhere, MPI_COMM_NULL);
  MPI_Info_set(info, "mpi_hw_resource_type", "hwloc://PU");
  bind_all_threads(one);
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_HW_GUIDED, 0, info, bound.out());
  bind_all_threads(before);
  MPI_Info_free(&info);
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, host.out());
  MPI_Comm_split(host, processor, 0, same.out());
  int comparison = 0;
  MPI_Comm_compare(bound, same, &comparison);
  EXPECT_EQ(comparison, MPI_CONGRUENT);
}

TEST(Tools, ReturnTheirErrorsAndCountTheirUsers) {
  int count = -1, level = -1;
  EXPECT_EQ(MPI_T_cvar_get_num(&count), MPI_T_ERR_NOT_INITIALIZED);
  for (int user = 0; user < 2; ++user) MPI_T_init_thread(MPI_THREAD_MULTIPLE, &level);
  MPI_T_finalize();
  EXPECT_EQ(MPI_T_cvar_get_num(&count), MPI_SUCCESS);
  EXPECT_GT(count, 0);
  EXPECT_EQ(MPI_T_pvar_get_num(&count), MPI_SUCCESS);
  EXPECT_EQ(count, 0);
  EXPECT_EQ(MPI_T_cvar_get_index("name", &count), MPI_T_ERR_INVALID_NAME);
  MPI_T_pvar_session session = MPI_T_PVAR_SESSION_NULL;
  MPI_T_pvar_session_create(&session);
  EXPECT_EQ(MPI_T_pvar_start(session, MPI_T_PVAR_ALL_HANDLES), MPI_SUCCESS);
  EXPECT_EQ(MPI_T_pvar_session_free(&session), MPI_SUCCESS);
  EXPECT_EQ(MPI_T_pvar_start(session, MPI_T_PVAR_ALL_HANDLES), MPI_T_ERR_INVALID_SESSION);
  EXPECT_EQ(MPI_T_finalize(), MPI_SUCCESS);
  EXPECT_EQ(MPI_T_finalize(), MPI_T_ERR_NOT_INITIALIZED);
}

TEST(Tools, ADecisionIsAVariableWithAnEnumeration) {
  int level = 0, number = -1, binding = 0, scope = 0, count = 0, halving = -1, value = -1;
  MPI_T_init_thread(MPI_THREAD_SINGLE, &level);
  ASSERT_EQ(MPI_T_cvar_get_index("allreduce", &number), MPI_SUCCESS);
  std::array<char, 32> name{};
  int length = 4, description_length = 0;
  MPI_Datatype type = MPI_DATATYPE_NULL;
  MPI_T_enum items = MPI_T_ENUM_NULL;
  MPI_T_cvar_get_info(number, name.data(), &length, nullptr, &type, &items, nullptr,
                      &description_length, &binding, &scope);
  EXPECT_STREQ(name.data(), "all");
  EXPECT_EQ(length, 10);
  EXPECT_GT(description_length, 10);
  EXPECT_EQ(type, MPI_INT);
  EXPECT_EQ(binding, MPI_T_BIND_NO_OBJECT);
  EXPECT_EQ(scope, MPI_T_SCOPE_ALL_EQ);
  MPI_T_enum_get_info(items, &count, nullptr, nullptr);
  for (int item = 0; item < count; ++item) {
    MPI_T_enum_get_item(items, item, &value, name.data(), &(length = name.size()));
    if (name.data() == std::string("halving")) halving = value;
  }
  EXPECT_EQ(MPI_T_enum_get_item(items, count, &value, nullptr, nullptr), MPI_T_ERR_INVALID_INDEX);

  MPI_T_cvar_handle handle = MPI_T_CVAR_HANDLE_NULL;
  MPI_T_cvar_handle_alloc(number, nullptr, &handle, &count);
  EXPECT_EQ(count, 1);
  int before = -1;
  MPI_T_cvar_read(handle, &before);
  EXPECT_EQ(MPI_T_cvar_write(handle, &halving), MPI_SUCCESS);
  for (const int wrong : {-1, 256 + halving})
    EXPECT_EQ(MPI_T_cvar_write(handle, &wrong), MPI_T_ERR_INVALID);
  MPI_T_cvar_read(handle, &value);
  EXPECT_EQ(value, halving);
  EXPECT_EQ(MPI_T_cvar_write(handle, &before), MPI_SUCCESS);
  EXPECT_EQ(MPI_T_cvar_handle_free(&handle), MPI_SUCCESS);
  EXPECT_EQ(MPI_T_cvar_read(handle, &value), MPI_T_ERR_INVALID_HANDLE);
  EXPECT_EQ(MPI_T_cvar_handle_alloc(-1, nullptr, &handle, &count), MPI_T_ERR_INVALID_INDEX);
  MPI_T_finalize();
}

TEST(Tools, ALimitOfMessagesIsFixedOnceTheJobHasBegun) {
  int level = 0, number = -1, count = 0;
  MPI_T_init_thread(MPI_THREAD_SINGLE, &level);
  MPI_T_cvar_get_index("eager_limit", &number);
  MPI_T_cvar_handle handle = MPI_T_CVAR_HANDLE_NULL;
  MPI_T_cvar_handle_alloc(number, nullptr, &handle, &count);
  unsigned long bytes = 0;
  EXPECT_EQ(MPI_T_cvar_read(handle, &bytes), MPI_SUCCESS);
  EXPECT_GT(bytes, 0U);
  EXPECT_EQ(MPI_T_cvar_write(handle, &bytes), MPI_T_ERR_CVAR_SET_NEVER);
  MPI_T_finalize();
  EXPECT_EQ(MPI_T_cvar_read(handle, &bytes), MPI_T_ERR_NOT_INITIALIZED);
}

// For two ranks.
TEST(DISABLED_WideCounts, MoreThanTwoToThe31ElementsAreSentReducedAndGathered) {
  constexpr MPI_Count count = (1LL << 31) + 5;
  const auto memory = std::make_unique_for_overwrite<std::uint8_t[]>(count + 1);
  const std::span data(memory.get(), count + 1);
  std::memset(data.data(), me() + 1, data.size());
  const auto all_are = [&](int value) {
    return data[0] == value && std::memcmp(&data[1], data.data(), count - 1) == 0;
  };
  MPI_Status status;
  MPI_Sendrecv_replace_c(data.data(), count, MPI_BYTE, ahead(), 0, behind(), 0, MPI_COMM_WORLD,
                         &status);
  MPI_Count received = 0;
  MPI_Get_count_c(&status, MPI_BYTE, &received);
  EXPECT_EQ(received, count);
  EXPECT_EQ(count_in(status, MPI_BYTE), MPI_UNDEFINED);
  EXPECT_TRUE(all_are(behind() + 1));
  MPI_Allreduce_c(MPI_IN_PLACE, data.data(), count, MPI_UINT8_T, MPI_SUM, MPI_COMM_WORLD);
  EXPECT_TRUE(all_are(3));
  const std::array<MPI_Count, 2> counts{count, 1};
  const std::array<MPI_Aint, 2> offsets{0, count};
  if (me() == 1) std::memset(data.data(), 9, data.size());
  MPI_Allgatherv_c(MPI_IN_PLACE, 0, MPI_BYTE, data.data(), counts.data(), offsets.data(), MPI_BYTE,
                   MPI_COMM_WORLD);
  EXPECT_TRUE(all_are(3));
  EXPECT_EQ(data[count], 9);
}

}  // namespace
