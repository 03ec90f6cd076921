// The Fortran calls that differ from C's by more than the form of their arguments.
#include <deque>

#include "api/arguments.hpp"
#include "api/fortran/convert.hpp"

using namespace pms::api;
using namespace pms::fortran;

#pragma GCC visibility push(default)
extern "C" {
alignas(16) MPI_Fint mpi_fortran_bottom_, mpi_fortran_in_place_, mpi_fortran_unweighted_,
    mpi_fortran_weights_empty_, mpi_fortran_errcodes_ignore_, mpi_fortran_argv_null_,
    mpi_fortran_argvs_null_, mpi_fortran_status_ignore_[6], mpi_fortran_statuses_ignore_[6];
MPI_Fint* MPI_F_STATUS_IGNORE = mpi_fortran_status_ignore_;
MPI_Fint* MPI_F_STATUSES_IGNORE = mpi_fortran_statuses_ignore_;
}
#pragma GCC visibility pop

namespace {

// Zero if the communicator is not fit, which the call itself then reports.
template <class Count>
int count_in(const MPI_Fint* comm, Count count) {
  const pms::Turn turn;
  auto* slot = Slot<MPI_Comm>::find(PMPI_Comm_f2c(*comm));
  return slot != nullptr ? static_cast<int>(count(**slot)) : 0;
}

MPI_Fint number_of(MPI_Comm comm) { return PMPI_Comm_c2f(comm); }
MPI_Fint number_of(MPI_Datatype type) { return PMPI_Type_c2f(type); }

// A key's Fortran functions, for values of MPI-1's size or of an address's.
template <class Value>
struct Key {
  using Copy = void(MPI_Fint* owner, MPI_Fint* key, Value* state, Value* value, Value* copy,
                    MPI_Fint* keep, MPI_Fint* code);
  using Delete = void(MPI_Fint* owner, MPI_Fint* key, Value* value, Value* state, MPI_Fint* code);

  template <class Handle>
  static int copy(Handle owner, int key, void* self, void* value, void* copied, int* keep) {
    MPI_Fint number = number_of(owner);
    auto given = static_cast<Value>(reinterpret_cast<MPI_Aint>(value));
    Value result = 0;
    MPI_Fint code = MPI_SUCCESS;
    static_cast<Key*>(self)->on_copy(&number, &key, &static_cast<Key*>(self)->state, &given,
                                     &result, keep, &code);
    *static_cast<MPI_Aint*>(copied) = result;
    return code;
  }

  template <class Handle>
  static int drop(Handle owner, int key, void* value, void* self) {
    MPI_Fint number = number_of(owner);
    auto given = static_cast<Value>(reinterpret_cast<MPI_Aint>(value));
    MPI_Fint code = MPI_SUCCESS;
    static_cast<Key*>(self)->on_delete(&number, &key, &given, &static_cast<Key*>(self)->state,
                                       &code);
    return code;
  }

  // It stays for good, since values outlive their key.
  Key* kept() const {
    const pms::Turn turn;
    static auto& all = *new std::deque<Key>;
    return &all.emplace_back(*this);
  }

  Copy* on_copy;
  Delete* on_delete;
  Value state;
};
using OldKey = Key<MPI_Fint>;
using NewKey = Key<MPI_Aint>;

// In C, a predefined attribute is a pointer to its value.
template <class Value>
int get_comm_value(const MPI_Fint* comm, const MPI_Fint* key, Value* value, MPI_Fint* found) {
  void* stored = nullptr;
  const int code = PMPI_Comm_get_attr(PMPI_Comm_f2c(*comm), *key, &stored, found);
  if (code != MPI_SUCCESS || *found == 0) return code;
  *value = *key <= MPI_UNIVERSE_SIZE ? *static_cast<int*>(stored)
                                     : static_cast<Value>(reinterpret_cast<MPI_Aint>(stored));
  return code;
}

struct Work {
  void (*on_query)(MPI_Aint* state, MPI_Fint* status, MPI_Fint* code);
  void (*on_free)(MPI_Aint* state, MPI_Fint* code);
  void (*on_cancel)(MPI_Aint* state, MPI_Fint* complete, MPI_Fint* code);
  MPI_Aint* state;

