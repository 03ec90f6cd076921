// Callbacks that take locks, call MPI, throw, and look at freed datatypes.
#include <functional>
#include <future>
#include <stdexcept>

#include "world.hpp"

namespace {

// Every kind of callback runs this.
std::function<void()> action;
MPI_Datatype type_in_operator = MPI_DATATYPE_NULL;

void add(void* left, void* right, int* count, MPI_Datatype* type) {
  type_in_operator = *type;
  action();
  for (int i = 0; i < *count; ++i) static_cast<int*>(right)[i] += static_cast<int*>(left)[i];
}

constexpr auto act = [](auto... /*arguments*/) { return action(), MPI_SUCCESS; };
constexpr auto do_nothing = [](auto... /*arguments*/) { return MPI_SUCCESS; };
void handle_error(MPI_Comm* /*comm*/, int* /*code*/, ...) { action(); }

struct Sum : Owned<MPI_Op, MPI_Op_free> {
  Sum() : Owned(MPI_OP_NULL) { MPI_Op_create(add, 1, out()); }
};

// Its error handler is a callback, or else returns.
struct Duplicate : Comm {
  explicit Duplicate(MPI_Comm original, bool calls_back = false) {
    MPI_Comm_dup(original, out());
    MPI_Errhandler handler = MPI_ERRORS_RETURN;
    if (calls_back) MPI_Comm_create_errhandler(handle_error, &handler);
    MPI_Comm_set_errhandler(*this, handler);
    if (calls_back) MPI_Errhandler_free(&handler);
  }
};

int attach(MPI_Comm comm, MPI_Comm_copy_attr_function* on_copy,
           MPI_Comm_delete_attr_function* on_delete) {
  int key = MPI_KEYVAL_INVALID;
  MPI_Comm_create_keyval(on_copy, on_delete, &key, nullptr);
  MPI_Comm_set_attr(comm, key, nullptr);
  return key;
}

MPI_Request work(MPI_Grequest_query_function* on_query, MPI_Grequest_free_function* on_free,
                 MPI_Grequest_cancel_function* on_cancel) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Grequest_start(on_query, on_free, on_cancel, nullptr, &request);
  MPI_Grequest_complete(request);
  return request;
}

using Cause = std::pair<std::string, std::function<void()>>;

// Each makes the library call `action` on this rank.
std::vector<Cause> causes() {
  static int left = 1;
  static int right = 1;
  return {
      {"operator", [] { MPI_Reduce_local(&left, &right, 1, MPI_INT, Sum()); }},
      {"copy",
       [] {
         Duplicate comm(MPI_COMM_SELF);
         attach(comm, act, do_nothing);
         const Duplicate copy(*comm.out());
       }},
      {"copy in the background",
       [] {
         Duplicate comm(MPI_COMM_SELF);
         attach(comm, act, do_nothing);
         Comm copy;
         MPI_Request request = MPI_REQUEST_NULL;
         MPI_Comm_idup(comm, copy.out(), &request);
         MPI_Wait(&request, MPI_STATUS_IGNORE);
       }},
      {"delete",
       [] {
         MPI_Comm comm = MPI_COMM_NULL;
         MPI_Comm_dup(MPI_COMM_SELF, &comm);
         attach(comm, do_nothing, act);
         MPI_Comm_free(&comm);
       }},
      {"delete from a datatype",
       [] {
         MPI_Datatype type = MPI_DATATYPE_NULL;
         int key = MPI_KEYVAL_INVALID;
         MPI_Type_dup(MPI_INT, &type);
         MPI_Type_create_keyval(do_nothing, act, &key, nullptr);
         MPI_Type_set_attr(type, key, nullptr);
         MPI_Type_free(&type);
       }},
      {"error", [] { MPI_Send(nullptr, 0, MPI_INT, 7, 0, Duplicate(MPI_COMM_SELF, true)); }},
      {"raised error", [] { MPI_Comm_call_errhandler(Duplicate(MPI_COMM_SELF, true), 5); }},
      {"error of a nonblocking collective",
       [] {
         MPI_Request request = MPI_REQUEST_NULL;
         MPI_Ibcast(nullptr, 0, MPI_INT, 7, Duplicate(MPI_COMM_SELF, true), &request);
       }},
      {"query",
       [] {
         MPI_Request request = work(act, do_nothing, do_nothing);
         MPI_Wait(&request, MPI_STATUS_IGNORE);
       }},
      {"free",
       [] {
         MPI_Request request = work(do_nothing, act, do_nothing);
         MPI_Waitall(1, &request, MPI_STATUSES_IGNORE);
       }},
      {"cancel",
       [] {
         MPI_Request request = work(do_nothing, do_nothing, act);
         MPI_Cancel(&request);
         MPI_Wait(&request, MPI_STATUS_IGNORE);
       }},
  };
}