  static int query(void* self, MPI_Status* status) {
    MPI_Fint code = MPI_SUCCESS;
    static_cast<Work*>(self)->on_query(static_cast<Work*>(self)->state, &status->MPI_SOURCE, &code);
    return code;
  }
  static int release(void* self) {
    const std::unique_ptr<Work> work(static_cast<Work*>(self));
    MPI_Fint code = MPI_SUCCESS;
    work->on_free(work->state, &code);
    return code;
  }
  static int cancel(void* self, int complete) {
    MPI_Fint code = MPI_SUCCESS;
    static_cast<Work*>(self)->on_cancel(static_cast<Work*>(self)->state, &complete, &code);
    return code;
  }
};

template <class Function>
int create_handler(int (*create)(Function*, MPI_Errhandler*), Function* function,
                   MPI_Fint* created) {
  const pms::Turn turn;
  MPI_Errhandler handler = MPI_ERRHANDLER_NULL;
  const int code = create(function, &handler);
  if (code == MPI_SUCCESS) unwrap(handler).takes_numbers = true;
  *created = PMPI_Errhandler_c2f(handler);
  return code;
}

}  // namespace

int pms::fortran::peers(const MPI_Fint* comm) {
  return count_in(comm, [](const Comm& found) { return found.team->size(); });
}

int pms::fortran::targets(const MPI_Fint* comm) {
  return count_in(comm, [](const Comm& found) {
    return found.neighbours ? found.neighbours->targets.size() : 0;
  });
}

int pms::fortran::sources(const MPI_Fint* comm) {
  return count_in(comm, [](const Comm& found) {
    return found.neighbours ? found.neighbours->sources.size() : 0;
  });
}

PMS_FORTRAN(void, init, (MPI_Fint * code)) { *code = PMPI_Init(nullptr, nullptr); }
PMS_FORTRAN(void, init_thread, (const MPI_Fint* required, MPI_Fint* provided, MPI_Fint* code)) {
  *code = PMPI_Init_thread(nullptr, nullptr, *required, provided);
}
PMS_FORTRAN(double, wtime, ()) { return PMPI_Wtime(); }
PMS_FORTRAN(double, wtick, ()) { return PMPI_Wtick(); }
PMS_FORTRAN(void, pcontrol, (const MPI_Fint* level)) { PMPI_Pcontrol(*level); }
PMS_FORTRAN(MPI_Aint, aint_add, (const MPI_Aint* base, const MPI_Aint* offset)) {
  return *base + *offset;
}
PMS_FORTRAN(MPI_Aint, aint_diff, (const MPI_Aint* end, const MPI_Aint* start)) {
  return *end - *start;
}

PMS_FORTRAN(void, buffer_detach, (void* /*unused*/, MPI_Fint* bytes, MPI_Fint* code)) {
  void* address = nullptr;
  *code = PMPI_Buffer_detach(&address, bytes);
}

PMS_FORTRAN(void, op_create,
            (MPI_User_function * function, const MPI_Fint* commutes, MPI_Fint* created,
             MPI_Fint* code)) {
  const pms::Turn turn;
  MPI_Op op = MPI_OP_NULL;
  *code = PMPI_Op_create(function, *commutes, &op);
  if (*code == MPI_SUCCESS) unwrap(op).takes_numbers = true;
  *created = PMPI_Op_c2f(op);
}

PMS_FORTRAN(void, comm_create_errhandler,
            (MPI_Comm_errhandler_function * function, MPI_Fint* created, MPI_Fint* code)) {
  *code = create_handler(PMPI_Comm_create_errhandler, function, created);
}
PMS_FORTRAN(void, errhandler_create,
            (MPI_Comm_errhandler_function * function, MPI_Fint* created, MPI_Fint* code)) {
  *code = create_handler(PMPI_Errhandler_create, function, created);
}
PMS_FORTRAN(void, file_create_errhandler,
            (MPI_File_errhandler_function * function, MPI_Fint* created, MPI_Fint* code)) {
  *code = create_handler(PMPI_File_create_errhandler, function, created);
}

PMS_FORTRAN(void, grequest_start,
            (decltype(Work::on_query) on_query, decltype(Work::on_free) on_free,
             decltype(Work::on_cancel) on_cancel, MPI_Aint* state, MPI_Fint* request,
             MPI_Fint* code)) {
  MPI_Request started = MPI_REQUEST_NULL;
  Work* work = new (std::nothrow) Work{on_query, on_free, on_cancel, state};
  *code = work ? PMPI_Grequest_start(Work::query, Work::release, Work::cancel, work, &started)
               : MPI_ERR_NO_MEM;
  *request = PMPI_Request_c2f(started);
}

PMS_FORTRAN(void, keyval_create,
            (OldKey::Copy * on_copy, OldKey::Delete* on_delete, MPI_Fint* key,
             const MPI_Fint* state, MPI_Fint* code)) {
  *code = PMPI_Keyval_create(OldKey::copy, OldKey::drop, key,
                             OldKey{on_copy, on_delete, *state}.kept());
}
PMS_FORTRAN(void, comm_create_keyval,
            (NewKey::Copy * on_copy, NewKey::Delete* on_delete, MPI_Fint* key,
             const MPI_Aint* state, MPI_Fint* code)) {
  *code = PMPI_Comm_create_keyval(NewKey::copy, NewKey::drop, key,
                                  NewKey{on_copy, on_delete, *state}.kept());
}
PMS_FORTRAN(void, type_create_keyval,
            (NewKey::Copy * on_copy, NewKey::Delete* on_delete, MPI_Fint* key,
             const MPI_Aint* state, MPI_Fint* code)) {
  *code = PMPI_Type_create_keyval(NewKey::copy, NewKey::drop, key,
                                  NewKey{on_copy, on_delete, *state}.kept());
}

PMS_FORTRAN(void, attr_put,
            (const MPI_Fint* comm, const MPI_Fint* key, const MPI_Fint* value, MPI_Fint* code)) {
  *code = PMPI_Attr_put(PMPI_Comm_f2c(*comm), *key, reinterpret_cast<void*>(widened(*value)));
}
PMS_FORTRAN(void, comm_set_attr,
            (const MPI_Fint* comm, const MPI_Fint* key, void* const* value, MPI_Fint* code)) {
  *code = PMPI_Comm_set_attr(PMPI_Comm_f2c(*comm), *key, *value);
}
PMS_FORTRAN(void, type_set_attr,
            (const MPI_Fint* type, const MPI_Fint* key, void* const* value, MPI_Fint* code)) {
  *code = PMPI_Type_set_attr(PMPI_Type_f2c(*type), *key, *value);
}
PMS_FORTRAN(void, attr_get,
            (const MPI_Fint* comm, const MPI_Fint* key, MPI_Fint* value, MPI_Fint* found,
             MPI_Fint* code)) {
  *code = get_comm_value(comm, key, value, found);
}
PMS_FORTRAN(void, comm_get_attr,
            (const MPI_Fint* comm, const MPI_Fint* key, MPI_Aint* value, MPI_Fint* found,
             MPI_Fint* code)) {
  *code = get_comm_value(comm, key, value, found);
}

// The predefined functions of keys.
#define PMS_KEY_FUNCTIONS(prefix, Value)                                                      \
  PMS_FORTRAN(void, prefix##null_copy_fn,                                                     \
              (void*, void*, void*, void*, void*, MPI_Fint* keep, MPI_Fint* code)) {          \
    *keep = 0;                                                                                \
    *code = MPI_SUCCESS;                                                                      \
  }                                                                                           \
  PMS_FORTRAN(                                                                                \
      void, prefix##dup_fn,                                                                   \
      (void*, void*, void*, const void* value, void* copy, MPI_Fint* keep, MPI_Fint* code)) { \
    std::memcpy(copy, value, sizeof(Value));                                                  \
    *keep = 1;                                                                                \
    *code = MPI_SUCCESS;                                                                      \
  }                                                                                           \
  PMS_FORTRAN(void, prefix##null_delete_fn, (void*, void*, void*, void*, MPI_Fint* code)) {   \
    *code = MPI_SUCCESS;                                                                      \
  }
PMS_KEY_FUNCTIONS(, MPI_Fint)
PMS_KEY_FUNCTIONS(comm_, MPI_Aint)
PMS_KEY_FUNCTIONS(type_, MPI_Aint)