bool has_threads() {
  int level = MPI_THREAD_SINGLE;
  MPI_Query_thread(&level);
  return level == MPI_THREAD_MULTIPLE;
}

// Returns only if another thread can complete a collective meanwhile.
void wait_for_another_thread() {
  if (!has_threads()) return;
  std::async(std::launch::async, [] {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(MPI_COMM_SELF, &request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
  }).get();
}

// Sums ones, through shared memory or in messages as the count decides.
int sum_up(MPI_Comm comm, int count, bool in_background, Ints& sums) {
  sums.assign(count, 1);
  if (!in_background) return MPI_Allreduce(MPI_IN_PLACE, sums.data(), count, MPI_INT, Sum(), comm);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, sums.data(), count, MPI_INT, Sum(), comm, &request);
  // The operator may run inside this unrelated call.
  MPI_Barrier(MPI_COMM_WORLD);
  return MPI_Wait(&request, MPI_STATUS_IGNORE);
}

constexpr std::array<std::pair<int, bool>, 4> ways_to_sum{
    {{1, false}, {100, false}, {20000, false}, {100, true}}};

TEST(PmsOnlyCallbacks, LetOtherThreadsCallMpi) {
  if (!has_threads()) GTEST_SKIP() << "needs MPI_THREAD_MULTIPLE";
  for (const auto& [name, cause] : causes()) {
    int calls = 0;
    action = [&calls] { wait_for_another_thread(), ++calls; };
    cause();
    EXPECT_EQ(calls, 1) << name;
  }
  action = wait_for_another_thread;
  for (const auto& [count, in_background] : ways_to_sum) {
    Ints sums;
    sum_up(Duplicate(MPI_COMM_WORLD), count, in_background, sums);
    EXPECT_EQ(sums, Ints(count, ranks()));
  }
}

TEST(PmsOnlyCallbacks, ThrowToTheProgramsCall) {
  for (const auto& [name, cause] : causes()) {
    int calls = 0;
    action = [&calls] { throw std::out_of_range(std::to_string(++calls)); };
    EXPECT_THROW(cause(), std::out_of_range) << name;
    EXPECT_EQ(calls, 1) << name;
    action = [] { throw 7; };
    EXPECT_THROW(cause(), int) << name;
    wait_for_another_thread();
  }
}

TEST(PmsOnlyCallbacks, AnOperatorThatThrowsGivesNoRankAResultAndSpoilsNoLaterOne) {
  if (ranks() == 1) GTEST_SKIP() << "needs 2 ranks";
  const Duplicate comm(MPI_COMM_WORLD);
  for (const auto& [count, in_background] : ways_to_sum) {
    Ints sums;
    int caught = 0;
    action = [] { throw std::out_of_range("too large"); };
    try {
      EXPECT_EQ(class_of(sum_up(comm, count, in_background, sums)), MPI_ERR_NOT_SAME);
    } catch (const std::out_of_range&) {
      caught = 1;
    }
    MPI_Allreduce(MPI_IN_PLACE, &caught, 1, MPI_INT, MPI_SUM, comm);
    EXPECT_GT(caught, 0);
    action = [] {};
    EXPECT_EQ(sum_up(comm, count, in_background, sums), MPI_SUCCESS);
    EXPECT_EQ(sums, Ints(count, ranks()));
  }
}

TEST(PmsOnlyCallbacks, ThoseOfANonblockingCallCanMakeCollectivesOnItsCommunicator) {
  const Duplicate comm(MPI_COMM_WORLD, true);
  int sum = 0;
  action = [&] { MPI_Allreduce(Ints{1}.data(), &sum, 1, MPI_INT, MPI_SUM, comm); };
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(nullptr, 0, MPI_INT, ranks(), comm, &request);
  EXPECT_EQ(std::exchange(sum, 0), ranks());
  attach(comm, act, do_nothing);
  Comm copy;
  MPI_Comm_idup(comm, copy.out(), &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(sum, ranks());
}

TEST(PmsOnlyCallbacks, ADeleteFunctionMayDeleteItsOwnAttribute) {
  const Duplicate comm(MPI_COMM_SELF);
  const int key = attach(comm, do_nothing, act);
  int calls = 0;
  action = [&] { ++calls, MPI_Comm_delete_attr(comm, key); };
  MPI_Comm_delete_attr(comm, key);
  EXPECT_EQ(calls, 1);
}

TEST(PmsOnlyCallbacks, AnOperatorSeesAFreedDatatypeWithItsAttributes) {
  static int deletions = 0;
  deletions = 0;
  int key = MPI_KEYVAL_INVALID;
  MPI_Type_create_keyval(
      do_nothing, [](auto... /*arguments*/) { return ++deletions, MPI_SUCCESS; }, &key, nullptr);
  MPI_Datatype type = MPI_DATATYPE_NULL;
  MPI_Type_dup(MPI_INT, &type);
  MPI_Type_set_attr(type, key, &key);
  action = [&key] {
    int bytes = 0;
    int found = 0;
    void* value = nullptr;
    MPI_Type_size(type_in_operator, &bytes);
    MPI_Type_get_attr(type_in_operator, key, static_cast<void*>(&value), &found);
    EXPECT_EQ(bytes, sizeof(int));
    EXPECT_EQ(value, &key);
  };
  int sum = 1;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, &sum, 1, type, Sum(), MPI_COMM_WORLD, &request);
  MPI_Type_free(&type);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(sum, ranks());
  EXPECT_EQ(deletions, 1);
}

TEST(PmsOnlyCallbacks, ABlockedCallOutlivesADatatypeThatAnotherThreadFrees) {
  if (!has_threads()) GTEST_SKIP() << "needs MPI_THREAD_MULTIPLE";
  MPI_Datatype every_other = MPI_DATATYPE_NULL;
  MPI_Type_vector(3, 1, 2, MPI_INT, &every_other);
  MPI_Type_commit(&every_other);
  Ints data(5);
  std::jthread receiver([&data, every_other] {
    MPI_Sendrecv(nullptr, 0, MPI_INT, 0, 1, data.data(), 1, every_other, 0, 2, MPI_COMM_SELF,
                 MPI_STATUS_IGNORE);
  });
  MPI_Recv(nullptr, 0, MPI_INT, 0, 1, MPI_COMM_SELF, MPI_STATUS_IGNORE);
  MPI_Type_free(&every_other);
  Type in_its_memory;
  MPI_Type_vector(2, 2, 3, MPI_INT, in_its_memory.out());
  MPI_Send(Ints{1, 2, 3}.data(), 3, MPI_INT, 0, 2, MPI_COMM_SELF);
  receiver.join();
  EXPECT_EQ(data, (Ints{1, 0, 2, 0, 3}));
}

}  // namespace
